"""What recurs with the year: peaks and dips on fixed dates, and the 53rd week."""

from math import exp
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._effects.chance import log_choose
from forepool._effects.medians import robust_remainder
from forepool._effects.periods import LEAP_YEAR
from forepool._effects.shocks import Scale
from forepool._types import Bools, Floats, Ints

_IN_ALL, _IN_EACH = 5.0, 2.0  # standard deviations: of a date's mean effect, and of its effect in any one year
_FEASTS = (359, 358, 0)  # 25 and 24 December and 1 January, which win where weeks leave the date open
_FALSE_SHARE = 0.02  # of the dates that pass, those that may have done so by chance
_CLEARLY_52 = 0.9  # of the differences between years that the calendar's weeks leave


def date_name(date: int) -> str:
    day: Any = (LEAP_YEAR + np.timedelta64(date, "D")).item()
    return f"{day.day} {day:%B}"


def outstanding_dates(y: Floats, covered: NDArray[Any]) -> list[int]:
    """The places in the year at which days or weeks stood out to one side, more often than chance would have it.

    A row of `covered` has a period's dates. A week stands out for one date: the one that fits the years best.
    """
    values, width = y[~np.isnan(y)], covered.shape[1]
    if len(y) * width <= 366 or np.count_nonzero(values) < 0.7 * len(values) or not len(values):
        return []
    if not (scale := Scale.of(y)).is_log:
        return []
    remainder = robust_remainder(scale.z, 1, reach := 14 if width == 1 else 6)
    # Beside an off-season the median sees one side only, and would take the season's slope for a dip.
    is_flanked = np.convolve(np.isnan(y), np.ones(2 * reach + 1), "same") < (0.4 if width == 1 else 0.25) * (
        2 * reach + 1
    )
    past = np.flatnonzero(~np.isnan(y) & is_flanked)
    scores = remainder[past] / scale.noise(remainder, 1)
    dates, score = covered[past].ravel(), np.repeat(scores, width)
    years = np.bincount(dates, minlength=366)
    total = np.bincount(dates, score, 366) / np.sqrt(np.maximum(years, 1))
    agreeing = np.bincount(dates, score * np.sign(total[dates]) > _IN_EACH, 366)
    strength, chances = np.abs(total) * (years >= 2) * (agreeing >= np.ceil(0.8 * years)), {}
    while strength.max() > _IN_ALL:
        best = np.flatnonzero(strength >= strength.max() * (1 - 1e-9))
        date = next((feast for feast in _FEASTS if feast in best), int(best[len(best) // 2]))
        own = (covered[past] == date).any(axis=1)
        chances[date] = _chance_of_meeting(scores * np.sign(total[date]), own, int(agreeing[date]))
        strength[covered[past[own]]] = 0
    ranked = sorted(chances, key=chances.__getitem__)  # for the procedure of Benjamini and Hochberg (1995)
    passed = [rank for rank, date in enumerate(ranked, 1) if chances[date] * 366 / width <= rank * _FALSE_SHARE]
    sure = ranked[: max(passed, default=0)]
    # A feast seldom comes alone, so the dates beside a sure one need no such proof.
    return sorted(date for date in ranked if any(min((date - one) % 366, (one - date) % 366) <= 7 for one in sure))


def _chance_of_meeting(scores: Floats, own: Bools, count: int) -> float:
    """That so many of a date's `own` periods would score this high, were the scores shuffled. Rain has its dips too."""
    as_high = int(np.count_nonzero(scores >= np.sort(scores[own])[-count]))
    return exp(log_choose(int(own.sum()), count) + log_choose(as_high, count) - log_choose(len(scores), count))


def leap_weeks(y: Floats, days: Ints) -> Bools:
    """Each year's 53rd week, as ISO 8601 counts them; none if the history repeats every 52 weeks instead."""
    thursdays = (days - (days + 3) % 7 + 3).astype("M8[D]")
    leap = (thursdays - thursdays.astype("M8[Y]")).astype(np.int64) >= 364
    passed, misses = leap[: len(y)].cumsum(), np.zeros(2)
    kept = np.flatnonzero(~leap[: len(y)])
    # Next year's date is always nearer 52 weeks on than 53, so it takes years that are further apart to tell.
    for lag in range(52, len(kept), 52):
        across = passed[kept[lag:]] > passed[kept[:-lag]]
        later, earlier = kept[lag:][across], kept[:-lag][across]
        changes = np.array([y[later] - y[later - lag], y[later] - y[earlier]])
        if (changes := changes[:, np.isfinite(changes).all(axis=0)]).size:
            misses += np.abs(changes - changes.mean(axis=1, keepdims=True)).sum(axis=1)
    return leap & bool(misses[0] >= _CLEARLY_52 * misses[1])
