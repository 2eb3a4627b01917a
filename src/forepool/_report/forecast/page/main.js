// Shows the view that the address names, and brings the reader to the part of the page that has changed.
const named = (id) => data.series.find((series) => series.id === id);
const TO_CHECK_LIST = { ...ofWholeList, search: "", filter: TO_CHECK, sort: "" };
let shown;

// The list that Previous and Next follow, and what it is.
function readersList() {
  const whole = data.hierarchy && named(view.within);
  if (whole) return [partsOf(whole, view.level), `in ${whole.id}`];
  return [matches, view.search ? "found" : !view.filter ? "" : view.filter === TO_CHECK ? TO_CHECK : `with “${view.filter}”`];
}

function show(before, hasArrived) {
  const series = named(view.series) ?? data.series[0], left = shown;
  const isOtherList = !matches || ["search", "filter", "sort"].some((key) => before[key] !== view[key]);
  if (isOtherList) showList();
  if (series !== shown) {
    showSeries((shown = series));
    if (data.hierarchy) {
      showWholes(series);
      showLevels(series, before.within === series.id && before.level);
    }
  }
  showPlace(series, ...readersList());
  sayIfUnknown(series);
  markChosen(series);
  fitTables();
  if (!hasArrived || view.section) return;
  const isSameSeries = left && view.series === before.series;
  if (view.series && !isSameSeries) openViewer();
  else if (view.search || view.filter || view.sort || (left && before.series && !before.within)) returnToList(before.series ? left : undefined);
}

data.series.forEach((series, line) => (series.line = line));
for (const link of document.querySelectorAll("[data-rank]")) {
  const series = data.series.find(({ review }) => review?.rank === +link.dataset.rank);
  if (series) onFollow(link, { ...TO_CHECK_LIST, series: series.id }, openViewer);
}
if (byId("all-to-check")) onFollow(byId("all-to-check"), TO_CHECK_LIST, () => bringIntoView(byId("list"), reason));
byId("to-list").addEventListener("click", () => returnToList(shown));
more.addEventListener("click", () => {
  const first = body.rows.length;
  showRows(first + BATCH);
  markChosen(shown);
  fitTables();
  body.rows[first].querySelector("a").focus();
});
followAddress(show);
