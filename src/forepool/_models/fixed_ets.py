"""One ETS form, with its likelihood and the spread of its forecasts."""

import math
from dataclasses import dataclass

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.base import FitError, Forecast, Likelihood, Model
from forepool._models.ets_search import EtsSearch, codes, parameter_count
from forepool._types import Floats


@dataclass(kw_only=True)
class FixedEts(Model):
    forgets = True

    form: str

    def __post_init__(self) -> None:
        self._form = form = self.form.removeprefix("ETS-")
        self._search = EtsSearch(self.season_length, (form,))
        _, trend, damped, season = codes((form,))[0].tolist()
        self._count = parameter_count(trend, damped, season, self.season_length)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n, form = len(y), self._form
        fit = self._search.best(y)
        if n <= self._count + 1:
            raise FitError(f"too short for a form with {self._count} parameters")
        level, trend, season = fit.components(horizon)
        if self.is_inner:
            return Forecast(level + trend + season, fit.name)
        variance = math.exp(fit.deviance / n) / fit.typical**2 / (n - self._count + 1)
        kinds = (form[0] == "M", form[1] == "M", form[-1] == "M")
        deviations = _deviations(level + trend, season, fit.smoothing, kinds, self.season_length, variance)
        unexplained = self._search.squared_errors(y, form) / n / float(y.var(ddof=1))
        likelihood = Likelihood.of_squares(fit.deviance, self._count, n, unexplained)
        return Forecast(level + trend + season, fit.name, likelihood, deviations)


@kernel
def _deviations(
    base: Floats,
    season: Floats,
    smoothing: tuple[float, ...],
    multiplicative: tuple[bool, bool, bool],
    period: int,
    variance: float,
) -> Floats:
    """Each step's standard deviation, from the first-order effect of each earlier step's error on it.

    This is exact for classes 1 and 2 of Hyndman et al. (2008), the forms with no multiplicative trend or season.
    """
    alpha, beta, gamma, phi = smoothing
    relative_error, growing, scaled_season = multiplicative
    inherited, result = np.zeros(len(base)), np.empty(len(base))
    for i in range(len(base)):
        own = variance * ((base[i] + season[i]) ** 2 + inherited[i]) if relative_error else variance
        result[i] = math.sqrt(inherited[i] + own)
        damping = 0.0
        for j in range(i + 1, len(base)):
            damping = phi * (1 + damping)
            effect = (alpha + beta * damping) * (base[j] / base[i] if growing else 1.0)
            if scaled_season:
                effect *= (1 + season[j] / base[j]) / (1 + season[i] / base[i])
            if (j - i) % period == 0:
                effect += gamma * (base[j] / base[i] if scaled_season else 1.0)
            inherited[j] += own * effect * effect
    return result
