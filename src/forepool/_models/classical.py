"""The models that statsmodels has: ARIMA and SARIMA with given orders, and Holt-Winters."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from forepool._limits import MAX_ORDER, MAX_STATES
from forepool._models.base import FitError, Forecast, Model
from forepool._types import Floats

_Order = Annotated[int, Field(ge=0, le=MAX_ORDER)]
SLOPE_DROPPED = "without the trend's slope"
_UNIT_ROOT = 0.01  # as near as R's auto.arima lets a root come to the unit circle


@dataclass(kw_only=True)
class Sarima(Model):
    compiled = False

    order: tuple[_Order, _Order, _Order] = (0, 1, 1)
    seasonal_order: tuple[_Order, _Order, _Order] = (0, 1, 1)
    trend: Literal["n", "c", "t", "ct"] = "n"  # of the differenced series: none, a constant, a slope, or both
    search: Literal["guarded", "thorough", "statsmodels"] = "guarded"

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        if self.search == "statsmodels":  # its default fit, in the series' own units, on which that depends
            unit, z = 1 / self.unit, np.array([float(f"{value:.12g}") for value in y * self.unit])
        else:
            unit = np.diff(y).std() or 1.0  # statsmodels' optimisers work best with errors of order 1
            z = _rounded(y / unit)
        fit, remark = self.fit(z, self.trend), ""
        if self.search == "guarded" and "t" in self.trend and self.order[1] and _cancels_a_difference(fit):
            fit, remark = self.fit(z, self.trend.replace("t", "") or "n"), SLOPE_DROPPED
        form = f"SARIMA{fit.model.order}{fit.model.seasonal_order}".replace(" ", "")
        return Forecast(fit.forecast(horizon) * unit, f"{form} {remark}".strip())

    def fit(self, y: Floats, trend: str) -> Any:
        """The default fit often stops at a poor optimum, and which one depends on the units.

        So our searches make it in two units, and Powell's method goes on from each.
        """
        from statsmodels.tsa.statespace.sarimax import SARIMAX

        seasonal = (
            (*self.seasonal_order, self.season_length)
            if self.season_length > 1 and any(self.seasonal_order)
            else (0, 0, 0, 0)
        )
        if (lags := sum(self.order) + sum(seasonal[:3]) * seasonal[3]) > MAX_STATES:  # it holds their square
            raise FitError(f"these orders look back {lags:,} periods, and the limit is {MAX_STATES:,}")
        with _as_fit_errors():
            model = SARIMAX(y, order=tuple(self.order), seasonal_order=seasonal, trend=trend)
            if len(y) <= model.loglikelihood_burn + model.k_params:
                raise FitError("too short for these orders")
            if self.search == "statsmodels":
                return model.fit(disp=False, cov_type="none")
            found = [one for scale in (1, 1000) for one in _searches(model, y, scale) if np.isfinite(one[0])]
            if not found:
                raise FitError("statsmodels: every search broke down")
            return model.filter(max(found, key=lambda one: one[0])[1], cov_type="none")


@dataclass(kw_only=True)
class Arima(Sarima):
    order: tuple[_Order, _Order, _Order] = (1, 1, 1)
    seasonal_order: tuple[Literal[0], Literal[0], Literal[0]] = (0, 0, 0)


@dataclass(kw_only=True)
class HoltWinters(Model):
    compiled = False

    trend: Literal["none", "additive", "multiplicative"] = "additive"
    seasonal: Literal["none", "additive", "multiplicative"] = "additive"
    damped: bool = False

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        from statsmodels.tsa.holtwinters import ExponentialSmoothing

        trend = None if self.trend == "none" else self.trend
        seasonal = self.seasonal if self.seasonal != "none" and 1 < self.season_length <= len(y) / 2 else None
        unit, damped = np.diff(y).std() or 1.0, self.damped and bool(trend)
        with _as_fit_errors():
            model = ExponentialSmoothing(
                _rounded(y / unit),
                trend=trend,
                damped_trend=damped,
                seasonal=seasonal,
                seasonal_periods=self.season_length if seasonal else None,
            )
            values = model.fit().forecast(horizon)
        return Forecast(
            values * unit, f"Holt-Winters({'damped ' * damped}{trend or 'no'} trend, {seasonal or 'no'} season)"
        )


def _searches(model: Any, y: Floats, scale: float) -> Iterator[tuple[float, Floats]]:
    """The likelihood and parameters after the default fit at this scale, and after Powell's method from there.

    Either may step on a singular matrix, on one processor and not on another. The other results still count.
    """
    options = {"disp": False, "return_params": True}
    with suppress(np.linalg.LinAlgError):
        start = model.clone(y * scale).fit(**options)
        start[: model.k_trend] /= scale
        start[-1] /= scale**2
        yield model.loglike(start), start
        polished = model.fit(start, method="powell", maxiter=20, **options)
        yield model.loglike(polished), polished


def _cancels_a_difference(fit: Any) -> bool:
    """Whether the moving average has a root at 1.

    The forecast then returns to the fitted trend, whatever the latest level. With a slope, that trend is a parabola.
    """
    return bool((np.abs(np.roots(fit.polynomial_ma[::-1]) - 1) < _UNIT_ROOT).any())


def _rounded(y: Floats) -> Floats:
    """These optimisers amplify rounding errors, so units must leave none."""
    return y.round(8)


@contextmanager
def _as_fit_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (ValueError, IndexError) as error:
        raise FitError(f"statsmodels: {error}") from None
