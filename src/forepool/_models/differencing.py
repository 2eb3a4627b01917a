"""Differences of a series: how many, as R's `ndiffs` and `nsdiffs` decide it, and taking and undoing them."""

import math

from forepool._compiled.kernel import kernel
from forepool._compiled.linalg import add_up
from forepool._models.autocorrelation import autocovariances
from forepool._models.stl import stl
from forepool._types import Floats

_KPSS_5_PERCENT = 0.463
_STRONG_SEASON = 0.64
_ROUNDING = 1e-11  # for series of order 1


def is_constant(x: Floats) -> bool:
    return bool(x[x.argmax()] - x[x.argmin()] < _ROUNDING)  # several times faster than max and min


def seasonal_differences(y: Floats, period: int) -> int:
    """1 if the season explains over 64% of the variance that the trend leaves (Wang et al., 2006)."""
    if period < 2 or len(y) <= 2 * period:
        return 0
    return int(_seasonal_strength(y, *stl(y, period)) > _STRONG_SEASON)


@kernel
def _seasonal_strength(y: Floats, seasonal: Floats, trend: Floats) -> float:
    """0 if the trend leaves nothing."""
    n = len(y)
    mean, seasonal_mean = (add_up(y) - add_up(trend)) / n, add_up(seasonal) / n
    squares = remainder_squares = 0.0
    for t in range(n):
        detrended = y[t] - trend[t] - mean
        squares += detrended**2
        remainder_squares += (detrended - seasonal[t] + seasonal_mean) ** 2
    return 1 - remainder_squares / squares if squares > n * _ROUNDING**2 else 0.0


def differences(y: Floats) -> int:
    """The fewest differences, up to two, after which the KPSS test accepts a constant level."""
    for count in range(2):
        if len(y) < 4 or is_constant(y) or kpss_statistic(y) <= _KPSS_5_PERCENT:
            return count
        y = y[1:] - y[:-1]
    return 2


@kernel
def kpss_statistic(y: Floats) -> float:
    """Kwiatkowski, Phillips, Schmidt and Shin (1992), with a Bartlett window of 3 sqrt(n) / 13 lags."""
    n, mean = len(y), add_up(y) / len(y)
    lags = int(3 * math.sqrt(n) / 13)
    running = squares = 0.0
    for t in range(n):
        running += y[t] - mean
        squares += running * running
    covariances = autocovariances(y, lags)
    long_run = covariances[0]
    for lag in range(1, lags + 1):
        long_run += 2 * (1 - lag / (lags + 1)) * covariances[lag]
    return squares / (n * long_run)


def difference(y: Floats, lags: list[int]) -> list[Floats]:
    """The series, and what each difference in turn makes of it."""
    stages = [y]
    for lag in lags:
        stages.append(stages[-1][lag:] - stages[-1][:-lag])
    return stages


def integrate(values: Floats, lags: list[int], stages: list[Floats]) -> Floats:
    """Undo the differences in `values`, which continue the series."""
    for lag, before in zip(lags[::-1], stages[::-1], strict=True):
        for season in range(min(lag, len(values))):
            values[season::lag] = values[season::lag].cumsum() + before[season - lag]
    return values
