"""The labels that place each series in a hierarchy."""

import numpy as np
import pandas as pd

from forepool._data.keys import id_of, read_keys
from forepool._data.options import ReadOptions
from forepool._data.table import Codes, Table

Groups = dict[str, dict[str, str]]  # by id, then by column
_OTHER_SERIES = "If these are different series, name all their key columns in data.id."


def group_columns(table: Table, options: ReadOptions) -> list[int]:
    return [table.named(name, "hierarchy.levels") for name in options.groups]


def read_groups(table: Table, ids: list[int], dates: Codes | None, options: ReadOptions, measures: int) -> Groups:
    """Each series' label in the columns of the hierarchy, and in those of its id if there are several."""
    if not options.groups:
        return {}
    named = dict(zip(options.groups, group_columns(table, options), strict=True))
    if measures > 1:
        raise table.error(f"a hierarchy adds up one kind of value, but there are {measures} for each of its series.")
    if dates is not None and not options.id:
        _check_moves(table, ids, named, dates)
    if len(ids) > 1:
        named |= {table.names[column]: column for column in ids if column not in named.values()}
    series, keys = read_keys(table, ids)
    names = list(map(id_of, keys))
    labels = {name: _label_of_each(table, column, series, names) for name, column in named.items()}
    return {one: {name: own[code] for name, own in labels.items()} for code, one in enumerate(names)}


def _label_of_each(table: Table, column: int, series: Codes, ids: list[str]) -> list[str]:
    codes, labels = table.labels(column)
    first = np.zeros(len(ids), np.int64)
    rows = np.flatnonzero(~pd.Series(series).duplicated().to_numpy())
    first[series[rows]] = rows
    if (differs := codes != codes[first][series]).any():
        row = int(differs.argmax())
        one, name, earlier = ids[series[row]] or "y", table.names[column], int(first[series[row]])
        before, now = labels[codes[earlier]], labels[codes[row]]
        if not (before and now):
            raise table.error(f"the series '{one}' has an empty '{name}'. Fill it in.", earlier if now else row)
        cause = f"the series '{one}' is in two parents: its '{name}' is '{now}' here, and '{before}'"
        raise table.error(f"{cause} at {table.place(earlier)}. Give it one. {_OTHER_SERIES}", row)
    return [labels[code] for code in codes[first].tolist()]


def _check_moves(table: Table, ids: list[int], named: dict[str, int], dates: Codes) -> None:
    """A parent that was taken for a part of the id would split a series that changes parents in two."""
    for column in named.values():
        if column in ids and (others := [one for one in ids if one != column]):
            series, keys = read_keys(table, others)
            if len(pd.unique(series.astype(np.int64) * (int(dates.max()) + 1) + dates)) == len(table):
                _label_of_each(table, column, series, list(map(id_of, keys)))
