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


def roll(model: Model, y: Floats, cutoffs: Ints, horizon: int) -> Fits:
    """Fit at each cutoff in turn. The model is handed nothing later than the cutoff, not even in a scale."""
    forecasts, forms, failures = np.full((len(cutoffs), horizon), np.nan), [], []
    first_change, has_gaps = int(np.argmax(np.abs(y - y[0]) > 0)) or len(y), np.isnan(y).any()
    unit = 0.0
    with np.errstate(all="ignore"):  # an overflow ends as a recorded failure
        for row, cutoff in enumerate(cutoffs.tolist()):
            form = failure = ""
            if cutoff <= first_change:
                forecasts[row], form = y[0], "constant"
            else:
                history = fill_gaps(y[:cutoff], model.season_length) if has_gaps else y[:cutoff]
                unit = unit or float(np.abs(history).mean())  # kept, so that warm starts stay valid
                try:
                    values, form = _checked(model.forecast(history / unit, horizon))
                    forecasts[row] = values * unit
                except (FitError, ArithmeticError, np.linalg.LinAlgError) as error:
                    failure = str(error)
            forms.append(form)
            failures.append(failure)
    return Fits(forecasts, np.array(forms), np.array(failures))


def _checked(forecast: Forecast) -> Forecast:
    if not np.abs(forecast.values).max() < _OVERFLOW:
        raise FitError(f"the forecast of {forecast.form} is not finite")
    return forecast
