"""AUTOARIMA: differences by unit-root tests, then the stepwise search over orders."""

from dataclasses import dataclass

import numpy as np

from forepool._models.arma_search import FLOOR, blank_estimates, is_long, largest_orders, search_orders
from forepool._models.base import FitError, Forecast, Model
from forepool._models.continuation import continues
from forepool._models.differencing import difference, differences, integrate, is_constant, seasonal_differences
from forepool._types import Floats


@dataclass(kw_only=True)
class AutoArima(Model):
    def __post_init__(self) -> None:
        self._warm: dict[tuple[int, int, int], tuple[float, Floats]] = {}  # a unit and estimates, by differences
        self._earlier = np.empty(0)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        for _, estimates in () if continues(y, self._earlier) else self._warm.values():
            estimates[:, FLOOR] = np.nan
        self._earlier = y
        # Without a seasonal difference, the search among a weekly season's orders takes ten times as long.
        period = 1 if self.extras.without_year and self.season_length >= 52 else self.season_length
        regressors = self.varying_regressors(len(y), horizon)
        rest = y  # what the regressors leave decides the differences
        if regressors.size:
            rest = y - regressors[: len(y)] @ np.linalg.lstsq(regressors[: len(y)], y - y.mean())[0]
        seasonal_d = seasonal_differences(rest, period)
        d = differences(rest[period:] - rest[:-period] if seasonal_d else rest)
        lags = [period] * seasonal_d + [1] * d
        *stages, w = difference(y, lags)
        regressors = np.ascontiguousarray(difference(regressors, lags)[-1].T) if regressors.size else np.empty((0, 0))

        if is_constant(w):
            order, values = [0, 0, 0, 0, len(lags) < 2], np.full(horizon, w.mean())
        else:
            if (key := (d, seasonal_d, len(regressors))) not in self._warm:
                self._warm[key] = float(w.std()), blank_estimates(True, len(regressors))
            unit, estimates = self._warm[key]
            largest = largest_orders(len(y), period, mean=len(lags) < 2)
            approximate = is_long(len(y), period)
            found, aicc, values = search_orders(w / unit, regressors, period, largest, approximate, estimates, horizon)
            if aicc == np.inf:
                raise FitError("no ARIMA order has a finite likelihood")
            order, values = found.tolist(), values * unit

        return Forecast(
            integrate(values, lags, stages),
            arima_name(order, d, seasonal_d, period) + " + regressors" * bool(len(regressors)),
        )


def arima_name(order: list[int], d: int, seasonal_d: int, period: int) -> str:
    p, q, seasonal_p, seasonal_q, mean = order
    name = f"ARIMA({p},{d},{q})"
    if seasonal_p or seasonal_d or seasonal_q:
        name += f"({seasonal_p},{seasonal_d},{seasonal_q})[{period}]"
    if d or seasonal_d:
        return f"{name} with drift" if mean else name
    return f"{name} with {'non-zero' if mean else 'zero'} mean"
