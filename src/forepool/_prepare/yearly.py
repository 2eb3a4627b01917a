"""What recurs with the year: peaks and dips on fixed dates, and the 53rd week."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._prepare.medians import robust_remainder
from forepool._prepare.shocks import Scale
from forepool._types import Bools, Floats, Ints

_IN_ALL, _IN_EACH = 5.0, 2.0  # standard deviations: of a date's mean effect, and of its effect in any one year
_LEAP_YEAR = np.datetime64("2000-01-01")
_FEASTS = (359, 358, 0)  # 25 and 24 December and 1 January, which win where weeks leave the date open
_MOST_WEEKS = 8
_CLEARLY_52 = 0.9  # of the differences between years that the calendar's weeks leave


def dates_in_year(days: Ints) -> Ints:
    """From days since 1970, their places in a leap year."""
    months = days.astype("M8[D]").astype("M8[M]")
    starts = (_LEAP_YEAR.astype("M8[M]") + months.astype(np.int64) % 12).astype("M8[D]") - _LEAP_YEAR
    return starts.astype(np.int64) + days - months.astype("M8[D]").astype(np.int64)


def date_name(date: int) -> str:
    day: Any = (_LEAP_YEAR + np.timedelta64(date, "D")).item()
    return f"{day.day} {day:%B}"


def date_effects(y: Floats, covered: NDArray[Any], period: int) -> tuple[Floats, dict[int, float]]:
    """The factor of each period, and of each date that stood out in every year.

    A row of `covered` has a period's dates, and `y` the past periods. A week stands out for one date: the one
    that fits the years best.
    """
    factors, found = np.ones(len(covered)), dict[int, float]()
    values, width = y[~np.isnan(y)], covered.shape[1]
    if len(y) * width <= 366 or np.count_nonzero(values) < 0.7 * len(values) or not len(values):
        return factors, found
    if not (scale := Scale.of(y)).is_log:
        return factors, found
    remainder = robust_remainder(scale.z, period, reach := max(2 * period, 6))
    scores = remainder / scale.noise(remainder, period)
    usual = np.exp(scale.z - remainder) - np.nanmin(np.exp(scale.z) - np.maximum(y, 0))
    # Beside an off-season the median sees one side only, and would take the season's slope for a dip.
    is_flanked = np.convolve(np.isnan(y), np.ones(2 * reach + 1), "same") < 0.25 * (2 * reach + 1)
    past = np.flatnonzero(~np.isnan(y) & (usual > 0) & is_flanked)
    dates, score = covered[past].ravel(), np.repeat(scores[past], width)
    years = np.bincount(dates, minlength=366)
    total = np.bincount(dates, score, 366) / np.sqrt(np.maximum(years, 1))
    agreeing = np.bincount(dates, score * np.sign(total[dates]) > _IN_EACH, 366)
    strength = np.abs(total) * (years >= 2) * (agreeing >= np.ceil(0.8 * years))
    while strength.max() > _IN_ALL and (width == 1 or len(found) < _MOST_WEEKS):
        best = np.flatnonzero(strength >= strength.max() * (1 - 1e-9))
        date = next((feast for feast in _FEASTS if feast in best), int(best[len(best) // 2]))
        periods = (covered == date).any(axis=1)
        seen = past[periods[past]]
        factors[periods] = found[date] = max(float(np.median(y[seen] / usual[seen])), 0)
        strength[covered[seen]] = 0
    return factors, found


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
