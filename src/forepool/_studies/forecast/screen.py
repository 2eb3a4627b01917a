"""Decides, at each origin and from its history alone, which models may be members."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.origins import MIN_HISTORY
from forepool._backtest.table import Backtest
from forepool._prepare.prepared import Prepared
from forepool._studies.forecast.design import ForecastDesign
from forepool._types import Bools, Floats

MIN_ORIGINS = 3  # earlier origins that choosing needs
_INTERMITTENT = 1.32  # periods for each demand: the cut-off of Syntetos, Boylan and Croston (2005)
_EXPLOSION = 5  # times the history's range, beyond that range
# What a series falls back on, and how its note reads. Where the run has none of these models, all take part.
FALLBACKS = {
    "constant": (("NAIVE",), "constant: it is continued"),
    "line": (("DRIFT",), "an exact line: it is continued"),
    "intermittent": (("CROSTON", "SES", "ETS", "AUTOARIMA"), "intermittent: Croston's method and models of the mean"),
    "new": (("NAIVE",), "a new item: its level so far, with the season of the other series"),
    "stopped": (("NAIVE",), "no longer sold: zero is continued"),
    "short": (("NAIVE", "SNAIVE", "DRIFT", "SES"), "too short for a backtest: simple models with equal weights"),
}


class Screened(NamedTuple):
    series: Backtest  # with forecasts within the limits, and NaN for exploding ones
    eligible: Bools  # origin, model
    exploded: Bools  # origin, model
    fallbacks: list[str]  # by origin: a key of FALLBACKS, or ""
    limits: Floats  # origin; the lowest and the highest that a forecast or quantile may be; step
    prepared: Prepared


def screen(
    case: Case, series: Backtest, prepared: Prepared, design: ForecastDesign, informed: Bools | None = None
) -> Screened:
    """At the `informed` origins, a series needs no backtest of its own."""
    forecasts = series.forecasts.reshape(len(case.cutoffs), -1, len(design.models)).copy()
    exploded, eligible = np.zeros((2, len(forecasts), len(design.models)), bool)
    fallbacks, limits = [], np.full((len(forecasts), 2, case.horizon), np.inf)
    for origin, cutoff in enumerate(case.cutoffs):
        history, ahead = case.y[:cutoff], forecasts[origin]
        low = np.nanmin(history)
        limits[origin, 0] = 0.0 if low >= 0 and not design.allow_negative else -np.inf
        if not case.is_aggregate:  # the user's bounds are for the series
            limits[origin] = _within_bounds(limits[origin], design)
        limits[origin][:, prepared.closed(origin, cutoff, case.horizon)] = 0
        if not np.isnan(cleaned := prepared.cleaned(case.y[: case.ends[origin]], origin)).all():
            history = history if prepared.changes_nothing else cleaned
        # Each step has the range of the history as the models saw it, with that step's effects.
        extremes = np.array([[np.nanmin(history)], [np.nanmax(history)]]).repeat(case.horizon, axis=1)
        lows, highs = prepared.restored(extremes, origin, cutoff)[:, :, None]
        reach = (highs - lows) * (0.5 + _EXPLOSION * max((len(ahead) + cutoff - case.ends[origin]) / cutoff, 1))
        exploded[origin] = (np.abs(ahead - (lows + highs) / 2) > reach + 1e-12 * np.abs(highs)).any(axis=0)

        can_borrow = informed is not None and informed[origin] and cutoff >= MIN_HISTORY
        at_an_end = "stopped" if prepared.stopped[origin] else "new" if prepared.borrowed[origin] else ""
        fallbacks.append(at_an_end or _fallback(history) or ("" if origin >= MIN_ORIGINS or can_borrow else "short"))
        if low >= 0 and np.nanmin(history) > 0 and not design.allow_negative and not fallbacks[-1]:
            ahead[:] = np.where(lows > 0, _bent_from_zero(ahead, np.where(lows > 0, lows, 1)), ahead)
        ahead[:] = np.where(exploded[origin], np.nan, ahead.clip(*limits[origin, :, :, None]))
        usable = np.isfinite(ahead).all(axis=0)
        if fallbacks[-1]:
            wanted = np.isin(design.models, FALLBACKS[fallbacks[-1]][0])
        else:
            wanted = np.array(design.models) != "CROSTON"
        eligible[origin] = usable & wanted if (usable & wanted).any() else usable
    screened = replace(series, forecasts=forecasts.reshape(series.forecasts.shape))
    return Screened(screened, eligible, exploded, fallbacks, limits, prepared)


def _within_bounds(limits: Floats, design: ForecastDesign) -> Floats:
    """The user's minimum takes the place of the floor at zero."""
    if design.minimum is not None:
        limits[0] = design.minimum
    return limits if design.maximum is None else np.minimum(limits, design.maximum)


def _bent_from_zero(forecasts: Floats, low: Floats) -> Floats:
    """Below the lowest value so far, a fall slows as it nears zero. The curve leaves `low` at the forecast's slope."""
    return np.where(forecasts < low, low / (2 - np.minimum(forecasts / low, 1)), forecasts)


def _fallback(history: Floats) -> str:
    time = np.flatnonzero(~np.isnan(history))
    values = history[time]
    slopes = np.diff(values) / np.diff(time)
    if not slopes.any():
        return "constant"
    if len(values) > 3 and np.ptp(slopes) <= 1e-9 * abs(slopes[0]):
        return "line"
    demands = np.flatnonzero(values)
    # Zeros before a launch are no sign of intermittence, unless hardly anything follows them.
    since_launch = len(values) - (demands[0] if len(demands) > 3 else 0)
    if values.min() == 0 and since_launch > _INTERMITTENT * len(demands):
        return "intermittent"
    return ""
