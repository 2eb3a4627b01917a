"""Tells a table's layout, and collects its observations."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from forepool._data import names
from forepool._data.cells import kind_of, month_number
from forepool._data.columns import (
    ID_JOINER,
    column_ids,
    find_id_columns,
    free_columns,
    is_id_name,
    named_columns,
    note_ignored,
    read_attribute,
    read_ids,
    value_columns,
)
from forepool._data.date_column import drop_remarks, find_date_columns, table_dates
from forepool._data.dates import Dates, positions, read_dates
from forepool._data.grid import Observations
from forepool._data.numbers import read_numbers
from forepool._data.options import ReadOptions
from forepool._data.table import Codes, Table
from forepool._errors import InputError

_NUMBERED_PERIOD = re.compile(r"(?i)(v|t|d|w|m|q|p|day|week|month|period|time|step|column|)[ _]?(\d+)")


def collect(table: Table, options: ReadOptions) -> Observations:
    values, ids = named_columns(table, options.value, "value"), named_columns(table, options.id, "id")
    regressors = named_columns(table, options.regressors, "regressors")
    parts = find_date_columns(table, free_columns(table, *values, *ids, *regressors), options)
    if options.layout == "rows" and regressors:
        raise table.error("data.regressors needs a row for each date, not for each series.")
    if options.layout == "rows" or (
        not options.layout and not values + regressors and _has_a_row_a_series(table, parts)
    ):
        return _from_rows(table, options)
    if parts:
        drop_remarks(table, next(iter(parts.values())))
    if not values and list(parts) == ["date"] and len(months := _month_columns(table)) == 12:
        return _from_year_rows(table, parts["date"], months, options)
    dates = table_dates(table, parts, options) if parts else None
    free = free_columns(table, *values, *regressors, *parts.values())
    ids = find_id_columns(table, free, dates, options)
    if options.layout == "long" and not ids and len(values or value_columns(table, free)) > 1:
        raise table.error("no column tells the series apart. Name it with --set data.id=NAME.")
    values = values or _find_values(table, [column for column in free if column not in ids], bool(ids), parts, options)
    note_ignored(table, [*parts.values(), *ids, *values, *regressors])
    # Read first, since collecting the values frees the table. Series that share the rows share the regressors.
    explaining = {table.names[j]: np.tile(read_numbers(table, [j], options).ravel(), len(values)) for j in regressors}
    return replace(_from_columns(table, ids, values, dates, options), regressors=explaining)


def take_transforms(table: Table) -> dict[str, int]:
    """Remove the row of transformation codes that macroeconomic databases put below the header."""
    transforms = {}
    while len(table) > 1 and (label := names.plain(table.cell(0, 0))) in ("transform", "tcode", "factors"):
        codes = {name: table.cell(column, 0) for column, name in enumerate(table.names)}
        if table.kind(0) != "date":
            break
        if label != "factors":
            transforms = {name: int(float(code)) for name, code in codes.items() if re.fullmatch(r"\d(\.0*)?", code)}
        table.notes.append(f"The row '{table.cell(0, 0)}' holds codes, not values; the series are not transformed.")
        table.keep(slice(1, None))
    return transforms


def count_within(series: Codes) -> Dates:
    """Positions from 1, counted for each series."""
    order = np.argsort(series, kind="stable")
    codes = np.empty(len(series), dtype=np.int64)
    codes[order] = np.arange(len(series)) - np.searchsorted(series[order], series[order])
    return Dates(codes, np.arange(1, codes.max() + 2))


def _find_values(
    table: Table, free: list[int], is_long: bool, parts: dict[str, int], options: ReadOptions
) -> list[int]:
    is_standard = any(names.plain(table.names[column]) == "ds" for column in parts.values())
    if (is_long or (is_standard and options.layout != "columns")) and (
        usual := table.find(names.VALUE if is_long else ["y"], free)
    ) is not None:
        return [usual]
    values = value_columns(table, free)
    if is_long:
        values = [column for column in values if table.kind(column) != "empty"]
    if not values:
        raise table.error(
            f"none of the columns {table.listing(range(len(table.names)))} holds values."
            " Name one with --set data.value=NAME, or check data.delimiter."
        )
    if is_long and len(values) > 1:
        advice = "Choose with --set data.value=NAME; if the rows are forecasts, also add --forecasts."
        raise table.error(f"{table.listing(values)} all hold numbers. {advice}")
    texts = [column for column in free if table.kind(column) == "text"]
    if not (parts or is_long or options.layout) and texts and len(values) > 1 and texts[0] < values[0]:
        raise table.error(
            f"'{table.cell(texts[0], 0)}' is not a date, so a series may be a row or a column."
            " Settle it with --set data.layout=rows or --set data.layout=columns.",
            0,
        )
    return values


def _from_columns(
    table: Table, ids: list[int], values: list[int], dates: Dates | None, options: ReadOptions
) -> Observations:
    """The long layout, and a column a series, which is the same without ids."""
    rows, labels = len(table), column_ids(table, values)
    series, own_ids = read_ids(table, ids)
    dates = dates or count_within(series)
    if ids:
        table.notes.append(f"The layout is long: ids are in {table.listing(ids)}, values in {table.listing(values)}.")
    else:
        table.notes.append("Each column of numbers is a series.")
    all_ids = own_ids if ids else labels
    if ids and len(values) > 1:
        all_ids = [one + ID_JOINER + label for label in labels for one in own_ids]
    attributes = []
    for name in ("domain", "role"):
        given = read_attribute(table, name, series, own_ids if ids else labels[:1])
        owners = (own_ids if ids else labels[:1]) * len(values)
        attributes.append({one: given[owner] for one, owner in zip(all_ids, owners, strict=True) if owner in given})
    y = read_numbers(table, values, options).ravel()
    if len(values) > 1:
        series = (series + len(own_ids) * np.arange(len(values), dtype=np.int32)[:, None]).ravel()
        dates = replace(dates, codes=np.tile(dates.codes, len(values)))
    table.columns = []  # frees the text, which is most of the memory
    return Observations(
        all_ids, series, dates, y, lambda cause, at: table.error(cause, at % rows), lambda at: table.place(at % rows),
        attributes[0], attributes[1], id_columns=tuple(table.names[column] for column in ids),
    )  # fmt: skip


def _dated_columns(table: Table) -> list[int]:
    """The columns whose headings are dates or years."""
    periods = r"(1[6-9]|2[01])\d\d((0[1-9]|1[0-2])(\d\d)?)?"
    dated = [
        column for column, name in enumerate(table.names) if re.fullmatch(periods, name) or kind_of(name) == "date"
    ]
    return dated if len(dated) > 1 else []


def _has_a_row_a_series(table: Table, parts: dict[str, int]) -> bool:
    if dated := _dated_columns(table):
        return not parts or kind_of(table.names[dated[0]]) == "date"
    if parts or len(table.names) < 3:
        return False
    first = table.names[0]
    numbered = sum(bool(_NUMBERED_PERIOD.fullmatch(name)) for name in table.names) > max(1, len(table.names) / 2)
    is_text = table.kind(0) == "text"
    has_ids = (is_id_name(first) and (is_text or numbered)) or (is_text and numbered)
    return has_ids and len(table.labels(0)[1]) == len(table) and len(value_columns(table, free_columns(table, 0))) > 1


def _from_rows(table: Table, options: ReadOptions) -> Observations:
    def fail_in_header(cause: str, _: int) -> InputError:
        return table.error(f"in the header, {cause}")

    dated = _dated_columns(table)
    labels = [column for column in free_columns(table, *dated) if not dated or column < dated[0]]
    ids = named_columns(table, options.id, "id")
    if not ids:
        texts = [column for column in labels if table.kind(column) == "text" or is_id_name(table.names[column])]
        candidates = texts or (labels[:1] if dated else [])
        ids = next(([column] for column in candidates if len(table.labels(column)[1]) == len(table)), candidates)
    if dated:  # a heading that is no date, between others that are, must be reported
        values = list(range(dated[0], dated[-1] + 1))
        headings = pa.chunked_array([[table.names[column] for column in values]])
        dates = read_dates(headings, "", options, table.notes, fail_in_header)
    else:
        values = [column for column in free_columns(table, *ids) if table.kind(column) != "text"]
        first = values[0] if values else len(table.names)
        values = [column for column in free_columns(table, *ids) if column >= first]
        dates = positions(len(values))
    if not values:
        raise table.error("no column holds numbers. Check data.layout and data.delimiter.")
    series, own_ids = read_ids(table, ids) if ids else (np.arange(len(table)), [str(line) for line in table.lines])
    table.notes.append(f"Each row is a series, named by {table.listing(ids) or 'its line'}.")
    note_ignored(table, [*ids, *values])
    width = len(values)
    return Observations(
        own_ids,
        np.repeat(series, width),
        replace(dates, codes=np.tile(dates.codes, len(table))),
        read_numbers(table, values, options).T.ravel(),
        lambda cause, at: table.error(cause, at // width),
        lambda at: table.place(at // width),
        read_attribute(table, "domain", series, own_ids),
        read_attribute(table, "role", series, own_ids),
        id_columns=tuple(table.names[column] for column in ids),
    )


def _month_columns(table: Table) -> dict[int, int]:
    return {month: column for column, name in enumerate(table.names) if (month := month_number(name))}


def _from_year_rows(table: Table, year: int, months: dict[int, int], options: ReadOptions) -> Observations:
    """A row a year and a column a month, as statistical offices print a series."""
    years = table_dates(table, {"date": year}, options)
    if not years.are_years:
        raise table.error("the columns are months, but the rows are not years. Choose with --set data.value=NAME.")
    ids = find_id_columns(table, free_columns(table, year, *months.values()), years, options)
    series, own_ids = read_ids(table, ids)
    table.notes.append("Each row is a year, and each column a month.")
    note_ignored(table, [year, *ids, *months.values()])
    local = ((years.local[:, None] - 1970) * 12 + np.arange(12)).astype("M8[M]").astype("M8[s]")
    return Observations(
        own_ids if ids else ["y"],
        np.repeat(series, 12),
        Dates((years.codes[:, None] * 12 + np.arange(12)).ravel(), local.ravel()),
        read_numbers(table, [months[month] for month in sorted(months)], options).T.ravel(),
        lambda cause, at: table.error(cause, at // 12),
        lambda at: table.place(at // 12),
    )
