"""ROBUST: ADJUSTED, with jumps cut down so that they do not pass for a trend."""

from dataclasses import dataclass

import numpy as np

from forepool._composite.adjusted import Adjusted
from forepool._models.base import Forecast
from forepool._types import Floats

_LIMIT = 3 * 1.48  # median absolute deviations: three standard deviations


@dataclass(kw_only=True)
class Robust(Adjusted):
    def forecast_rest(self, y: Floats, horizon: int) -> Forecast:
        return super().forecast_rest(np.exp(without_jumps(np.log(y))) if y.min() > 0 else without_jumps(y), horizon)


def without_jumps(y: Floats) -> Floats:
    """Its unusual changes are clipped, and the past moves so that the last value stays."""
    surprises = np.diff(y) - np.median(np.diff(y))
    limit = _LIMIT * np.median(np.abs(surprises))
    if limit == 0:  # most changes are alike, as in a sparse series, and all others would count as jumps
        return y
    excess = surprises - surprises.clip(-limit, limit)
    return y + np.append(excess[::-1].cumsum()[::-1], 0)
