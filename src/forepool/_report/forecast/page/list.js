// The table of series, by the address's `search`, `filter` and `sort`. Only the rows in sight are made.
const BATCH = 25, TO_CHECK = "to check";
const [search, reason, more] = ["search", "reason", "more"].map(byId);
const headings = [...byId("series").tHead.rows[0].cells], body = byId("series").tBodies[0];
// By a column's name: what it sorts by, which way a first click does, and its text.
const COLUMNS = {
  name: [({ id }) => id, "", () => ""],
  forecast: [({ mean }) => mean, "-", meanText],
  change: [({ figures }) => figures[0], "-", ({ figures }) => percent(figures[0])],
  miss: [({ figures }) => figures[1], "-", ({ figures }) => percent(figures[1], "auto")],
  naive: [({ figures }) => figures[2], "-", ({ figures }) => percent(figures[2])],
  revised: [({ figures }) => figures[3], "-", ({ figures }) => percent(figures[3])],
  rank: [({ review }) => review?.rank ?? null, "", reasonsText],
};
const ofWholeList = { within: "", level: "" }; // and not of the parts of an aggregate
let matches;

function reasonsText({ review }) {
  return review ? `${number(review.rank)}. ${review.reasons.join(", ")}` : "";
}

// A column's name, with a minus if the largest comes first.
function order() {
  const isKnown = headings.some(({ dataset }) => dataset.sort === view.sort?.replace(/^-/, ""));
  const sort = isKnown ? view.sort : view.filter ? "rank" : "-forecast";
  return [sort.replace(/^-/, ""), sort.startsWith("-") ? -1 : 1];
}

function showList() {
  const [column, direction] = order(), key = COLUMNS[column][0];
  const passes = ({ review }) => !view.filter || (review && [TO_CHECK, ...review.reasons].includes(view.filter));
  const compare = (a, b) => (a === null) - (b === null) || direction * (column === "name" ? byName(a, b) : a - b); // blanks go last
  const sorted = data.series.filter(passes).sort((a, b) => compare(key(a), key(b)));
  matches = found(sorted, view.search, ({ notes, review }) => [...notes, ...(review?.reasons ?? [])].join("\n"), "sort" in view);
  for (const heading of headings) {
    heading.setAttribute("aria-sort", heading.dataset.sort !== column ? "none" : direction > 0 ? "ascending" : "descending");
  }
  // A link may name a reason that no series of this run has.
  if (view.filter && ![...reason.options].some(({ value }) => value === view.filter)) reason.add(new Option(`${view.filter} (0)`, view.filter));
  [search.value, reason.value] = [view.search ?? "", view.filter ?? ""];
  body.replaceChildren();
  showRows(BATCH);
}

function showRows(count) {
  for (const series of matches.slice(body.rows.length, count)) {
    const row = add(body, "tr");
    for (const { dataset, className } of headings) add(row, "td", COLUMNS[dataset.sort][2](series), { class: className });
    addLink(row.firstChild, series.id, { ...ofWholeList, series: series.id }, openViewer);
    if (series.review) add(row.lastChild, "small", series.review.detail);
  }
  more.hidden = body.rows.length === matches.length;
  const uncharted = view.filter === TO_CHECK && !view.search && data.flagged - matches.length;
  const showing = matches.length ? `Showing ${number(body.rows.length)} of ${number(matches.length)}` : "No series matches";
  byId("count").textContent = showing + (uncharted ? `. review.csv has ${number(uncharted)} more, with no chart.` : "");
}

function markChosen(series) {
  body.querySelector("[aria-current]")?.removeAttribute("aria-current");
  body.rows[matches.indexOf(series)]?.setAttribute("aria-current", "true");
}

// With the keyboard's focus on this series' row, so that the next row is one Tab away.
function returnToList(series) {
  const place = matches.indexOf(series);
  if (place < 0 || place > body.rows.length + 10 * BATCH) return bringIntoView(byId("list"), search);
  showRows(Math.ceil((place + 2) / BATCH) * BATCH);
  markChosen(series);
  fitTables();
  bringIntoView(byId("list"), body.rows[place].querySelector("a"));
  body.rows[place].scrollIntoView({ block: "nearest" });
}

function offerReasons() {
  const counts = new Map();
  for (const { review } of data.series) for (const name of review ? [TO_CHECK, ...review.reasons] : []) counts.set(name, (counts.get(name) ?? 0) + 1);
  reason.add(new Option("All series", ""));
  for (const [name, count] of [...counts].sort(([a], [b]) => (b === TO_CHECK) - (a === TO_CHECK) || byName(a, b))) {
    reason.add(new Option(`${name === TO_CHECK ? "All to check" : name} (${number(count)})`, name));
  }
}

for (const { dataset, firstChild } of headings) {
  firstChild.addEventListener("click", () => {
    const [column, direction] = order(), sign = column !== dataset.sort ? COLUMNS[dataset.sort][1] : direction > 0 ? "-" : "";
    go({ ...ofWholeList, sort: sign + dataset.sort });
  });
}
followSearch(search, ofWholeList);
search.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !matches.length) return;
  go({ ...ofWholeList, series: matches[0].id });
  openViewer();
});
reason.addEventListener("change", () => go({ ...ofWholeList, filter: reason.value }));
offerReasons();
