"""BOXCOX: an inner model on the logarithm or a power of the series."""

from dataclasses import dataclass

import numpy as np

from forepool._composite.nested import forecast_from_latest
from forepool._errors import InputError
from forepool._models.base import Forecast, Model, Spec
from forepool._types import Floats


@dataclass(kw_only=True)
class BoxCox(Model):
    inner: Spec
    power: float = 0.0  # Box and Cox's lambda; 0 is the logarithm

    def __post_init__(self) -> None:
        # A series may turn non-positive, and estimates on one scale are no start on the other.
        self._transformed, self._plain = self.build(self.inner), self.build(self.inner)

    @property
    def memory(self) -> int | None:
        return self._plain.memory and self.seasonal_memory

    def check(self) -> None:
        if not 0 <= self.power <= 1:
            raise InputError(f"BOXCOX option power: should be from 0 to 1, but is {self.power:g}")

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        if y[y.argmin()] <= 0:
            values, form, *_ = forecast_from_latest(self, self._plain, y, horizon)
            return Forecast(values, f"not positive, so untransformed + {form}")
        # Around its mean, the transformed series has both signs, so the inner model keeps to additive forms.
        mean, power = y.sum() / len(y), self.power
        logs = np.log(y / mean)
        transformed = np.expm1(power * logs) / power if power else logs
        values, form, *_ = forecast_from_latest(self, self._transformed, transformed, horizon)
        logs = np.log1p(np.maximum(power * values, -1)) / power if power else values
        return Forecast(mean * np.exp(logs), f"Box-Cox({power:g}) + {form}")
