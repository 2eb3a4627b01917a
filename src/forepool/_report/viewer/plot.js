// Draws a series. A "time" is the place of a date among its `dates`. What it is given has:
//   name, dates, and perhaps their `positions` on the axis, if those are uneven
//   lines: { kind, times, values, colour }     bands: { times, lows, highs }     dots: { kind, time, value }
//   spans: { kind, name, first, last }, which are shaded and named
//   recent: the first time in sight at the start     now: where the keyboard starts     describe(time): lines of text
const frame = byId("chart"), svg = frame.firstElementChild, tip = byId("tip");
const BOTTOM = 26, RIGHT = 8, LANE = 15, LEAST_SHOWN = 4;
const LEAST_ROOM = 2.5; // pixels for a period, below which lines get thin
const LEAST_CLOSURE = 12; // pixels from one to the next, below which the short ones are left out
const plot = {}; // that `chart`, the `first` and `last` time in sight, the `cursor`, and the scales

const lineFrom = (kind, start, values, colour) => ({ kind, times: range(start, values.length), values, colour });
const isInSight = (time) => time >= plot.first && time <= plot.last;

function showChart(chart) {
  Object.assign(plot, { chart: { dots: [], spans: [], ...chart }, cursor: undefined });
  showDates(chart.recent, chart.dates.length - chart.recent);
}

// With the same dates in sight.
function changeChart(changes) {
  Object.assign(plot.chart, changes);
  draw();
}

function showDates(first, count) {
  const all = plot.chart.dates.length;
  count = Math.min(all, Math.max(LEAST_SHOWN, Math.round(count)));
  plot.first = Math.max(0, Math.min(Math.round(first), all - count));
  plot.last = plot.first + count - 1;
  draw();
}

function valueRange(skipped) {
  const { lines, bands } = plot.chart, edges = bands.flatMap(({ times, lows, highs }) => [lows, highs].map((values) => ({ times, values })));
  const values = [...lines, ...edges].flatMap(({ times, values }) => values.filter((value, i) => value !== null && isInSight(times[i]) && !skipped.has(times[i])));
  const [low, high] = values.length ? [smallest(values), largest(values)] : [0, 0];
  const margin = high - low > 1e-9 * Math.abs(high) ? (high - low) / 25 : (Math.abs(high) || 1) / 10;
  return [low - margin, high + margin];
}

function draw() {
  const { chart, first, last } = plot, times = range(first, last - first + 1), { clientWidth: width, clientHeight: height } = frame;
  const room = width / times.length, isDense = room < LEAST_ROOM, spans = chart.spans.filter((span) => span.last >= first && span.first <= last);
  const isCrowded = isDense && spans.filter(({ kind }) => kind === "closed").length > width / LEAST_CLOSURE;
  const isSkipped = (span) => isCrowded && span.kind === "closed" && (span.last - span.first + 1) * room < LEAST_CLOSURE;
  const skipped = new Set(spans.filter(isSkipped).flatMap((span) => range(span.first, span.last - span.first + 1)));
  const [low, high] = valueRange(skipped), ticks = valueTicks(low, high);
  const left = 10 + LETTER * largest(ticks.map(([, label]) => label.length)), top = 8 + (chart.spans.some(({ name }) => name) ? LANE : 0);
  const position = (time) => chart.positions?.[time] ?? time, extent = position(last) - position(first);
  const slot = (width - left - RIGHT) / times.length;
  const x = (time) => left + slot / 2 + (extent && ((position(time) - position(first)) / extent) * (width - left - RIGHT - slot));
  const y = (value) => top + ((height - top - BOTTOM) * (high - value)) / (high - low);
  Object.assign(plot, { x, y, slot, left, top, right: width - RIGHT, bottom: height - BOTTOM });
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("aria-label", `${chart.name}, from ${spanText(chart.dates[first], chart.dates[last])}`);

  drawSpans(spans.filter((span) => !isSkipped(span)));
  drawAxes(ticks, dateTicks(times, chart.dates, width - left));
  chart.bands.forEach((band) => drawBand(band, skipped));
  [...chart.lines].reverse().forEach((line) => drawLine(line, skipped));
  for (const { kind, time, value } of chart.dots.filter(({ time }) => isInSight(time))) {
    add(svg, "circle", "", { cx: x(time), cy: y(value), r: 4.5, class: kind });
  }
  svg.classList.toggle("dense", isDense);
  plot.overlay = add(svg, "g");
  sayWhatIsInSight(skipped.size);
  point(isInSight(plot.cursor) ? plot.cursor : undefined);
}

function drawAxes(values, dates) {
  const { x, y, left, right, top, bottom } = plot;
  for (const [value, label] of values) {
    add(svg, "path", "", { d: `M${left} ${y(value)}H${right}`, class: "grid" });
    add(svg, "text", label, { x: left - 6, y: y(value) + 4, "text-anchor": "end" });
  }
  for (const [time, label] of dates) {
    const half = (label.length * LETTER) / 2, fits = x(time) > half && x(time) < right + RIGHT - half;
    add(svg, "path", "", { d: `M${x(time)} ${bottom}v5`, class: "tick" });
    if (fits) add(svg, "text", label, { x: x(time), y: bottom + 19, "text-anchor": "middle", class: "date" });
  }
}

