"""Trading-day effects: a month's total depends on which weekdays it has five of.

The calendar is inferred with the effects, so a series needs no dates. Weekdays repeat every 28 years, and starting four
years later only renames them, so the 48 months of a leap cycle are all the starts that differ.
"""

from functools import cache, lru_cache

import numpy as np

from forepool._types import Floats

_YEAR, _STARTS, _CYCLE = 12, 48, 336  # in months
_PRIOR_VARIANCES = np.array([0.03, 0.12, 0.5, 2.0])  # of the effects over that of the noise, all equally likely
_FREQUENCY = 0.348  # cycles a month, where the counts vary most: a month has 4.348 weeks
_CLIP = 4.5  # median absolute changes: three standard deviations


def weekday_effects(y: Floats, horizon: int) -> Floats | None:
    """The additive effects in a monthly history and its horizon, or None if there are more likely none.

    The changes of `y`, less each month's mean, are regressed on those of the seven counts under a normal prior. The
    result is the posterior mean over all starts, prior variances, and the even chance of no effect.
    """
    n = len(y)
    if n <= 3 * _YEAR:
        return None
    changes = _less_monthly_means(np.diff(y))
    limit = _CLIP * np.median(np.abs(changes))
    changes = _less_monthly_means(changes.clip(-limit, limit))
    if not changes.any():
        return None
    counts, count_changes = _calendars()
    spreads, axes = _principal_axes(n)
    folded = np.bincount(np.arange(n - 1) % _CYCLE, changes)
    products = np.einsum("sd,sda->sa", np.tensordot(folded, count_changes[: len(folded)], 1), axes)

    variances = _PRIOR_VARIANCES[:, None, None]
    slopes = products / (spreads + 1 / variances)  # prior variance, start, axis
    # Changes that zigzag anyway have more noise at the weekdays' frequency than on average, as in an MA(1).
    noise = changes @ changes + 2 * np.cos(2 * np.pi * _FREQUENCY) * min(changes[1:] @ changes[:-1], 0)
    explained = (slopes * products).sum(axis=2) / noise
    log_odds = -(np.log1p(variances * spreads).sum(axis=2) + (n - 1 - _YEAR) * np.log1p(-explained)) / 2
    log_odds -= np.log(log_odds.size)
    any_effect = np.logaddexp.reduce(log_odds, axis=None)
    if any_effect <= 0:
        return None
    chances = np.exp(log_odds - np.logaddexp(any_effect, 0))
    by_weekday = np.einsum("vs,vsa,sda->sd", chances, slopes, axes)
    return np.resize(np.tensordot(counts[: n + horizon], by_weekday), n + horizon)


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
    in_month = months == np.arange(_YEAR)[:, None]
    return values - np.tensordot(in_month / in_month.sum(axis=1, keepdims=True), values, 1)[months]
