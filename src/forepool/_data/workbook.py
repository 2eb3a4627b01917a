"""Spreadsheet workbooks."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from forepool._data.advice import ask, choices
from forepool._data.cells import kind_of
from forepool._data.formulas import uncalculated_cells
from forepool._data.header import HEAD_ROWS, finish_table
from forepool._data.header_rows import read_header
from forepool._data.names import total_of
from forepool._data.number_marks import is_value
from forepool._data.options import ReadOptions
from forepool._data.table import Cells, Table, listing
from forepool._data.workbook_size import excess
from forepool._errors import InputError, match_name


def read_workbook(path: Path, options: ReadOptions) -> Table:
    table = Table(path.name, [], [], np.arange(0))
    try:
        if cause := excess(path, options.sheet):
            raise table.error(cause)
        with path.open("rb") as file:
            sheet, rows = _choose_sheet(CalamineWorkbook.from_filelike(file), path, options, table)
        _check_formulas(path, sheet, rows, options, table)
    except InputError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
        EOFError,
        OSError,
        ValueError,
        KeyError,
        SyntaxError,
    ) as error:
        raise table.error(f"it is not a workbook, or is damaged or has a password ({error})") from None
    header = read_header([[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]])
    start = header.start
    table.columns = [_column(cells) for cells in zip(*rows[start:], strict=True)]
    header.name(table, len(table.columns))
    table.lines = np.arange(start + 1, len(rows) + 1)
    table.notes.append(f"The data are on the sheet '{sheet}', from row {start + 1}.")
    table.notes += header.notes
    return finish_table(table)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_formulas(path: Path, sheet: str, rows: list[list[Any]], options: ReadOptions, table: Table) -> None:
    """Only in totals, and in columns of values that are not asked for, may a formula go without its value."""
    if not (cells := uncalculated_cells(path, sheet)):
        return
    header = read_header([[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]])
    headings = dict(enumerate(header.names or []))
    asked = [
        *(options.value or []),
        *(options.regressors or []),
        *options.groups,
        *(options.id or []),
        options.date or "",
    ]
    for letters, number in cells:
        row, column = rows[number - 1] if number <= len(rows) else [], _column_number(letters) - 1
        heading, label = headings.get(column, ""), next(filter(None, map(_text, row)), "")
        is_asked = heading.casefold() in (name.casefold() for name in asked if name)
        is_total = options.totals == "aside" and "" in (total_of(label), None if is_asked else total_of(heading))
        is_unwanted = bool(options.value and options.id and options.date and heading) and not is_asked
        if not (is_total or is_unwanted or number <= header.top):
            raise table.error(
                f"the formula in cell {letters.decode()}{number} of the sheet '{sheet}' has no stored value."
                " Open the workbook in a spreadsheet and save it, which calculates it."
            )
        if column < len(row):
            row[column] = ""
    for column in {_column_number(letters) - 1 for letters, _ in cells} & set(headings):
        if not any(_text(row[column]) for row in rows[header.start :]):  # or else it would be a series with no value
            rows[header.start - 1][column] = ""
    table.notes.append(f"Formulas with no stored value, as in {cells[0][0].decode()}{cells[0][1]}, are not needed.")


def _choose_sheet(
    book: CalamineWorkbook, path: Path, options: ReadOptions, table: Table
) -> tuple[str, list[list[Any]]]:
    def rows(name: str) -> list[list[Any]]:
        sheet = book.get_sheet_by_name(name)
        return sheet.to_python(skip_empty_area=False) if sheet.height else []

    if options.sheet:
        name = match_name(options.sheet, book.sheet_names, "sheet")
        return name, rows(name)
    sheets = {one.name: rows(one.name) for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible}
    with_data = [name for name, cells in sheets.items() if _rows_with_numbers(cells) > 1]
    if len(with_data) > 1:
        raise ask(table.error(f"the sheets {listing(with_data)} all hold numbers."), choices("sheet", with_data))
    if not with_data:
        for name, cells in sheets.items():
            _check_formulas(path, name, cells, options, table)
        raise ask(table.error("no visible sheet holds rows of numbers."), choices("sheet", book.sheet_names))
    return with_data[0], sheets[with_data[0]]


def _rows_with_numbers(rows: list[list[Any]]) -> int:
    return sum(any(is_value(text) or kind_of(text) == "date" for text in map(_text, row)) for row in rows[:HEAD_ROWS])


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def _column(cells: tuple[Any, ...]) -> Cells:
    if all(type(cell) in (int, float) or cell == "" for cell in cells):
        return pa.chunked_array([[None if cell == "" else float(cell) for cell in cells]], pa.float64())
    texts = [_text(cell) for cell in cells]
    for row, cell in enumerate(cells):
        if isinstance(cell, float) and texts[row][-4:-3] == "." and "e" not in texts[row]:
            texts[row] += "0"  # a true number such as 1.234 must not pass for a thousand
    return pa.chunked_array([texts], pa.string())
