// Around the chart of a hierarchy: the aggregates that the chosen row is a part of, and its own parts, a level at a time.
// The address of a part that was opened from there says what it is `within`, and at which `level`.
const PARTS_BATCH = 12;
const levelOf = (series) => series.place[0], keysOf = (series) => series.place.slice(1);
const isWithin = (part, whole) =>
  levelOf(whole) !== "series" && part !== whole && keysOf(whole).every((key, i) => !key || key === part.place[i + 1]);
const partsOf = (whole, level) => data.series.filter((part) => levelOf(part) === level && isWithin(part, whole)).sort((a, b) => b.mean - a.mean);

function showWholes(series) {
  const wholes = data.series.filter((whole) => isWithin(series, whole)), line = emptied("wholes");
  wholes.sort((a, b) => data.hierarchy.indexOf(levelOf(a)) - data.hierarchy.indexOf(levelOf(b))).forEach((whole, i) => {
    line.append(i ? " · " : "Part of ");
    addLink(line, whole.id, { ...ofWholeList, series: whole.id }, openViewer);
  });
}

function showLevels(whole, chosen) {
  const tabs = emptied("part-levels"), levels = data.hierarchy.map((level) => [level, partsOf(whole, level)]).filter(([, parts]) => parts.length);
  byId("parts").hidden = !levels.length;
  for (const [level, parts] of levels) {
    const tab = add(tabs, "button", `${level} (${number(parts.length)})`);
    tab.addEventListener("click", () => {
      for (const other of tabs.children) other.setAttribute("aria-pressed", other === tab);
      showParts(whole, level, parts, PARTS_BATCH);
    });
  }
  tabs.children[Math.max(levels.findIndex(([level]) => level === chosen), 0)]?.click();
}

function showParts(whole, level, parts, count) {
  const shown = parts.slice(0, count);
  const table = addTable(emptied("part-table"), [
    { title: "Part", cells: shown.map(() => "") },
    { title: `Forecast per ${data.period}`, cells: shown.map(meanText) },
    { title: "Share", cells: shown.map(({ mean }) => (whole.mean > 0 ? percent(mean / whole.mean, "auto") : "")) },
    { title: "Change", cells: shown.map(({ figures }) => percent(figures[0])) },
    ...(shown.some(({ review }) => review) ? [{ title: "To check", cells: shown.map(reasonsText), isText: true }] : []),
  ]);
  shown.forEach((part, row) => {
    const labels = keysOf(part).filter((key, i) => key && !whole.place[i + 1]), name = level === "series" ? part.id : labels.join(" / ");
    addLink(table.tBodies[0].rows[row].cells[0], name, { series: part.id, within: whole.id, level }, openViewer);
  });
  byId("more-parts").hidden = count >= parts.length;
  byId("more-parts").onclick = () => showParts(whole, level, parts, 4 * count);
  say("other-parts", count < parts.length && `The ${shown.length} largest of ${number(parts.length)}.`);
  fitTables();
}
