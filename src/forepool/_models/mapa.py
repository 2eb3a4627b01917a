"""MAPA: ETS components combined over aggregation levels (Kourentzes, Petropoulos and Trapero, 2014)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from forepool._models.aggregation import MIN_BLOCKS, AggregatedEts, describe
from forepool._models.base import Forecast, Model
from forepool._types import Floats


@dataclass(kw_only=True)
class Mapa(Model):
    def __post_init__(self) -> None:
        self._ets = AggregatedEts(self.season_length)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        period = self.season_length
        levels = range(1, max(min(max(period, 2), len(y) // MIN_BLOCKS), 1) + 1)
        fits = [self._ets.best(y, level) for level in levels]
        parts = np.array([fit.components(horizon, repeats=level) for level, fit in zip(levels, fits, strict=True)])
        hybrid = _weights(period, len(levels)) @ parts.reshape(-1, horizon)
        return Forecast(hybrid, describe(levels, fits))


@cache
def _weights(period: int, count: int) -> Floats:
    """Of the level, trend and season at each of `count` aggregation levels."""
    # Only some levels can show a season. Aggregation damps it, so the finer ones weigh more.
    seasons = np.array([1 / k if period % k == 0 and k < max(period, 2) else 0 for k in range(1, count + 1)])
    weights = np.column_stack([np.full((count, 2), 1 / count), seasons / seasons.sum()])
    weights[0] += 1  # the hybrid goes halfway back to plain ETS
    return weights.ravel() / 2
