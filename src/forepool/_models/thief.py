"""THIEF: ETS at each level of a temporal hierarchy, reconciled (Athanasopoulos et al., 2017)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from forepool._models.aggregation import MARGIN, AggregatedEts
from forepool._models.base import Forecast, Model
from forepool._types import Floats


@dataclass(kw_only=True)
class Thief(Model):
    def __post_init__(self) -> None:
        # Each level has much say in the forecast, so a form must trail by more to be passed over.
        self._ets = AggregatedEts(self.season_length, margin=2 * MARGIN)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        period = self.season_length
        levels = tuple(k for k in range(1, min(period, len(y) // 2) + 1) if period % k == 0)
        cycles = -(-horizon // period)
        parts, forms = self._ets.forecasts(y, levels, cycles * period)
        by_cycle = np.add.reduce(parts, axis=1).reshape(-1, cycles, period).swapaxes(0, 1).reshape(cycles, -1)
        return Forecast(by_cycle.dot(_from_periods(period, levels)).ravel()[:horizon], forms)


@cache
def _from_periods(period: int, levels: tuple[int, ...]) -> Floats:
    """`reconciliation` for forecasts that give each period of a block its mean, transposed."""
    block_sizes = [k for k in levels for _ in range(period // k)]
    return reconciliation(period, levels).T.repeat(block_sizes, axis=0)


@cache
def reconciliation(period: int, levels: tuple[int, ...]) -> Floats:
    """The matrix from one cycle's sums at all levels to its single periods.

    Weighted least squares with structural weights: a sum of k periods has k times the variance.
    """
    summing = np.concatenate([np.eye(period // k).repeat(k, axis=1) for k in levels])
    weighted = summing.T / summing.sum(axis=1)
    return np.linalg.solve(weighted @ summing, weighted)
