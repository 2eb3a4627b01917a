"""Runs one model over the origins of an expanding window."""

import math
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.case import Case
from forepool._backtest.histories import history_at
from forepool._effects.effects import Effects
from forepool._ensemble.knots import SHARES
from forepool._models.base import LEAST_MEMORY, Extras, FitError, Forecast, Model, Spec, build
from forepool._models.gaps import filled
from forepool._types import Floats, Ints, Singles

_OVERFLOW = 1e60  # times the series' scale; beyond it, squared errors are no longer safe to add up


@dataclass(frozen=True)
class Fits:
    """One model on one series, a row an origin."""

    values: Floats  # a column a step ahead; NaN where the fit failed
    forms: NDArray[np.str_]
    failures: NDArray[np.str_]  # the cause, or ""
    criteria: Floats  # those of `Likelihood.criteria`; NaN unless the model is a fixed form
    deviations: Floats  # NaN unless the model has intervals of its own
    # By origin, step and share, less `values`. It has no rows unless the model has quantiles.
    quantiles: Singles = field(default_factory=lambda: np.empty((0, 0, 0), np.float32))


def roll_case(spec: Spec, case: Case, seed: int, warm_starts: bool = True, prepared: Effects | None = None) -> Fits:
    """With `warm_starts`, a fit starts from the estimates at the origin before, unless the season has changed."""
    extras = Extras(case.ds, case.regressors, bool(prepared and prepared.has_regressors))
    if prepared is None or prepared.changes_nothing:
        prepared = None
    else:
        case = replace(case, seasons=prepared.seasons[prepared.states])
    same_model = case.seasons if warm_starts else np.column_stack([case.seasons, case.starts, case.ends])
    parts = []
    for _, group in groupby(range(len(same_model)), same_model.tolist().__getitem__):
        rows = slice((origins := list(group))[0], origins[-1] + 1)
        period, *longer = filter(None, case.seasons[rows.start].tolist())
        seasons = {"season_length": int(period), "longer_seasons": tuple(longer)}
        model = build(spec, **seasons, seed=seed, series_id=case.id, outer_scheme=case.scheme)
        if prepared:
            removed = prepared.but_the_routine() if model.follows_routine else prepared
            parts.append(_roll_prepared(model, case, removed, origins))
        else:
            bounds = case.starts[rows], case.ends[rows]
            parts.append(roll(model, case.y, case.cutoffs[rows], case.horizon, *bounds, extras))
    if len(parts) == 1:
        return parts[0]
    return Fits(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def _roll_prepared(model: Model, case: Case, prepared: Effects, origins: list[int]) -> Fits:
    """Each origin has a history of its own."""
    fits, model.unit = _Gathered(len(origins), case.horizon, model.has_quantiles), 0.0
    with np.errstate(all="ignore"):
        for row, origin in enumerate(origins):
            history, cutoff = history_at(case, prepared, origin), int(case.cutoffs[origin])
            fits.add(model, history.y, history.extras, row, history.steps)
            if not fits.failures[row]:
                fits.values[row] = prepared.restore(fits.values[row], origin, cutoff)
            if not np.isnan(fits.deviations[row, 0]):
                fits.deviations[row] *= prepared.factors_ahead(origin, cutoff, case.horizon)
            if model.has_quantiles:
                fits.offsets[row] *= prepared.factors_ahead(origin, cutoff, case.horizon)[:, None]
    return fits.finished()


def roll(
    model: Model,
    y: Floats,
    cutoffs: Ints,
    horizon: int,
    starts: Ints | None = None,
    ends: Ints | None = None,
    extras: Extras | None = None,
) -> Fits:
    """Forecast the `horizon` values from each cutoff on, by a fit to y[start:end]: by default all before the cutoff.

    The model is handed nothing later, not even in a scale. Origins with the same window share one fit.
    """
    fits, model.unit, extras = _Gathered(len(cutoffs), horizon, model.has_quantiles), 0.0, extras or Extras()
    latest = np.maximum.accumulate(np.where(np.isnan(y), 0, np.arange(len(y))))
    ends = cutoffs if ends is None else ends
    windows = np.column_stack([0 * cutoffs if starts is None else latest[starts], ends]).tolist()
    steps = (cutoffs - ends)[:, None] + np.arange(horizon)
    with np.errstate(all="ignore"):  # an overflow ends as a recorded failure
        for (start, end), group in groupby(range(len(cutoffs)), windows.__getitem__):
            first, *others = group
            rows = slice(first, others[-1] + 1) if others else first
            stop = cutoffs.item(first + len(others)) + horizon
            fits.add(model, y[start:end], extras.between(start, stop), rows, steps[rows])
    return fits.finished()


class _Gathered:
    """`Fits` in the making."""

    def __init__(self, origins: int, horizon: int, has_quantiles: bool) -> None:
        self.offsets = np.zeros((origins * has_quantiles, horizon, len(SHARES)), np.float32)
        self.values, self.deviations = np.full((2, origins, horizon), np.nan)
        self.criteria = np.full((origins, 4), np.nan)
        self.forms, self.failures = np.full((2, origins), "", object)

    def add(self, model: Model, y: Floats, extras: Extras, rows: int | slice, steps: Ints) -> None:
        """One fit to `y`, which gives these rows their steps."""
        if len(y) > LEAST_MEMORY and (start := len(y) - (model.memory or len(y))) > 0:
            while math.isnan(y[start]):
                start -= 1
            y, extras = y[start:], extras.between(start, len(extras.ds))
        if math.isnan(lowest := y.item(y.argmin())):  # a gap
            lowest = (y := filled(y, model.season_length)).min()
        if lowest == y.item(y.argmax()):
            self.values[rows], self.forms[rows] = y[0], "constant"
            return
        model.unit = unit = model.unit * model.keeps_estimates or float(np.abs(y).mean())  # kept for warm starts
        model.extras = extras
        try:
            forecast = checked_forecast(model, y / unit, steps.item(-1) + 1)
        except FitError as error:
            self.failures[rows] = str(error) or type(error).__name__
            return
        self.values[rows], self.forms[rows] = forecast.values[steps] * unit, forecast.form
        if forecast.deviations is not None:
            self.deviations[rows] = forecast.deviations[steps] * unit
        if forecast.quantiles is not None and model.has_quantiles:
            self.offsets[rows] = (forecast.quantiles - forecast.values[:, None])[steps] * unit
        if forecast.likelihood:
            self.criteria[rows] = forecast.likelihood.criteria(unit)

    def finished(self) -> Fits:
        forms, failures = (np.array(texts.tolist()) for texts in (self.forms, self.failures))
        return Fits(self.values, forms, failures, self.criteria, self.deviations, self.offsets)


def checked_forecast(model: Model, y: Floats, horizon: int) -> Forecast:
    """A numerical breakdown, or a forecast that overflows, becomes a `FitError`."""
    try:
        forecast = model.forecast(y, horizon)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise FitError(str(error) or type(error).__name__) from None
    if not forecast.values.dot(forecast.values) < _OVERFLOW**2:
        raise FitError(f"the forecast of {forecast.form} is not finite")
    return forecast
