"""The terms that follow from the dates alone: the level's drift, the week, the month and the year."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from forepool._dates import later
from forepool._effects.periods import Periods
from forepool._effects.terms import (
    CERTAIN,
    DATES,
    LIKELY,
    MONTH,
    POSSIBLE,
    RARE,
    SPARSE,
    WEEK,
    YEAR,
    Prior,
    Term,
    indicators,
    numbered,
    term_of,
)
from forepool._effects.yearly import date_name
from forepool._types import Floats, Ints

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_YEAR = 365.2425
_BANDS = ((1, 2), (3, 6), (7, 14))  # the harmonics of the year that are shrunk together
_MOST_BENDS, _LONGEST_CYCLE = 16, 400


def level_terms(periods: Periods, window: slice, cycle: int) -> list[Term]:
    """A constant, a trend, and a slow random walk, with a bend in each `cycle` of days at most."""
    first, last = periods.day_numbers[[window.start, window.stop - 1]]
    time = ((np.arange(len(periods.day_starts)) - first) / (last - first)).clip(0, 1)[:, None]
    bends = int(np.clip((last - first) // cycle, 2, _MOST_BENDS))
    ramps = (time * bends - np.arange(bends)).clip(0, 1)
    return [
        Term("constant", "", np.ones_like(time), numbered("", 1), Prior(variance=10 * CERTAIN.variance), is_level=True),
        Term("trend", "", time - 0.5, numbered("", 1), Prior(together=0.0), is_level=True),
        Term("drift", "", ramps - 0.5, numbered("", bends), Prior(together=0.0), is_level=True),
    ]


def cycle_terms(periods: Periods, length: int) -> list[Term]:
    """A season that is none of the calendar's. The models forecast it."""
    if not 1 < length <= _LONGEST_CYCLE:
        return []
    return [Term("cycle", "", indicators(periods.ticks % length, length), numbered("", length), LIKELY, "period")]


@lru_cache(maxsize=4)
def week_terms(slots_a_day: int) -> list[Term]:
    """The weekday and the time of day. The weekend's hours may differ, and then those of any day."""
    weekday, slot = np.divmod(np.arange(7 * slots_a_day), slots_a_day)
    days = Term("weekday", WEEK, indicators(weekday, 7), tuple(("weekday", day) for day in WEEKDAYS), LIKELY, "slot")
    if slots_a_day == 1:
        return [days]
    times = tuple(("time of day", _clock(one / slots_a_day)) for one in range(slots_a_day))
    terms = [days, Term("time of day", WEEK, indicators(slot, slots_a_day), times, LIKELY, "slot")]
    count = min(slots_a_day, 24)
    hours = indicators(slot * count // slots_a_day, count)
    kinds = {"weekends": [[5, 6]], "Saturdays": [[5]], "Sundays": [[6]], "each weekday": [[day] for day in range(7)]}
    for name, groups in kinds.items():
        columns = np.hstack([hours * np.isin(weekday, group)[:, None] for group in groups])
        names = [name] if len(groups) == 1 else [f"each {day}" for day in WEEKDAYS]
        labels = tuple(
            ("time of day", f"{_clock(hour / count)}, more on {one}") for one in names for hour in range(count)
        )
        terms.append(Term(f"hours of {name}", WEEK, columns, labels, POSSIBLE, "slot"))
    return terms


@lru_cache(maxsize=4)
def year_terms(periods: Periods) -> list[Term]:
    """Sines and cosines, the quicker the smaller."""
    firsts, lasts = periods.day_spans
    if periods.length < 28:
        turns, highest = (firsts + lasts) / 2 / _YEAR, int(_YEAR / max(periods.length, 1) / 2)
        shown = {month: (number + 0.5) / 12 for number, month in enumerate(MONTHS)}
    else:  # by the number of the month, so that the waves repeat exactly
        months, highest = firsts.astype("M8[D]").astype("M8[M]").astype(np.int64) % 12, round(periods.year) // 2
        turns, shown = months / 12, {MONTHS[month]: month / 12 for month in np.unique(months)}
    terms = []
    for lowest, last in _BANDS:
        if len(harmonics := np.arange(lowest, min(last, highest) + 1)):
            columns, name = _waves(turns, harmonics), f"year from harmonic {lowest}"
            middles = _waves(np.array(list(shown.values())), harmonics)
            readings = {("time of year", month): row for month, row in zip(shown, middles, strict=True)}
            labels = numbered("time of year", columns.shape[1])
            terms.append(Term(name, YEAR, columns, labels, POSSIBLE, readings=readings))
    return terms


@lru_cache(maxsize=4)
def month_terms(periods: Periods) -> list[Term]:
    """A wave over the month, as after a payday, and single days."""
    firsts, lasts = periods.day_spans
    days = ((firsts + lasts) // 2).astype("M8[D]")
    months = days.astype("M8[M]")
    starts, ends = months.astype("M8[D]"), later(later(months).astype("M8[D]"), -1)
    passed, harmonics = (days - starts).astype(np.int64), np.arange(1, 4 if periods.is_daily_or_finer else 3)
    waves = _waves(passed / ((ends - starts).astype(np.int64) + 1), harmonics)
    shown = np.array([1, 8, 15, 22])
    readings = {
        ("day of month", f"around day {day}"): row
        for day, row in zip(shown, _waves((shown - 1) / 30.44, harmonics), strict=True)
    }
    terms = [Term("month", MONTH, waves, numbered("day of month", waves.shape[1]), RARE, readings=readings)]
    if not periods.is_daily_or_finer:
        return terms
    single = {f"day {day + 1}": passed == day for day in range(31)}
    single |= {"the last day": days == ends, "the last day but one": days == later(ends, -1)}
    single["the first weekday"] = days == np.busday_offset(starts, 0, "forward")
    single["the last weekday"] = days == np.busday_offset(ends, 0, "backward")
    return terms + term_of("days of month", MONTH, {("day of month", one): single[one] for one in single}, SPARSE)


def date_terms(dates: Sequence[int], periods: Periods) -> list[Term]:
    """For places in the year that are known to stand out."""
    covered, prefix = periods.dates[periods.day_starts], "" if periods.is_daily_or_finer else "the week of "
    columns = {(prefix + date_name(date), "each year"): (covered == date).any(axis=1) for date in dates}
    return term_of("dates", DATES, columns, CERTAIN, is_pooled=False)


def _waves(turns: Floats, harmonics: Ints) -> Floats:
    angles, sizes = 2 * np.pi * np.outer(turns, harmonics), harmonics[0] / harmonics
    return np.hstack([np.cos(angles) * sizes, np.sin(angles) * sizes]).round(12)


def _clock(share_of_day: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(share_of_day * 24 * 60), 60))
