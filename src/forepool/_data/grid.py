"""Lays each series' observations out on its regular grid of dates."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forepool._data.calendar import DAY, Calendar
from forepool._data.dates import Dates, in_zone
from forepool._data.frequency import infer_calendar, period_calendar, sort_order, with_precision
from forepool._data.observations import Observations
from forepool._data.opening import opening_calendar
from forepool._data.options import ReadOptions
from forepool._data.partial import partial_ends, running_periods
from forepool._data.readings import with_empty_readings_filled
from forepool._data.series import NO_DOMAIN, Series
from forepool._data.steps import Timeline, check_far_off, check_steps
from forepool._data.table import Codes
from forepool._limits import MAX_CELLS
from forepool._types import Floats, Ints

_BLOCK = 2**20
QUIET_PERIODS = "The rows are events, so a period with no row is 0, from a series' first row to the file's last."


class LaidOut(NamedTuple):
    series: list[Series]
    calendar: Calendar
    regressors: dict[str, dict[str, Series]]  # by name, then by the series' id
    rows: dict[str, Series]


def lay_out(found: Observations, options: ReadOptions, notes: list[str]) -> LaidOut:
    dates = in_zone(with_precision(found.dates, found.series), options.timezone, found.series, found.fail)
    if not options.period:
        calendar, tick_of = _open_periods(dates, found.series, options, notes)
    elif dates.local.dtype.kind == "M":
        calendar, tick_of = period_calendar(dates, options.period)
    else:
        raise found.fail("data.period needs dates, and this file has positions or years. Leave it out.", 0)
    order = sort_order(found.series, tick_of[dates.codes])
    line = Timeline(found, calendar, order, found.series[order], tick_of[dates.codes[order]])
    check_steps(line, options)
    rules = {} if options.period else _own_rules(line, dates, notes)
    is_summed = bool(options.period) and options.repeated in ("sum", "count")
    is_log = options.repeated == "count" or (is_summed and _is_log(dates, found.series))
    is_zero = options.absent == "zero" or (options.absent == "auto" and is_log)
    if is_zero:
        notes.append(QUIET_PERIODS)
    # A price or a flag is a state, which does not add up over a period's orders.
    merging = options.model_copy(update={"repeated": "mean"}) if is_log else options

    def by_id(values: Floats) -> dict[str, Series]:
        return {one.id: one for one in _place(line, values, rules, merging, [], absent=np.nan)}

    y = found.y
    if is_summed and options.repeated == "sum":
        y = with_empty_readings_filled(y, found.series, dates, tick_of, is_log, options.absent != "zero", notes)
    series = _place(line, y, rules, options, notes, absent=0 if is_zero else np.nan)
    if not (found.is_wide or found.regressors or options.period):
        series = _with_blank_ends(series, line)
    if options.period and is_summed:
        ends = partial_ends(dates, found.series, ~np.isnan(y), len(found.ids), options.period, is_log).tolist()
        partial, last = dict(zip(found.ids, ends, strict=True)), max(one.ds[-1] for one in series if len(one.ds))
        for i, one in enumerate(series):
            is_at_end = not (is_log or is_zero) or last in one.ds[-1:]
            series[i] = replace(one, partial=(partial[one.id][0], partial[one.id][1] and is_at_end))
        if any(one.partial[1] for one in series):
            running = dict(
                zip(
                    found.ids,
                    running_periods(dates, found.series, y, len(found.ids), options.period, is_log),
                    strict=True,
                )
            )
            series = [replace(one, running=running[one.id]) if one.partial[1] else one for one in series]
    regressors = {name: by_id(values) for name, values in found.regressors.items()}
    return LaidOut(series, calendar, regressors, by_id(np.ones(len(found.y))) if regressors else {})


def _with_blank_ends(series: list[Series], line: Timeline) -> list[Series]:
    lasts = np.flatnonzero(np.r_[line.series[1:] != line.series[:-1], True])
    blank = lasts[np.isnan(line.found.y[line.order[lasts]])]
    ticks = {line.found.ids[line.series[at]]: int(line.ticks[at]) for at in blank.tolist()}
    return [replace(one, blank_to=ticks[one.id]) if one.id in ticks else one for one in series]


def _open_periods(dates: Dates, series: Codes, options: ReadOptions, notes: list[str]) -> tuple[Calendar, Ints]:
    """As `infer_calendar`, without the times of the week that are closed, unless the user says that none are."""
    calendar, tick_of = infer_calendar(dates, series)
    if options.absent in ("missing", "zero"):
        if calendar.unit != "workday":
            return calendar, tick_of
        calendar = replace(calendar, unit="second", step=DAY)
    elif opening := opening_calendar(calendar, dates, options.absent == "closed"):
        notes.append("Times of the week that never have a row are closed, and are not forecast; see data.absent.")
        calendar = opening
    else:
        return calendar, tick_of
    return calendar, calendar.ticks(dates.local)


def _own_rules(line: Timeline, dates: Dates, notes: list[str]) -> dict[int, Calendar]:
    """The calendars of the series that keep another day of the month than most."""
    calendar = line.calendar
    if calendar.unit != "month" or (fits := calendar.dates(calendar.ticks(dates.local)) == dates.local).all():
        return {}
    codes, rules, moved = dates.codes[line.order], {}, False
    for one in np.unique(line.series[~fits[codes]]).tolist():
        own = dates.local[codes[np.searchsorted(line.series, one) : np.searchsorted(line.series, one, "right")]]
        rules[one] = calendar.of(own)
        moved = moved or rules[one] is calendar
    if calendar.others:
        notes.append("Each series keeps its own day of the month.")
    if moved:
        example = line.date(int(np.argmax(codes == len(dates.local) - 1)))
        notes.append(f"The day of the month varies, so such dates are moved to the usual one, as in {example}.")
    return rules


def _is_log(dates: Dates, series: Codes) -> bool:
    """Whether rows come when something happens. Where they come at regular steps, one that is absent is a gap."""
    calendar, tick_of = infer_calendar(dates, series)
    order = sort_order(series, tick_of[dates.codes])
    owners = series[order]
    within = owners[1:] == owners[:-1]
    in_step = within & (np.diff(tick_of[dates.codes[order]]) == calendar.step)
    steps, regular = (np.bincount(owners[1:], counted, int(owners[-1]) + 1) for counted in (within, in_step))
    is_dated_freely = calendar.unit == "half-month" or (calendar.unit == "month" and 1 < calendar.day < 31)
    return is_dated_freely or bool((regular < 0.75 * steps).any()) or not steps.all()


def _place(
    line: Timeline, values: Floats, rules: dict[int, Calendar], options: ReadOptions, notes: list[str], absent: float
) -> list[Series]:
    """One column of the file. `absent` is the value of a period with no row."""
    y = values[line.order]
    present = ~np.isnan(y)
    if not present.any():
        raise line.found.fail("there are no values, here or below.", 0)
    empty = line.only(~present) if absent == 0 else None
    if not present.all():
        line, y = line.only(present), y[present]
    check_far_off(line)
    starts = np.flatnonzero(np.r_[True, (line.series[1:] != line.series[:-1]) | (line.ticks[1:] != line.ticks[:-1])])
    if len(starts) < len(y):
        notes.append(f"Values that share a date are merged by their {options.repeated}.")
        line, y = line.only(starts), _merged(y, starts, options.repeated)
    del starts
    return _fill_grids(line, y, rules, empty)


def _merged(y: Floats, starts: Codes, how: str) -> Floats:
    """One value for each run of `y` from a start to the next."""
    ends = np.r_[starts[1:], len(y)]
    if how in ("first", "last"):
        return y[starts if how == "first" else ends - 1]
    return np.add.reduceat(y, starts) / (ends - starts if how == "mean" else 1)


def _fill_grids(line: Timeline, y: Floats, rules: dict[int, Calendar], empty: Timeline | None) -> list[Series]:
    """With the rows that are `empty`, only those are gaps: other periods are 0, up to the last of any series."""
    found, calendar, _, series, ticks = line
    starts = np.flatnonzero(np.r_[True, series[1:] != series[:-1]])
    ends = np.r_[starts[1:], len(series)]
    lengths = ((ticks[ends - 1] if empty is None else ticks.max()) - ticks[starts]) // calendar.step + 1
    if (total := lengths.sum(dtype=float)) > min(MAX_CELLS, max(10**7, 100 * len(y))):
        cause = f"with their gaps, the {len(y):,} values would take {total:,.0f} cells; the longest series ends here."
        raise line.error(f"{cause} Correct its dates, or use longer periods.", ends[lengths.argmax()] - 1)
    # All series' values share one array, so that they are placed in one go.
    offsets = np.r_[0, np.cumsum(lengths)]
    shifts = np.zeros(len(found.ids), dtype=np.int64)
    shifts[series[starts]] = offsets[:-1] * calendar.step - ticks[starts]
    values = np.full(offsets[-1], np.nan if empty is None else 0.0)
    if empty is not None:
        own = np.searchsorted(series[starts], empty.series).clip(max=len(starts) - 1)
        is_inside = (
            (series[starts][own] == empty.series) & (ticks[starts][own] <= empty.ticks) & (empty.ticks <= ticks.max())
        )
        values[(empty.ticks + shifts[empty.series])[is_inside] // calendar.step] = np.nan
    for block in range(0, len(y), _BLOCK):  # which bounds the memory
        part = slice(block, block + _BLOCK)
        values[(ticks[part] + shifts[series[part]]) // calendar.step] = y[part]
    grids, laid_out = {}, {}
    for code, first, offset, length in zip(
        *(a.tolist() for a in (series[starts], ticks[starts], offsets[:-1], lengths)), strict=True
    ):
        while empty is not None and np.isnan(values[offset + length - 1]):
            length -= 1
        if (span := (first, length, rules.get(code))) not in grids:  # series that cover the same dates share one array
            grids[span] = rules.get(code, calendar).dates(first + calendar.step * np.arange(length))
        laid_out[code] = (grids[span], values[offset : offset + length])
    nothing = (calendar.dates(ticks[:0]), np.empty(0))
    panel = []
    for code, name in enumerate(found.ids):
        ds, values = laid_out.get(code, nothing)
        domain, role = found.domains.get(name, NO_DOMAIN), found.roles.get(name, "")
        panel.append(Series(name, ds, values, domain, role, groups=found.groups.get(name, {})))
    return sorted(panel, key=lambda one: one.id)
