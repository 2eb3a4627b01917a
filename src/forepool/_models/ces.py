"""CES: the form of complex exponential smoothing with the lowest AICc."""

import math
from dataclasses import dataclass

import numpy as np

from forepool._models.base import Forecast, Model
from forepool._models.ces_fit import FORMS, NONE, fit_form, weight_ranges
from forepool._types import Floats

# On so few values a free weight takes noise for growth or for a wave, so it stays near that of simple smoothing.
_SHORT, _SHORT_RANGES = 7, np.array([[1.1, 0.99], [1.3, 1.0], [2.0, 1.02]])


@dataclass(kw_only=True)
class Ces(Model):
    forgets = True

    def __post_init__(self) -> None:
        self._ranges = [weight_ranges(form) for form in range(len(FORMS))]

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n, period = len(y), self.season_length
        if n <= _SHORT:
            forecast = np.empty(horizon)
            fit_form(y, 1, NONE, _SHORT_RANGES.copy(), forecast)
            return Forecast(forecast, f"CES({FORMS[NONE]})")
        forms = range(len(FORMS)) if 1 < period <= n / 2 else [NONE]
        values, aicc = np.empty((len(forms), horizon)), []
        for form in forms:
            squares = fit_form(y, period, form, self._ranges[form], values[form])
            count = self._ranges[form].shape[1] + (1 if form == NONE else period)  # the variance, and the free seasons
            aicc.append(n * math.log(squares) + 2 * count * n / max(n - count - 1, 1))
        best = aicc.index(min(aicc))
        return Forecast(values[best], f"CES({FORMS[best]})")
