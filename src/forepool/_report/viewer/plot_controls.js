// Pointing at the chart and zooming it, with a mouse, a finger or the keyboard.
const showAllDates = () => showDates(0, Infinity);

// Around the cursor, or else towards the latest dates in sight.
function zoom(factor) {
  const count = plot.last - plot.first + 1, fixed = plot.cursor ?? plot.last + 1;
  showDates(fixed - (fixed - plot.first) * factor, count * factor);
}

function moveCursor(time) {
  plot.cursor = time = Math.max(0, Math.min(time, plot.chart.dates.length - 1));
  showDates(plot.first + Math.min(time - plot.first, 0) + Math.max(time - plot.last, 0), plot.last - plot.first + 1);
}

// The nearest, by bisection.
function timeOf(event) {
  const pixel = event.clientX - frame.getBoundingClientRect().left;
  let { first, last } = plot;
  while (first < last) {
    const middle = (first + last) >> 1;
    if (pixel < (plot.x(middle) + plot.x(middle + 1)) / 2) last = middle;
    else first = middle + 1;
  }
  return first;
}

let dragged; // the time at which a drag began
frame.addEventListener("pointerdown", (event) => {
  frame.setPointerCapture(event.pointerId);
  point((dragged = timeOf(event)));
});
frame.addEventListener("pointermove", (event) => {
  point(timeOf(event));
  if (dragged === undefined) return;
  const [from, to] = [plot.x(dragged), plot.x(plot.cursor)].sort((a, b) => a - b);
  add(plot.overlay, "rect", "", { x: from, y: plot.top, width: to - from, height: plot.bottom - plot.top, class: "brush" });
});
frame.addEventListener("pointerup", (event) => {
  const time = timeOf(event), count = Math.abs(time - dragged) + 1;
  if (count > 2 && Math.abs(plot.x(time) - plot.x(dragged)) > 10) showDates(Math.min(time, dragged), count);
  dragged = undefined;
});
frame.addEventListener("pointercancel", () => point((dragged = undefined)));
frame.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && point());
frame.addEventListener("blur", () => point());
frame.addEventListener("keydown", (event) => {
  const step = (by) => moveCursor(plot.cursor === undefined ? plot.chart.now : plot.cursor + by);
  const action = {
    ArrowLeft: () => step(-1),
    ArrowRight: () => step(1),
    Home: () => moveCursor(0),
    End: () => moveCursor(Infinity),
    "+": () => zoom(0.5),
    "=": () => zoom(0.5),
    "-": () => zoom(2),
    0: showAllDates,
    Escape: () => point(),
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
byId("zoom-in").addEventListener("click", () => zoom(0.5));
byId("zoom-out").addEventListener("click", () => zoom(2));
byId("zoom-reset").addEventListener("click", showAllDates);
window.addEventListener("resize", draw);
