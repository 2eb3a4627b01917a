// Tables that are made in the browser. On a narrow screen, any table that does not fit gets a few lines for each row.
const NARROW = matchMedia("(max-width: 40rem)");

// A column has a `title` and its `cells`, and `isText` unless they are numbers. The first column names the rows.
function addTable(parent, columns, rows = range(0, columns[0].cells.length), rowClass = () => "") {
  const table = add(parent, "table"), head = add(add(table, "thead"), "tr"), body = add(table, "tbody");
  const look = (column, i) => ({ class: !i ? "" : column.isText ? "text" : "number" });
  columns.forEach((column, i) => add(head, "th", column.title, look(column, i)));
  for (const row of rows) {
    const line = add(body, "tr", "", { class: rowClass(row) });
    columns.forEach((column, i) => add(line, "td", column.cells[row], look(column, i)));
  }
  return table;
}

function fitTables() {
  const tables = [...document.querySelectorAll(".table > table")];
  for (const table of tables) table.classList.remove("stacked");
  const mayStack = NARROW.matches && !document.body.classList.contains("printing"), dates = byId("numbers");
  for (const table of tables.filter((table) => mayStack && table.offsetWidth > table.parentNode.clientWidth)) {
    const titles = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
    for (const cell of table.querySelectorAll("td")) cell.dataset.title = titles[cell.cellIndex];
    table.classList.add("stacked");
  }
  // Many browsers hide a scroll bar that is not in use.
  say("scrolls", dates.scrollHeight > dates.clientHeight + 1 && `Scroll the table for all ${number(dates.querySelectorAll("tbody tr").length)} dates.`);
}

window.addEventListener("resize", fitTables);
document.addEventListener("toggle", fitTables, true);
