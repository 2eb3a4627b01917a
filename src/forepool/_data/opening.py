"""Opening hours and market days: the times of the week at which a file never has a row."""

from dataclasses import replace

import numpy as np

from forepool._data.calendar import DAY, FIRST_MONDAY, WEEK, Calendar
from forepool._data.dates import Dates

_LEAST_FILLED = 0.75  # of the open periods, which have a row. Rows that come at random fill fewer.
_BY_CHANCE = 0.001


def opening_calendar(calendar: Calendar, dates: Dates, is_closed: bool) -> Calendar | None:
    """The calendar of the open periods alone, if others are absent week after week or day after day.

    If the user says that absent periods are closed, less evidence will do.
    """
    seconds = np.unique(dates.local.astype("M8[s]").astype(np.int64)) - FIRST_MONDAY
    if calendar.unit not in ("second", "workday") or calendar.step >= WEEK or len(seconds) < 6:
        return None
    if calendar.unit == "workday" and len(np.unique(seconds % WEEK // DAY)) >= calendar.weekmask.count("1"):
        return None
    step = int(np.gcd.reduce(np.append(np.diff(seconds), DAY)))
    if step < 60 or (step < DAY and step != calendar.step):
        return None
    grid = np.arange(seconds[0], seconds[-1] + 1, step)
    for cycle in (WEEK, DAY) if step < DAY else (WEEK,):
        slots = np.unique(seconds % cycle)
        if cycle == DAY:
            days = np.unique(seconds % WEEK // DAY) if len(grid) * step > 2 * WEEK else np.arange(7)
            slots = (DAY * days[:, None] + slots).ravel()
        is_open = np.isin(grid % WEEK, slots)
        filled, closed = len(seconds) / is_open.sum(), int((~is_open).sum())
        if not closed or len(grid) * step < (1.5 if is_closed else 2) * cycle:
            continue
        absent = (is_open.sum() - len(seconds) + 1) / (is_open.sum() + 2)
        is_even = len(set(np.diff(np.append(slots, slots[0] + WEEK)).tolist())) == 1  # just a lower frequency
        if not is_even and (is_closed or (filled >= _LEAST_FILLED and absent**closed < _BY_CHANCE)):
            if step < DAY:
                return replace(calendar, unit="opening", step=1, in_utc=False, slots=tuple(slots.tolist()))
            weekmask = "".join(str(int(day in slots // DAY)) for day in range(7))
            return replace(calendar, unit="workday", step=1, weekmask=weekmask, clock=int(slots[0] % DAY))
    return None
