"""Flattens a header of several rows into one name a column."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from forepool._data import names
from forepool._data.cells import kind_of
from forepool._data.header import find_header
from forepool._data.number_marks import is_value
from forepool._data.period_labels import is_dated, is_period, is_year, part_of_year
from forepool._data.table import Table

JOINER = "/"
_MOST_ROWS = 5
_MOST_JUDGED = 60  # columns
_TITLES = ("title", "name", "seriesname", "series", "description", "")
_CAPTIONS = {"", "Values", "Column Labels"}  # of pivot tables
Row = list[str]


class Header(NamedTuple):
    names: Row | None
    start: int  # the first row of data
    top: int  # the first row of the header
    levels: Sequence[tuple[str, ...]] = ()  # as in `Table`
    title: str = ""
    notes: Sequence[str] = ()

    def name(self, table: Table, width: int) -> None:
        """Give a table of that many columns their names."""
        table.has_header, table.title = self.names is not None, self.title
        table.header_rows = self.start - self.top
        table.names = [*(self.names or []), *[""] * width][:width]
        table.levels = [*self.levels, *[()] * width][:width] if self.levels else []


def read_header(rows: list[Row]) -> Header:
    own, start = find_header(rows)
    if own is None or not start or start >= len(rows):
        return Header(own, start, max(start - (own is not None), 0))
    at, width = start - 1, max(map(len, rows))
    above = [cell.strip() for cell in rows[at - 1] if cell.strip()] if at else []
    plain = Header(own, start, at, title=above[0] if len(above) == 1 else "")
    if len(own) > len(rows[at]):  # row numbers with no heading
        return plain
    rows = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows]
    body = [row for row in rows[start:] if any(map(is_value, row[1:_MOST_JUDGED]))][-12:]
    label = -1 if body and kind_of(body[-1][0]) == "number" and kind_of(body[-1][-1]) == "date" else 0  # its column
    valued = [
        j for j in range(1 + label, min(width, _MOST_JUDGED)) if 2 * sum(is_value(row[j]) for row in body) > len(body)
    ]
    if not valued:
        return plain
    runs_down = 2 * sum(is_dated(row[label]) for row in body) > len(body)
    is_telling = _tells_apart(rows[at], valued)
    top, end = _top(rows, at, any), _end_of_metadata(rows, start) if runs_down else start
    is_amid_metadata = end > start and at > top + 1 and all(row[valued[0]] for row in rows[top:at])
    if end > start + (2 if not is_telling else 1) or (is_amid_metadata and names.plain(own[0]) not in names.KNOWN):
        titles = [row for title in _TITLES for row in rows[0 if title else top : end] if names.plain(row[0]) == title]
        if chosen := next((row for row in [*titles, rows[at], *rows[top:end]] if _tells_apart(row, valued)), None):
            return Header(
                ["column 1", *chosen[1:]],
                end,
                top,
                notes=["The rows above the data describe the series, and one of them names them."],
            )

    def is_above(row: Row) -> bool:  # labels that are numbers count only where they are needed
        return _is_heading(row, valued) if is_telling else any(row[valued[0] :])

    top, end = max(_top(rows, at, is_above), at - _MOST_ROWS), _end(rows, at, valued, is_telling, runs_down)
    block = rows[top:end]
    lacks_years = (
        not runs_down and _holds(rows[at], valued, part_of_year) and any(_is_years(row, valued) for row in block)
    )
    if len(block) > 1 and (lacks_years or not is_telling):
        flat, levels = flatten(block, valued, runs_down)
        return Header(flat, end, top, levels, notes=[f"The header has {len(block)} rows, which are read together."])
    if end > start and not any(rows[end - 1][valued[0] :]):  # the labels' headings, in a row of their own
        return Header([low or name for low, name in zip(rows[end - 1], own, strict=False)], end, at)
    return plain


def flatten(block: list[Row], valued: list[int], runs_down: bool) -> tuple[Row, list[tuple[str, ...]]]:
    """The columns' names and levels. Where periods run across, they are the names, and the levels name series."""
    first = valued[0]
    lowest = [_own_name([row[column] for row in block]) for column in range(len(block[0]))]
    block = [row for row in block if set(row[first:]) - _CAPTIONS] or block[-1:]
    is_period_row = [_holds(row, valued, is_period) and not runs_down for row in block]
    for place, row in enumerate(block):
        if any(is_period_row[:place]) and _counts_from_one(row, valued):
            block[place], is_period_row[place] = _counted_periods(row, block[:place], first), True
    block = _filled_right(block, first)
    timing = [row for row, is_so in zip(block, is_period_row, strict=True) if is_so and _places_in_time(row, valued)]
    columns = range(first, len(lowest))
    periods = {column: _period_name([row[column] for row in timing]) for column in columns}
    judged = [column for column in columns if is_period(periods[column])] if timing else valued
    others = [row for row, is_so in zip(block, is_period_row, strict=True) if not is_so]
    varying = [row for row in others if len({row[column] for column in judged}) > 1]
    if not timing and (single := next((row for row in varying if _tells_apart(row, valued)), None)):
        varying = [single]
    levels = [() if column < first else tuple(row[column] for row in varying) for column in range(len(lowest))]
    joined = [periods.get(j, "") if timing else JOINER.join(filter(None, level)) for j, level in enumerate(levels)]
    return [name or own for name, own in zip(joined, lowest, strict=True)], levels if varying else []


