"""ADJUSTED: take weekday effects and shrunk seasonal indices out, forecast the rest, and put them back."""

from dataclasses import dataclass

import numpy as np

from forepool._composite.nested import forecast_from_latest
from forepool._models.base import Forecast, Model, Spec
from forepool._models.seasons import SeasonalIndices
from forepool._models.weekdays import weekday_effects
from forepool._types import Floats


@dataclass(kw_only=True)
class Adjusted(Model):
    inner: Spec

    def __post_init__(self) -> None:
        self._inner = self.build(self.inner, season_length=1, longer_seasons=())

    @property
    def memory(self) -> int | None:
        return self._inner.memory and self.seasonal_memory

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        positive = y.min() > 0
        effects = None
        if self.season_length == 12:
            effects = weekday_effects(np.log(y) if positive else y, horizon, self.extras.ds)
        if effects is None:
            return self._by_seasons(y, horizon)
        past, future = np.split(effects, [len(y)])
        values, form, *_ = self._by_seasons(y / np.exp(past) if positive else y - past, horizon)
        return Forecast(values * np.exp(future) if positive else values + future, f"weekdays + {form}")

    def forecast_rest(self, y: Floats, horizon: int) -> Forecast:
        return forecast_from_latest(self, self._inner, y, horizon)

    def _by_seasons(self, y: Floats, horizon: int) -> Forecast:
        removed = []
        for period in (self.season_length, *map(round, self.longer_seasons)):
            removed.append(SeasonalIndices.shrunk(y, period))
            y = removed[-1].remove(y)
        values, form, *_ = self.forecast_rest(y, horizon)
        for seasons in reversed(removed):
            values, form = seasons.restore(values, len(y)), f"{seasons.kind} + {form}"
        return Forecast(values, form)
