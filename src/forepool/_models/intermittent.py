"""Models of a demand that is zero in many periods. Each forecasts its mean rate."""

from dataclasses import dataclass

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.base import Forecast, Model
from forepool._types import Floats

_WEIGHTS = np.array([0.05, 0.1, 0.15, 0.2, 0.3])  # of smoothing. A free search overfits on so few demands.
_START = 12  # the periods whose mean starts a recursion
_MOST_LEVELS = 12
_LATEST = 400  # periods that TSB reads. The least weight has long forgotten the rest.


@dataclass(kw_only=True)
class Tsb(Model):
    """Teunter, Syntetos and Babai (2011): the chance of a demand times its size. The chance decays while none comes."""

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        rate, size_weight, chance_weight = _best_tsb(
            y[max(min(len(y) - _LATEST, np.flatnonzero(y)[-1]), 0) :], _WEIGHTS
        )
        return Forecast(np.full(horizon, rate), f"TSB(size={size_weight:g}, chance={chance_weight:g})")


@dataclass(kw_only=True)
class Imapa(Model):
    """Petropoulos and Kourentzes (2015): simple smoothing of the means of 1, 2, ... periods, averaged.

    The longest means span the mean interval between demands, or two periods.
    """

    forgets = True

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        levels = int(np.clip(round(len(y) / np.count_nonzero(y)), 2, min(_MOST_LEVELS, max(len(y) // 2, 1))))
        means = (y[len(y) % level :].reshape(-1, level).mean(axis=1) for level in range(1, levels + 1))
        rate = np.mean([_best_level(one, _WEIGHTS) for one in means])
        return Forecast(np.full(horizon, rate), f"IMAPA(levels={levels})")


@kernel
def _best_tsb(y: Floats, weights: Floats) -> tuple[float, float, float]:
    """The rate under the pair of weights with the least squared error, and that pair."""
    first_size, first_chance, demands = 0.0, 0.0, 0
    for t in range(len(y)):
        if y[t] != 0 and (t < _START or not demands):
            first_size, demands = first_size + y[t], demands + 1
            first_chance = demands / min(max(_START, t + 1), len(y))
    least, best = np.inf, (0.0, 0.0, 0.0)
    for size_weight in weights:
        for chance_weight in weights:
            size, chance, squares = first_size / demands, first_chance, 0.0
            for value in y:
                squares += (value - size * chance) ** 2
                chance += chance_weight * ((value != 0) - chance)
                size += size_weight * (value - size) * (value != 0)
            if squares < least * (1 - 1e-10):
                least, best = squares, (size * chance, size_weight, chance_weight)
    return best


@kernel
def _best_level(y: Floats, weights: Floats) -> float:
    """The last level of simple smoothing, under the weight with the least squared error."""
    first, least, best = 0.0, np.inf, 0.0
    for t in range(min(len(y), _START)):
        first += y[t] / min(len(y), _START)
    for weight in weights:
        level, squares = first, 0.0
        for value in y:
            squares += (value - level) ** 2
            level += weight * (value - level)
        if squares < least * (1 - 1e-10):
            least, best = squares, level
    return best
