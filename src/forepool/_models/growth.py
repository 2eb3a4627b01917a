"""GROWTH: a drift at the median growth rate, which a few wild periods cannot sway."""

from dataclasses import dataclass

import numpy as np

from forepool._models.base import Forecast, Model
from forepool._models.seasons import SeasonalIndices
from forepool._types import Floats


@dataclass(kw_only=True)
class Growth(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        seasons = SeasonalIndices.shrunk(y, self.season_length)
        y = seasons.remove(y)
        # The rate is not compounded: growth seldom stays exponential.
        step = y[-1] * np.median(np.diff(np.log(y))) if y.min() > 0 else np.median(np.diff(y))
        values = y[-1] + step * np.arange(1, horizon + 1)
        return Forecast(seasons.restore(values, len(y)), f"{seasons.kind} + median growth")
