"""Finds a table's dates, in one column or spread over several."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forepool._data import names
from forepool._data.advice import Remedy, Unsettled, advise
from forepool._data.dates import SERIAL_DAYS, SERIAL_START, Dates
from forepool._data.options import ReadOptions
from forepool._data.period_labels import PER_YEAR, is_dated, is_period, is_year, part_of_year
from forepool._data.periods import Source, read_periods
from forepool._data.table import Cells, Table, as_text, encode, is_text
from forepool._errors import InputError

_PARTS = {"month": names.MONTH, "quarter": names.QUARTER, "week": names.WEEK, "half": names.HALF}
_YEAR_INSIDE = re.compile(r"(?<![\d.,])(?:19|20)\d\d(?![\d.,]?\d)")
_HOUR = re.compile(r"([01]?\d|2[0-4])([.,]0+)?")
_MOST_SEARCHED = 30  # columns whose cells, and not only names, are searched for periods


def find_date_columns(table: Table, free: Sequence[int], options: ReadOptions) -> dict[str, int]:
    """The column of each part: `date`, or `year` and a finer one; and perhaps `clock`. Empty without dates."""
    if options.date and options.date.casefold() == "none":
        return {}
    if options.date:
        return {"date": table.named(options.date, "date")}
    free = [column for column in free if names.plain(table.names[column]) != names.ID[0]]
    all_dated = [column for column in free if table.kind(column) == "date"]
    if dated := [column for column in all_dated if not _is_stamp(table, column, free)]:
        date = next(column for column in [table.find(names.DATE, dated), *dated] if column is not None)
        return _with_clock(table, {"date": date}, free)
    filled = [column for column in free if table.kind(column) != "empty" and column not in all_dated]
    if parts := _year_and_part(table, filled):
        return parts
    column = next((one for one in _likely_dates(table, filled) if one is not None), all_dated[0] if all_dated else None)
    if column is not None and _numbered_days(table, column) is not None:
        return _with_clock(table, {"date": column}, free)
    return {} if column is None else {"date": column}


def _likely_dates(table: Table, filled: list[int]) -> Iterator[int | None]:
    """From the surest to the least sure."""
    texts = [column for column in filled[:_MOST_SEARCHED] if table.kind(column) == "text" or column == filled[0]]
    texts = [column for column in texts if names.plain(table.names[column]) not in names.ID + names.LABEL]
    yield table.find(names.DATE + names.POSITION, filled)
    yield from (column for column in filled if names.says_date(table.names[column]))
    yield from (column for column in texts if holds(table, column, _is_finer_than_years, distinct=2))
    yield table.find(names.YEAR, filled)
    yield table.find([*names.DAY, *names.WEEK, *names.MONTH, *names.QUARTER, "hour"], filled)
    if len(filled) > 1:
        yield from (column for column in filled[:1] if _counts_periods(table, column))
        yield from (column for column in filled[:1] if table.is_stacked and holds(table, column, is_dated, 2))
        yield from (column for column in texts if _holds_written_periods(table, column))
        yield from (column for column in filled[:-1][:5] if _repeats_years(table, column))


def table_dates(table: Table, parts: dict[str, int], options: ReadOptions) -> Dates:
    """Also drops the rows of periods that are coarser than the others."""
    table.notes.append(f"The dates are in {table.listing(parts.values())}.")
    first = next(iter(parts.values()))
    cells = table.encoded(first) if len(parts) == 1 else encode(date_cells(table, parts))
    others = (column for column in range(len(table.names)) if column not in parts.values())
    is_one_run = not any(
        table.kind(j) == "text" or names.plain(table.names[j]) in names.ID + names.LABEL for j in others
    )
    source = Source(table.names[first], table.error, "year" in parts, is_one_run)
    try:
        dates, kept = read_periods(*cells, source, options, table.notes)
    except Unsettled:
        raise
    except InputError as error:
        raise advise(error, _other_dates(table, parts)) from None
    if kept is not None:
        table.keep(np.isin(np.arange(len(table)), kept))
    return dates


def date_cells(table: Table, parts: dict[str, int]) -> Cells:
    if list(parts) == ["date"]:
        return table.columns[parts["date"]]
    if len(parts) == 2 and "year" in parts:
        return pc.binary_join_element_wise(*(part_cells(table, *part) for part in parts.items()), " ")
    pieces = [_text(table, column) for column in parts.values()]
    if "clock" in parts:
        if "date" in parts and (days := _numbered_days(table, parts["date"])) is not None:
            pieces[0] = pc.cast(pa.array(days), pa.string())
        pieces[-1] = pc.replace_substring_regex(pieces[-1], r"^(\d\d?)$", r"\1:00")
    return pc.binary_join_element_wise(*pieces, " ")


def part_cells(table: Table, part: str, column: int) -> Cells:
    """With a word before a bare number, so that it is read as the month, quarter or week that it is."""
    text = _text(table, column)
    if part in ("quarter", "week") and not holds(table, column, is_period):
        text = pc.replace_substring_regex(text, r"^\D+(\d+)$", r"\1")
    return text if part == "year" else pc.replace_substring_regex(text, r"^(\d+)$", rf"{part} \1")


def part_named(table: Table, column: int) -> str:
    return next((part for part, usual in _PARTS.items() if names.plain(table.names[column]) in usual), "")


def holds(table: Table, column: int, test: Callable[[str], object], distinct: int = 1) -> bool:
    """Whether most cells pass the test, leaving totals aside."""
    cells = [cell for cell in table.sample(column) if not names.sums_up_periods(cell)]
    passing = [cell for cell in cells if test(cell)]
    return len(set(passing)) >= distinct and len(passing) > 0.7 * len(cells)


def looks_like_periods(table: Table, column: int) -> bool:
    is_named = names.plain(table.names[column]) in names.DATE + names.DATE_PART
    has_years = table.kind(column) == "text" and holds(
        table, column, lambda cell: _YEAR_INSIDE.search(cell) or is_period(cell), 2
    )
    return has_years or ((is_named or table.kind(column) == "date") and len(set(table.sample(column))) > 1)


def check_unread_periods(table: Table, columns: list[int]) -> None:
    """Without dates the rows count in their order, which would turn a table with the newest first upside down."""
    for column in columns[:_MOST_SEARCHED]:
        if table.kind(column) == "text" and _runs_backwards(table, column):
            cause = f"'{table.cell(column, 0)}' looks like a period, and the newest seem to come first. Write dates."
            raise table.error(cause, 0)


def _runs_backwards(table: Table, column: int) -> bool:
    cells = table.sample(column)
    years = [int(found[0]) for cell in cells if (found := _YEAR_INSIDE.search(cell))]
    return len(years) > 0.7 * len(cells) and years[0] > years[-1] and years == sorted(years, reverse=True)


def _other_dates(table: Table, parts: dict[str, int]) -> list[Remedy]:
    """A faulty date among good ones must be corrected. Only a column that holds no dates at all may be passed over."""
    first = next(iter(parts.values()))
    if table.kind(first) != "text" or any(map(is_period, table.sample(first))):
        return []
    others = [
        j
        for j in range(min(len(table.names), _MOST_SEARCHED))
        if j not in parts.values() and looks_like_periods(table, j)
    ]
    in_order = (
        []
        if others or _runs_backwards(table, first)
        else [Remedy({"date": "none"}, "if the rows run from the oldest to the newest")]
    )
    return [Remedy({"date": table.names[column]}) for column in others] + in_order


def _text(table: Table, column: int) -> Cells:
    return pc.replace_substring_regex(as_text(table.columns[column]), r"\.0+$| 00:00:00(\.0+)?$", "")


def _is_stamp(table: Table, column: int, free: Sequence[int]) -> bool:
    """Whether dates say when the file was made, and not when its values were observed."""
    if not names.STAMP.isdisjoint(names.words(table.names[column])):
        return True
    is_constant = (
        len(table) > 1 and len(set(table.sample(column))) == 1 and names.plain(table.names[column]) not in names.DATE
    )
    return is_constant and "clock" not in _with_clock(table, {"date": column}, free)


def _year_and_part(table: Table, filled: list[int]) -> dict[str, int]:
    searched = filled[:_MOST_SEARCHED]
    year = table.find(names.YEAR, filled)
    if year is None:
        year = next(
            (j for j in filled[:2] if holds(table, j, is_year) and (j == filled[0] or table.kind(j) == "text")), None
        )
    if year is None:
        return {}
    for part, usual in _PARTS.items():
        if (column := table.find(usual, filled)) is not None and column != year:
            if holds(table, column, is_dated):
                return {"date": column}
            day = table.find(names.DAY, filled) if part == "month" else None
            if day is None or table.kind(day) != "number":
                return {"year": year, part: column}
            return _with_clock(table, {"year": year, part: column, "day": day}, filled)
    if (day := table.find(names.DAY_OF_YEAR, filled)) is not None:
        return {"year": year, "doy": day}
    if (after := year + 1) in filled and _counts_months(table, after):
        day = table.find(["dd", "dy", *names.DAY], filled)
        return {"year": year, "month": after} | ({} if day is None else {"day": day})
    period = table.find(["period", "periode"], filled)
    texts = [j for j in searched if table.kind(j) == "text" and holds(table, j, part_of_year, distinct=2)]
    if found := [column for column in texts if column == period or _spans_a_year(table, column)]:
        return {"year": year, "month": max(found, key=lambda column: len(table.labels(column)[1]))}
    if period is not None and period != year and not holds(table, period, is_dated):
        most = 0 if (numbers := whole_numbers(table, period)) is None else numbers.max()
        if table.kind(period) == "text" or (
            most in (4, 12, 13, 52, 53) and len(table.labels(year)[1]) > 1 and len(table) > most
        ):
            return {"year": year, {4: "quarter", 52: "week", 53: "week"}.get(most, "month"): period}
    return {}


def _counts_months(table: Table, column: int) -> bool:
    """`mm` may be millimetres, so the numbers must show it."""
    if table.has_header and names.plain(table.names[column]) not in ("", "m", "mm", "mo", "mth", "mnth"):
        return False
    numbers = pd.to_numeric(as_text(table.columns[column]).to_pandas(), errors="coerce").to_numpy(float)
    numbers = numbers[: np.flatnonzero(~np.isnan(numbers)).max(initial=-1) + 1]  # without the remarks below
    if len(numbers) < 6 or not np.isin(numbers, np.arange(1, 13)).all():
        return False
    steps = np.diff(numbers) % 12
    return bool(steps.any()) and any(np.mean(steps[steps > 0] == step) > 0.9 for step in (1, 11))


def _repeats_years(table: Table, column: int) -> bool:
    """Whether a column with no telling name has a run of years for each of several series."""
    if names.plain(table.names[column]) in names.ID + names.LABEL + names.VALUE or not holds(table, column, is_year, 3):
        return False
    years = sorted(int(label) for label in table.labels(column)[1] if label.isdigit())
    return 2 < len(years) <= len(table) / 2 and years[-1] - years[0] == len(years) - 1


def _spans_a_year(table: Table, column: int) -> bool:
    """`M1` and `M2` may name series, but hardly all twelve."""
    labels = table.labels(column)[1][:200]
    periods = {period for label in labels if (period := part_of_year(label))}
    is_clear = all(label[:1] in "QqHh" or len(label) > 2 for label in labels if part_of_year(label))
    months = sum(period.is_named for period in periods)
    return months > 2 or (
        (is_clear or len(periods) > 3) and len(periods) >= min(min(PER_YEAR[one.grain] for one in periods), 52)
    )


def _is_finer_than_years(label: str) -> bool:
    return is_dated(label) and not is_year(label) and not label.isdigit()


def _holds_written_periods(table: Table, column: int) -> bool:
    """Such as `FY20`, `2020*` or `Jan`, where plain numbers would be values."""
    is_written = any(
        not cell.isdigit() and (is_period(cell) or names.sums_up_periods(cell)) for cell in table.sample(column)
    )
    is_named = any(period.is_named for cell in table.sample(column) if (period := part_of_year(cell)))
    return is_written and (holds(table, column, is_dated, 2) or (is_named and holds(table, column, is_period, 3)))


def whole_numbers(table: Table, column: int) -> np.ndarray | None:
    """The column's cells, if all are whole numbers."""
    cells = table.columns[column]
    if table.kind(column) != "number" or cells.null_count:
        return None
    try:
        return np.asarray(pc.cast(pc.cast(cells, pa.float64()) if is_text(cells) else cells, pa.int64()))
    except pa.ArrowInvalid:
        return None


