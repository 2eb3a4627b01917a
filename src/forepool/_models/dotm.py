"""DOTM: the dynamic optimised Theta model (Fiorucci, Pellegrini, Louzada, Petropoulos and Koehler, 2016).

SES with weight alpha, plus a share 1 - 1 / theta of the trend of a line that is fitted again after every
observation. The parameter vector is alpha and that share.

The paper also estimates the first level, which short series barely determine. Here it is the one that makes the
forecast of the second value equal to the first.
"""

from dataclasses import dataclass

import numpy as np

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._compiled.lanes import Lanes, LanesArray, spread
from forepool._models.base import Forecast, Model
from forepool._models.optimiser import minimise, room_for
from forepool._models.seasons import SeasonalIndices
from forepool._types import Floats

_BURN_IN = 3  # errors that do not count, as the line has too few points yet
_TOLERANCE = 1e-6  # two parameters are cheap to fit in full


@dataclass(kw_only=True)
class Dotm(Model):
    forgets = True

    def __post_init__(self) -> None:
        self._estimates = np.array([0.5, 0.5])  # the standard Theta method has theta = 2

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        seasons = SeasonalIndices.shrunk(y, self.season_length)
        values = _fit_and_forecast(seasons.remove(y), self._estimates, horizon)
        return Forecast(seasons.restore(values, len(y)), f"DOTM({seasons.kind})")


@kernel
def _fit_and_forecast(y: Floats, x: Floats, horizon: int) -> Floats:
    """Starts from the estimates `x`, and updates them."""
    n = len(y)
    lines = np.zeros((n + horizon + 1, 2))
    for t in range(n):
        _extend_line(lines, t, y[t])
    if n > _BURN_IN + 1:
        lower, upper = np.array([0.1, 0.0]), np.array([0.99, 1.0])
        minimise(_residuals, (y, lines), n - _BURN_IN, x, lower, upper, _TOLERANCE, np.inf, room_for(n, len(x)))
    alpha, share = x
    level, decay = y[0] * (1 - share), 1.0
    path = np.empty(n + horizon)
    for t in range(n + horizon):
        path[t] = y[t] if t < n else level + share * _trend(lines, t, alpha, decay)
        _extend_line(lines, t, path[t])
        level, decay = level + alpha * (path[t] - level), decay * (1 - alpha)
    return path[n:]


@helper
def _extend_line(lines: Floats, t: int, value: float) -> None:
    """Row t has the intercept and slope of the least-squares line through t values. Fill in the next row."""
    mean = lines[t, 0] + lines[t, 1] * (t + 1) / 2
    slope = ((t - 1) * lines[t, 1] + 6 * (value - mean) / (t + 1)) / (t + 2) if t else 0.0
    lines[t + 1, 0] = mean + (value - mean) / (t + 1) - slope * (t + 2) / 2
    lines[t + 1, 1] = slope


@helper
def _trend(lines: Floats, t: int, alpha: Lanes, decay: Lanes) -> Lanes:
    """How far SES lags behind the line after t values. `decay` is (1 - alpha)^t."""
    return lines[t, 0] * decay + lines[t, 1] * (1 - decay * (1 - alpha)) / alpha


@in_place
def _residuals(data: tuple[Floats, Floats], x: LanesArray, out: LanesArray) -> None:
    y, lines = data
    alpha, share = x[0], x[1]
    level, decay = y[0] * (1 - share), spread(1.0)
    for t in range(len(y)):
        if t >= _BURN_IN:
            out[t - _BURN_IN] = y[t] - level - share * _trend(lines, t, alpha, decay)
        level, decay = level + alpha * (y[t] - level), decay * (1 - alpha)
