"""A series in a few numbers that are free of its units, from the training window before one row."""

from collections.abc import Callable

import numpy as np

from forepool._backtest.table import Backtest
from forepool._select.sweep import Sweep
from forepool._types import Floats

_MIN_VALUES = 6
_FEATURES = 6


def features(series: Backtest, row: int, sweep: Sweep) -> Floats:
    """The shape of the actuals. All are NaN if the window is too short, or a straight line."""
    known = series.known(np.array([row]), sweep.train)[0]
    y = series.y[known][np.unique(series.ds[known], return_index=True)[1]]
    changes = np.diff(y)
    if len(y) < _MIN_VALUES or np.ptp(changes) <= 1e-9 * np.abs(y).max():
        return np.full(_FEATURES, np.nan)
    of_changes, step = _autocorrelations(changes), np.abs(changes).mean()
    return np.array(
        [
            np.corrcoef(np.arange(len(y)), y)[0, 1] ** 2,  # trend
            _autocorrelations(y)[1],  # persistence
            of_changes[1],  # noise around the level makes this negative
            of_changes[2 : len(y) // 2].max(),  # a season, of whatever length
            step / np.sqrt((changes**2).mean()),  # spikes make this small
            np.log(step / series.scale[row]),  # calmer or wilder than its whole past
        ]
    )


def errors(series: Backtest, row: int, sweep: Sweep) -> Floats:
    """The logarithm of each model's mean absolute error over the median model's. NaN for one without errors."""
    absolute = np.abs(sweep.model_errors(series)[series.known(np.array([row]), sweep.train)[0]])
    with np.errstate(invalid="ignore", divide="ignore"):
        logs = np.log(np.nansum(absolute, axis=0) / np.isfinite(absolute).sum(axis=0))
    finite = np.isfinite(logs)
    return np.where(finite, logs - np.median(logs[finite]), np.nan) if finite.any() else np.full(len(logs), np.nan)


def _autocorrelations(values: Floats) -> Floats:
    centred = values - values.mean()
    return np.correlate(centred, centred, "full")[len(values) - 1 :] / (centred @ centred)


DESCRIPTIONS: dict[str, Callable[[Backtest, int, Sweep], Floats]] = {"features": features, "errors": errors}
