"""ENSEMBLE: a combination as a model, with weights from a backtest within its history (Tobar, 2023, section 4.2)."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from forepool._backtest.origins import OriginPlan
from forepool._combine.base import Training, require
from forepool._combine.options import build_method
from forepool._composite.nested import forecast_with, inner_backtest
from forepool._errors import InputError
from forepool._models.base import FitError, Forecast, Model, Spec
from forepool._types import Floats


@dataclass(kw_only=True)
class Ensemble(Model):
    compiled = False

    members: dict[str, Spec]
    method: str = "mean"
    method_options: dict[str, Any] = field(default_factory=dict)
    scheme: Literal["simple", "expanding", "rolling", "fixed", "outer"] = "simple"  # outer: as it is backtested

    def __post_init__(self) -> None:
        self._method = build_method(self.method, self.method_options)
        self._models = {name: self.build(spec) for name, spec in self.members.items()}

    def check(self) -> None:
        require(len(self.members) > 1, "an ensemble needs two or more names in its option members")
        self._method.check_members(self.method, len(self.members))

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        ahead, cause = {}, ""
        for name, model in self._models.items():
            try:
                ahead[name] = forecast_with(self, model, y, horizon).values
            except FitError as error:
                cause = f"{name}: {error}"
        if not ahead:
            raise FitError(f"no member could be fitted. {cause}")
        training = Training(y[:0], np.empty((0, len(ahead))), list(ahead))
        if self._method.trained:
            scheme = self.scheme if self.scheme != "outer" else self.outer_scheme or "simple"
            steps = min(horizon, max(len(y) // 10, 1))
            actual, forecasts = inner_backtest(
                self, [self.members[name] for name in ahead], y, OriginPlan(scheme=scheme), steps
            )
            training = Training(actual, forecasts, list(ahead)).columns(
                np.flatnonzero(np.isfinite(forecasts.sum(axis=0)))
            )
            if not training.names or len(actual) < self._method.min_rows(len(training.names)):
                raise FitError(f"the inner backtest gives too few forecasts for {self.method}")
        try:
            rule = self._method.fit(training)
        except InputError as error:
            raise FitError(str(error)) from None
        weights = [""] * len(training.names) if rule.weights is None else [f" {weight:.2f}" for weight in rule.weights]
        form = ", ".join(name + weight for name, weight in zip(training.names, weights, strict=True))
        return Forecast(
            rule.predict(np.column_stack([ahead[name] for name in training.names])), f"{self.method}({form})"
        )
