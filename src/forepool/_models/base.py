"""What every base model is."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from forepool._types import Floats, Ints

Spec = dict[str, Any]  # a model's module, attribute and options, and perhaps other specs `by_series`

LEAST_MEMORY = 2500  # values


class Extras(NamedTuple):
    """What is known ahead, for the history and the horizon."""

    ds: NDArray[Any] = np.empty(0, np.int64)
    regressors: Floats = np.empty((0, 0))
    # Whose effects are out of the history already:
    without_regressors: bool = False
    without_year: bool = False

    def between(self, start: int, stop: int) -> "Extras":
        return Extras(self.ds[start:stop], self.regressors[start:stop], self.without_regressors, self.without_year)


class History(NamedTuple):
    """A series as it stands at an origin."""

    y: Floats  # starts with a value, and may have gaps
    extras: Extras
    seasons: tuple[float, ...]  # the shortest first
    steps: Ints  # those to forecast, from 0 for the period after the last of `y`
    id: str
    domain: str


class Likelihood(NamedTuple):
    deviance: float  # -2 log likelihood
    parameters: int  # the variance among them
    observations: int
    unexplained: float  # the one-step errors' mean square, over the series' variance

    @classmethod
    def of_squares(cls, log_squares: float, parameters: int, n: int, unexplained: float) -> "Likelihood":
        """Of Gaussian errors, from n log(their sum of squares)."""
        return cls(log_squares + n * (1 + math.log(2 * math.pi / n)), parameters, n, unexplained)

    def criteria(self, unit: float) -> tuple[float, float, float, float]:
        """AIC, AICc and BIC for the series times `unit`, and adjusted R², negated so that less is better."""
        k, n = self.parameters, self.observations
        deviance = self.deviance + 2 * n * math.log(unit)
        adjusted_r2 = 1 - self.unexplained * n / (n - k + 1)
        return deviance + 2 * k, deviance + 2 * k * n / (n - k - 1), deviance + k * math.log(n), -adjusted_r2


class Forecast(NamedTuple):
    values: Floats
    form: str  # what the model's search chose, such as "ETS(M,Ad,M)"
    likelihood: Likelihood | None = None  # from fixed forms
    deviations: Floats | None = None  # each step's standard deviation, from fixed forms and polynomials
    quantiles: Floats | None = None  # by step and one of `knots.SHARES`, if the model `has_quantiles`


class FitError(Exception):
    """The model cannot be fitted to this history. The message says why."""


@dataclass(kw_only=True)
class Model(ABC):
    """A forecaster for one series. A subclass's fields are the model's options.

    An instance is called at one origin after another, so it may keep its estimates as starting values.
    """

    season_length: int
    seed: int
    longer_seasons: tuple[float, ...] = ()
    series_id: str = ""
    outer_scheme: str = ""  # the backtest that it is run under, in a comparison of schemes

    compiled = True  # whether it may have kernels to compile before the jobs start
    has_quantiles = False
    follows_routine = False  # whether the effects that it has terms for are left in its history
    keeps_estimates = True  # whether a fit may depend on those at the origins before
    forgets = False  # whether old values fade from its forecasts, as in exponential smoothing
    # Set for each origin.
    extras = Extras()
    unit = 1.0  # what the history was divided by
    is_inner = False  # of another model, which takes only its values and its form

    @property
    def memory(self) -> int | None:
        """How many of the latest values it gets, if not all."""
        return max(LEAST_MEMORY, 3 * self.season_length) if self.forgets else None

    @property
    def seasonal_memory(self) -> int:
        """That of a model which learns the shape of each season, but nothing else from old values."""
        return max(LEAST_MEMORY, 12 * round(max(self.season_length, *self.longer_seasons, 1)))

    def check(self) -> None:  # noqa: B027
        """Raise an `InputError` if the options cannot work. Called once, before any job."""

    def fetch(self) -> None:  # noqa: B027
        """Download what it needs, or raise an `InputError`. Called where a run starts."""

    def build(self, spec: Spec, **changes: Any) -> "Model":
        """Another model for the same series."""
        return build(spec, **{field.name: getattr(self, field.name) for field in fields(Model)} | changes)

    def seasons(self, length: int) -> list[float]:
        """The season lengths of which a history has more than two cycles."""
        return [period for period in (self.season_length, *self.longer_seasons) if 1 < round(period) < length / 2]

    def regressors(self, rows: int) -> Floats:
        """For the history and the horizon. It has no columns unless the user named some."""
        return self.extras.regressors if self.extras.regressors.size else np.empty((rows, 0))

    def varying_regressors(self, length: int, horizon: int) -> Floats:
        """Those that vary within a history of `length`, standardised on it. None whose effect is removed already."""
        columns = self.regressors(length + horizon)
        if not columns.size or self.extras.without_regressors:
            return columns[:, :0]
        columns = columns[:, np.ptp(columns[:length], axis=0) > 0]
        return (columns - columns[:length].mean(axis=0)) / columns[:length].std(axis=0)

    @abstractmethod
    def forecast(self, y: Floats, horizon: int) -> Forecast:
        """Search the model's forms on the history `y`, and forecast with the best.

        `y` is finite, not constant, and scaled so that its values are of order 1.
        """


def is_panel(spec: Spec) -> bool:
    """Whether it is a `PanelModel`, without importing it."""
    return bool(spec["module"].startswith("forepool._models.panel."))


def is_pretrained(spec: Spec) -> bool:
    return bool(spec["attribute"] == "Chronos")


def build(spec: Spec, **context: Any) -> Model:
    """Not through the registry: a new line there should rerun no fit."""
    spec = spec.get("by_series", {}).get(context.get("series_id"), spec)
    return getattr(import_module(spec["module"]), spec["attribute"])(**context, **spec["options"])
