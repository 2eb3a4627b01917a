"""What the models that hold other models share."""

import numpy as np

from forepool._backtest.origins import OriginPlan
from forepool._backtest.rolling import checked_forecast, roll
from forepool._errors import InputError
from forepool._models.base import FitError, Forecast, Model, Spec
from forepool._types import Floats

_LATEST, _CYCLES = 400, 12


def forecast_from_latest(outer: Model, inner: Model, y: Floats, horizon: int) -> Forecast:
    """An inner model that forgets old values gets only the end of a long history."""
    start = max(len(y) - max(_LATEST, _CYCLES * inner.season_length), 0) * inner.forgets
    return forecast_with(outer, inner, y, horizon, start)


def forecast_with(outer: Model, inner: Model, y: Floats, horizon: int, start: int = 0) -> Forecast:
    """The inner model gets a history that is scaled and not constant, as it expects."""
    extras, y = outer.extras.between(start, len(y) + horizon) if start else outer.extras, y[start:]
    if y[y.argmin()] == y[y.argmax()]:
        return Forecast(np.full(horizon, y[0]), "constant")
    scale = float(np.abs(y).sum()) / len(y)
    inner.unit, inner.extras, inner.is_inner = outer.unit * scale, extras, True
    values, form, *_ = checked_forecast(inner, y / scale, horizon)
    return Forecast(values * scale, form)


def inner_backtest(outer: Model, specs: list[Spec], y: Floats, plan: OriginPlan, horizon: int) -> tuple[Floats, Floats]:
    """The actuals of a backtest within the history, and a column of forecasts for each model; NaN where it failed."""
    try:
        (starts, ends, cutoffs), steps = plan.over_holdout(len(y), horizon)
    except InputError as error:
        raise FitError(str(error)) from None
    fits = [roll(outer.build(spec), y * outer.unit, cutoffs, steps, starts, ends, outer.extras) for spec in specs]
    return y[(cutoffs[:, None] + np.arange(steps)).ravel()], np.column_stack(
        [one.values.ravel() for one in fits]
    ) / outer.unit
