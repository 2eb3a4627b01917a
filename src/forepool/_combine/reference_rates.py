"""A contingency table from the series in a table of forecasts."""

from typing import Any

import numpy as np

from forepool._combine.base_rates import contingency
from forepool._data.forecast_table import ForecastTable
from forepool._hashing import tie_order
from forepool._types import Floats


def table_base_rates(table: ForecastTable, seed: int, until: Any = None) -> Floats:
    """In each series, the MAE on the earlier half of the dates selects, and that on the later half says who is correct.

    Only complete rows count, up to the date `until`.
    """
    order = np.array(tie_order(table.members, seed))
    errors = np.abs(table.y[:, None] - table.forecasts[:, order])
    rows = np.flatnonzero(np.isfinite(errors).all(axis=1) & (True if until is None else table.ds <= until))
    pairs = []
    for own in np.split(rows, np.flatnonzero(table.ids[rows][1:] != table.ids[rows][:-1]) + 1):
        if len(dates := np.unique(table.ds[own])) > 1:
            later = table.ds[own] >= dates[len(dates) // 2]
            pairs.append([order[errors[own[half]].mean(axis=0).argmin()] for half in (~later, later)])
    selected, correct = np.array(pairs, int).reshape(-1, 2).T
    return contingency(selected, correct, len(order))
