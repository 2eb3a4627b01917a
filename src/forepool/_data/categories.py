"""Reads the columns of regressors. One of text becomes a column of zeros and ones for each of its categories."""

import numpy as np

from forepool._data.cells import MISSING
from forepool._data.columns import marking_of
from forepool._data.numbers import read_numbers
from forepool._data.options import ReadOptions
from forepool._data.table import Table
from forepool._types import Floats

_MOST_CATEGORIES = 50
_NOTHING = ("none", "no", "false")  # they are a category, and the one that the others are compared with


def read_regressor(table: Table, column: int, options: ReadOptions) -> dict[str, Floats]:
    """By name, such as `offer=leaflet`. The commonest category has no column: it is what the others are set against."""
    name = table.names[column]
    if table.kind(column) != "text" or marking_of(table, column) == "amount":
        return {name: read_numbers(table, [column], options).ravel()}
    codes, labels = table.labels(column)
    known = np.array([label.lower() in _NOTHING or label.lower() not in MISSING for label in labels])
    if known.sum() > _MOST_CATEGORIES:
        raise table.error(f"the regressor '{name}' has {known.sum():,} different texts, too many for categories.")
    counts, by_name = np.bincount(codes) * known, sorted(range(len(labels)), key=labels.__getitem__)
    usual = max(by_name, key=lambda code: (labels[code].lower() == "none", counts[code]))
    others = [code for code in by_name if known[code] and code != usual] or [usual]
    table.notes.append(f"The regressor '{name}' is text, so its categories are compared with '{labels[usual]}'.")
    return {f"{name}={labels[code]}": np.where(known[codes], codes == code, np.nan) for code in others}
