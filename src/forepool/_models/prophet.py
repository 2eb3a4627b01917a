"""PROPHET: the posterior mode of the model of Taylor and Letham (2018), with its default priors."""

from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from forepool._errors import InputError
from forepool._models.base import FitError, Forecast, Model
from forepool._models.curves import fourier
from forepool._models.prophet_curve import Curve
from forepool._types import Floats

HARMONICS = 10
LINE_PRIOR, EFFECT_PRIOR = 5.0, 10.0  # standard deviations: of the first line; of seasons, holidays and regressors
_CACHED_LENGTH = 400
_FIRST_MONTH = np.datetime64("1980-01")

Days = list[date] | list[int]  # dates, or positions for a series without them


@dataclass(kw_only=True)
class Prophet(Model):
    growth: Literal["linear", "logistic"] = "linear"
    cap: float | None = None  # what logistic growth tends to
    seasonality: Literal["additive", "multiplicative"] = "additive"
    holidays: dict[str, Days] = field(default_factory=dict)  # past and future, by name
    changepoints: Days | None = None
    n_changepoints: Annotated[int, Field(ge=0)] = 25
    changepoint_range: Annotated[float, Field(gt=0, le=1)] = 0.8
    changepoint_prior_scale: Annotated[float, Field(gt=0)] = 0.05

    def check(self) -> None:
        if (self.growth == "logistic") != (self.cap is not None and self.cap > 0):
            raise InputError("PROPHET's growth=logistic and a positive cap go together")

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        n, unit = len(y), np.abs(y).max()
        features, priors, harmonics = self.design(n, horizon)
        laplace = np.full(features.shape[1] - len(priors), 1 / self.changepoint_prior_scale)
        cap = self.cap / self.unit / unit if self.cap else None
        curve = Curve(features, len(priors), cap, self.seasonality == "multiplicative")
        mode = curve.fit(y / unit, priors**-2.0, laplace)
        form = f"Prophet({np.count_nonzero(mode[len(priors) :])} changes, {harmonics} harmonics)"
        return Forecast(curve.values(mode)[n:] * unit, form)

    def design(self, n: int, horizon: int) -> tuple[Floats, Floats, int]:
        """The features (line, effects, changes of slope), the normal priors, and the number of harmonics."""
        if self.changepoints is None:
            changes = _spaced(max(int(n * self.changepoint_range), 1), self.n_changepoints)
        else:
            changes = tuple(at for at in self._positions(self.changepoints) if at < n)
        features, first_change = _of_time(n, horizon, self.season_length, tuple(self.seasons(n)), changes)
        effects = [np.isin(np.arange(n + horizon), self._positions(days))[:, None] for days in self.holidays.values()]
        if (regressors := self.varying_regressors(n, horizon)).size or effects:
            features = np.hstack([features[:, :first_change], *effects, regressors, features[:, first_change:]])
        priors = np.full(features.shape[1] - len(changes), EFFECT_PRIOR)
        priors[:2] = LINE_PRIOR
        return features, priors, first_change // 2 - 1

    def _positions(self, days: Days) -> list[int]:
        """The observations on these days or, if they are further apart than days, whose period holds one."""
        ds = self.extras.ds
        if days and (ds.dtype.kind == "M") == isinstance(days[0], int):
            raise FitError("holidays and changepoints are dates for a series with dates, and else positions")
        if ds.dtype.kind != "M":
            return np.flatnonzero(np.isin(ds, np.array(days))).tolist()
        starts, wanted = ds.astype("M8[D]"), np.array(days, "M8[D]")
        wanted = wanted[
            (wanted >= starts[0]) & (wanted < starts[-1] + max(starts[-1] - starts[-2], np.timedelta64(1, "D")))
        ]
        return np.flatnonzero(np.isin(starts, starts[np.searchsorted(starts, wanted, side="right") - 1])).tolist()


@lru_cache(maxsize=1024)
def _spaced(length: int, most: int) -> tuple[int, ...]:
    """Evenly spaced positions after the first."""
    return tuple(np.linspace(0, length - 1, min(most + 1, length)).round().astype(int)[1:].tolist())


def _of_time(n: int, horizon: int, *shape: Any) -> tuple[Floats, int]:
    """Many short series share their lengths. A long one's features would fill the memory."""
    return (_cached_features if n + horizon <= _CACHED_LENGTH else _features)(n, horizon, *shape)


def _features(
    n: int, horizon: int, period: int, seasons: tuple[float, ...], changes: tuple[int, ...]
) -> tuple[Floats, int]:
    """The line, the waves and the changes of slope, and where those begin."""
    cycles, waves = _calendar(n + horizon, period, seasons)
    time = cycles / cycles[n - 1]
    hinges = np.maximum(time[:, None] - time[list(changes)], 0)
    return np.column_stack([np.ones(n + horizon), time, waves, hinges]), 2 + waves.shape[1]


_cached_features = lru_cache(maxsize=128)(_features)


@lru_cache(maxsize=128)
def _calendar(length: int, period: int, seasons: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Time, and the Fourier terms of the seasons.

    Prophet works on dates, where months differ in length, so they get a calendar's days here.
    """
    steps = np.arange(length, dtype=float)
    if period != 12:
        return steps, fourier(steps, list(seasons), HARMONICS)
    days = (_FIRST_MONTH + np.arange(length)).astype("datetime64[D]")
    time = (days - days[0]).astype(float)
    return time, fourier(time, [season * 365.25 / 12 for season in seasons], HARMONICS)
