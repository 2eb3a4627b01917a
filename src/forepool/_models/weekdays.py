"""Trading-day effects: a month's total depends on which weekdays it has five of.

Weekdays repeat every 28 years, and starting four years later only renames them, so the 48 months of a leap cycle are
all the starts that differ. A series' dates say which is its own. Without dates, it is inferred with the effects.
"""

from functools import cache, lru_cache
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
    counts, count_changes = (part[:, starts] for part in _calendars())
    spreads, axes = (part[starts] for part in _principal_axes(n))
    folded = np.bincount(np.arange(n - 1) % _CYCLE, changes)
    products = np.einsum("sd,sda->sa", np.einsum("m,msd->sd", folded, count_changes[: len(folded)]), axes)

    variances = _PRIOR_VARIANCES[:, None, None]
    slopes = products / (spreads + 1 / variances)  # prior variance, start, axis
    # Changes that zigzag anyway have more noise at the weekdays' frequency than on average, as in an MA(1).
    noise = changes @ changes + 2 * np.cos(2 * np.pi * _FREQUENCY) * min(changes[1:] @ changes[:-1], 0)
    explained = (slopes * products).sum(axis=2) / noise
    log_odds = -(np.log1p(variances * spreads).sum(axis=2) + (n - 1 - _YEAR) * np.log1p(-explained)) / 2
    log_odds -= np.log(log_odds.size / prior_odds)
    any_effect = np.logaddexp.reduce(log_odds, axis=None)
    if any_effect <= 0:
        return None
    chances = np.exp(log_odds - np.logaddexp(any_effect, 0))
    by_weekday = np.einsum("vs,vsa,sda->sd", chances, slopes, axes)
    return np.resize(np.tensordot(counts[: n + horizon], by_weekday), n + horizon)


def _possible_starts(ds: NDArray[Any] | None) -> tuple[slice, float]:
    """And the odds of an effect before the values are seen, which are zero for dates that are not months."""
    if ds is None or ds.dtype.kind != "M":
        return slice(None), 1
    first, last = ds[[0, -1]].astype("M8[M]")
    if (last - first).astype(int) != len(ds) - 1 or not _FIRST_MONTH <= first < last <= _LAST_MONTH:
        return slice(0), 0
    start = (first - np.datetime64("2001-01")).astype(int) % _STARTS
    return slice(start, start + 1), _DATED_ODDS


@cache
def _calendars() -> tuple[Floats, Floats]:
    """Each weekday's count and its change to the next month, by month, start and weekday. A change has unit size."""
    firsts = (np.datetime64("2001-01") + np.arange(_CYCLE + 1)).astype("datetime64[D]")
    days = np.column_stack([np.busday_count(firsts[:-1], firsts[1:], day) for day in np.eye(7, dtype=bool)])
    counts = _less_monthly_means(days.astype(float))[(np.arange(_CYCLE)[:, None] + np.arange(_STARTS)) % _CYCLE]
    changes = np.roll(counts, -1, axis=0) - counts
    size = np.sqrt((changes**2).sum(axis=2).mean())
    return counts / size, changes / size


@lru_cache(maxsize=1024)
def _principal_axes(n: int) -> tuple[Floats, Floats]:
    """Those of each start's regressors in a history of `n`. Along them, the regression is one division an axis."""
    regressors = _less_monthly_means(_calendars()[1].take(np.arange(n - 1), axis=0, mode="wrap")).swapaxes(0, 1)
    spreads, axes = np.linalg.eigh(regressors.swapaxes(1, 2) @ regressors)
    return np.maximum(spreads, 0), axes


def _less_monthly_means(values: Floats) -> Floats:
    months = np.arange(len(values)) % _YEAR
    if values.ndim == 1:
        return values - (np.bincount(months, values) / np.bincount(months))[months]
    in_month = months == np.arange(_YEAR)[:, None]
    return values - np.tensordot(in_month / in_month.sum(axis=1, keepdims=True), values, 1)[months]
