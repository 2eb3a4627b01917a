"""What every base model is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from forepool._types import Floats


class Forecast(NamedTuple):
    values: Floats
    form: str  # what the model's search chose, such as "ETS(M,Ad,M)"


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
