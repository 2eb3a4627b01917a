"""Runs one model over the origins of an expanding window."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.gaps import fill_gaps
from forepool._models.base import FitError, Forecast, Model
from forepool._types import Floats, Ints

_OVERFLOW = 1e60  # times the series' scale; beyond it, squared errors are no longer safe to add up


@dataclass(frozen=True)
class Fits:
    """One model on one series, a row an origin."""

    values: Floats  # a column a step ahead; NaN where the fit failed
    forms: NDArray[np.str_]
    failures: NDArray[np.str_]  # the cause, or ""
    criteria: Floats  # AIC, AICc and BIC; NaN unless the model is a fixed form, like the next
    deviations: Floats


def roll(model: Model, y: Floats, cutoffs: Ints, horizon: int, starts: Ints | None = None) -> Fits:
    """Fit at each cutoff in turn. The model is handed nothing later than the cutoff, not even in a scale."""
    forecasts, deviations = np.full((2, len(cutoffs), horizon), np.nan)
    criteria, forms, failures = np.full((len(cutoffs), 3), np.nan), [], []
    gaps = np.isnan(y)
    latest = y[np.maximum.accumulate(np.where(gaps, 0, np.arange(len(y))))]
    changes, has_gaps, unit = (np.diff(latest, prepend=latest[0]) != 0).cumsum().tolist(), gaps.any(), 0.0
    windows = zip([0] * len(cutoffs) if starts is None else starts.tolist(), cutoffs.tolist(), strict=True)
    with np.errstate(all="ignore"):  # an overflow ends as a recorded failure
        for row, (start, cutoff) in enumerate(windows):
            form = failure = ""
            if changes[start] == changes[cutoff - 1]:
                forecasts[row], form = latest[start], "constant"
            else:
                history = fill_gaps(y[start:cutoff], model.season_length) if has_gaps else y[start:cutoff]
                unit = unit or float(np.abs(history).mean())  # kept, so that warm starts stay valid
                try:
                    values, form, likelihood, spread = _checked(model.forecast(history / unit, horizon))
                    forecasts[row] = values * unit
                    if likelihood and spread is not None:
                        criteria[row], deviations[row] = likelihood.criteria(unit), spread * unit
                except (FitError, ArithmeticError, np.linalg.LinAlgError) as error:
                    failure = str(error)
            forms.append(form)
            failures.append(failure)
    return Fits(forecasts, np.array(forms), np.array(failures), criteria, deviations)


def _checked(forecast: Forecast) -> Forecast:
    if not np.abs(forecast.values).max() < _OVERFLOW:
        raise FitError(f"the forecast of {forecast.form} is not finite")
    return forecast
