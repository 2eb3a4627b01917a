"""STLF: take the seasons out by STL, forecast the rest with an inner model, and put their last cycles back."""

from dataclasses import dataclass

import numpy as np

from forepool._composite.nested import forecast_with
from forepool._models.base import Forecast, Model, Spec
from forepool._models.seasons import has_season
from forepool._models.stl import stl
from forepool._types import Floats


@dataclass(kw_only=True)
class Stlf(Model):
    inner: Spec
    test: bool = False  # leave the series whole unless a season is significant

    def __post_init__(self) -> None:
        self._inner = self.build(self.inner, season_length=1, longer_seasons=())

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        periods = [round(period) for period in self.seasons(len(y))]
        if self.test and not any(has_season(y, period) for period in periods):
            return forecast_with(self, self.build(self.inner), y, horizon)
        seasons = np.zeros((len(periods), len(y)))
        for _ in range(min(len(periods), 2)):  # several seasons are estimated in turn, twice (Bandara et al., 2021)
            for season, period in zip(seasons, periods, strict=True):
                season[:] = stl(y - seasons.sum(axis=0) + season, period)[0]
        values, form, *_ = forecast_with(self, self._inner, y - seasons.sum(axis=0), horizon)
        for season, period in zip(seasons, periods, strict=True):
            values += np.resize(season[-period:], horizon)
        return Forecast(values, f"STL{periods} + {form}")
