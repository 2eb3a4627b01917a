"""FFNN: the mean of 20 networks on lagged values, with the lags and size that R's `nnetar` chooses."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._compiled.linalg import add_up
from forepool._models.autocorrelation import best_autoregression
from forepool._models.base import Forecast, Model
from forepool._models.network import Singles, train
from forepool._models.stl import stl
from forepool._types import Floats, Ints

NETWORKS = 20
_INITIAL_RANGE = 0.7
_STEPS = 100
# Networks that take turns have about as many steps on average. With more, they would overfit more than R's.
_TURNS, _FIRST_STEPS, _FURTHER_STEPS = 4, 60, 20


@dataclass(kw_only=True)
class Ffnn(Model):
    """From one origin to the next, the networks take turns to start afresh, and the others train on a little."""

    def __post_init__(self) -> None:
        self._trained: dict[bytes, tuple[int, Singles]] = {}  # by lags: the length of the history, and the networks

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n, period = len(y), self.season_length
        centre, unit, z, p = _standardised(y, period)
        seasonal = 1 < period <= n - 2
        lags = _lags(p, period if seasonal else 1)
        hidden = round((len(lags) + 1) / 2)

        networks = _initial_weights(self.seed, n, hidden * (len(lags) + 2) + 1).copy()
        length, earlier = self._trained.get(lags.tobytes(), (n, networks))
        steps = _take_turns(networks, earlier, n, n - length)
        self._trained[lags.tobytes()] = n, networks
        train(*_examples(z, lags), hidden, networks, steps)
        form = f"NNAR({p},1,{hidden})[{period}]" if seasonal else f"NNAR({p},{hidden})"
        return Forecast(centre + unit * _iterate(networks, lags, z, horizon), form)


@kernel
def _standardised(y: Floats, period: int) -> tuple[float, float, Floats, int]:
    """The mean, the standard deviation, the series in their terms, and the order that it needs without its season."""
    n, centre, squares = len(y), add_up(y) / len(y), 0.0
    for t in range(n):
        squares += (y[t] - centre) ** 2
    unit, z = math.sqrt(squares / (n - 1)), np.empty(n)
    for t in range(n):
        z[t] = (y[t] - centre) / unit
    rest = stl(z, period)[0] if 1 < period < n / 2 else np.zeros(n)
    for t in range(n):
        rest[t] = z[t] - rest[t]
    return centre, unit, z, max(best_autoregression(rest)[0], 1)


@cache
def _lags(order: int, period: int) -> Ints:
    return np.array(sorted({*range(1, order + 1), period}))


@kernel
def _take_turns(networks: Singles, earlier: Singles, n: int, new_values: int) -> Ints:
    """Put back the `earlier` networks whose turn has not come with the new values, and give each its steps."""
    is_warm = 0 < new_values < _TURNS
    steps = np.full(NETWORKS, _FIRST_STEPS if is_warm else _STEPS)
    for number in range(NETWORKS):
        if is_warm and (n - number) % _TURNS >= new_values:
            steps[number] = _FURTHER_STEPS
            for i in range(networks.shape[1]):
                networks[number, i] = earlier[number, i]
    return steps


@kernel
def _examples(z: Floats, lags: Ints) -> tuple[Singles, Singles]:
    """Inputs and targets, rounded: training amplifies rounding errors, so units must leave none."""
    first, count = lags[-1], len(z) - lags[-1]
    rounded, inputs = np.empty(len(z), np.float32), np.empty((count, len(lags)), np.float32)
    for t in range(len(z)):
        rounded[t] = np.rint(z[t] * 1e7) / 1e7
        for i in range(len(lags) if t >= first else 0):
            inputs[t - first, i] = rounded[t - lags[i]]
    return inputs, rounded[first:]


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
