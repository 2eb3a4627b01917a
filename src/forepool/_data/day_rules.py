"""Finds the rule behind dates that are weeks apart: a day or weekday of the month, two days, or 4-4-5 weeks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._data.calendar import Calendar
from forepool._data.table import Codes
from forepool._types import Ints

Days = NDArray[Any]
_LEAST_FOR_WEEKDAYS = 4  # dates; fewer fall on one weekday by chance
_QUARTERS = ((4, 4, 5), (4, 5, 4), (5, 4, 4))


def monthly(base: Calendar, days: Days, gaps: Ints) -> Calendar | None:
    rules = _fixed_days(base, days)
    hits = [np.mean(rule.holds(days)) for rule in rules]
    if max(hits) == 1:
        return rules[int(np.argmax(hits))]
    if len(gaps) and (gaps % 7 == 0).all():
        if (gaps % gaps.min() == 0).all():
            return None  # every four weeks, or thirteen
        by_weekday = (rule for rule in _weekdays(base, days) if rule.holds(days).all())
        return next(by_weekday, None) or _retail(base, days, gaps)
    return rules[int(np.argmax(hits))] if len(gaps) and np.median(gaps) > 27 else None


def twice_monthly(base: Calendar, days: Days, gaps: Ints) -> Calendar | None:
    if len(days) < 5 or not len(gaps) or not 12 <= np.median(gaps) <= 19 or (gaps % 7 == 0).all():
        return None
    numbers = _day_numbers(days)
    middle = (np.sort(numbers)[len(days) // 4] + np.sort(numbers)[3 * len(days) // 4]) / 2
    if not (numbers > middle).any():
        return None
    early, late = (int(np.bincount(half).argmax()) for half in (numbers[numbers <= middle], numbers[numbers > middle]))
    rules = (
        replace(base, unit="half-month", step=1, early_day=early, day=day, roll=roll)
        for roll in ("", "backward", "forward")
        for day in (31, late)
    )
    return next((rule for rule in rules if 10 <= rule.day - early <= 20 and rule.holds(days).all()), None)


def with_own_days(calendar: Calendar, days: Days, series: Codes, codes: Codes) -> Calendar:
    """Add a rule for the series that keep another day of the month. `codes` index `days`, beside `series`."""
    strays = np.unique(series[~calendar.holds(days)[codes]])
    if not len(strays):
        return calendar
    order = np.argsort(series, kind="stable")
    starts, ends = (np.searchsorted(series[order], strays, side=side) for side in ("left", "right"))
    rules: dict[Calendar, None] = {}
    for own in {np.unique(codes[order[start:end]]).tobytes() for start, end in zip(starts, ends, strict=True)}:
        own_days = np.sort(days[np.frombuffer(own, codes.dtype)])
        candidates = [*_fixed_days(calendar, own_days), *_weekdays(calendar, own_days)]
        rules |= dict.fromkeys([rule for rule in candidates if rule.holds(own_days).all()][:1])
    return replace(calendar, others=tuple(sorted(rules, key=lambda rule: (rule.roll, -rule.day, rule.weekmask))))


def _day_numbers(days: Days) -> Ints:
    return (days - days.astype("M8[M]")).astype(np.int64) + 1


def _fixed_days(base: Calendar, days: Days) -> list[Calendar]:
    numbers, month = _day_numbers(days), replace(base, unit="month", roll="", weekmask=Calendar.weekmask)
    return [
        replace(month, day=31),
        replace(month, day=int(numbers.max())),
        replace(month, day=31, roll="backward"),
        replace(month, day=1, roll="forward"),
        replace(month, day=int(np.bincount(numbers).argmax())),
    ]


def _weekday_mask(day: Any) -> str:
    return "".join("01"[weekday == (int(day.astype(np.int64)) + 3) % 7] for weekday in range(7))


def _weekdays(base: Calendar, days: Days) -> Iterator[Calendar]:
    """The second Friday is the first from the 8th on."""
    if len(days) >= _LEAST_FOR_WEEKDAYS:
        month = replace(base, unit="month", weekmask=_weekday_mask(days[0]))
        yield replace(month, day=31, roll="backward")
        yield replace(month, day=min((int(_day_numbers(days[:1])[0]) - 1) // 7 * 7 + 1, 22), roll="forward")


def _retail(base: Calendar, days: Days, gaps: Ints) -> Calendar | None:
    """Years of 52 weeks; or, once the dates show a 53rd week, years that stay by a day of the calendar."""
    days = np.unique(days)
    if len(days) < 5 or gaps.min() < 28:
        return None
    retail = replace(base, unit="retail", weekmask=_weekday_mask(days[0]))
    drifting = (replace(retail, weeks=weeks, origin=str(days[0])) for weeks in _QUARTERS)
    # The usual years end on the last such weekday of a month, or on the one nearest to its end.
    starts = sorted(
        (day - np.timedelta64(back, "D") for day in days[:26] for back in range(7)),
        key=lambda day: _day_numbers(day + np.array([4, 7], "m8[D]")).min() > 2,
    )
    tied = (replace(retail, weeks=weeks, origin=str(day), roll="forward") for day in starts for weeks in _QUARTERS)
    return next((rule for rules in (drifting, tied) for rule in rules if rule.holds(days).all()), None)
