"""Readings that are summed by period. One that is empty is unknown, and must not count as zero."""

import numpy as np
import pandas as pd

from forepool._data.calendar import DAY, WEEK
from forepool._data.dates import Dates
from forepool._data.table import Codes
from forepool._types import Floats, Ints

_MOST_EMPTY = 0.25  # of a series' readings. Beyond that, an empty cell is more likely a day without a sale.
_MOST_JITTER, _LEAST_STEADY = 0.1, 0.75  # as shares of a step, and of the steps
_FILLED = "Empty readings are interpolated before they are summed. If they mean 0, set data.absent=zero."
_LEFT_OUT = "Empty values add nothing to the sum of their period."


def with_empty_readings_filled(
    y: Floats, series: Codes, dates: Dates, tick_of: Ints, is_log: bool, may_fill: bool, notes: list[str]
) -> Floats:
    """`tick_of` has the period of each date. A period with no value at all stays a gap."""
    if not (is_empty := np.isnan(y)).any():
        return y
    times = dates.local.astype("M8[s]").astype(np.int64)[dates.codes]
    is_wanted = is_empty & ~pd.Series(is_empty).groupby([series, tick_of[dates.codes]]).transform("all").to_numpy()
    filled = y.copy()
    if may_fill:
        rows = np.flatnonzero(np.isin(series, series[is_wanted]))
        rows = rows[np.lexsort((times[rows], series[rows]))]
        for own in np.split(rows, np.flatnonzero(np.diff(series[rows])) + 1) if len(rows) else ():
            if (steady := _without_jitter(times[own]) if is_log else times[own]) is not None:
                filled[own] = np.where(is_wanted[own], _interpolated(steady, y[own]), y[own])
    is_left = np.isnan(filled[is_wanted])
    notes += [_FILLED] * (not is_left.all()) + [_LEFT_OUT] * bool(is_left.any())
    return filled


def _without_jitter(times: Ints) -> Ints | None:
    """A logger's clock is some seconds off its steps. The times of events have no steps."""
    steps = np.diff(times)
    step = 60 * round(np.median(steps) / 60)
    if not 0 < step < DAY or np.mean(np.abs(steps / step - 1) < _MOST_JITTER) < _LEAST_STEADY:
        return None
    return np.append(0, np.round(steps / step).astype(np.int64).cumsum()) * step


def _interpolated(times: Ints, y: Floats) -> Floats:
    """Between the series' first value and its last, from the same time in other weeks.

    A time of the week that never has a value is closed, and stays empty.
    """
    known = np.flatnonzero(~np.isnan(y))
    is_inside = (times >= times[known[0]]) & (times <= times[known[-1]])
    cycle = WEEK if np.median(np.diff(times)) < WEEK and np.ptp(times[known]) >= 3 * WEEK else DAY
    slots = times % cycle
    wanted = np.isnan(y) & is_inside & np.isin(slots, slots[known])
    filled = y.copy()
    if wanted.sum() <= _MOST_EMPTY * (wanted.sum() + len(known)):
        for slot in np.unique(slots[wanted]):
            here, given = wanted & (slots == slot), known[slots[known] == slot]
            filled[here] = np.interp(times[here], times[given], y[given])
    return filled if (y[known] % 1).any() else filled.round()
