"""Trading-day effects: a month's total depends on which weekdays it has five of.

Weekdays repeat every 28 years, and starting four years later only renames them, so the 48 months of a leap cycle are
all the starts that differ. A series' dates say which is its own. Without dates, it is inferred with the effects.
"""

from functools import cache, lru_cache
from math import cos, exp, inf, log1p, pi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._compiled.kernel import kernel
from forepool._compiled.linalg import add_up
from forepool._types import Floats

_YEAR, _STARTS, _CYCLE = 12, 48, 336  # in months
_PRIOR_VARIANCES = np.array([0.03, 0.12, 0.5, 2.0])  # of the effects over that of the noise, all equally likely
_FREQUENCY = 0.348  # cycles a month, where the counts vary most: a month has 4.348 weeks
_DATED_ODDS = 1 / 5  # of an effect, beforehand. With one calendar to try, noise passes for one more easily.
_FIRST_MONTH, _LAST_MONTH = (
    np.datetime64("1900-03"),
    np.datetime64("2100-01"),
)  # each fourth year between is a leap year
_CLIP = 4.5  # median absolute changes: three standard deviations


def weekday_effects(y: Floats, horizon: int, ds: NDArray[Any] | None = None) -> Floats | None:
    """The additive effects in a monthly history and its horizon, or None if there are more likely none.

    The changes of `y`, less each month's mean, are regressed on those of the seven counts under a normal prior. The
    result is the posterior mean over the possible starts, the prior variances, and the chance of no effect.
    """
    n, (starts, prior_odds) = len(y), _possible_starts(ds)
    if n <= 3 * _YEAR or not prior_odds:
        return None
    changes = y[1:] - y[:-1]
    _clip_and_centre(changes, inf)
    sizes = np.sort(np.abs(changes))
    _clip_and_centre(changes, _CLIP * (sizes.item((n - 2) // 2) + sizes.item((n - 1) // 2)) / 2)
    axes, regressors, shrinkage, log_determinants = _regressions(n, starts)
    in_cycle = changes if len(changes) <= _CYCLE else np.bincount(np.arange(n - 1) % _CYCLE, changes)
    products, by_weekday = in_cycle.dot(regressors).reshape(len(starts), -1), np.zeros((len(starts), 7))
    if not _posterior_mean(changes, products, axes, shrinkage, log_determinants, prior_odds, by_weekday):
        return None
    counts = _calendars()[0][: n + horizon, starts.start : starts.stop]
    return counts.reshape(len(counts), -1).dot(by_weekday.ravel()).take(np.arange(n + horizon), mode="wrap")


@kernel
def _clip_and_centre(changes: Floats, limit: float) -> None:
    """Then each month has a mean of zero."""
    for month in range(_YEAR):
        own = changes[month::_YEAR]
        for year in range(len(own)):
            own[year] = max(min(own[year], limit), -limit)
        mean = add_up(own) / len(own)
        for year in range(len(own)):
            own[year] -= mean


@kernel
def _posterior_mean(
    changes: Floats,
    products: Floats,
    axes: Floats,
    shrinkage: Floats,
    log_determinants: Floats,
    prior: float,
    out: Floats,
) -> bool:
    """Add the effects by start and weekday to `out`, unless they are less likely than none. `prior` is their odds."""
    squares = lagged = 0.0
    for t in range(len(changes)):
        squares, lagged = squares + changes[t] ** 2, lagged + (changes[t] * changes[t - 1] if t else 0.0)
    # Changes that zigzag anyway have more noise at the weekdays' frequency than on average, as in an MA(1).
    noise = squares + 2 * cos(2 * pi * _FREQUENCY) * min(lagged, 0.0)
    odds, most, any_effect = np.empty(log_determinants.shape), -inf, 0.0
    for variance, start in np.ndindex(len(odds), len(products)):
        explained = 0.0
        for axis in range(7):
            explained += products[start, axis] ** 2 * shrinkage[variance, start, axis]
        deviance = log_determinants[variance, start] + (len(changes) - _YEAR) * log1p(-explained / noise)
        odds[variance, start] = -deviance / 2
        most = max(most, float(-deviance / 2))
    for variance, start in np.ndindex(len(odds), len(products)):
        odds[variance, start] = exp(odds[variance, start] - most)  # over the largest, as are those of none
        any_effect += float(odds[variance, start])
    none = exp(-most) * odds.size / prior
    if not (squares and any_effect > none):
        return False
    for start, axis in np.ndindex(len(products), 7):
        slope = 0.0
        for variance in range(len(odds)):
            slope += odds[variance, start] * shrinkage[variance, start, axis]
        for day in range(7):
            out[start, day] += slope * products[start, axis] * axes[start, day, axis] / (any_effect + none)
    return True


def _possible_starts(ds: NDArray[Any] | None) -> tuple[range, float]:
    """And the odds of an effect before the values are seen, which are zero for dates that are not months."""
    if ds is None or ds.dtype.kind != "M":
        return range(_STARTS), 1.0
    first, last = ds[[0, -1]].astype("M8[M]")
    if (last - first).astype(int) != len(ds) - 1 or not _FIRST_MONTH <= first < last <= _LAST_MONTH:
        return range(0), 0.0
    start = (first - np.datetime64("2001-01")).astype(int) % _STARTS
    return range(start, start + 1), _DATED_ODDS


@cache
def _calendars() -> tuple[Floats, Floats]:
    """Each weekday's count and its change to the next month, by month, start and weekday. A change has unit size."""
    firsts = (np.datetime64("2001-01") + np.arange(_CYCLE + 1)).astype("datetime64[D]")
    days = np.column_stack([np.busday_count(firsts[:-1], firsts[1:], day) for day in np.eye(7, dtype=bool)])
    counts = _less_monthly_means(days.astype(float))[(np.arange(_CYCLE)[:, None] + np.arange(_STARTS)) % _CYCLE]
    changes = np.roll(counts, -1, axis=0) - counts
    size = np.sqrt((changes**2).sum(axis=2).mean())
    return counts / size, changes / size


@lru_cache(maxsize=128)
def _regressions(n: int, starts: range) -> tuple[Floats, Floats, Floats, Floats]:
    """What a history of `n` fixes: each start's principal axes, along which the regression is one division an axis, and
    the regressors along them, by month of the cycle. Then by prior variance, those divisions and the log determinants.
    """
    changes, variances = _calendars()[1][:, starts.start : starts.stop], _PRIOR_VARIANCES[:, None, None]
    centred = _less_monthly_means(changes.take(np.arange(n - 1), axis=0, mode="wrap")).swapaxes(0, 1)
    spreads, axes = np.linalg.eigh(centred.swapaxes(1, 2) @ centred)
    regressors, spreads = np.hstack(changes[: n - 1].swapaxes(0, 1) @ axes), np.maximum(spreads, 0)
    return axes, regressors, 1 / (spreads + 1 / variances), np.log1p(variances * spreads).sum(axis=2)


def _less_monthly_means(values: Floats) -> Floats:
    months = np.arange(len(values)) % _YEAR
    in_month = months == np.arange(_YEAR)[:, None]
    return values - np.tensordot(in_month / in_month.sum(axis=1, keepdims=True), values, 1)[months]