def _tells_apart(row: Row, valued: list[int]) -> bool:
    cells = [row[column] for column in valued]
    return all(cells) and len(set(cells)) == len(cells)


def _holds(row: Row, valued: list[int], test: Callable[[str], object]) -> bool:
    cells = [cell for cell in row[valued[0] : _MOST_JUDGED] if cell and not names.sums_up_periods(cell)]
    return 2 * sum(bool(test(cell)) for cell in cells) >= max(len(cells), 1)


def _is_years(row: Row, valued: list[int]) -> bool:
    return _holds(row, valued, is_year)


def _counts_from_one(row: Row, valued: list[int]) -> bool:
    """Whether a row holds the numbers of months, weeks or days, which rise by one until they start again."""
    numbers = [int(cell) for cell in row[valued[0] :] if re.fullmatch(r"\d\d?", cell)]
    steps = [later in (earlier + 1, 1) and later != earlier for earlier, later in pairwise(numbers)]
    return len(numbers) > max(3, len(valued) / 2) and all(steps)


def _is_heading(row: Row, valued: list[int]) -> bool:
    cells = [cell for cell in row[valued[0] : _MOST_JUDGED] if kind_of(cell) != "empty"]
    numbers = [cell for cell in cells if is_value(cell)]
    return bool(cells) and all(map(is_period, numbers)) and not is_period(row[0])


def _top(rows: list[Row], at: int, belongs: Callable[[Row], bool]) -> int:
    return next((top for top in range(at, 0, -1) if not belongs(rows[top - 1])), 0)


def _end(rows: list[Row], at: int, valued: list[int], is_telling: bool, runs_down: bool) -> int:
    end = at + 1
    while end < min(len(rows) - 1, at + _MOST_ROWS):
        row = rows[end]
        has_numbers = any(is_value(row[column]) for column in valued)
        names_labels = not any(row[valued[0] :]) and any(
            names.plain(cell) in names.KNOWN or "labels" in names.words(cell) for cell in row
        )
        counts = not is_telling and _counts_from_one(row, valued) and (not row[0] or names.plain(row[0]) in names.KNOWN)
        is_named = runs_down and names.plain(row[0]) in names.LABEL  # as the row `Ticker` is
        if not (names_labels or is_named or counts or (_is_heading(row, valued) and not (has_numbers and is_telling))):
            break
        end += 1
    return end


def _end_of_metadata(rows: list[Row], start: int) -> int:
    """Past the last row before the first period that has words or a date where the values will be."""
    end = start
    for index in range(start, len(rows)):
        if is_period(rows[index][0]) or rows[index][0][:1].isdigit():
            return end
        if any(kind_of(cell) in ("text", "date") and not is_value(cell) for cell in rows[index][1:_MOST_JUDGED]):
            end = index + 1
    return start


def _own_name(cells: Row) -> str:
    filled = [cell for cell in reversed(cells) if cell]
    return next((cell for cell in filled if names.plain(cell) in names.KNOWN), filled[0] if filled else "")


def _filled_right(block: list[Row], first: int) -> list[Row]:
    """A merged cell is written once, and holds for the columns below it until a cell above it changes."""
    filled = [list(row) for row in block]
    for place, row in enumerate(filled[:-1]):
        for column in range(first + 1, len(row)):
            if not any(upper[column] for upper in block[: place + 1]) and any(
                low[column] for low in block[place + 1 :]
            ):
                row[column] = row[column - 1]
    return filled


def _counted_periods(row: Row, above: list[Row], first: int) -> Row:
    """The numbers below years are quarters, months or weeks, and those below months are days."""
    most = max(int(cell) for cell in row[first:] if cell.isdigit())
    is_below_years = any(map(is_year, above[-1][first:]))
    word = "" if not is_below_years else "Q" if most <= 4 else "month " if most <= 13 else "week "
    return [word + cell if cell.isdigit() and column >= first else cell for column, cell in enumerate(row)]


def _places_in_time(row: Row, valued: list[int]) -> bool:
    """A date of export above the table does not."""
    cells = set(row[valued[0] :]) - {""}
    return len(cells) > 1 or all(map(is_year, cells)) or not all(re.search(r"\d+\W+\w+\W+\d", cell) for cell in cells)


def _period_name(cells: Row) -> str:
    """A year and the finest period below it, as in `2021 Jan`."""
    cells = [cell for cell in cells if cell]
    years, finer = [cell for cell in cells if is_year(cell)], [cell for cell in cells if not is_year(cell)]
    if len(cells) > 1 and finer and finer[-1].isdigit():
        return " ".join([finer[-1], *finer[-2:-1], *years[-1:]])
    return " ".join(finer[-1:] if finer and is_dated(finer[-1]) else years[-1:] + finer[-1:])
