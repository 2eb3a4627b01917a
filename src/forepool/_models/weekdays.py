"""Trading-day effects: a month's total depends on which weekdays it has five of.

Weekdays repeat every 28 years, and starting four years later only renames them, so the 48 months of a leap cycle are
all the starts that differ. A series' dates say which is its own. Without dates, it is inferred with the effects.
"""

from functools import cache, lru_cache
from math import log
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
    changes = _less_monthly_means(np.diff(y))
    limit = _CLIP * median(np.abs(changes).tolist())
    changes = _less_monthly_means(changes.clip(-limit, limit))
    if not changes.any():
        return None
    axes, regressors, shrinkage, log_determinants = _regressions(n, starts)
    products = (np.bincount(np.arange(n - 1) % _CYCLE, changes) @ regressors).reshape(len(starts), -1)
    slopes = products * shrinkage  # prior variance, start, axis
    # Changes that zigzag anyway have more noise at the weekdays' frequency than on average, as in an MA(1).
    noise = changes @ changes + 2 * np.cos(2 * np.pi * _FREQUENCY) * min(changes[1:] @ changes[:-1], 0)
    explained = np.einsum("vsa,sa->vs", slopes, products) / noise
    log_odds = -(log_determinants + (n - 1 - _YEAR) * np.log1p(-explained)) / 2 - log(explained.size / prior_odds)
    odds, none = np.exp(log_odds - (most := log_odds.max())), np.exp(-most)  # both over the largest
    if (any_effect := odds.sum()) <= none:
        return None
    chances, counts = odds / (any_effect + none), _calendars()[0][:, starts.start : starts.stop]
    by_weekday = np.einsum("vs,vsa,sda->sd", chances, slopes, axes)
    return np.resize(np.tensordot(counts[: n + horizon], by_weekday), n + horizon)


def _possible_starts(ds: NDArray[Any] | None) -> tuple[range, float]:
    """And the odds of an effect before the values are seen, which are zero for dates that are not months."""
    if ds is None or ds.dtype.kind != "M":
        return range(_STARTS), 1
    first, last = ds[[0, -1]].astype("M8[M]")
    if (last - first).astype(int) != len(ds) - 1 or not _FIRST_MONTH <= first < last <= _LAST_MONTH:
        return range(0), 0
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
    if values.ndim == 1:
        return values - (np.bincount(months, values) / np.bincount(months))[months]
    in_month = months == np.arange(_YEAR)[:, None]
    return values - np.tensordot(in_month / in_month.sum(axis=1, keepdims=True), values, 1)[months]
