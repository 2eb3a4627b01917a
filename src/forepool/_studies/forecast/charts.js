// Draws the series' charts a few at a time. Users' text enters the page through textContent alone.
const data = JSON.parse(document.getElementById("data").textContent);
const [list, search, more] = ["charts", "search", "more"].map((id) => document.getElementById(id));
const WIDTH = 720, HEIGHT = 250, LEFT = 66, RIGHT = 10, TOP = 8, BOTTOM = 24, BATCH = 10;
let matches = [];

function add(parent, tag, text = "", attributes = {}) {
  const child = parent instanceof SVGElement ? document.createElementNS(parent.namespaceURI, tag) : document.createElement(tag);
  child.textContent = text;
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  return parent.appendChild(child);
}

function number(value, digits = 15) {
  const extreme = value !== 0 && (Math.abs(value) >= 1e9 || Math.abs(value) < 1e-4);
  return value.toLocaleString("en", { maximumSignificantDigits: digits, notation: extreme ? "scientific" : "standard" });
}

function ticks(low, high) {
  const rough = (high - low) / 5, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step + 0);
}

function drawChart(parent, series, dates) {
  parent.insertAdjacentHTML("beforeend", `<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img"></svg>`);
  const svg = parent.lastElementChild, [low, high] = series.range, past = series.history.length;
  svg.setAttribute("aria-label", `History and forecast of ${series.id}`);
  const x = (time) => LEFT + ((WIDTH - LEFT - RIGHT) * (time + 0.5)) / dates.length;
  const y = (value) => TOP + ((HEIGHT - TOP - BOTTOM) * (high - value)) / (high - low);
  const restored = (path) => path.map((value) => (value === null ? null : low + (value * (high - low)) / data.grid));
  // Each point also draws a line to itself, so that one between two gaps shows as a dot.
  const line = (values, start) => values.map((value, i) => {
    if (value === null) return "";
    const point = `${x(start + i).toFixed(1)} ${y(value).toFixed(1)}`;
    return i && values[i - 1] !== null ? `L${point}` : `M${point}L${point}`;
  }).join("");

  for (const tick of ticks(low, high)) {
    add(svg, "path", "", { d: `M${LEFT} ${y(tick)}H${WIDTH - RIGHT}`, class: "grid" });
    add(svg, "text", number(tick, 9), { x: LEFT - 6, y: y(tick) + 4, "text-anchor": "end" });
  }
  const labelled = [[0, "start"], [dates.length - 1, "end"]];
  if (past > 0.25 * dates.length && past < 0.82 * dates.length) labelled.push([past - 1, "middle"]);
  for (const [time, anchor] of labelled) {
    add(svg, "text", dates[time].slice(0, 16), { x: x(time), y: HEIGHT - 6, "text-anchor": anchor });
  }
  add(svg, "path", "", { d: `M${x(past - 1)} ${TOP}V${HEIGHT - BOTTOM}`, class: "grid" });
  const rows = series.values.length > 1 ? series.values.map((row, i) => [past + i, row]) : [-0.4, 0.4].map((side) => [past + side, series.values[0]]);
  data.levels.forEach((_, level) => {
    const edge = (column) => rows.map(([time, row]) => `${x(time)},${y(row[column])}`);
    add(svg, "polygon", "", { points: [...edge(1 + 2 * level), ...edge(2 + 2 * level).reverse()].join(" "), class: "band" });
  });
  for (const [name, , path] of series.members) add(add(svg, "path", "", { d: line(restored(path), past), class: "member" }), "title", name);
  add(svg, "path", "", { d: line(restored(series.history), 0), class: "history" });
  for (const time of series.unfit) {
    const ring = { cx: x(time), cy: y(restored([series.history[time]])[0]), r: 4, fill: "none", stroke: "#c0392b", "stroke-width": 1.5 };
    add(add(svg, "circle", "", ring), "title", `${dates[time]}: kept out of the fits`);
  }
  add(svg, "path", "", { d: line(series.values.map((row) => row[0]), past), class: "forecast" });
}

function addRows(table, rows, tag = "td") {
  for (const cells of rows) {
    const row = add(table, "tr");
    for (const cell of cells) add(row, tag, cell);
  }
}

function drawSeries(series) {
  const card = add(list, "section", "", { class: "series" }), dates = data.calendars[series.dates];
  add(card, "h3", series.id);
  if (series.note) add(card, "p", series.note, { class: "caution" });
  const body = add(card, "div");
  drawChart(body, series, dates);
  const members = add(body, "table");
  addRows(members, [["Member", "Weight"]], "th");
  addRows(members, series.members.map(([name, weight]) => [name, weight === null ? "none" : `${(100 * weight).toFixed(1)}%`]));
  if (series.mase.length) {
    const [ours, naive, best] = series.mase.map(([name, mase]) => `${name} ${number(mase)}`);
    add(card, "p", `MASE in the backtest: ${ours}, ${naive}, best model in hindsight ${best}.`, { class: "note" });
  }
  const details = add(card, "details");
  add(details, "summary", "The numbers");
  const table = add(details, "table");
  addRows(table, [["Date", "Forecast", ...data.levels.flatMap((level) => [`Low ${level}%`, `High ${level}%`])]], "th");
  addRows(table, series.values.map((row, i) => [dates[series.history.length + i], ...row.map((value) => number(value))]));
}

function showMore() {
  matches.slice(list.children.length, list.children.length + BATCH).forEach(drawSeries);
  more.hidden = list.children.length === matches.length;
  document.getElementById("count").textContent = `Showing ${list.children.length} of ${matches.length}`;
}

function filter() {
  const wanted = search.value.trim().toLowerCase();
  matches = data.series.filter((series) => `${series.id}\n${series.note}`.toLowerCase().includes(wanted));
  list.replaceChildren();
  showMore();
}

search.addEventListener("input", filter);
more.addEventListener("click", showMore);
filter();
