"""TSLM: least squares on a linear trend and a dummy for each season."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from forepool._models.base import Forecast, Model
from forepool._types import Floats, Ints


@dataclass(kw_only=True)
class Tslm(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n = len(y)
        period = self.season_length if n > self.season_length + 1 else 1
        season, counts, trend = _seasons_and_trend(n, horizon, period)
        # Regressing on dummies is subtracting each season's mean, from y and from the other columns alike.
        means = (np.bincount(season[:n], y) / counts)[season]
        if not (regressors := self.varying_regressors(n, horizon)).size:
            effects = trend[n:] * (trend[:n].dot(y - means[:n]) / trend[:n].dot(trend[:n]))
        else:
            columns = np.column_stack([trend, *(_within_seasons(column, n, season) for column in regressors.T)])
            effects = columns[n:] @ np.linalg.lstsq(columns[:n], y - means[:n], rcond=1e-9)[0]
        form = "trend" + " + season" * (period > 1) + " + regressors" * bool(regressors.size)
        return Forecast(means[n:] + effects, form)


@lru_cache(maxsize=256)
def _seasons_and_trend(n: int, horizon: int, period: int) -> tuple[Ints, Ints, Floats]:
    """Each time's season, the seasons' counts in the history, and the trend less their means."""
    time = np.arange(n + horizon)
    season = time % period
    return season, np.bincount(season[:n]), _within_seasons(time / n, n, season)


def _within_seasons(column: Floats, n: int, season: Ints) -> Floats:
    return column - (np.bincount(season[:n], column[:n]) / np.bincount(season[:n]))[season]
