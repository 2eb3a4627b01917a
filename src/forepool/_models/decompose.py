"""Classical decomposition and straight lines."""

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.linalg import add_up
from forepool._types import Floats


@kernel
def seasonal_indices(y: Floats, period: int, multiplicative: bool) -> Floats:
    """Each season's mean ratio to (or difference from) a centred moving average. Needs two cycles."""
    return _season_means(_detrended(y, period, multiplicative), period, multiplicative)


@kernel
def shrunk_indices(y: Floats, period: int, multiplicative: bool) -> Floats:
    """`seasonal_indices`, less the share of their spread that noise explains. Needs more than two cycles.

    That share is 1 / F, for the F statistic of an analysis of variance by season.
    """
    detrended = _detrended(y, period, multiplicative)
    indices, neutral = _season_means(detrended, period, multiplicative), 1.0 if multiplicative else 0.0
    within = between = 0.0
    for i in range(len(detrended)):
        within += (detrended[i] - indices[(i + period // 2) % period]) ** 2 / (len(detrended) - period)
    for index in indices:
        between += (index - neutral) ** 2 * len(detrended) / period / (period - 1)
    kept = 1 - within / between if between > within else 0.0
    for season in range(period):
        indices[season] = neutral + kept * (indices[season] - neutral)
    return indices


@helper
def _detrended(y: Floats, period: int, multiplicative: bool) -> Floats:
    """Half a cycle is lost at each end."""
    half = period // 2
    detrended, window = np.empty(len(y) - 2 * half), add_up(y[: 2 * half])
    for t in range(half, len(y) - half):
        window += y[t + half]
        ends = (y[t - half] + y[t + half]) / 2 if period % 2 == 0 else 0.0
        trend = (window - ends) / period
        window -= y[t - half]
        detrended[t - half] = y[t] / trend if multiplicative else y[t] - trend
    return detrended


@helper
def _season_means(detrended: Floats, period: int, multiplicative: bool) -> Floats:
    means = np.empty(period)
    for first in range(period):
        values = detrended[first::period]
        means[(first + period // 2) % period] = add_up(values) / len(values)
    mean = add_up(means) / period
    for season in range(period):
        means[season] = means[season] / mean if multiplicative else means[season] - mean
    return means


@kernel
def fit_line(y: Floats) -> tuple[float, float]:
    """The intercept and slope of the least-squares line through `y` at times 1, 2, ..."""
    n = len(y)
    middle, moment = (n + 1) / 2, 0.0
    for t in range(n):
        moment += (t + 1 - middle) * y[t]
    slope = moment * 12 / (n * (n * n - 1.0)) if n > 1 else 0.0
    return add_up(y) / n - slope * middle, slope
