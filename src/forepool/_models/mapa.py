"""MAPA: ETS components combined over aggregation levels (Kourentzes, Petropoulos and Trapero, 2014)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from forepool._models.aggregation import MIN_BLOCKS, AggregatedEts
from forepool._models.base import Forecast, Model
from forepool._types import Floats


@dataclass(kw_only=True)
class Mapa(Model):
    def __post_init__(self) -> None:
        self._ets = AggregatedEts(self.season_length)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        period = self.season_length
        levels = tuple(range(1, max(min(max(period, 2), len(y) // MIN_BLOCKS), 1) + 1))
        parts, forms = self._ets.forecasts(y, levels, horizon)
        return Forecast(_weights(period, len(levels)).dot(parts.reshape(-1, horizon)), forms)


@cache
def _weights(period: int, count: int) -> Floats:
    """Of the level, trend and season at each of `count` aggregation levels."""
    # Only some levels can show a season. Aggregation damps it, so the finer ones weigh more.
    seasons = np.array([1 / k if period % k == 0 and k < max(period, 2) else 0 for k in range(1, count + 1)])
    weights = np.column_stack([np.full((count, 2), 1 / count), seasons / seasons.sum()])
    weights[0] += 1  # the hybrid goes halfway back to plain ETS
    return weights.ravel() / 2
