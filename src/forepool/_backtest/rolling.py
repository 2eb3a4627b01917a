"""Runs one model over the origins of an expanding window."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.case import Case
from forepool._backtest.gaps import fill_gaps
from forepool._models.base import Extras, FitError, Forecast, Model, Spec, build
from forepool._prepare.prepared import Prepared
from forepool._types import Floats, Ints

_OVERFLOW = 1e60  # times the series' scale; beyond it, squared errors are no longer safe to add up


@dataclass(frozen=True)
class Fits:
    """One model on one series, a row an origin."""

    values: Floats  # a column a step ahead; NaN where the fit failed
    forms: NDArray[np.str_]
    failures: NDArray[np.str_]  # the cause, or ""
    criteria: Floats  # those of `Likelihood.criteria`; NaN unless the model is a fixed form
    deviations: Floats  # NaN unless the model has intervals of its own


def roll_case(spec: Spec, case: Case, seed: int, warm_starts: bool = True, prepared: Prepared | None = None) -> Fits:
    """With `warm_starts`, a fit starts from the estimates at the origin before, unless the season has changed."""
    if prepared is None or prepared.changes_nothing:
        prepared = None
    else:
        case = replace(case, seasons=prepared.seasons[prepared.states])
    same_model = case.seasons if warm_starts else np.column_stack([case.seasons, case.starts, case.ends])
    changes = np.flatnonzero(np.diff(same_model, axis=0).any(axis=1)) + 1
    parts, extras = list[Fits](), Extras(case.ds, case.regressors)
    for rows in np.split(np.arange(len(case.cutoffs)), changes):
        period, *longer = filter(None, case.seasons[rows[0]].tolist())
        seasons = {"season_length": int(period), "longer_seasons": tuple(longer)}
        model = build(spec, **seasons, seed=seed, series_id=case.id, outer_scheme=case.scheme)
        if prepared:
            parts += _roll_prepared(model, case, prepared, rows.tolist())
        else:
            bounds = case.starts[rows], case.ends[rows]
            parts.append(roll(model, case.y, case.cutoffs[rows], case.horizon, *bounds, extras))
    return Fits(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def _roll_prepared(model: Model, case: Case, prepared: Prepared, origins: list[int]) -> Iterator[Fits]:
    """Each origin has a history of its own. The periods that are skipped are cut out, and take the step before."""
    unit = 0.0
    for origin in origins:
        start, end, cutoff = (int(bounds[origin]) for bounds in (case.starts, case.ends, case.cutoffs))
        y, kept = prepared.cleaned(case.y[:end], origin), ~prepared.skipped[prepared.states[origin]]
        if not len(known := np.flatnonzero(~np.isnan(y))):  # all of it is closed or ignored
            y, known, kept = case.y[:end], np.array([0]), np.ones_like(kept)
        kept[: known[min(int(np.searchsorted(known, start)), len(known) - 1)]] = False
        history, steps = y[kept[:end]], np.maximum(kept[end : cutoff + case.horizon].cumsum() - 1, 0)[cutoff - end :]
        kept[end] |= not kept[end : cutoff + case.horizon].any()
        unit = unit or float(np.nanmean(np.abs(history)))
        extras = Extras(case.ds[kept], case.regressors[kept])
        fits = roll(model, history, np.array([len(history)]), int(steps[-1]) + 1, extras=extras, unit=unit)
        deviations = fits.deviations[:, steps] * prepared.factors_ahead(origin, cutoff, case.horizon)
        values = np.where(fits.failures != "", np.nan, prepared.restored(fits.values[:, steps], origin, cutoff))
        yield replace(fits, values=values, deviations=deviations)


def roll(
    model: Model,
    y: Floats,
    cutoffs: Ints,
    horizon: int,
    starts: Ints | None = None,
    ends: Ints | None = None,
    extras: Extras | None = None,
    unit: float = 0.0,
) -> Fits:
    """Forecast the `horizon` values from each cutoff on, by a fit to y[start:end]: by default all before the cutoff.

    The model is handed nothing later, not even in a scale. Origins with the same window share one fit.
    """
    forecasts, deviations = np.full((2, len(cutoffs), horizon), np.nan)
    criteria, forms, failures = np.full((len(cutoffs), 4), np.nan), [], []
    gaps = np.isnan(y)
    latest = y[np.maximum.accumulate(np.where(gaps, 0, np.arange(len(y))))]
    changes, has_gaps = (np.diff(latest, prepend=latest[0]) != 0).cumsum().tolist(), gaps.any()
    windows = np.column_stack([0 * cutoffs if starts is None else starts, cutoffs if ends is None else ends]).tolist()
    firsts = cutoffs.tolist()
    with np.errstate(all="ignore"):  # an overflow ends as a recorded failure
        for (start, end), group in groupby(range(len(cutoffs)), windows.__getitem__):
            rows, form, failure = list(group), "", ""
            reach = firsts[rows[-1]] + horizon - end
            if changes[start] == changes[end - 1]:
                forecasts[rows], form = latest[start], "constant"
            else:
                history = fill_gaps(y[start:end], model.season_length) if has_gaps else y[start:end]
                model.unit = unit = unit or float(np.abs(history).mean())  # kept, so that warm starts stay valid
                model.extras = extras.between(start, end + reach) if extras else Extras()
                try:
                    values, form, likelihood, spread = checked_forecast(model, history / unit, reach)
                    for row in rows:
                        steps = slice(firsts[row] - end, firsts[row] - end + horizon)
                        forecasts[row] = values[steps] * unit
                        if spread is not None:
                            deviations[row] = spread[steps] * unit
                        if likelihood:
                            criteria[row] = likelihood.criteria(unit)
                except FitError as error:
                    failure = str(error) or type(error).__name__
            forms += [form] * len(rows)
            failures += [failure] * len(rows)
    return Fits(forecasts, np.array(forms), np.array(failures), criteria, deviations)


def checked_forecast(model: Model, y: Floats, horizon: int) -> Forecast:
    """A numerical breakdown, or a forecast that overflows, becomes a `FitError`."""
    try:
        forecast = model.forecast(y, horizon)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise FitError(str(error) or type(error).__name__) from None
    if not forecast.values.dot(forecast.values) < _OVERFLOW**2:
        raise FitError(f"the forecast of {forecast.form} is not finite")
    return forecast
