"""Lays each series' observations out on its regular grid of dates."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from forepool._data.calendar import Calendar
from forepool._data.dates import Dates, Fail, in_zone
from forepool._data.frequency import infer_calendar, period_calendar
from forepool._data.limits import MAX_CELLS
from forepool._data.options import ReadOptions
from forepool._data.series import NO_DOMAIN, Series
from forepool._data.table import Codes
from forepool._types import Floats, Ints

_MOST_STEPS = 500_000  # that decide the frequency
_FAR_OFF = 200  # steps; a gap this long, and far longer than the data, is a mistyped date
_PERIOD_ADVICE = "Correct it, or move the dates to their periods with --set data.period=monthly (or daily, ...)."


@dataclass(frozen=True)
class Observations:
    """Values in the file's order, each with its series and date."""

    ids: list[str]
    series: Codes  # into `ids`
    dates: Dates
    y: Floats
    fail: Fail  # an error at the line of an observation
    place: Callable[[int], str]
    domains: dict[str, str] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    regressors: dict[str, Floats] = field(default_factory=dict)  # by name, each like `y`
    id_columns: tuple[str, ...] = ()  # by name


class LaidOut(NamedTuple):
    series: list[Series]
    calendar: Calendar
    regressors: dict[str, dict[str, Series]]  # by name, then by the series' id


def lay_out(found: Observations, options: ReadOptions, notes: list[str]) -> LaidOut:
    dates = in_zone(found.dates, options.timezone, found.series, found.fail)
    calendar, tick_of = _calendar(found, dates, options)
    order = sort_order(found.series, tick_of[dates.codes])
    series, ticks = found.series[order], tick_of[dates.codes[order]]
    _check_steps(found, order, series, ticks, calendar, options)
    if not options.period and calendar.unit == "month" and (calendar.dates(tick_of) != dates.local).any():
        example = calendar.text(calendar.dates(tick_of[-1:]))[0]
        notes.append(f"The day of the month varies, so all dates are moved to the usual one, as in {example}.")
    place = partial(_place_values, found, order, series, ticks, calendar, options)
    regressors = {name: {one.id: one for one in place(values, [])} for name, values in found.regressors.items()}
    return LaidOut(place(found.y, notes), calendar, regressors)


def _place_values(
    found: Observations,
    order: Codes,
    series: Codes,
    ticks: Ints,
    calendar: Calendar,
    options: ReadOptions,
    values: Floats,
    notes: list[str],
) -> list[Series]:
    """One column of the file. `series` and `ticks` are already in `order`."""
    y = values[order]
    present = ~np.isnan(y)
    if not present.all():
        order, series, ticks, y = order[present], series[present], ticks[present], y[present]
    if not len(y):
        raise found.fail("there are no values, here or below. Choose their column with --set data.value=NAME.", 0)
    _check_far_off(found, order, ticks, calendar)
    starts = np.flatnonzero(np.r_[True, (series[1:] != series[:-1]) | (ticks[1:] != ticks[:-1])])
    if len(starts) < len(y):
        notes.append(f"Values that share a date are merged by their {options.repeated}.")
        order, series, ticks, y = order[starts], series[starts], ticks[starts], merge(y, starts, options.repeated)
    del starts
    return _fill_grids(found, order, series, ticks, y, calendar)


def sort_order(series: Codes, ticks: Ints) -> Codes:
    """By series, then date, then the file's order."""
    if ((series[1:] > series[:-1]) | ((series[1:] == series[:-1]) & (ticks[1:] >= ticks[:-1]))).all():
        return np.arange(len(series), dtype=np.int32)
    return np.lexsort((ticks, series)).astype(np.int32)


def merge(y: Floats, starts: Codes, how: str) -> Floats:
    """One value for each run of `y` from a start to the next."""
    ends = np.r_[starts[1:], len(y)]
    if how in ("first", "last"):
        return y[starts if how == "first" else ends - 1]
    return np.add.reduceat(y, starts) / (ends - starts if how == "mean" else 1)


def neighbours(series: Codes, dates: Dates) -> tuple[Codes, Codes]:
    """The codes of dates that follow each other within a series."""
    instants = dates.instants.astype(np.int64)
    order = sort_order(series, instants[dates.codes])
    places = np.flatnonzero(np.diff(series[order]) == 0)
    if len(places) > _MOST_STEPS:
        places = places[np.random.default_rng(0).integers(len(places), size=_MOST_STEPS)]
    before, after = dates.codes[order[places]], dates.codes[order[places + 1]]
    differ = instants[before] != instants[after]
    return before[differ], after[differ]


