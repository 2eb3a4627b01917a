// What stands around the chart of the chosen series: its figures in a sentence, its totals, scenarios and notes.
const meanText = ({ mean, decimals }) => number(+mean.toFixed(Math.min(decimals, 100)), Math.min(decimals, decimalsIn(mean)));
const sideOf = (share) => (share ? `${percent(Math.abs(share), "auto")} ${share > 0 ? "above" : "below"}` : "the same as");

function showSeries(row) {
  const series = unpacked(row), { review, notes } = series, others = review?.reasons.slice(1).join(", ");
  byId("summary").textContent = summary(series);
  say("caution", review && `To check: ${review.detail}${others ? ` Also: ${others}.` : ""}`);
  chartSeries(series, showDatesOf(series));
  showTotals(series);
  showScenarios(series);
  showEffects(series);
  showPictures(series);
  byId("notes").hidden = !notes.length;
  emptied("note-list");
  for (const note of notes) add(byId("note-list"), "li", `${capital(note)}.`);
}

function summary(series) {
  const [change, miss, againstNaive] = series.figures;
  const against = change === null ? "" : `, which is ${sideOf(change)} the values ${counted(data.lag, data.period)} before`;
  const naive = againstNaive === null ? "" : `, and its error was ${sideOf(againstNaive)} the naive forecast's`;
  const tested = miss === null ? "" : ` Tried on ${spanText(...series.tested)}, it missed by ${percent(miss, "auto")} on average${naive}.`;
  return `The forecast averages ${meanText(series)} per ${data.period}${against}.${tested}`;
}

function showTotals({ totals }) {
  byId("totals").hidden = !totals.length;
  if (!totals.length) return emptied("total-table");
  const byRow = totals.map(({ values }) => forecastColumns(values.map((value) => [value])));
  const booked = { title: "Of which booked", cells: totals.map(({ booked }) => (booked ? number(booked) : "")) };
  const table = addTable(emptied("total-table"), [
    { title: "Sum over", cells: totals.map(({ name }) => name) },
    ...byRow[0].map(({ title }, i) => ({ title, cells: byRow.map((columns) => columns[i].cells[0]) })),
    ...(booked.cells.some(Boolean) ? [booked] : []),
  ]);
  totals.forEach(({ dates }, row) => add(table.tBodies[0].rows[row].cells[0], "small", spanText(...dates)));
}

function showScenarios({ scenarios, values }) {
  byId("scenarios").hidden = !scenarios.length;
  addTable(emptied("scenario-table"), [
    { title: "Scenario", cells: scenarios.map(([name], i) => (i ? name : "as planned")) },
    { title: `Sum over ${counted(values[0].length, data.period)}`, cells: numberColumn(scenarios.map(([, sum]) => sum)) },
    { title: "Change", cells: scenarios.map(([, , change, path], i) => (!i ? "" : path ? percent(change) : "none")) },
  ]);
}
