"""STL (Cleveland et al., 1990) as R's `mstl` sets it up. statsmodels is too slow to run at every origin."""

import math

import numpy as np

from forepool._compiled.kernel import helper, in_place, kernel
from forepool._types import Floats

SEASONAL_WINDOW = 11


@kernel
def stl(y: Floats, period: int) -> tuple[Floats, Floats]:
    """The seasonal and trend components. Needs more than two cycles."""
    n = len(y)
    trend_window = math.ceil(1.5 * period / (1 - 1.5 / SEASONAL_WINDOW)) | 1
    seasonal, trend, work = np.zeros(n), np.zeros(n), np.empty(n)
    cycles, smoothed = np.empty(n + 2 * period), np.empty(n)
    for _ in range(2):
        for season in range(period):  # smooth each season's values, and extend them by a cycle at both ends
            count = (n - season - 1) // period + 1
            for i in range(count):
                work[i] = y[season + i * period] - trend[season + i * period]
            _smooth(work[:count], SEASONAL_WINDOW, False, smoothed)
            for i in range(-1, count + 1):
                inside = 0 <= i < count
                cycles[season + (i + 1) * period] = (
                    smoothed[i] if inside else _loess(work[:count], i, SEASONAL_WINDOW, False)
                )
        low_pass = _moving_average(_moving_average(_moving_average(cycles, period), period), 3)
        _smooth(low_pass, period | 1, True, smoothed)
        for t in range(n):
            seasonal[t] = cycles[period + t] - smoothed[t]
            work[t] = y[t] - seasonal[t]
        _smooth(work, trend_window, True, trend)
    return seasonal, trend


@helper
def _moving_average(x: Floats, window: int) -> Floats:
    means, running = np.empty(len(x) - window + 1), 0.0
    for t in range(len(x)):
        running += x[t]
        if t >= window - 1:
            means[t - window + 1] = running / window
            running -= x[t - window + 1]
    return means


@in_place
def _smooth(x: Floats, window: int, linear: bool, out: Floats) -> None:
    """Loess at steps of a tenth of the window, and straight lines in between."""
    jump, last = -(-window // 10), len(x) - 1
    out[0] = _loess(x, 0, window, linear)
    for left in range(0, last, jump):
        right = min(left + jump, last)
        out[right] = _loess(x, right, window, linear)
        for t in range(left + 1, right):
            out[t] = out[left] + (out[right] - out[left]) * (t - left) / (right - left)


@in_place
def _loess(x: Floats, at: int, window: int, linear: bool) -> float:
    """The local mean or line at position `at`, with tricube weights on the `window` nearest points."""
    n = len(x)
    first = max(min(at - window // 2, n - window), 0)
    stop = min(first + window, n)
    closeness = 1 / (max(at - first, stop - 1 - at) + max(window - n, 0) // 2)
    total = offset = spread = value = moment = 0.0
    for t in range(first, stop):
        distance = abs(t - at) * closeness
        weight = max(1 - distance * distance * distance, 0.0) if distance <= 0.999 else 0.0
        weight *= weight * weight
        total += weight
        offset += weight * (t - at)
        spread += weight * (t - at) * (t - at)
        value += weight * x[t]
        moment += weight * (t - at) * x[t]
    offset, value = offset / total, value / total
    variance = spread / total - offset * offset
    if linear and variance > (0.001 * (n - 1)) ** 2:
        return value - offset * (moment / total - offset * value) / variance
    return value