def _calendar(found: Observations, dates: Dates, options: ReadOptions) -> tuple[Calendar, Ints]:
    if not options.period:
        return infer_calendar(dates, *neighbours(found.series, dates))
    if dates.local.dtype.kind != "M":
        raise found.fail("data.period needs dates, and this file has positions or years. Leave it out.", 0)
    return period_calendar(dates, options.period)


def _check_steps(
    found: Observations, order: Codes, series: Codes, ticks: Ints, calendar: Calendar, options: ReadOptions
) -> None:
    def date(at: int) -> str:
        return calendar.text(calendar.dates(ticks[at : at + 1]))[0]

    within, gaps = series[1:] == series[:-1], np.diff(ticks)
    if options.repeated == "error" and (repeated := within & (gaps == 0)).any():
        at = int(repeated.argmax())
        advice = "Merge the values with --set data.repeated=sum (or mean, first, last)"
        advice += ", or name the columns that tell series apart with --set data.id=NAME."
        if calendar.has_times and not calendar.in_utc:
            advice += " If the clocks went back, name the zone with --set data.timezone=Europe/Berlin."
        cause = f"the series '{found.ids[series[at]]}' repeats the date {date(at)} of {found.place(order[at])}."
        raise found.fail(f"{cause} {advice}", order[at + 1])
    spacing = calendar.frequency or f"in steps of {calendar.step}"
    if (off_grid := within & (gaps % calendar.step != 0)).any():
        at = int(off_grid.argmax())
        cause = f"the dates are mostly {spacing}, but {date(at + 1)} follows {date(at)}."
        raise found.fail(f"{cause} {_PERIOD_ADVICE}", order[at + 1])
    starts = np.flatnonzero(np.r_[True, ~within])
    gaps = np.r_[gaps * within, 0]
    longest = np.maximum.reduceat(gaps, starts)
    gaps[gaps == 0] = longest.max()
    shortest = np.minimum.reduceat(gaps, starts)
    is_even = longest < 1.2 * shortest  # months differ in length
    slower = is_even & (shortest > calendar.step) & (np.diff(np.r_[starts, len(series)]) > 5)
    if slower.any() and not options.period:
        at = int(starts[slower.argmax()])
        cause = f"the series '{found.ids[series[at]]}' has a lower frequency than the others, which are {spacing}."
        raise found.fail(f"{cause} Give it a file of its own, or set one for all with data.period.", order[at])


def _check_far_off(found: Observations, order: Codes, ticks: Ints, calendar: Calendar) -> None:
    distinct = np.sort(pd.unique(ticks))
    gaps = np.diff(distinct) // calendar.step
    if len(gaps) and gaps.max() > max(_FAR_OFF, 3 * len(distinct)):
        at = int(gaps.argmax())
        stray = distinct[at if at + 1 < len(distinct) / 2 else at + 1]
        cause = f"{calendar.text(calendar.dates(np.array([stray])))[0]} lies {gaps[at]:,} steps from the other dates."
        raise found.fail(f"{cause} {_PERIOD_ADVICE}", order[np.argmax(ticks == stray)])


def _fill_grids(
    found: Observations, order: Codes, series: Codes, ticks: Ints, y: Floats, calendar: Calendar
) -> list[Series]:
    starts = np.flatnonzero(np.r_[True, series[1:] != series[:-1]])
    ends = np.r_[starts[1:], len(series)]
    lengths = (ticks[ends - 1] - ticks[starts]) // calendar.step + 1
    if (total := lengths.sum(dtype=float)) > min(MAX_CELLS, max(10**7, 100 * len(y))):
        cause = f"with their gaps, the {len(y):,} values would take {total:,.0f} cells; the longest series ends here."
        raise found.fail(f"{cause} {_PERIOD_ADVICE}", order[ends[lengths.argmax()] - 1])
    grids = {}
    laid_out = {}
    for code, start, end, length in zip(*(a.tolist() for a in (series[starts], starts, ends, lengths)), strict=True):
        span = (int(ticks[start]), length)
        if span not in grids:  # series that cover the same dates share one array
            grids[span] = calendar.dates(span[0] + calendar.step * np.arange(length))
        values = np.full(length, np.nan)
        values[(ticks[start:end] - span[0]) // calendar.step] = y[start:end]
        laid_out[code] = (grids[span], values)
    empty = (calendar.dates(ticks[:0]), np.empty(0))
    panel = []
    for code, name in enumerate(found.ids):
        ds, values = laid_out.get(code, empty)
        panel.append(Series(name, ds, values, found.domains.get(name, NO_DOMAIN), found.roles.get(name, "")))
    return sorted(panel, key=lambda one: one.id)
