// What the chart of a series draws, its legend, and the boxes that switch lines on and off.
const COLOURS = ["#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#999933", "#882255", "#7F7F7F"];
const SCENARIO_COLOURS = ["#009E73", "#D55E00", "#882255", "#999933", "#332288"];
const ALL_AT_ONCE = 160; // dates, up to which a chart opens with all of them
const ticked = new Set(); // the members to draw, which stay so from one series to the next

const colourOf = (place, colours = COLOURS) => colours[place % colours.length];

// Those with a `name` are described where the table has no column for them.
function linesOf(series) {
  const { dates, now } = series, named = (name, line) => ({ name, ...line });
  const past = byId("show-past").checked ? series.past : [];
  return [
    lineFrom("forecast", now, series.values[0]),
    lineFrom("history", 0, series.history),
    ...series.scenarios.flatMap(([, , , path], i) => (path ? lineFrom("scenario", now, path, colourOf(i - 1, SCENARIO_COLOURS)) : [])),
    ...series.overrides.map(([step, untouched]) => lineFrom("untouched", now + step, [untouched])),
    ...(series.previous ? [named("Last run", lineFrom("previous", ...series.previous))] : []),
    ...past.map(([start, path]) => named(start ? `Forecast from ${dateText(dates[start - 1])}` : "Past forecast", lineFrom("past", start, path))),
    ...series.members.flatMap(([name, , path], i) => (ticked.has(name) ? named(name, lineFrom("member", now, path, colourOf(i))) : [])),
  ];
}

function chartSeries(series, describeDate) {
  const { dates, history, now, values, leftOut } = series, times = range(now, values[0].length);
  const ofLines = (time) =>
    plot.chart.lines.flatMap(({ name, times, values }) => {
      const value = name && number(values[time - times[0]]);
      return value ? `${name}: ${value}` : [];
    });
  showChart({
    name: series.id,
    dates,
    now,
    recent: dates.length > ALL_AT_ONCE ? Math.max(history.findLastIndex((value) => value !== null) + 1 - data.recent, 0) : 0,
    leftOut: leftOut && `To keep the page small, it leaves out the first ${counted(leftOut[0], data.period)}, from ${dateText(leftOut[1])} on.`,
    lines: linesOf(series),
    bands: data.levels.map((_, i) => ({ times, lows: values[1 + 2 * i], highs: values[2 + 2 * i] })),
    dots: [
      ...series.unfit.map((time) => ({ kind: "unfit", time, value: history[time] })),
      ...series.overrides.map(([step]) => ({ kind: "override", time: now + step, value: values[0][step] })),
    ],
    spans: series.marks.map((mark) => (mark.kind === "closed" ? { ...mark, name: "" } : mark)),
    describe: (time) => [...describeDate(time), ...ofLines(time)],
  });
  showLegend(series);
  showMembers(series);
  byId("show-past").onchange = () => changeChart({ lines: linesOf(series) });
}

function showLegend(series) {
  const kinds = new Set(series.marks.map(({ kind }) => kind));
  const has = { unfit: series.unfit.length, previous: series.previous, past: series.past.length };
  has.override = has.untouched = series.overrides.length;
  for (const kind of ["closed", "event", "holiday"]) has[kind] = kinds.has(kind);
  for (const [kind, isShown] of Object.entries(has)) document.querySelector(`.key-${kind}`).hidden = !isShown;
  for (const key of document.querySelectorAll(".key-scenario")) key.remove();
  series.scenarios.forEach(([name, , , path], i) => {
    const style = `--key: 2px solid ${colourOf(i - 1, SCENARIO_COLOURS)}`;
    if (path) add(document.querySelector(".legend"), "span", name, { class: "key-scenario", style });
  });
}

function showMembers(series) {
  const list = emptied("member-list"), horizon = series.values[0].length;
  const counts = series.members.map(([, , path]) => path.filter((value) => value !== null).length);
  byId("members").hidden = !series.members.length;
  byId("some-dates").hidden = !counts.some((count) => count && count < horizon);
  series.members.forEach(([name, weight], i) => {
    const label = add(list, "label"), box = add(label, "input", "", { type: "checkbox" });
    const where = counts[i] === horizon ? "" : counts[i] ? ` on the ${counted(counts[i], data.period)} that it forecasts` : "has no forecast ahead";
    box.checked = ticked.has(name);
    box.style.accentColor = colourOf(i);
    box.addEventListener("change", () => {
      ticked[box.checked ? "add" : "delete"](name);
      changeChart({ lines: linesOf(series) });
    });
    add(label, "span", `${name} ${percent(weight, "auto")}${where}`);
    add(label, "small", Object.hasOwn(data.about, name) ? data.about[name] : "");
  });
}
