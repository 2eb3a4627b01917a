"""PSF: pattern sequence forecasting (Martínez-Álvarez et al., 2011).

Cycles are labelled by cluster. The forecast is the mean of the cycles that followed the latest `w` labels.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from forepool._models.base import FitError, Forecast, Model
from forepool._models.clustering import kmeans, silhouette
from forepool._types import Floats, Ints

MAX_K = MAX_W = 10
MAX_CYCLES = 500  # the silhouette's cost is quadratic in them
_STARTS = 3


@dataclass(kw_only=True)
class Psf(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        period = self.season_length
        count = min(len(y) // period, MAX_CYCLES)
        if not count:
            raise FitError(f"PSF needs a whole cycle of {period} observations")
        cycles = y[-count * period :].reshape(count, period)
        k, w = self._search(cycles) if count > 2 else (1, 1)
        for _ in range(-(-horizon // period)):
            cycles = np.vstack([cycles, _following(cycles, self._labels(cycles, k), w)[-1]])
        return Forecast(cycles[count:].ravel()[:horizon], f"k={k} w={w}")

    def _search(self, cycles: Floats) -> tuple[int, int]:
        """k by the silhouette, then w by the error in forecasting the last cycle."""
        distances = np.array([np.sqrt(((cycles - cycle) ** 2).sum(axis=1)) for cycle in cycles])
        ks = range(2, min(MAX_K, len(cycles) - 1) + 1)
        k = ks[np.round([silhouette(distances, self._labels(cycles, k), k) for k in ks], 9).argmax()]
        earlier = cycles[:-1]
        forecasts = _following(earlier, self._labels(earlier, k), min(MAX_W, len(earlier) - 1))
        return k, int(np.abs(forecasts - cycles[-1]).sum(axis=1).round(9).argmin()) + 1

    def _labels(self, cycles: Floats, k: int) -> Ints:
        return kmeans(cycles, k, _shuffles(self.seed, len(cycles)))


def _following(cycles: Floats, labels: Ints, longest: int) -> Floats:
    """The next cycle for each w up to `longest`. A pattern with no match is shortened, down to the last cycle."""
    forecasts, forecast = [], cycles[-1]
    matches = np.arange(1, len(cycles))  # the cycles that come after the pattern
    for w in range(1, longest + 1):
        if len(matches):
            matches = matches[(matches >= w) & (labels[matches - w] == labels[-w])]
            forecast = cycles[matches].sum(axis=0) / len(matches) if len(matches) else forecast
        forecasts.append(forecast)
    return np.array(forecasts)


@lru_cache(maxsize=256)
def _shuffles(seed: int, count: int) -> Ints:
    return np.random.default_rng([seed, count]).permuted(np.tile(np.arange(count), (_STARTS, 1)), axis=1)
