// The table of a series' numbers, and printing: a series that the address names gets one sheet, and else all prints.
const SHEET_HEIGHT = 940; // pixels that A4 and Letter both have between the margins
const LEAST_TYPE = 6, MOST_ABREAST = 5, MOST_ROWS = 400;
let numbers; // the table's `columns` and `rowClass`
let printsSeries; // as a button has asked, or else undefined
let scrolledTo; // before printing

function showNumbers(columns, rowClass) {
  numbers = { columns, rowClass };
  layOutNumbers();
}

// Columns that are `isExtra`, and elements of the class "extra", give way to the forecast's numbers.
function layOutNumbers({ abreast = 1, isPlain = false, isBare = false, count = numbers.columns[0].cells.length } = {}) {
  const holder = emptied("numbers"), columns = numbers.columns.filter(({ isExtra }) => !(isPlain && isExtra));
  const each = Math.ceil(count / abreast), lacking = numbers.columns[0].cells.length - count;
  for (let first = 0; first < count; first += each) addTable(holder, columns, range(first, Math.min(each, count - first)), numbers.rowClass);
  document.body.classList.toggle("plain", isPlain);
  document.body.classList.toggle("bare", isBare);
  const said = [columns.length < numbers.columns.length && "the explanations", lacking && `the last ${counted(lacking, "date")}`].filter(Boolean);
  say("not-printed", said.length && `The sheet has no room for ${said.join(", or for ")}. The report has all.`);
}

// From the best: what is kept, the type's size in pixels, and how many tables stand abreast.
function* sheetLayouts() {
  const all = numbers.columns[0].cells.length;
  function* sized(layout, most, least) {
    for (let size = most; size >= least; size -= 0.5) {
      for (const abreast of range(1, Math.min(Math.ceil(all / 12), MOST_ABREAST))) yield { size, abreast, ...layout };
    }
  }
  if (all <= MOST_ROWS) {
    yield* sized({}, 12, 8);
    yield* sized({ isPlain: true }, 10, 7.5);
    yield* sized({ isPlain: true, isBare: true }, 9, LEAST_TYPE);
  }
  for (let count = Math.min(all, MOST_ROWS); count; count = Math.floor(0.8 * count)) {
    yield* sized({ isPlain: true, isBare: true, count }, LEAST_TYPE, LEAST_TYPE);
  }
}

function fitOnSheet() {
  const main = document.querySelector("main"), holder = byId("numbers");
  for (const { size, ...layout } of sheetLayouts()) {
    main.style.fontSize = `${size}px`;
    layOutNumbers(layout);
    if (main.offsetHeight <= SHEET_HEIGHT && holder.scrollWidth <= holder.clientWidth) return;
  }
  layOutNumbers(); // it takes more than a sheet whatever is cut, so nothing is
}

function setPrinting(isPrinting) {
  const { classList } = document.body;
  if (isPrinting === classList.contains("printing")) return;
  if (isPrinting) scrolledTo = scrollY;
  classList.toggle("printing", isPrinting);
  classList.toggle("sheet", isPrinting && (printsSeries ?? view.series === plot.chart.name));
  fitTables();
  draw();
  if (classList.contains("sheet")) fitOnSheet();
  if (isPrinting) return;
  printsSeries = undefined;
  document.querySelector("main").style.fontSize = "";
  layOutNumbers();
  fitTables();
  scrollTo(0, scrolledTo);
}

for (const [id, isSeries] of [["print-series", true], ["print-all", false]]) {
  byId(id).addEventListener("click", () => {
    printsSeries = isSeries;
    print();
  });
}
window.addEventListener("beforeprint", () => setPrinting(true));
window.addEventListener("afterprint", () => setPrinting(false));
matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches));
