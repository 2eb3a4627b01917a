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
        # Regressing on dummies is subtracting each season's mean, from y and from the other columns alike.
        columns, counts = np.column_stack([time / n, self.varying_regressors(n, horizon)]), np.bincount(season[:n])
        means = (np.bincount(season[:n], y) / counts)[season]
        for column in columns.T:
            column -= (np.bincount(season[:n], column[:n]) / counts)[season]
        slopes = np.linalg.lstsq(columns[:n], y - means[:n], rcond=1e-9)[0]
        form = "trend" + " + season" * (period > 1) + " + regressors" * (len(slopes) > 1)
        return Forecast(means[n:] + columns[n:] @ slopes, form)
