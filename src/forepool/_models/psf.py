"""PSF: pattern sequence forecasting (Martínez-Álvarez et al., 2011).

Cycles are labelled by cluster. The forecast is the mean of the cycles that followed the latest `w` labels.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.base import FitError, Forecast, Model
from forepool._models.clustering import kmeans, silhouette
from forepool._types import Floats, Ints

MAX_K = MAX_W = 10
MAX_CYCLES = 500  # the silhouette's cost is quadratic in them
_STARTS = 3
_TIE = 1e-9


@dataclass(kw_only=True)
class Psf(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        period = self.season_length
        count = min(len(y) // period, MAX_CYCLES)
        if not count:
            raise FitError(f"PSF needs a whole cycle of {period} observations")
        cycles = y[-count * period :].reshape(count, period)
        k, w = _search(cycles, _shuffles(self.seed, count), _shuffles(self.seed, count - 1)) if count > 2 else (1, 1)
        for _ in range(-(-horizon // period)):
            labels = kmeans(cycles, k, _shuffles(self.seed, len(cycles)))
            cycles = np.concatenate([cycles, _following(cycles, labels, w)[-1:]])
        return Forecast(cycles[count:].ravel()[:horizon], f"k={k} w={w}")


@kernel
def _search(cycles: Floats, starts: Ints, earlier_starts: Ints) -> tuple[int, int]:
    """k by the silhouette, then w by the error in forecasting the last cycle. The first wins a tie."""
    count, period = cycles.shape
    distances = np.zeros((count, count))
    for i in range(count):
        for j in range(i):
            squares = 0.0
            for t in range(period):
                squares += (cycles[i, t] - cycles[j, t]) ** 2
            distances[i, j] = distances[j, i] = math.sqrt(squares)
    best_k, widest = 2, -math.inf
    for k in range(2, min(MAX_K, count - 1) + 1):
        width = silhouette(distances, kmeans(cycles, k, starts), k)
        if width > widest + _TIE:
            best_k, widest = k, width
    earlier = cycles[:-1]
    forecasts = _following(earlier, kmeans(earlier, best_k, earlier_starts), min(MAX_W, count - 2))
    best_w, lowest = 1, math.inf
    for w in range(1, len(forecasts) + 1):
        error = 0.0
        for t in range(period):
            error += abs(forecasts[w - 1, t] - cycles[-1, t])
        if error < lowest - _TIE:
            best_w, lowest = w, error
    return best_k, best_w


@kernel
def _following(cycles: Floats, labels: Ints, longest: int) -> Floats:
    """The next cycle for each w up to `longest`. A pattern with no match is shortened, down to the last cycle."""
    count, period = cycles.shape
    forecasts, follows = np.zeros((longest, period)), np.full(count, True)  # whether a cycle comes after the pattern
    for w in range(1, longest + 1):
        matches = 0
        for i in range(count):
            follows[i] = follows[i] and i >= w and labels[i - w] == labels[count - w]
            matches += follows[i]
            for t in range(period * follows[i]):
                forecasts[w - 1, t] += cycles[i, t]
        for t in range(period):
            shorter = forecasts[w - 2, t] if w > 1 else cycles[-1, t]
            forecasts[w - 1, t] = forecasts[w - 1, t] / matches if matches else shorter
    return forecasts


@lru_cache(maxsize=256)
def _shuffles(seed: int, count: int) -> Ints:
    return np.random.default_rng([seed, count]).permuted(np.tile(np.arange(count), (_STARTS, 1)), axis=1)
