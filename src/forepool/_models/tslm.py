"""TSLM: least squares on a linear trend and a dummy for each season."""

from dataclasses import dataclass

import numpy as np

from forepool._models.base import Forecast, Model
from forepool._types import Floats


@dataclass(kw_only=True)
class Tslm(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n = len(y)
        period = self.season_length if n > self.season_length + 1 else 1
        time = np.arange(n + horizon)
        season = time % period
        # Regressing on dummies is subtracting each season's mean, from y and from time alike.
        counts = np.bincount(season[:n])
        means = (np.bincount(season[:n], y) / counts)[season]
        centred = time - (np.bincount(season[:n], time[:n]) / counts)[season]
        slope = centred[:n] @ (y - means[:n]) / (centred[:n] @ centred[:n])
        return Forecast(means[n:] + slope * centred[n:], "trend + season" if period > 1 else "trend")
