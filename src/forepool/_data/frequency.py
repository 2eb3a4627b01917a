"""Infers the calendar from the steps between each series' neighbouring dates."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._data.calendar import DAY, FIRST_MONDAY, HOUR, MICROSECONDS, WEEK, Calendar
from forepool._data.dates import Dates, whole_seconds
from forepool._data.day_rules import monthly, twice_monthly, with_own_days
from forepool._data.table import Codes
from forepool._types import Ints

_PERIODS = {
    "hourly": Calendar("second", HOUR, has_times=True),
    "daily": Calendar("second", DAY),
    "weekly": Calendar("second", WEEK),
    "monthly": Calendar("month", 1),
    "quarterly": Calendar("month", 3),
    "yearly": Calendar("month", 12),
}
_MOST_STEPS = 500_000  # that decide the frequency


def with_precision(dates: Dates, series: Codes) -> Dates:
    """Fractions of a second count where the steps have them. Elsewhere they are a clock's jitter."""
    if dates.local.dtype != "M8[us]":
        return dates
    before, after = _neighbours(series, dates)
    gaps = (dates.instants[after] - dates.instants[before]).astype(np.int64)
    sizes, counts = np.unique(gaps, return_counts=True)
    is_regular = len(gaps) and counts.max() > len(gaps) / 2 and 0.02 < sizes[counts.argmax()] / MICROSECONDS % 1 < 0.98
    if is_regular or (len(gaps) and np.median(gaps) < 0.9 * MICROSECONDS):
        return dates
    return replace(dates, local=whole_seconds(dates.local))


def infer_calendar(dates: Dates, series: Codes) -> tuple[Calendar, Ints]:
    """The calendar, and the tick of each distinct date."""
    local, (before, after) = dates.local, _neighbours(series, dates)
    if local.dtype.kind != "M":
        return Calendar("year" if dates.are_years else "position", _step(local[after] - local[before])), local
    clocks = local.astype(np.int64) % DAY
    calendar = Calendar("second", DAY, has_times=bool(clocks.any()))
    if local.dtype == "M8[us]":
        calendar = Calendar("microsecond", MICROSECONDS, has_times=True, in_utc=dates.offsets is not None)
    elif (clocks[before] == clocks[after]).all():
        calendar = _by_days(calendar, local, clocks, before, after)
    else:
        calendar = replace(calendar, in_utc=dates.offsets is not None)
    ticks = calendar.ticks(dates.instants if calendar.in_utc else local)
    if len(before):
        calendar = replace(calendar, step=_step(ticks[after] - ticks[before]))
    calendar = _with_offsets(calendar, dates)
    if calendar.unit == "month":
        calendar = with_own_days(calendar, local.astype("M8[D]"), series, dates.codes)
    return calendar, ticks


def period_calendar(dates: Dates, period: str) -> tuple[Calendar, Ints]:
    """The calendar that the user asks for, and the tick at which each date's period starts."""
    calendar = replace(_PERIODS[period], in_utc=period == "hourly" and dates.offsets is not None)
    ticks = calendar.ticks(dates.local)
    into_period = (ticks - FIRST_MONDAY * (period == "weekly")) % calendar.step
    return _with_offsets(calendar, dates), (calendar.ticks(dates.instants) if calendar.in_utc else ticks) - into_period


def sort_order(series: Codes, ticks: Ints) -> Codes:
    """By series, then date, then the file's order."""
    if ((series[1:] > series[:-1]) | ((series[1:] == series[:-1]) & (ticks[1:] >= ticks[:-1]))).all():
        return np.arange(len(series), dtype=np.int32)
    return np.lexsort((ticks, series)).astype(np.int32)


def _neighbours(series: Codes, dates: Dates) -> tuple[Codes, Codes]:
    """The codes of dates that follow each other within a series."""
    instants = dates.instants.astype(np.int64)
    order = sort_order(series, instants[dates.codes])
    places = np.flatnonzero(np.diff(series[order]) == 0)
    if len(places) > _MOST_STEPS:
        places = places[np.random.default_rng(0).integers(len(places), size=_MOST_STEPS)]
    before, after = dates.codes[order[places]], dates.codes[order[places + 1]]
    differ = instants[before] != instants[after]
    return before[differ], after[differ]


def _step(gaps: Ints) -> int:
    """The commonest gap, or a finer one that is common too and divides all. One stray date must not set the step."""
    sizes, counts = np.unique(gaps[gaps > 0], return_counts=True)
    if not len(sizes):
        return 1
    finest = np.gcd.reduce(sizes)
    is_common = sizes[0] == finest and (counts[0] > 0.15 * counts.sum() or counts.max() < 0.5 * counts.sum())
    return int(finest if is_common else sizes[counts.argmax()])


def _by_days(calendar: Calendar, local: NDArray[Any], clocks: Ints, before: Codes, after: Codes) -> Calendar:
    days = local.astype("M8[D]")
    gaps = (days[after] - days[before]).astype(np.int64)
    clock = int(np.bincount(clocks).argmax())
    months = days.astype("M8[M]")
    is_monthly = not len(gaps) or np.mean(months[after] > months[before]) > 0.9
    is_retail = len(gaps) and np.median(gaps) >= 28 and (gaps % 7 == 0).all()  # two of its dates can share a month
    find_rule = monthly if is_monthly or is_retail else twice_monthly
    if rule := find_rule(replace(calendar, step=1, clock=clock), days, gaps):
        return rule
    if len(gaps) and _step(gaps) == 1:
        seen = np.bincount((days.astype(np.int64) + 3) % 7, minlength=7) > 0
        weekmask = "".join(str(int(day)) for day in seen)
        is_workweek = not seen[5:].any() and (np.is_busday(days[before] + np.timedelta64(1, "D")) == 0).any()
        if (seen.sum() in (5, 6) and len(days) >= 20) or (is_workweek and seen.sum() >= 4):
            return replace(calendar, unit="workday", weekmask="1111100" if is_workweek else weekmask, clock=clock)
    return calendar


def _with_offsets(calendar: Calendar, dates: Dates) -> Calendar:
    if dates.offsets is None or dates.zone:
        return replace(calendar, zone=dates.zone)
    seconds = (dates.instants if calendar.in_utc else dates.local).astype("M8[s]").astype(np.int64)
    order = np.argsort(seconds)
    starts, sizes = seconds[order], dates.offsets[order]
    changes = np.r_[True, np.diff(sizes) != 0]
    return replace(calendar, offsets=tuple(zip(starts[changes].tolist(), sizes[changes].tolist(), strict=True)))
