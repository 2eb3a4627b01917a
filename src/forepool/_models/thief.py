"""THIEF: ETS at each level of a temporal hierarchy, reconciled (Athanasopoulos et al., 2017)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from forepool._models.aggregation import AggregatedEts, describe
from forepool._models.base import Forecast, Model
from forepool._types import Floats


@dataclass(kw_only=True)
class Thief(Model):
    def __post_init__(self) -> None:
        self._ets = AggregatedEts(self.season_length)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        period = self.season_length
        levels = tuple(k for k in range(1, min(period, len(y) // 2) + 1) if period % k == 0)
        cycles = -(-horizon // period)
        fits = [self._ets.best(y, level) for level in levels]
        sums = [k * fit.forecast(cycles * period // k).reshape(cycles, -1) for k, fit in zip(levels, fits, strict=True)]
        values = np.concatenate(sums, axis=1) @ reconciliation(period, levels).T
        return Forecast(values.ravel()[:horizon], describe(levels, fits))


@cache
def reconciliation(period: int, levels: tuple[int, ...]) -> Floats:
    """The matrix from one cycle's sums at all levels to its single periods.

    Weighted least squares with structural weights: a sum of k periods has k times the variance.
    """
    summing = np.concatenate([np.eye(period // k).repeat(k, axis=1) for k in levels])
    weighted = summing.T / summing.sum(axis=1)
    return np.linalg.solve(weighted @ summing, weighted)
