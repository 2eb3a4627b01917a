"""Finds a table's dates, in one column or spread over several."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forepool._data import names
from forepool._data.cells import kind_of
from forepool._data.dates import Dates, read_dates
from forepool._data.options import ReadOptions
from forepool._data.table import Cells, Table, as_text, is_text

_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|average|mean)\b")
_FOOTER_ROWS = 20


def find_date_columns(table: Table, free: Sequence[int], options: ReadOptions) -> dict[str, int]:
    """The column of each part: `date`, or `year` and a finer one; and perhaps `clock`. Empty without dates."""
    if options.date and options.date.casefold() == "none":
        return {}
    if options.date:
        return {"date": table.named(options.date, "date")}
    dated = [column for column in free if table.kind(column) == "date"]
    if dated:
        date = next(column for column in [table.find(names.DATE, dated), *dated] if column is not None)
        return _with_clock(table, {"date": date}, free)
    if (year := table.find(names.YEAR, free)) is not None:
        for part, usual in (("month", names.MONTH), ("quarter", names.QUARTER), ("week", names.WEEK)):
            if (column := table.find(usual, free)) is not None:
                day = table.find(names.DAY, free) if part == "month" else None
                if day is None or table.kind(day) != "number":
                    return {"year": year, part: column}
                return _with_clock(table, {"year": year, part: column, "day": day}, free)
        if (period := table.find(["period"], free)) is not None and table.kind(period) == "text":
            return {"year": year, "month": period}  # such as M01 or Q1
    filled = [column for column in free if table.kind(column) != "empty"]
    named = [
        table.find(names.DATE + names.POSITION, filled),
        *(column for column in filled if "date" in names.words(table.names[column])),
        table.find(names.YEAR, filled),
        table.find([*names.DAY, *names.WEEK, *names.MONTH, *names.QUARTER, "hour"], filled),
        *(column for column in filled[:1] if len(filled) > 1 and _counts_periods(table, column)),
    ]
    return next(({"date": column} for column in named if column is not None), {})


def table_dates(table: Table, parts: dict[str, int], options: ReadOptions) -> Dates:
    table.notes.append(f"The dates are in {table.listing(parts.values())}.")
    name = table.names[next(iter(parts.values()))]
    return read_dates(date_cells(table, parts), name, options, table.notes, table.error)


def date_cells(table: Table, parts: dict[str, int]) -> Cells:
    if list(parts) == ["date"]:
        return table.columns[parts["date"]]
    pieces = []
    for part, column in parts.items():
        text = pc.replace_substring_regex(as_text(table.columns[column]), r"\.0+$| 00:00:00(\.0+)?$", "")
        if part in ("quarter", "week"):
            text = pc.replace_substring_regex(text, r"^\D*", part[0])
        if part == "clock":
            text = pc.replace_substring_regex(text, r"^(\d\d?)$", r"\1:00")
        pieces.append(text)
    return pc.binary_join_element_wise(*pieces, " ")


def drop_remarks(table: Table, date: int) -> None:
    """Drop units below the header, and totals and remarks below the table. Other undated rows are refused later."""

    def is_remark(row: int) -> bool:
        label = table.cell(date, row)
        if kind_of(label) in ("date", "number") or label[:1].isdigit():
            return False
        cells = [table.cell(column, row) for column in range(min(len(table.columns), 40))]
        return any(map(_SUMMARY.match, cells)) or not any(kind_of(cell) == "number" for cell in cells)

    if len(table) > 1 and is_remark(0) and not is_remark(1):
        table.notes.append(f"Below the header, {table.place(0)} has no date and is skipped.")
        table.keep(slice(1, None))
    end = len(table)
    while end > max(1, len(table) - _FOOTER_ROWS) and is_remark(end - 1):
        end -= 1
    if end < len(table):
        table.notes.append(f"From {table.place(end)} on, totals or remarks with no date are skipped.")
        table.keep(slice(end))


def whole_numbers(table: Table, column: int) -> np.ndarray | None:
    """The column's cells, if all are whole numbers."""
    cells = table.columns[column]
    if table.kind(column) != "number" or cells.null_count:
        return None
    try:
        return np.asarray(pc.cast(pc.cast(cells, pa.float64()) if is_text(cells) else cells, pa.int64()))
    except pa.ArrowInvalid:
        return None


def _with_clock(table: Table, parts: dict[str, int], free: Sequence[int]) -> dict[str, int]:
    clock = table.find(names.CLOCK, [column for column in free if column not in parts.values()])
    days = [table.cell(parts["date"], row) for row in range(min(3, len(table)))] if "date" in parts else []
    if clock is None or any(":" in re.sub(r" 00:00:00(\.0+)?$", "", day) for day in days):
        return parts
    is_hour = names.plain(table.names[clock]) != "time" and table.kind(clock) == "number"
    return parts | {"clock": clock} if is_hour or re.match(r"\d\d?:\d\d", table.cell(clock, 0)) else parts


def _counts_periods(table: Table, column: int) -> bool:
    """Whether a column with no telling name runs through years, or through dates like 202001."""
    numbers = whole_numbers(table, column)
    if numbers is None or len(numbers) < 3:
        return False
    steps = np.abs(np.diff(numbers))
    spans = ((1600, 2200), (190001, 220012), (19000101, 22001231))
    return any(low <= numbers.min() and numbers.max() <= high for low, high in spans) and np.mean(steps == 1) > 0.7
