"""Reads the user's events: a row for each time that one takes place."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from forepool._data.date_column import table_dates
from forepool._data.options import ReadOptions
from forepool._data.sources import check_file, table_from_file
from forepool._data.table import Table
from forepool._types import Ints

_NAMES = ("name", "event", "holiday", "promotion", "title")
_FIRSTS, _LASTS = ("date", "ds", "start", "startdate", "from", "first"), ("end", "enddate", "to", "until", "last")
_LONGEST, _MOST_EVENTS = 366, 100


def read_events(path: Path, options: ReadOptions) -> dict[str, list[int]]:
    """By name, the days since 1970. Of the series' `options`, only the order of day and month applies here."""
    check_file(path)
    options = ReadOptions(date_order=options.date_order)
    table = table_from_file(path, options)
    columns = range(len(table.names))
    dated = [column for column in columns if table.kind(column) == "date"]
    texts = [column for column in columns if table.kind(column) == "text"]
    last = table.find(_LASTS, columns)
    first = _column(table, _FIRSTS, [column for column in dated if column != last])
    name = _column(table, _NAMES, texts)
    if first is None or name is None or set(dated) - {first, last}:
        raise table.error(f"events take the columns name, date and perhaps end, but it has {table.listing(columns)}.")
    codes, names = table.labels(name)
    if "" in names:
        raise table.error("the event has no name.", int(np.argmax(codes == names.index(""))))
    if len(names) > _MOST_EVENTS:
        raise table.error(f"there are over {_MOST_EVENTS} names. Give events of one kind the same name.")
    firsts = _days(table, first, options)
    lasts = firsts.copy()
    if last is not None and (ended := np.array([bool(table.cell(last, row)) for row in range(len(table))])).any():
        with_end = replace(table, columns=list(table.columns), _kinds={}, _encoded={})
        with_end.keep(ended)
        lasts[ended] = _days(with_end, last, options)
    if (wrong := (lasts < firsts) | (lasts - firsts > _LONGEST)).any():
        raise table.error("the event ends before it starts, or lasts over a year.", int(wrong.argmax()))
    events: dict[str, set[int]] = {}
    for code, start, end in zip(codes.tolist(), firsts.tolist(), lasts.tolist(), strict=True):
        events.setdefault(names[code], set()).update(range(start, end + 1))
    return {name: sorted(days) for name, days in events.items()}


def _column(table: Table, usual: tuple[str, ...], fitting: list[int]) -> int | None:
    """By its name, or as the only one of its kind."""
    named = table.find(usual, range(len(table.names)))
    return fitting[0] if named is None and len(fitting) == 1 else named


def _days(table: Table, column: int, options: ReadOptions) -> Ints:
    rows, dates = len(table), table_dates(table, {"date": column}, options)
    if len(table) < rows:
        raise table.error(f"some cells of '{table.names[column]}' are not days. Give each event a full date.")
    if dates.local.dtype.kind != "M":
        raise table.error(f"'{table.cell(column, 0)}' is no date.", 0)
    return dates.local.astype("M8[D]").astype(np.int64)[dates.codes]
