"""THETA: SES with half the linear trend as drift (Hyndman and Billah, 2003), on seasonally adjusted data."""

from dataclasses import dataclass

import numpy as np

from forepool._models.base import Forecast, Model
from forepool._models.decompose import fit_line, seasonal_indices
from forepool._models.ses import fit_ses
from forepool._types import Floats

_NORMAL_95 = 1.6448536269514722


def is_seasonal(y: Floats, period: int) -> bool:
    """Whether the autocorrelation at the seasonal lag differs from zero at the 10% level."""
    if period < 2 or len(y) <= 2 * period:
        return False
    centred = y - y.mean()
    covariances = np.correlate(np.append(centred, np.zeros(period)), centred)
    r = covariances[1:] / covariances[0]
    return bool(abs(r[-1]) > _NORMAL_95 * np.sqrt((1 + 2 * r[:-1] @ r[:-1]) / len(y)))


@dataclass(kw_only=True)
class Theta(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        if not is_seasonal(y, self.season_length):
            return Forecast(_smooth_with_drift(y, horizon), "Theta(no season)")
        n, multiplicative = len(y), bool(y.min() > 0)  # ratios mean nothing around zero
        seasons = np.resize(seasonal_indices(y, self.season_length, multiplicative), n + horizon)
        if multiplicative:
            values = _smooth_with_drift(y / seasons[:n], horizon) * seasons[n:]
            return Forecast(values, "Theta(multiplicative season)")
        return Forecast(_smooth_with_drift(y - seasons[:n], horizon) + seasons[n:], "Theta(additive season)")


def _smooth_with_drift(y: Floats, horizon: int) -> Floats:
    fit = fit_ses(y)
    drift = fit_line(y)[1] / 2
    return fit.level + drift * (np.arange(horizon) + (1 - (1 - fit.alpha) ** len(y)) / fit.alpha)
