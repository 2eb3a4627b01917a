"""A grid search over a model's options, on a validation window at the end of the history."""

from dataclasses import dataclass

import numpy as np

from forepool._backtest.origins import OriginPlan
from forepool._combine.base import first_best
from forepool._combine.losses import Metric, loss
from forepool._composite.nested import forecast_with, inner_backtest
from forepool._models.base import FitError, Forecast, Model, Spec
from forepool._sections import Size
from forepool._types import Floats


@dataclass(kw_only=True)
class Tuned(Model):
    compiled = False

    candidates: dict[str, Spec]  # by a label of their options
    validation: Size = "20%"
    metric: Metric = "mae"

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        specs = list(self.candidates.values())
        actual, forecasts = inner_backtest(
            self, specs, y, OriginPlan(scheme="simple", holdout=self.validation), horizon
        )
        losses = np.nan_to_num(
            loss(self.metric if actual.any() else "mae", actual, actual[:, None] - forecasts), nan=np.inf
        )
        if not np.isfinite(losses).any():
            raise FitError("no point of the grid could be fitted")
        label = list(self.candidates)[first_best(losses)]
        values, form, *_ = forecast_with(self, self.build(self.candidates[label]), y, horizon)
        return Forecast(values, f"{form} [{label}]")