// Names are set from the latest back, as far as they have room.
function drawSpans(spans) {
  const { x, slot, top, bottom } = plot;
  let free = plot.right + RIGHT;
  for (const { kind, name, first, last } of spans.sort((a, b) => b.first - a.first)) {
    const from = x(Math.max(first, plot.first)) - slot / 2, to = x(Math.min(last, plot.last)) + slot / 2, middle = (from + to) / 2;
    if (kind === "holiday") add(svg, "path", "", { d: `M${middle - 4} ${top - 3}h8l-4 7z`, class: kind });
    else add(svg, "rect", "", { x: from, y: top, width: Math.max(to - from, 1), height: bottom - top, class: kind });
    const label = name?.length > 24 ? `${name.slice(0, 23)}…` : name, half = (label?.length * (LETTER - 0.5)) / 2;
    const at = Math.min(middle, plot.right + RIGHT - half);
    if (!label || at + half > free || at < half) continue;
    add(svg, "text", label, { x: at, y: top - 7, "text-anchor": "middle", class: `name-of-${kind}` });
    free = at - half - 6;
  }
}

function drawBand({ times, lows, highs }, skipped) {
  const { x, y } = plot, steps = range(0, times.length).filter((i) => isInSight(times[i]) && lows[i] !== null && !skipped.has(times[i]));
  const sides = steps.length > 1 ? [0] : [-1, 1].map((side) => side * Math.max(0.4 * plot.slot, 3));
  const edge = (values) => steps.flatMap((i) => sides.map((side) => `${x(times[i]) + side},${y(values[i])}`));
  add(svg, "polygon", "", { points: [...edge(lows), ...edge(highs).reverse()].join(" "), class: "band" });
}

function drawLine({ kind, times, values, colour }, skipped) {
  const pieces = [[]];
  times.forEach((time, i) => {
    if (!isInSight(time) || skipped.has(time)) return;
    if (values[i] === null) pieces.push([]);
    else pieces.at(-1).push([plot.x(time), plot.y(values[i])]);
  });
  const path = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  // A value with no neighbour is drawn as a dash.
  const d = pieces.filter((piece) => piece.length).map((piece) => path(thinned(piece)) + (piece.length > 1 ? "" : "m-3 0h6"));
  add(svg, "path", "", { d: d.join(""), class: kind, ...(colour && { stroke: colour }) });
}

// The lowest and the highest point in each column of pixels, so that no peak is lost.
function thinned(points) {
  const columns = new Map();
  for (const point of points) {
    const column = Math.floor(point[0]), [low, high] = columns.get(column) ?? [point, point];
    columns.set(column, [point[1] < low[1] ? point : low, point[1] > high[1] ? point : high]);
  }
  return [...columns.values()].flatMap((ends) => [...new Set(ends)].sort((a, b) => a[0] - b[0]));
}

function sayWhatIsInSight(skipsClosed) {
  const { chart, first, last } = plot, count = last - first + 1, isAll = count === chart.dates.length;
  const whole = isAll ? "" : ` All dates run from ${spanText(chart.dates[0], chart.dates.at(-1))}.`;
  const said = [`Showing ${spanText(chart.dates[first], chart.dates[last])}${skipsClosed ? ", without the closed periods" : ""}.`, chart.leftOut ?? whole];
  byId("in-sight").textContent = said.join(" ").trim();
  for (const [id, isOff] of Object.entries({ "zoom-out": isAll, "zoom-reset": isAll, "zoom-in": count <= LEAST_SHOWN })) {
    byId(id).setAttribute("aria-disabled", isOff);
  }
}

// Shows what there is to say of one time, or with none hides it.
function point(time) {
  const { chart, overlay, x, y } = plot;
  plot.cursor = time;
  overlay.replaceChildren();
  tip.textContent = "";
  if (time === undefined) return;
  add(overlay, "path", "", { d: `M${x(time)} ${plot.top}V${plot.bottom}`, class: "cursor" });
  for (const { kind, times, values, colour } of chart.lines) {
    const value = values[times.indexOf(time)] ?? null, fill = colour ?? (kind === "history" ? "#333" : "#0072b2");
    if (value !== null && kind !== "other") add(overlay, "circle", "", { cx: x(time), cy: y(value), r: 3.5, fill });
  }
  tip.textContent = [dateText(chart.dates[time]), ...chart.describe(time)].join("\n");
  tip.style.left = 0; // so that its width is not that of the room at its last place
  const beside = x(time) > frame.clientWidth / 2 ? x(time) - tip.offsetWidth - 12 : x(time) + 12;
  tip.style.left = `${Math.max(0, Math.min(beside, frame.clientWidth - tip.offsetWidth))}px`;
}
