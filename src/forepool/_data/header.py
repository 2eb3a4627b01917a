"""Finds the header among a file's first rows, and makes a table of the cells below it."""

import re
from itertools import pairwise
from statistics import median_low

import numpy as np
import pyarrow.compute as pc

from forepool._data import names
from forepool._data.cells import kind_of
from forepool._data.number_marks import is_value
from forepool._data.period_labels import is_dated
from forepool._data.spreadsheet import original_text
from forepool._data.table import Cells, Table, is_text
from forepool._limits import MAX_COLUMNS

HEAD_ROWS = 100
_UNIT = re.compile(r"^in \S+$|= ?100\)?$|^[(\[].*[)\]]$|^[%$€£]")
_MOST_CELLS = 40  # of a row, to judge it by


def find_header(rows: list[list[str]]) -> tuple[list[str] | None, int]:
    """The column names, if there are any, and the index of the first row of data."""
    rows = [[cell.strip() for cell in row] for row in rows]
    filled = [index for index, row in enumerate(rows) if any(row)]
    if not filled:
        return None, len(rows)
    with_data = [index for index in filled if _has_data(rows[index]) and not rows[index][0].startswith("# ")]
    width = median_low(_reach(rows[index]) for index in (with_data or filled)[-20:])
    full = [index for index in filled if _reach(rows[index]) >= width]
    candidates = [full[0]]
    for before, index in pairwise(full[:12]):  # a title can be as wide as the table
        if kind_of(rows[before][0]) in ("number", "date") or is_dated(rows[before][0]):
            break
        if not _has_data(rows[index]) and index != full[-1]:
            candidates.append(index)
    best = max(candidates, key=lambda index: _header_score(rows, index))
    below = next((rows[index] for index in filled if index > best), [])
    if _is_header(rows[best], below):
        return rows[best], best + 1
    above = rows[best - 1] if best else []
    if _reach(above) > 1 and _is_words(above):
        # R gives its row numbers no heading. Any other cell too many is a fault, such as an unquoted comma.
        is_numbered = rows[best][0] == "1" and below[:1] == ["2"] and len(above) == len(rows[best]) - 1
        has_own_dates = "date" in map(kind_of, rows[best][1:_MOST_CELLS])
        return ["", *above] if is_numbered and has_own_dates else above, best
    return None, filled[0] if _is_ragged(rows[filled[0]]) else best


def finish_table(table: Table) -> Table:
    """Trim the cells, and drop empty rows and unnamed empty columns."""
    if len(table.columns) > MAX_COLUMNS:
        raise table.error(f"it has {len(table.columns):,} columns, and the limit is {MAX_COLUMNS:,}")
    used_rows, used_columns = np.zeros(len(table), dtype=bool), []
    for column, name in enumerate(table.names):
        if is_text(table.columns[column]):
            table.columns[column] = pc.utf8_trim_whitespace(table.columns[column])
        filled = _filled(table.columns[column])
        used_rows |= filled
        if filled.any() or name:
            used_columns.append(column)
    if not used_rows.any():
        raise table.error("it has no rows of data")
    table.columns = [table.columns[column] for column in used_columns]
    table.names = [original_text(table.names[column]).rstrip("\0") for column in used_columns]
    table.levels = [table.levels[column] for column in used_columns] if table.levels else []
    if not table.has_header:
        table.names = [f"column {number}" for number in range(1, len(used_columns) + 1)]
        table.notes.append("There is no header, so the columns are numbered.")
    # In a lone column, an empty row is the only way to write a missing value.
    is_lone = len(used_columns) == 1 and (used_rows[1:] & used_rows[:-1]).any()
    if not used_rows.all() and not is_lone:
        table.keep(used_rows)
    return table


def _filled(cells: Cells) -> np.ndarray:
    return np.asarray(pc.not_equal(cells, "") if is_text(cells) else pc.is_valid(cells))


def _reach(row: list[str]) -> int:
    return next((count for count in range(len(row), 0, -1) if row[count - 1]), 0)


def _is_words(row: list[str]) -> bool:
    return all(kind_of(cell) == "text" for cell in row[:_MOST_CELLS] if cell)


def _has_data(row: list[str]) -> bool:
    return not _is_words(row) or any(map(is_value, row[1:_MOST_CELLS]))


def _is_ragged(row: list[str]) -> bool:
    """Whether a row that is shorter than the others still looks like data."""
    return kind_of(row[0]) in ("number", "date") or sum(kind_of(cell) == "number" for cell in row[:_MOST_CELLS]) > 1


def _header_score(rows: list[list[str]], index: int) -> tuple[bool, int, bool, int, int]:
    row = rows[index][:_MOST_CELLS]
    known = sum(names.plain(cell) in names.KNOWN for cell in row)
    is_repeat = rows[index] in rows[:index]
    are_units = 2 * sum(bool(_UNIT.search(cell)) for cell in row) > len(set(row) - {""})
    return not is_repeat, known, not are_units, len(set(row) - {""}), index


def _is_header(row: list[str], below: list[str]) -> bool:
    row = row[: min(_reach(row), _MOST_CELLS)]
    kinds = [kind_of(cell) for cell in row]
    periods = sum(is_dated(cell) and not cell.isdigit() for cell in row)
    if _is_words(row) or periods > 2 or (kinds[0] == "text" and set(kinds[1:]) == {"date"}):
        return True
    pairs = list(zip(kinds, map(kind_of, below), strict=False))
    if any(own == "text" and under in ("number", "date") for own, under in pairs):
        return True
    if len(pairs) > 1 and not row[0] and pairs[0][1] in ("date", "text"):
        return True
    years = [int(cell) for cell in row if re.fullmatch(r"(1[6-9]|2[01])\d\d", cell)]
    counts_years = len(years) > 1 and {later - earlier for earlier, later in pairwise(years)} in ({1}, {-1})
    is_known = names.plain(row[0]) in names.KNOWN and below[:1] != row[:1] and len(row[0]) > 1
    return is_known or (counts_years and len(years) >= kinds.count("number"))
