"""SES: simple exponential smoothing, with the weight and first level that minimise the squared errors."""

from dataclasses import dataclass

from forepool._models.base import Forecast, Model
from forepool._models.ets_search import EtsFit, EtsSearch
from forepool._types import Floats


def fit_ses(y: Floats) -> EtsFit:
    # Two parameters are cheap enough to fit from scratch, and to full precision.
    return EtsSearch(1, ("ANN",), tolerance=1e-7).best(y)


@dataclass(kw_only=True)
class Ses(Model):
    forgets = True

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        fit = fit_ses(y)
        return Forecast(fit.forecast(horizon), f"SES(alpha={fit.smoothing[0]:.2f})")
