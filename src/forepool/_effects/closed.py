"""The tests for closed periods: by the clock, by the season, by the date, or by a mark that says so."""

from math import log

import numpy as np

from forepool._effects.chance import log_chance_of_none, log_choose
from forepool._types import Bools, Ints

_BY_CHANCE = 0.002  # that all the closed places were idle by chance
_WRONGLY_CLOSED = 0.1  # the number of open places that may be expected to pass for closed
_NEW_HABIT = 4  # idle cycles in a row that close a place which was open before. Christmas and New Year make two.
_DATES, _LEAST_BREAK, _MOSTLY = 366, 21, 0.7  # the second in days


def closed_places(places: Ints, idle: Bools, count: int) -> Bools:
    """Which of a cycle's `count` places are closed, from the place of each past period and whether it was idle."""
    time, latest = np.arange(len(places)), np.full(count, -1)
    latest[places[~idle]] = time[~idle]
    seen, runs = np.bincount(places, minlength=count), np.bincount(places[time > latest[places]], minlength=count)
    closed = (runs >= _NEW_HABIT) | ((runs == seen) & (runs >= 2))
    while closed.any() and not closed[places].all():
        elsewhere = idle[~closed[places]]
        open_places = int(((seen > 0) & ~closed).sum())
        lately = elsewhere[-open_places * int(runs[closed].min()) :]  # an outage idles the other places too
        share = max((elsewhere.sum() + 1) / (len(elsewhere) + 2), lately.mean())
        doubtful = closed & (share**runs * open_places > _WRONGLY_CLOSED)
        if not doubtful.any():
            chance = log_chance_of_none(int((~elsewhere).sum()), len(elsewhere), int(runs[closed].sum()))
            return closed & (chance + log_choose(int((seen > 0).sum()), int(closed.sum())) < log(_BY_CHANCE))
        closed &= ~doubtful
    return np.zeros(count, bool)


def closed_by_date(days: Ints, dates: Ints, idle: Bools, usable: Bools) -> Bools:
    """By place in the year, from the `days` and `dates` of the past periods. A day is idle if all its periods are."""
    if not idle[usable].any() or np.ptp(days[usable]) < 365:
        return np.zeros(_DATES, bool)
    firsts, idle_days = _by_day(days, idle, usable)
    return closed_places(dates[firsts], idle_days, _DATES)


def off_season(days: Ints, dates: Ints, idle: Bools, usable: Bools) -> tuple[Bools, Bools]:
    """The places in the year that a long break covered in every year, and the past periods of those breaks.

    One stretch of dates is closed as a whole, so a leap day or a date that was seen just once goes with its neighbours.
    """
    closed, in_break = np.zeros(_DATES, bool), np.zeros(len(days), bool)
    if not idle[usable].any() or np.ptp(days[usable]) < 365:
        return closed, in_break
    firsts, idle_days = _by_day(days, idle, usable)
    starts, stops = runs_of(idle_days)
    is_long = days[firsts[stops - 1]] - days[firsts[starts]] + 1 >= _LEAST_BREAK
    lengths = (stops - starts) * is_long
    share = (idle_days.sum() - lengths.sum() + 1) / (len(firsts) - lengths.sum() + 2)
    if (is_break := is_long & (share**lengths * len(firsts) < _BY_CHANCE)).sum() < 2:
        return closed, in_break
    breaks = np.zeros(len(firsts), np.int64)  # by day, from 1
    for number, (start, stop) in enumerate(zip(starts[is_break], stops[is_break], strict=True), start=1):
        breaks[start:stop] = number
    seen, open_days = (np.bincount(dates[firsts[kept]], minlength=_DATES) for kept in (breaks >= 0, breaks == 0))
    year = np.roll(np.arange(_DATES), -int(open_days.argmax()))  # so that no stretch runs over its end
    for start, stop in zip(*runs_of(open_days[year] == 0), strict=True):
        stretch = year[start:stop]
        stretch = stretch[np.logical_or.accumulate(seen[stretch]) & np.logical_or.accumulate(seen[stretch[::-1]])[::-1]]
        inside = np.isin(dates[firsts], stretch)
        whole = np.isin(breaks, breaks[inside])
        # Breaks that merely overlap, as when an item is out of stock, are no season.
        recurs = np.count_nonzero(seen[stretch] > 1) >= _LEAST_BREAK / 3 and inside.sum() > _MOSTLY * whole.sum()
        # Nor are the long waits between the few sales of a slow item.
        sales = int((~idle_days).sum())
        if recurs and log_chance_of_none(sales, int((~inside).sum()), int(inside.sum())) < log(_BY_CHANCE / sales):
            closed[stretch] = True
            for first, last in zip(*runs_of(whole), strict=True):
                in_break |= (days >= days[firsts[first]]) & (days <= days[firsts[last - 1]])
    return closed, in_break


def is_closed_when(marked: Bools, idle: Bools) -> bool:
    """Whether every marked period was idle, and that is no chance."""
    if not marked.any() or not idle[marked].all():
        return False
    return log_chance_of_none(int((~idle).sum()), int((~marked).sum()), int(marked.sum())) < log(10 * _BY_CHANCE)


def runs_of(marked: Bools) -> tuple[Ints, Ints]:
    """Where each starts, and where it has stopped."""
    starts, stops = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).T
    return starts, stops


def _by_day(days: Ints, idle: Bools, usable: Bools) -> tuple[Ints, Bools]:
    """Each day's first usable period, and whether all of them were idle."""
    past = np.flatnonzero(usable)
    firsts = np.flatnonzero(np.diff(days[past], prepend=days[0] - 1))
    return past[firsts], np.logical_and.reduceat(idle[past], firsts)


def open_seasons(closed: Bools, seasons: list[float]) -> list[float]:
    """The season lengths once the `closed` periods are skipped. Days that differ in length make no season."""
    lengths = []
    for season in seasons:
        if season % 1 or season > len(closed):
            whole = int(max((one for one in seasons if one % 1 == 0 and one <= len(closed)), default=len(closed)))
            lengths.append(season * float(np.mean(~closed[:whole])))
        else:
            counts = (~closed[: len(closed) // int(season) * int(season)]).reshape(-1, int(season)).sum(axis=1)
            sizes, frequencies = np.unique(counts[counts > 0], return_counts=True)
            if len(sizes) and frequencies.max() > 0.9 * frequencies.sum():  # a change of the clocks may shorten one
                lengths.append(float(sizes[frequencies.argmax()]))
    lengths = sorted({length for length in lengths if length > 1})
    return lengths if lengths and lengths[0] % 1 == 0 else [1.0, *lengths][: len(seasons)]
