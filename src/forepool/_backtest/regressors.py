"""Lines a series' regressors up with its dates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._data.series import Panel, Series
from forepool._errors import InputError
from forepool._types import Bools, Floats, Ints

_CYCLES = (7, 364, 365, 366)  # days


def aligned_regressors(series: Series, panel: Panel, may_start_late: bool) -> tuple[Floats, Ints]:
    """A row for each of the series' dates, which may reach beyond its values, and a column a regressor.

    A period with no value or no row keeps the regressors of the period before. With them comes the period in which
    each starts; those before it have its first value.
    """
    columns, starts = np.empty((len(series.ds), len(panel.regressors))), np.zeros(len(panel.regressors), np.int64)
    if not panel.regressors:
        return columns, starts
    is_gap = np.append(np.isnan(series.y), np.zeros(len(series.ds) - len(series.y), bool))
    is_gap[: len(series.y)] |= ~_has_row(series, panel)[: len(series.y)]
    is_gap[rowless(series, panel)] = True
    for number, (name, by_id) in enumerate(panel.regressors.items()):
        column = columns[:, number]
        column[:] = _at(by_id[series.id], series.ds)
        first, missing = int(np.argmax(~np.isnan(column))), np.flatnonzero(np.isnan(column) & ~is_gap)
        if may_start_late and first < len(series.y) and (missing < first).any():
            starts[number], missing = first, missing[missing > first]
        if len(missing):
            advice = " Future values go in rows with an empty y." * bool(missing[0] >= len(series.y))
            date, name = panel.calendar.text(series.ds[missing[:1]])[0], panel.categories.get(name, name)
            raise InputError(f"the regressor {name!r} has no value for the series {series.id!r} at {date}.{advice}")
        column[:] = column[np.maximum.accumulate(np.where(np.isnan(column), first, np.arange(len(column))))]
    return columns, starts


def rowless(series: Series, panel: Panel) -> Ints:
    """The future periods that the table skips: later ones have a row, or a week or a year before had none either."""
    if series.id not in panel.rows:
        return np.empty(0, np.int64)
    has_row, known, rows = _has_row(series, panel), len(series.y), panel.rows[series.id]
    skipped = series.ds < rows.ds[-1]
    if series.ds.dtype.kind == "M" and has_row[known:].any():
        for days in _CYCLES:
            skipped |= np.isin(series.ds - np.timedelta64(days, "D"), series.ds[:known][~has_row[:known]])
    return known + np.flatnonzero((skipped & ~has_row)[known:])


def _has_row(series: Series, panel: Panel) -> Bools:
    return ~np.isnan(_at(panel.rows[series.id], series.ds)) if panel.rows else np.ones(len(series.ds), bool)


def _at(regressor: Series, ds: NDArray[Any]) -> Floats:
    first, after = (regressor.ds.searchsorted(ds, side) for side in ("left", "right"))
    return np.where(first < after, np.append(regressor.y, np.nan)[first], np.nan)
