"""A table that says something of some series on some dates, read with the help of what is known of those series."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forepool._data import names
from forepool._data.advice import Unsettled, with_advice
from forepool._data.calendar import Calendar
from forepool._data.date_column import date_cells, find_date_columns, table_dates
from forepool._data.dates import Dates, in_zone
from forepool._data.keys import read_ids
from forepool._data.options import ReadOptions
from forepool._data.period_labels import PER_YEAR, parse_period
from forepool._data.series import Panel
from forepool._data.sources import table_from_file, table_from_frame
from forepool._data.table import Table, as_text

Reading = TypeVar("Reading")
TableSource = Path | pd.DataFrame
_SHARED_OPTIONS = {"decimal", "date_order", "timezone", "fiscal_year"}


def read_beside(
    source: TableSource, name: str, options: ReadOptions, read: Callable[[Table, ReadOptions], Reading]
) -> Reading:
    """`options` are the series', of which those on spelling hold here too. A frame goes by `name` in errors."""

    def reading(options: ReadOptions) -> Reading:
        table = table_from_file(source, options) if isinstance(source, Path) else table_from_frame(source, name)
        return read(table, options)

    return with_advice(reading, ReadOptions(**options.model_dump(include=_SHARED_OPTIONS)), lambda _: True, False)


@dataclass(frozen=True)
class DatedRows:
    table: Table
    ids: list[str]  # by row; empty if no column names the series
    ds: NDArray[Any]  # as the series hold them
    labels: list[str]  # the dates as they are written
    others: list[int]  # the columns that are left

    @classmethod
    def of(cls, table: Table, taken: Collection[int | None], options: ReadOptions, panel: Panel) -> "DatedRows":
        """The `taken` columns hold neither ids nor dates."""
        free = [column for column in range(len(table.names)) if column not in taken]
        id_columns = _id_columns(table, free, panel)
        free = [column for column in free if column not in id_columns]
        named = table.find([*names.DATE[:1], names.plain(panel.date_column or "ds")], free)
        parts = find_date_columns(table, free, options) if named is None else {"date": named}
        if not parts:
            raise table.error(
                f"it needs a column 'ds' with the dates, but has {table.listing(range(len(table.names)))}."
            )
        if len(dated := [column for column in free if table.kind(column) == "date"]) > 1 and named is None:
            raise table.error(f"{table.listing(dated)} all hold dates. Name the one that is meant 'ds'.")
        codes, ids = read_ids(table, id_columns)
        labels = [re.sub(r" 00:00:00\.0+$", "", label) for label in as_text(date_cells(table, parts)).to_pylist()]
        _check_grain(table, labels, panel.calendar)
        ds = _dates(table, parts, codes, options, panel.calendar)
        others = [column for column in free if column not in parts.values()]
        return cls(table, [ids[code] for code in codes.tolist()] if id_columns else [], ds, labels, others)


def texts(table: Table, column: int) -> list[str]:
    codes, labels = table.labels(column)
    return [labels[code] for code in codes.tolist()]


def _id_columns(table: Table, free: list[int], panel: Panel) -> list[int]:
    """`unique_id`, or else those that the series have, or else one that is named like an id."""
    tried = [[names.ID[:1]], [[names.plain(name)] for name in panel.id_columns], [names.ID + names.LABEL]]
    for wanted in filter(None, tried):
        found = [column for usual in wanted if (column := table.find(usual, free)) is not None]
        if len(found) == len(wanted):
            return found
    return []


def _check_grain(table: Table, labels: list[str], calendar: Calendar) -> None:
    """A month's number must not pass for that of its first day."""
    if calendar.unit in ("position", "year"):
        return
    days = np.ptp(calendar.dates(np.array([0, calendar.step]))) / np.timedelta64(1, "D")
    for label in dict.fromkeys(labels):
        if (period := parse_period(label)) and period.year and 365 / PER_YEAR[period.grain] > 1.5 * days:
            cause = f"'{label}' is a whole {period.grain}, and the series are {calendar.frequency}. Give each a row."
            raise table.error(cause, labels.index(label))


def _dates(table: Table, parts: dict[str, int], series: Any, options: ReadOptions, calendar: Calendar) -> NDArray[Any]:
    rows, dates = len(table), _on_the_calendar(table, parts, options, calendar)
    if len(table) < rows:
        raise table.error("its dates are periods of different lengths. Give each row one period of the series.")
    if (dates.local.dtype.kind == "M") == (calendar.unit in ("position", "year")):
        raise table.error("either it or the series have dates, and the other has only years or positions.", 0)
    if not calendar.in_utc:
        return dates.local[dates.codes]
    if (dates := in_zone(dates, calendar.zone, series, table.error)).offsets is None:
        raise table.error("the series' times have a UTC offset, and this has none.", 0)
    return dates.instants[dates.codes]


def _on_the_calendar(table: Table, parts: dict[str, int], options: ReadOptions, calendar: Calendar) -> Dates:
    """A few dates may not tell the day from the month. Then the order holds in which the series can have them."""
    try:
        return table_dates(table, parts, options)
    except Unsettled as error:
        orders = [remedy.settings for remedy in error.remedies if remedy.settings.keys() == {"date_order"}]
        if not error.is_question or calendar.unit in ("position", "year"):
            raise
        readings = [table_dates(table, parts, options.model_copy(update=order)) for order in orders]
        fitting = [one for one in readings if (calendar.dates(calendar.ticks(one.local)) == one.local).all()]
        if len(fitting) != 1:
            raise
        return fitting[0]
