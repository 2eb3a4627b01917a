"""Lines a series' regressors up with its dates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._data.series import Panel, Series
from forepool._errors import InputError
from forepool._types import Floats


def aligned_regressors(series: Series, panel: Panel) -> Floats:
    """A row for each of the series' dates, which may reach beyond its values, and a column a regressor."""
    columns = np.empty((len(series.ds), len(panel.regressors)))
    if not panel.regressors:
        return columns
    is_gap = np.append(np.isnan(series.y), np.zeros(len(series.ds) - len(series.y), bool))
    for column, (name, by_id) in zip(columns.T, panel.regressors.items(), strict=True):
        column[:] = _at(by_id[series.id], series.ds)
        if len(missing := np.flatnonzero(np.isnan(column) & ~is_gap)):
            advice = " Future values go in rows with an empty y." * bool(missing[0] >= len(series.y))
            date = panel.calendar.text(series.ds[missing[:1]])[0]
            raise InputError(f"the regressor {name!r} has no value for the series {series.id!r} at {date}.{advice}")
        column[:] = column[np.maximum.accumulate(np.where(np.isnan(column), 0, np.arange(len(column))))]
    return columns


def _at(regressor: Series, ds: NDArray[Any]) -> Floats:
    values = np.full(len(ds), np.nan)
    values[np.isin(ds, regressor.ds)] = regressor.y[np.isin(regressor.ds, ds)]
    return values
