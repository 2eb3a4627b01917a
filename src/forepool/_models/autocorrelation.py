"""Autocovariances, and the autoregression that they suggest."""

import math

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.linalg import add_up
from forepool._models.polynomials import raise_order
from forepool._types import Floats


@helper
def autocovariances(x: Floats, largest: int) -> Floats:
    """n times the autocovariance at each lag from 0 to `largest`."""
    n = len(x)
    centred, sums, mean = np.zeros(n + largest + 4), np.empty(largest + 4), add_up(x) / n
    for t in range(n):
        centred[t] = x[t] - mean
    for lag in range(0, largest + 1, 4):  # four sums at a time need not wait for each other
        later, first, second, third, fourth = centred[lag:], 0.0, 0.0, 0.0, 0.0
        for t in range(n):
            first += centred[t] * later[t]
            second += centred[t] * later[t + 1]
            third += centred[t] * later[t + 2]
            fourth += centred[t] * later[t + 3]
        sums[lag], sums[lag + 1], sums[lag + 2], sums[lag + 3] = first, second, third, fourth
    return sums[: largest + 1]


@kernel
def best_autoregression(x: Floats) -> tuple[int, float]:
    """The order up to 10 log10(n) with the lowest AIC by Yule-Walker, and how far that lies below white noise's."""
    n = len(x)
    largest = min(n - 1, int(10 * math.log10(n)))
    covariances, c = autocovariances(x, largest), np.zeros(largest)
    variance, best, lowest = covariances[0], 0, 0.0
    for order in range(largest if variance > 1e-20 else 0):
        partial = covariances[order + 1]
        for i in range(order):
            partial -= c[i] * covariances[order - i]
        partial /= variance
        raise_order(c, order, partial)
        variance *= 1 - partial * partial
        aic = n * math.log(variance / covariances[0]) + 2 * (order + 1)
        if aic < lowest:
            best, lowest = order + 1, aic
    return best, -lowest
