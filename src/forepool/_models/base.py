"""What every base model is."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from forepool._types import Floats


class Likelihood(NamedTuple):
    deviance: float  # -2 log likelihood
    parameters: int  # the variance among them
    observations: int

    @classmethod
    def of_squares(cls, log_squares: float, parameters: int, n: int) -> "Likelihood":
        """Of Gaussian errors, from n log(their sum of squares)."""
        return cls(log_squares + n * (1 + math.log(2 * math.pi / n)), parameters, n)

    def criteria(self, unit: float) -> tuple[float, float, float]:
        """AIC, AICc and BIC for the series times `unit`."""
        k, n = self.parameters, self.observations
        deviance = self.deviance + 2 * n * math.log(unit)
        return deviance + 2 * k, deviance + 2 * k * n / (n - k - 1), deviance + k * math.log(n)


class Forecast(NamedTuple):
    values: Floats
    form: str  # what the model's search chose, such as "ETS(M,Ad,M)"
    likelihood: Likelihood | None = None  # these two come from fixed forms
    deviations: Floats | None = None  # each step's standard deviation


class FitError(Exception):
    """The model cannot be fitted to this history. The message says why."""


@dataclass(kw_only=True)
class Model(ABC):
    """A forecaster for one series. A subclass's fields are the model's options.

    An instance is called at one origin after another, so it may keep its estimates as starting values.
    """

    season_length: int
    seed: int

    @abstractmethod
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        """Search the model's forms on the history `y`, and forecast with the best.

        `y` is finite, not constant, and scaled so that its values are of order 1.
        """
