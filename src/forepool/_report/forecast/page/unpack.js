// A series' chart stays a line of text until it is opened, so that a large page opens sooner.
let lines;

function lineAt(place) {
  lines ??= byId("lines").textContent.split("\n");
  return JSON.parse(lines[place]);
}

const sharedAt = (place) => lineAt(data.series.length + place);

function runningSums(steps) {
  let sum = 0;
  return steps.map((step) => (sum += step));
}

function unpackedDates({ tick, steps }) {
  if (!tick) return runningSums(steps).map(String);
  const length = tick % 864e5 === 0 ? 10 : 19;
  const fraction = (time) => (tick % 1000 ? ((((time % 1000) + 1000) % 1000) / 1000).toFixed(tick % 1 ? 6 : 3).slice(1) : "");
  return runningSums(steps).map((ticks) => new Date(ticks * tick).toISOString().slice(0, length) + fraction(ticks * tick));
}

function unpackedMarks(marks) {
  return marks.flatMap(([kind, name, steps]) => {
    const edges = runningSums(steps);
    return range(0, edges.length / 2).map((run) => ({ kind, name, first: edges[2 * run], last: edges[2 * run + 1] - 1 }));
  });
}

// Its row of the list, with all that series_chart.py has written of it. `now` is the time of its first forecast.
function unpacked(row) {
  const lists = ["unfit", "components", "overrides", "members", "tested", "past", "effects", "pictures", "totals", "scenarios"];
  const series = { ...row, ...Object.fromEntries(lists.map((name) => [name, []])), ...lineAt(row.line) };
  return { ...series, dates: unpackedDates(sharedAt(series.dates)), marks: unpackedMarks(sharedAt(series.marks)), now: series.history.length };
}
