"""One seasonal ARIMA order, with its exact likelihood and the spread of its forecasts."""

import math
from dataclasses import dataclass

import numpy as np

from forepool._models.arima import arima_name
from forepool._models.arma_search import fit_order
from forepool._models.base import FitError, Forecast, Likelihood, Model
from forepool._models.differencing import difference, integrate
from forepool._models.forms import arima_orders
from forepool._types import Floats


@dataclass(kw_only=True)
class FixedArima(Model):
    """As in R's `Arima`, it has a mean if it has no differences."""

    form: str

    def __post_init__(self) -> None:
        p, self._d, q, seasonal_p, self._seasonal_d, seasonal_q = arima_orders(self.form)
        self._order = np.array([p, q, seasonal_p, seasonal_q, self._d + self._seasonal_d == 0])
        self._estimates = np.full(self._order.sum() + 1, np.nan)
        self._name = arima_name(self._order.tolist(), self._d, self._seasonal_d, self.season_length)
        self._unit = 0.0

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        period, count = self.season_length, len(self._estimates)
        if period == 1 and (self._order[2:4].any() or self._seasonal_d):
            raise FitError("the series has no season")
        lags = [period] * self._seasonal_d + [1] * self._d
        if (n := len(y) - sum(lags)) <= count + 1:
            raise FitError(f"too short for a form with {count} parameters")
        *stages, w = difference(y, lags)
        self._unit = unit = self._unit or float(w.std()) or 1.0
        cost, squares, values, impulse = fit_order(w / unit, period, self._order, self._estimates, horizon)
        if cost == np.inf:
            raise FitError("the likelihood is not finite")
        impulse = integrate(impulse, lags, [np.zeros(lag) for lag in lags])
        deviations = unit * np.sqrt(squares / (n - count + 1) * (impulse**2).cumsum())
        unexplained = squares * unit**2 / n / float(y.var(ddof=1))
        likelihood = Likelihood.of_squares(n * math.log(cost * unit**2), count, n, unexplained)
        return Forecast(integrate(values * unit, lags, stages), self._name, likelihood, deviations)
