"""The benchmarks that need next to no history: naive, seasonal naive, a moving average, drift and Croston."""

from dataclasses import dataclass

import numpy as np

from forepool._models.base import Forecast, Model
from forepool._sections import Count
from forepool._types import Floats

_CROSTON_WEIGHT = 0.1


@dataclass(kw_only=True)
class Naive(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        return Forecast(np.full(horizon, y[-1]), "last value")


@dataclass(kw_only=True)
class SeasonalNaive(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        whole = [int(period) for period in (self.season_length, *self.longer_seasons) if period % 1 == 0]
        lag = max((period for period in whole if period <= len(y)), default=1)
        return Forecast(y[-lag:].take(np.arange(horizon), mode="wrap"), f"lag {lag}")


@dataclass(kw_only=True)
class MovingAverage(Model):
    window: Count = 3

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        latest = y[-self.window :]
        return Forecast(np.full(horizon, latest.mean()), f"mean of {len(latest)}")


@dataclass(kw_only=True)
class Drift(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        return Forecast(y[-1] + (y[-1] - y[0]) / (len(y) - 1) * np.arange(1, horizon + 1), "last value with drift")


@dataclass(kw_only=True)
class Croston(Model):
    """Croston (1972): the smoothed size of a demand over the smoothed interval between demands."""

    forgets = True

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        demands = np.flatnonzero(y)
        rate = _smoothed(y[demands]) / _smoothed(np.diff(demands, prepend=-1).astype(float))
        return Forecast(np.full(horizon, rate), f"Croston(alpha={_CROSTON_WEIGHT})")


def _smoothed(values: Floats) -> float:
    """Exponential smoothing that starts from the first value."""
    weights = (1 - _CROSTON_WEIGHT) ** np.arange(len(values))[::-1]
    weights[1:] *= _CROSTON_WEIGHT
    return float(weights @ values)
