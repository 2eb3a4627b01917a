"""MAPA: ETS components combined over aggregation levels (Kourentzes, Petropoulos and Trapero, 2014)."""

from dataclasses import dataclass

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
        parts = np.array(
            [fit.components(-(-horizon // k)).repeat(k, axis=1)[:, :horizon] for k, fit in enumerate(fits, 1)]
        )
        # Only some levels can show a season. Aggregation damps it, so the finer ones weigh more.
        weights = np.array([1 / k if period % k == 0 and k < max(period, 2) else 0 for k in levels])
        combined = parts[:, :2].sum(axis=(0, 1)) / len(fits) + weights @ parts[:, 2] / weights.sum()
        hybrid = (combined + parts[0].sum(axis=0)) / 2
        return Forecast(hybrid, describe(levels, fits))
