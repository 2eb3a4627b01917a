"""Autoregression on a few lags around each season. On long cycles it does what ARIMA does, in far less time."""

from dataclasses import dataclass

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.base import FitError, Forecast, Model
from forepool._types import Floats, Ints

_CYCLES, _LONGEST = 7, 1500  # the most cycles that lags reach back; the most values that are explained
_PRIOR_VARIANCE = 0.03  # of a coefficient
_ROUNDS = 3


@dataclass(kw_only=True)
class SeasonalAr(Model):
    """The mean of three forecasts: from the values, from their changes over a cycle, and from the changes of those."""

    @property
    def memory(self) -> int:
        return self.seasonal_memory

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        if len(y) < 10:
            raise FitError("it takes 10 values")
        period, *longer = [round(season) for season in self.seasons(len(y))] or [1]
        cycles = [cycle * period + shift for cycle in range(1, _CYCLES + 1) for shift in (0, 1)]
        around = [season // period * period + shift for season in (period, *longer) for shift in (-1, 0, 1, 2)]
        level = y[-max(2 * around[-1], len(y) // 2) :].mean()
        forecasts = (
            level + _continued(y - level, [1, 2, 3, *cycles, *around], horizon),
            _by_changes(y, period, [1, 2, *cycles], horizon),
            y[-1] + _by_changes(np.diff(y), period, [1, 2, period - 1, *cycles[::2]], horizon).cumsum(),
        )
        return Forecast(np.mean(forecasts[: 2 + (period > 1)], axis=0), f"AR[{period}]")


def _by_changes(y: Floats, period: int, lags: list[int], horizon: int) -> Floats:
    changes = _continued(y[period:] - y[:-period], lags, horizon)
    return (y[-period:] + np.resize(changes, (-(-horizon // period), period)).cumsum(axis=0)).ravel()[:horizon]


def _continued(y: Floats, wanted: list[int], horizon: int) -> Floats:
    """By ridge regression under Huber's loss, on those of the lags that leave enough values."""
    lags = np.array(sorted({lag for lag in wanted if 0 < lag < len(y) / 2.5} | {1}))
    first = max(lags[-1], len(y) - _LONGEST)
    inputs, targets = np.array([y[first - lag : len(y) - lag] for lag in lags]), y[first:]
    weighted, penalty = inputs, 1e-6 * targets.dot(targets) + 1e-30
    for _ in range(_ROUNDS):
        products = weighted @ inputs.T
        products.flat[:: len(lags) + 1] += penalty
        slopes = np.linalg.solve(products, weighted @ targets)
        sizes = np.abs(targets - slopes @ inputs)
        usual = sizes.sum() / len(sizes) + 1e-15
        weighted, penalty = inputs * (usual / np.maximum(sizes, usual)), usual**2 / _PRIOR_VARIANCE + 1e-9 * penalty
    return _recursion(np.append(y[-lags[-1] :], np.zeros(horizon)), lags, slopes)[-horizon:]


@kernel
def _recursion(values: Floats, lags: Ints, slopes: Floats) -> Floats:
    for t in range(lags[-1], len(values)):
        for i in range(len(lags)):
            values[t] += slopes[i] * values[t - lags[i]]
    return values
