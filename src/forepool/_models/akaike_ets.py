"""AKAIKEETS: the mean of the ETS forms' forecasts, with Akaike weights (Kolassa, 2011)."""

from dataclasses import dataclass

import numpy as np

from forepool._models.base import Forecast
from forepool._models.ets import Ets
from forepool._models.ets_fit import SHORT
from forepool._models.ets_search import EtsSearch
from forepool._types import Floats

_NEGLIGIBLE = 20.0  # a form this far behind in AICc would weigh under 5e-5 of the best


@dataclass(kw_only=True)
class AkaikeEts(Ets):
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        # On a handful of values the search charges nothing for a trend, which then follows the first two.
        is_short = len(y) <= SHORT and self.forms in ("default", "all")
        fits = (EtsSearch(1, ("ANN",)) if is_short else self._search).leaders(y, _NEGLIGIBLE)
        best = fits[0]
        weights = np.exp([(best.aicc - fit.aicc) / 2 for fit in fits])
        weights /= weights.sum()
        values = weights @ np.array([fit.forecast(horizon) for fit in fits])
        return Forecast(values, f"Akaike mean, led by {best.name}")