def _numbered_days(table: Table, column: int) -> np.ndarray | None:
    """The days of a column that has them as a spreadsheet's serial numbers, or as in 20240131."""
    if (numbers := whole_numbers(table, column)) is None or not len(numbers):
        return None
    if SERIAL_DAYS[0] <= numbers.min() and numbers.max() <= SERIAL_DAYS[1]:
        return np.datetime64(SERIAL_START) + numbers
    if numbers.min() < 10**7:
        return None
    days = pd.to_datetime(numbers.astype(str), format="%Y%m%d", errors="coerce")
    return None if days.hasnans else days.to_numpy("M8[D]")


def _with_clock(table: Table, parts: dict[str, int], free: Sequence[int]) -> dict[str, int]:
    clock = table.find(names.CLOCK, [column for column in free if column not in parts.values()])
    days = [table.cell(parts["date"], row) for row in range(min(3, len(table)))] if "date" in parts else []
    if clock is None or any(":" in re.sub(r" 00:00:00(\.0+)?$", "", day) for day in days):
        return parts
    is_hour = names.plain(table.names[clock]) != "time" and _holds_hours(table, clock, list(parts.values()), free)
    return parts | {"clock": clock} if is_hour or re.match(r"\d\d?:\d\d", table.cell(clock, 0)) else parts


def _holds_hours(table: Table, column: int, dated: list[int], free: Sequence[int]) -> bool:
    """Hours of the day tell apart the rows of a date. Hours worked, or a heart rate, are values."""
    if table.kind(column) != "number" or not holds(table, column, _HOUR.fullmatch):
        return False
    texts = [j for j in free[:_MOST_SEARCHED] if table.kind(j) == "text" and 2 * len(table.encoded(j)[1]) <= len(table)]
    keys = pd.DataFrame({j: table.encoded(j)[0] for j in [*dated, *texts]})
    has_values = any(table.kind(j) != "text" for j in range(len(table.names)) if j not in (column, *dated))
    return bool(keys.duplicated().any()) or (has_values and len(table.encoded(column)[1]) == 1)


def _counts_periods(table: Table, column: int) -> bool:
    """Whether a column with no telling name runs through years, or through dates like 202001."""
    numbers = whole_numbers(table, column)
    if numbers is None or len(numbers) < 3:
        return False
    steps = np.abs(np.diff(numbers))
    spans = ((1600, 2200), (190001, 220012), (19000101, 22001231), (1900010100, 2200123124))
    return any(low <= numbers.min() and numbers.max() <= high for low, high in spans) and np.mean(steps == 1) > 0.7
