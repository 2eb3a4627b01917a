"""Infers the calendar from the steps between each series' neighbouring dates."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._data.calendar import DAY, HOUR, WEEK, Calendar
from forepool._data.dates import Dates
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
_FIRST_MONDAY = 4 * DAY


def infer_calendar(dates: Dates, before: Codes, after: Codes) -> tuple[Calendar, Ints]:
    """The calendar, and the tick of each distinct date. `before` and `after` index neighbours within a series."""
    local = dates.local
    if local.dtype.kind != "M":
        return Calendar("year" if dates.are_years else "position", _step(local[after] - local[before])), local
    clocks = local.astype(np.int64) % DAY
    calendar = Calendar("second", DAY, has_times=bool(clocks.any()))
    if (clocks[before] == clocks[after]).all():
        calendar = _by_days(calendar, local, clocks, before, after)
    else:
        calendar = replace(calendar, in_utc=dates.offsets is not None)
    ticks = calendar.ticks(dates.instants if calendar.in_utc else local)
    if len(before):
        calendar = replace(calendar, step=_step(ticks[after] - ticks[before]))
    return _with_offsets(calendar, dates), ticks


def period_calendar(dates: Dates, period: str) -> tuple[Calendar, Ints]:
    """The calendar that the user asks for, and the tick at which each date's period starts."""
    calendar = replace(_PERIODS[period], in_utc=period == "hourly" and dates.offsets is not None)
    ticks = calendar.ticks(dates.local)
    into_period = (ticks - _FIRST_MONDAY * (period == "weekly")) % calendar.step
    return _with_offsets(calendar, dates), (calendar.ticks(dates.instants) if calendar.in_utc else ticks) - into_period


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
    day_numbers = (days - months).astype(np.int64) + 1
    if not len(gaps) or np.mean(months[after] > months[before]) > 0.9:
        monthly = replace(calendar, unit="month", step=1, clock=clock)
        anchors = [
            replace(monthly, day=31),
            replace(monthly, day=int(day_numbers.max())),
            replace(monthly, day=31, roll="backward"),
            replace(monthly, day=1, roll="forward"),
            replace(monthly, day=int(np.bincount(day_numbers).argmax())),
        ]
        hits = [np.mean(anchor.dates(anchor.ticks(days)).astype("M8[D]") == days) for anchor in anchors]
        if max(hits) == 1 or (len(gaps) and np.gcd.reduce(gaps) < 7 and np.median(gaps) > 27):
            return anchors[int(np.argmax(hits))]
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
    seconds = (dates.instants if calendar.in_utc else dates.local).astype(np.int64)
    order = np.argsort(seconds)
    starts, sizes = seconds[order], dates.offsets[order]
    changes = np.r_[True, np.diff(sizes) != 0]
    return replace(calendar, offsets=tuple(zip(starts[changes].tolist(), sizes[changes].tolist(), strict=True)))
