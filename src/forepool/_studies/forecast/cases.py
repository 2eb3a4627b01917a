"""The series of a forecast, with their origins and the dates to forecast."""

from dataclasses import replace

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.origins import OriginPlan
from forepool._backtest.regressors import rowless
from forepool._data.series import EVALUATION, EXCLUDED, Panel, Series
from forepool._errors import InputError
from forepool._limits import MAX_YEAR
from forepool._notes import Note
from forepool._studies.forecast.settings import WithForecast
from forepool._studies.shared.intake import NO_VALUE, Cases

_USUAL_PLAN, _MANY_SERIES = OriginPlan(24, 12, 12), 50
_MANY_ABSENT, _SMALL_COUNT = 0.2, 3  # a share of the periods; the least value of a series that could well be zero


def panel_cases(panel: Panel, settings: WithForecast, may_thin: bool = True) -> Cases:
    """With `may_thin`, many series make do with half the usual origins each: they share their evidence."""
    _check_dates(panel, settings)
    plan = settings.origin_plans()[0]
    if may_thin and plan == _USUAL_PLAN and (panel.all_series or len(panel.series)) >= _MANY_SERIES:
        plan = replace(plan, train=plan.train // 2, test=plan.test // 2)
    series = [
        replace(one, role=one.role or EVALUATION) if len(one.y) else replace(one, role=EXCLUDED, note=NO_VALUE)
        for one in panel.series
    ]
    return series, [_case(one, panel, plan, settings) for one in series if len(one.y)]


def _case(series: Series, panel: Panel, plan: OriginPlan, settings: WithForecast) -> Case:
    horizon, period, calendar = settings.horizon, panel.season_length, panel.calendar
    series, notes = _whole_periods(series, panel) if "partial" not in settings.forecast.skip else (series, [])
    length = len(series.y)
    late = _periods_to_the_end(series, panel, "partial" not in settings.forecast.skip)
    # Rows with no value that run to the end of the file, and no further, are missing values and not future dates.
    gap = late * (settings.forecast.align or series.blank_to in panel.ends[:1])
    if late:
        remedy = (
            "it is forecast from the others' end" if gap else "forecast.align=true forecasts the same dates for all"
        )
        notes.append(Note("ends early", f"ends early: on {calendar.text(series.ds[-1:])[0]}, and {remedy}", late))
    if settings.data.absent == "auto" and _may_lack_zeros(series):
        advice = "many periods have no value and count as missing. If nothing sold, set data.absent=zero"
        notes.append(Note("no zeros", f"no zeros: {advice}"))

    ds = np.concatenate([series.ds, calendar.following(series.ds, gap + horizon)])
    if ds.dtype.kind == "M" and ds[-1].astype("M8[Y]") > np.datetime64(str(MAX_YEAR)):
        raise InputError(
            f"the forecast of {series.id!r} would end on {ds[-1].astype('M8[D]')}, and the limit is the year "
            f"{MAX_YEAR}. Shorten the horizon, or correct its last date."
        )
    series = replace(series, ds=ds, y=np.append(series.y, np.full(gap, np.nan)))
    # A season that was found in all the values must not place the earlier origins.
    cycles = [1] if panel.detector else [period, *panel.longer_seasons]
    bounds = plan.at(plan.cutoffs_to_the_end(length, int(cycles[0]), horizon, cycles), length)
    if gap:  # the backtest looks as far ahead as the forecast has to
        bounds[1, :-1] = np.maximum(bounds[1, :-1] - gap, bounds[1, 0])
        bounds[0] = np.minimum(bounds[0], np.maximum(bounds[1] - (bounds[1, 0] - bounds[0, 0]), 0))
        bounds[2, -1] += gap
    if len(skipped := rowless(series, panel)) and settings.data.absent != "closed":
        sentence = f"no row: {len(skipped)} future periods keep the regressors of the period before"
        notes.append(Note("no row", sentence, len(skipped)))
    case = Case.of(series, panel, bounds, horizon, may_start_late=True)
    if (running := series.running) and (is_running := calendar.ticks(ds[-horizon:]) == running.tick).any():
        case = replace(
            case, booked=running.booked * is_running, open_shares=np.where(is_running, running.open_share, 1)
        )
    return replace(
        case,
        labels=np.array(calendar.text(ds[-1 - horizon :])),
        regressor_names=np.array(list(panel.regressors), str),
        rowless=skipped,
        clock=calendar.local(ds) if calendar.in_utc else ds[:0],
        notes=tuple(notes),
        planned=plan.train + plan.test,
    )


def _check_dates(panel: Panel, settings: WithForecast) -> None:
    calendar, is_dated = settings.calendar, panel.calendar.unit not in ("position", "year")
    if (calendar.country or calendar.events) and not is_dated:
        raise InputError(f"setting calendar.{'country' if calendar.country else 'events'}: the series have no dates")
    if settings.forecast.align and not panel.frequency:
        raise InputError("setting forecast.align: the series have no dates")
    if not is_dated and not all(text.replace("..", "").isdigit() for text in settings.data.ignore):
        raise InputError("setting data.ignore: the series have no dates, so give positions or years, as in 13..18")
    if is_dated and any(len(text.partition("..")[0]) < 4 for text in settings.data.ignore):
        raise InputError("setting data.ignore: the series have dates, so give dates, as in 2020-03..2020-06")


def _whole_periods(series: Series, panel: Panel) -> tuple[Series, list[Note]]:
    """Without a first or last period that the rows cover only in part. The last is then the first to be forecast."""
    first, last = series.partial
    present = first + np.flatnonzero(~np.isnan(series.y[int(first) : len(series.y) - last]))
    if not (first or last):
        return series, []
    if not len(present):
        return series, [Note("partial", "partial: the rows cover no whole period, so the forecast may be too low")]
    dates, kept = panel.calendar.text(series.ds[[0, -1]]), slice(present[0], present[-1] + 1)
    said = [f"partial: the rows cover only a part of the first period, {dates[0]}, so it is left out"] * first
    said += [
        f"partial: the rows cover only a part of the last period, {dates[1]}, so it is forecast from what is booked"
    ] * last
    return replace(series, ds=series.ds[kept], y=series.y[kept]), [Note("partial", sentence) for sentence in said]


def _periods_to_the_end(series: Series, panel: Panel, whole: bool) -> int:
    """From the series' last value to that of any series."""
    if not panel.frequency or not panel.ends:
        return 0
    return max((panel.ends[whole] - int(panel.calendar.ticks(series.ds[-1:])[0])) // panel.calendar.step, 0)


def _may_lack_zeros(series: Series) -> bool:
    values = series.y[~np.isnan(series.y)]
    is_count = 0 < values.min() <= _SMALL_COUNT and not (values % 1).any()
    return bool(is_count and len(values) < (1 - _MANY_ABSENT) * len(series.y))
