"""Finds the periods that are always closed: by the clock, by the date, or by a column that says so."""

from math import log

import numpy as np

from forepool._prepare.chance import log_chance_of_none, log_choose
from forepool._types import Bools, Floats, Ints

_BY_CHANCE = 0.002  # that all the closed places were idle by chance
_WRONGLY_CLOSED = 0.1  # the number of open places that may be expected to pass for closed
_NEW_HABIT = 4  # idle cycles in a row that close a place which was open before. Christmas and New Year make two.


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


def closed_by_season(ticks: Ints, idle: Bools, usable: Bools, seasons: list[float]) -> Bools:
    """For all `ticks`, from the past ones that are `usable`: the nights, then the weekends, or the off-season."""
    closed = np.zeros(len(ticks), bool)
    for length in (int(season) for season in seasons if season > 1 and season % 1 == 0):
        past = np.flatnonzero(usable & ~closed[: len(idle)])
        if idle[past].any():
            closed |= closed_places(ticks[past] % length, idle[past], length)[ticks % length]
    return closed


def closed_by_date(days: Ints, dates: Ints, idle: Bools, usable: Bools) -> Bools:
    """The same for `dates`, the places in the year. A day is idle if all its periods are."""
    past = np.flatnonzero(usable)
    if not idle[past].any() or days[past[-1]] - days[past[0]] < 365:
        return np.zeros(len(days), bool)
    firsts = np.flatnonzero(np.diff(days[past], prepend=days[0] - 1))
    return closed_places(dates[past[firsts]], np.logical_and.reduceat(idle[past], firsts), 366)[dates]


def closing_value(flags: Floats, idle: Bools) -> int | None:
    """The value of a column of zeros and ones at which every past period was idle, if that is no chance."""
    for value in (1, 0):
        here = flags == value
        if here.any() and idle[here].all():
            sales, count = int((~idle).sum()), int(here.sum())
            if log_chance_of_none(sales, len(idle) - count, count) < log(10 * _BY_CHANCE):
                return value
    return None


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
