// What there is to say of each date of a series, in the table and on the chart: its numbers, and why they are so.
const QUANTILES = data.quantiles.map((share) => `${number(+(100 * share).toPrecision(10))}% quantile`);

// From a list of values for each column of forecasts.csv.
function forecastColumns([forecasts, ...others], decimals) {
  return [
    { title: "Forecast", cells: numberColumn(forecasts, decimals) },
    ...data.levels.map((level, i) => ({ title: `${level}% interval`, cells: intervalColumn(others[2 * i], others[2 * i + 1], decimals) })),
    ...QUANTILES.map((title, i) => ({ title, cells: numberColumn(others[2 * data.levels.length + i], decimals) })),
  ];
}

function scenarioColumns({ scenarios, decimals }) {
  return scenarios.filter(([, , , path]) => path).map(([name, , , path]) => ({ title: `Scenario: ${name}`, cells: numberColumn(path, decimals) }));
}

const marksAt = (series, time) => series.marks.filter(({ first, last }) => first <= time && time <= last);

// The names of its marks, but for those that `said` has already.
function markTexts(series, time, said = []) {
  const marks = marksAt(series, time), closed = marks.find(({ kind }) => kind === "closed")?.name ?? "";
  return marks.map(({ name }) => name).filter((name) => !said.includes(name) && closed !== `closed for ${name}`);
}

// By step, such as "base 82, leaflet +39", or "closed on Sundays".
function explanations(series) {
  const { components, overrides, decimals, now } = series, reasons = new Map(overrides.map(([step, , reason]) => [step, reason]));
  const texts = numberColumns(components.map(([, values]) => values), decimals);
  const ahead = { marks: series.marks.filter(({ last }) => last >= now) };
  return series.values[0].map((forecast, step) => {
    const isClosed = !forecast && !reasons.has(step) && marksAt(ahead, now + step).some(({ kind }) => kind === "closed");
    const shown = range(0, isClosed ? 0 : components.length).filter((i) => !i || components[i][1][step]);
    const parts = shown.map((i) => `${components[i][0]} ${i ? signed(texts[i][step]) : texts[i][step]}`).join(", ");
    const reason = reasons.has(step) && (reasons.get(step) || "to add up with an override elsewhere");
    const marks = markTexts(ahead, now + step, shown.map((i) => components[i][0]));
    return [marks.join(", "), reason ? `${parts} (${reason})`.trim() : parts].filter(Boolean).join(": ");
  });
}

// Fills the table, and returns how the chart describes a time.
function showDatesOf(series) {
  const { dates, history, now } = series, steps = range(0, series.values[0].length), why = explanations(series);
  const figures = [...forecastColumns(series.values, series.decimals), ...scenarioColumns(series)];
  const before = { title: `${counted(data.lag, data.period)} before`, isExtra: true, cells: numberColumn(steps.map((step) => history[now + step - data.lag] ?? null)) };
  const overridden = new Map(series.overrides.map(([step, untouched]) => [step, untouched]));
  const rowClass = (step) => (overridden.has(step) ? "overridden" : !series.values[0][step] && why[step].startsWith("closed") ? "idle" : "");
  const optional = [before, { title: "Why", cells: why, isText: true, isExtra: true }].filter(({ cells }) => cells.some(Boolean));
  showNumbers([{ title: "Date", cells: dates.slice(now).map(dateText) }, ...figures, ...optional], rowClass);
  byId("horizon").textContent = counted(steps.length, data.period);
  byId("all-base").hidden = series.components.length > 0;
  byId("how-it-adds").hidden = !series.components.length;

  return (time) => {
    const step = time - now;
    if (step < 0) {
      const actual = history[time] === null ? "No value" : `Actual: ${number(history[time])}`;
      return [actual, ...markTexts(series, time), ...(series.unfit.includes(time) ? ["Left out as unusual"] : [])];
    }
    const untouched = overridden.has(step) && `Before the override: ${number(overridden.get(step))}`;
    return [...figures.map(({ title, cells }) => `${title}: ${cells[step]}`), untouched, why[step]].filter(Boolean);
  };
}
