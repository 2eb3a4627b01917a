"""THETA: SES with half the linear trend as drift (Hyndman and Billah, 2003), on seasonally adjusted data."""

from dataclasses import dataclass

import numpy as np

from forepool._models.base import Forecast, Model
from forepool._models.decompose import fit_line
from forepool._models.seasons import SeasonalIndices
from forepool._models.ses import fit_ses
from forepool._types import Floats


@dataclass(kw_only=True)
class Theta(Model):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        seasons = SeasonalIndices.tested(y, self.season_length)
        adjusted = seasons.remove(y)
        fit = fit_ses(adjusted)
        alpha, drift = fit.smoothing[0], fit_line(adjusted)[1] / 2
        values = fit.level + drift * (np.arange(horizon) + (1 - (1 - alpha) ** len(y)) / alpha)
        return Forecast(seasons.restore(values, len(y)), f"Theta({seasons.kind})")
