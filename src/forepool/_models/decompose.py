"""Classical decomposition and straight lines."""

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._types import Floats


@kernel
def seasonal_indices(y: Floats, period: int, multiplicative: bool) -> Floats:
    """Each season's mean ratio to (or difference from) a centred moving average. Needs two cycles."""
    half = period // 2
    sums, counts = np.zeros(period), np.zeros(period)
    window = y[: 2 * half].sum()
    for t in range(half, len(y) - half):
        window += y[t + half]
        ends = (y[t - half] + y[t + half]) / 2 if period % 2 == 0 else 0.0
        trend = (window - ends) / period
        window -= y[t - half]
        sums[t % period] += y[t] / trend if multiplicative else y[t] - trend
        counts[t % period] += 1
    for season in range(period):
        sums[season] /= counts[season]
    mean = sums.sum() / period
    for season in range(period):
        sums[season] = sums[season] / mean if multiplicative else sums[season] - mean
    return sums


@kernel
def fit_line(y: Floats) -> tuple[float, float]:
    """The intercept and slope of the least-squares line through `y` at times 1, 2, ..."""
    n = len(y)
    middle, moment = (n + 1) / 2, 0.0
    for t in range(n):
        moment += (t + 1 - middle) * y[t]
    slope = moment * 12 / (n * (n * n - 1.0)) if n > 1 else 0.0
    return y.sum() / n - slope * middle, slope
