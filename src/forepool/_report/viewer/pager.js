// The head of the chosen series: its name, its place in the reader's list, and the way to its neighbours there.
const reportTitle = document.title;
let neighbours = {};

function showPlace(series, list, listName = "") {
  const place = list.indexOf(series), count = number(list.length);
  byId("name").textContent = series.id;
  document.title = view.series === series.id ? `${series.id} · ${reportTitle}` : reportTitle;
  byId("place").textContent = `${place < 0 ? `Not among the ${count}` : `${number(place + 1)} of ${count}`} ${listName}`.trim();
  neighbours = { previous: list[place - 1], next: list[place + 1] };
  // A disabled button would drop the keyboard's focus.
  for (const id of ["previous", "next"]) byId(id).setAttribute("aria-disabled", !neighbours[id]);
}

function sayIfUnknown(series) {
  const isUnknown = view.series && view.series !== series.id;
  say("unknown", isUnknown && `This report has no chart of a series called “${view.series}”.`);
}

const openViewer = () => bringIntoView(byId("viewer"), byId("name"));

for (const id of ["previous", "next"]) byId(id).addEventListener("click", () => neighbours[id] && go({ series: neighbours[id].id }));
