// A series' outcomes, and the forecast from one of its cutoffs. The address has the `series`, the `search` and the `cutoff`.
const [search, choice, slider] = ["search", "series", "cutoff"].map(byId);
const inOrder = [...data.series].sort((a, b) => byName(a.id, b.id));
let matches, shown;
data.frequency ??= data.series.every(({ dates }) => dates.every((date) => /^\d{4}-\d\d-01$/.test(date))) ? "monthly" : "";

const positionOf = (date) => (isDate(date) ? Date.parse(/T[\d:.]+$/.test(date) ? `${date}Z` : date) : Number(date));

function showCutoff(series, [cutoff, times, rows]) {
  const { dates, outcomes, paths } = series, decimals = rows.at(-1), outcomeTexts = outcomes.map((value) => number(value));
  const bands = data.intervals.map((_, i) => ({ times, lows: rows[1 + 2 * i], highs: rows[2 + 2 * i] }));
  const columns = [
    { title: "Forecast", cells: numberColumn(rows[0], decimals) },
    ...bands.map(({ lows, highs }, i) => ({ title: `${data.intervals[i]}% interval`, cells: intervalColumn(lows, highs, decimals) })),
  ];
  const lines = [
    { kind: "forecast", times, values: rows[0] },
    lineFrom("history", 0, outcomes),
    ...paths.map(([, times, rows]) => ({ kind: "other", times, values: rows[0] })),
  ];
  const describe = (time) =>
    [["Outcome", outcomeTexts[time]], ...columns.map(({ title, cells }) => [title, cells[times.indexOf(time)]])]
      .filter(([, text]) => text)
      .map((pair) => pair.join(": "));
  const chart = { lines, bands, describe, now: times[0] };
  if (series === shown) changeChart(chart);
  else showChart({ ...chart, name: series.id, dates, positions: dates.map(positionOf), recent: 0 });
  byId("date").textContent = byId("printed-date").textContent = dateText(cutoff);
  slider.setAttribute("aria-valuetext", dateText(cutoff));
  const outcome = { title: "Outcome", cells: times.map((time) => outcomeTexts[time]) };
  showNumbers([{ title: "Date", cells: times.map((time) => dateText(dates[time])) }, ...columns, outcome]);
}

function show(before, hasArrived) {
  if (!matches || before.search !== view.search) {
    matches = found(inOrder, view.search);
    choice.replaceChildren(...matches.map(({ id }) => new Option(id, id)));
  }
  const series = data.series.find(({ id }) => id === view.series) ?? data.series[0];
  const asked = series.paths.findIndex(([cutoff]) => cutoff === view.cutoff), place = asked < 0 ? series.paths.length - 1 : asked;
  [search.value, choice.value, slider.max, slider.value] = [view.search ?? "", series.id, series.paths.length - 1, place];
  showPlace(series, matches, view.search ? "found" : "");
  sayIfUnknown(series);
  showCutoff(series, series.paths[place]);
  shown = series;
  fitTables();
  if (hasArrived && view.series && view.series !== before.series) openViewer();
}

followSearch(search);
search.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !matches.length) return;
  go({ series: matches[0].id });
  openViewer();
});
choice.addEventListener("change", () => go({ series: choice.value }));
slider.addEventListener("input", () => go({ series: shown.id, cutoff: shown.paths[slider.value][0] }, { replaces: "cutoff" in view }));
followAddress(show);
