"""FFNN: the mean of 20 networks on lagged values, with the lags and size that R's `nnetar` chooses."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.autocorrelation import best_autoregression
from forepool._models.base import Forecast, Model
from forepool._models.network import Singles, train
from forepool._models.stl import stl
from forepool._types import Floats, Ints

NETWORKS = 20
_INITIAL_RANGE = 0.7
_STEPS, _FURTHER_STEPS = 100, 12
_TURNS = 10  # new values after which a network starts afresh


@dataclass(kw_only=True)
class Ffnn(Model):
    """From one origin to the next, the networks take turns to start afresh, and the others train on a little."""

    def __post_init__(self) -> None:
        self._trained: dict[bytes, tuple[int, Singles]] = {}  # by lags: the length of the history, and the networks

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n, period, centre = len(y), self.season_length, y.sum() / len(y)
        unit = math.sqrt((y - centre).dot(y - centre) / (n - 1))
        z = (y - centre) / unit
        p = max(best_autoregression(z - stl(z, period)[0] if 1 < period < n / 2 else z)[0], 1)
        seasonal = 1 < period <= n - 2
        lags = np.array(sorted({*range(1, p + 1), period if seasonal else 1}))
        hidden = round((len(lags) + 1) / 2)

        networks = _initial_weights(self.seed, n, hidden * (len(lags) + 2) + 1).copy()
        length, earlier = self._trained.get(lags.tobytes(), (n, networks))
        is_kept = ((n - np.arange(NETWORKS)) % _TURNS >= n - length) & (n > length)
        networks[is_kept], self._trained[lags.tobytes()] = earlier[is_kept], (n, networks)
        times = np.arange(lags[-1], n)
        rounded = z.round(7).astype(np.float32)  # training amplifies rounding errors, so units must leave none
        train(
            rounded[times[:, None] - lags], rounded[times], hidden, networks, np.where(is_kept, _FURTHER_STEPS, _STEPS)
        )
        form = f"NNAR({p},1,{hidden})[{period}]" if seasonal else f"NNAR({p},{hidden})"
        return Forecast(centre + unit * _iterate(networks, lags, z, horizon), form)


@lru_cache(maxsize=512)
def _initial_weights(seed: int, n: int, size: int) -> Singles:
    generator = np.random.default_rng([seed, n])
    return generator.uniform(-_INITIAL_RANGE, _INITIAL_RANGE, (NETWORKS, size)).astype(np.float32)


@kernel
def _iterate(networks: Singles, lags: Ints, z: Floats, horizon: int) -> Floats:
    """Continue `z` with the mean output of the networks."""
    n, path = len(z), np.zeros(len(z) + horizon)
    for t in range(n):
        path[t] = z[t]
    for t in range(n, n + horizon):
        for weights in networks:
            for first in range(0, len(weights) - 1, len(lags) + 2):
                signal = np.float64(weights[first])
                for i, lag in enumerate(lags):
                    signal += weights[first + 1 + i] * path[t - lag]
                path[t] += weights[first + 1 + len(lags)] / (1 + math.exp(-signal))
            path[t] += weights[-1]
        path[t] /= len(networks)
    return path[n:]
