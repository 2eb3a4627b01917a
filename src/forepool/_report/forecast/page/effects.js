// A series' own effects: a table of their sizes, and bars for its day, its week and its year.
const EFFECTS_AT_FIRST = 8, PICTURE = { width: 400, height: 104, top: 15, bottom: 31 }, MOST_LABELLED = 12;
const LEAST_SCALE = 10; // percent, so that a flat pattern looks flat

function showEffects({ effects, moreEffects = 0, adds }, count = EFFECTS_AT_FIRST) {
  const shown = effects.slice(0, count), size = (value) => signed(adds ? number(value) : number(value, 1)) + (adds ? "" : "%");
  byId("effects").hidden = !effects.length;
  addTable(emptied("effect-table"), [
    { title: "What", cells: shown.map(([name, when]) => (when === "itself" ? name : `${name}, ${when}`)) },
    { title: "Effect", cells: shown.map(([, , effect]) => size(effect)) },
    { title: "95% interval", cells: shown.map(([, , , low, high]) => `${size(low)} to ${size(high)}`) },
  ], undefined, (row) => (shown[row][3] * shown[row][4] > 0 ? "" : "idle"));
  const lacking = effects.length - shown.length + moreEffects, more = byId("more-effects");
  say("other-effects", lacking && `${number(lacking)} more ${lacking === 1 ? "is" : "are"} in effects.csv.`);
  more.hidden = effects.length <= count;
  more.onclick = () => {
    showEffects({ effects, moreEffects, adds }, Infinity);
    fitTables();
  };
}

function showPictures({ pictures }) {
  const holder = emptied("pictures");
  for (const picture of pictures) {
    const figure = add(holder, "figure"), against = picture.isEffect ? `Its effect, against the ${picture.of}'s average.` : "How its past ran against its trend.";
    add(figure, "h3", `Its ${picture.of}`);
    drawBars(figure, picture, sharedAt(picture.labels));
    add(figure, "figcaption", against, { class: "note" });
  }
}

function drawBars(figure, { bars, adds }, labels) {
  const { width, height, top, bottom } = PICTURE, values = bars.filter((bar) => typeof bar === "number"), least = adds ? 0 : LEAST_SCALE / 2;
  const [low, high] = [Math.min(smallest(values), -least), largest(values, least)], slot = width / bars.length;
  const y = (value) => top + ((height - top - bottom) * (high - value)) / (high - low);
  const text = (bar) => (typeof bar !== "number" ? (bar ?? "") : adds ? signed(number(bar)) : `${signed(number(bar, 0))}%`);
  const image = add(figure, "svg", "", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  image.setAttribute("aria-label", bars.flatMap((bar, i) => (bar === null ? [] : `${labels[i]} ${text(bar)}`)).join(", "));
  const hasRoom = bars.length <= MOST_LABELLED && bars.every((bar) => text(bar).length * 5.4 < slot + 1);
  const extremes = [largest(values), smallest(values)].map((value) => bars.indexOf(value)), stride = bars.length > MOST_LABELLED ? Math.ceil(bars.length / 8) : 1;
  add(image, "path", "", { d: `M0 ${y(0)}H${width}`, class: "tick" });
  bars.forEach((bar, i) => {
    const isNumber = typeof bar === "number", [from, to] = isNumber ? [y(Math.max(bar, 0)), y(Math.min(bar, 0))] : [top, height - bottom];
    const write = (words, y) => add(image, "text", words, { x: Math.min(Math.max((i + 0.5) * slot, 2.8 * words.length), width - 2.8 * words.length), y });
    if (i % stride === 0) write(labels[i], height - 3);
    if (bar === null) return;
    const look = { x: (i + 0.12) * slot, y: from, width: 0.76 * slot, height: to - from, class: !isNumber ? "closed" : bar > 0 ? "above" : "below" };
    add(add(image, "rect", "", look), "title", `${labels[i]} ${text(bar)}`);
    if (hasRoom || extremes.includes(i)) write(text(bar), bar < 0 ? to + 11 : from - 4);
  });
}
