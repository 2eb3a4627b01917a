// Finds series by the words of a search, in any order and case, and with or without accents.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim().replace(/\s+/g, " ");
const byName = new Intl.Collator("en", { numeric: true }).compare;

// The exact name comes first, then names with those whole words, then other names, then what only `moreText` matches.
// Within each of these the order stays, and with `keepsOrder` only the exact name moves.
function found(everySeries, search = "", moreText = () => "", keepsOrder = false) {
  const wanted = folded(search), words = wanted.split(" "), tiers = [[], [], [], [], []];
  if (!wanted) return everySeries;
  for (const series of everySeries) {
    const name = (series.foldedName ??= folded(series.id));
    const text = (series.foldedText ??= `${name}\n${folded(moreText(series))}`);
    if (!words.every((word) => text.includes(word))) continue;
    const isIn = (parts) => words.every((word) => parts.includes(word));
    const tests = [series.id === search.trim(), name === wanted, keepsOrder || isIn(name.split(/[^\p{L}\p{N}]+/u)), isIn(name), true];
    tiers[tests.indexOf(true)].push(series);
  }
  return tiers.flat();
}
