"""PROPHET: the posterior mode of the model of Taylor and Letham (2018), with its default priors."""

from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from forepool._errors import InputError
from forepool._models.base import FitError, Forecast, Model
from forepool._models.curves import fourier
from forepool._models.prophet_mode import posterior_mode
from forepool._types import Floats

HARMONICS = 10
LINE_PRIOR, EFFECT_PRIOR = 5.0, 10.0  # standard deviations: of the first line; of seasons, holidays and regressors
_FIRST_MONTH = np.datetime64("1980-01")
_MAX_STEPS = 50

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
        curve = _Curve(features, len(priors), cap, self.seasonality == "multiplicative")
        mode = curve.fit(y / unit, priors**-2.0, laplace)
        form = f"Prophet({np.count_nonzero(mode[len(priors) :])} changes, {harmonics} harmonics)"
        return Forecast(curve.at(mode)[0][n:] * unit, form)

    def design(self, n: int, horizon: int) -> tuple[Floats, Floats, int]:
        """The features (line, effects, changes of slope), the normal priors, and the number of harmonics."""
        cycles, waves = _calendar(n + horizon, self.season_length, tuple(self.seasons(n)))
        time = cycles / cycles[n - 1]
        holidays = [np.isin(np.arange(n + horizon), self._positions(days)) for days in self.holidays.values()]
        effects = np.column_stack([waves, *holidays, self.varying_regressors(n, horizon)])
        if self.changepoints is None:
            early = max(int(n * self.changepoint_range), 1)
            changes = np.linspace(0, early - 1, min(self.n_changepoints + 1, early)).round().astype(int)[1:]
        else:
            changes = np.array([at for at in self._positions(self.changepoints) if at < n], int)
        features = np.column_stack([np.ones(n + horizon), time, effects, np.maximum(time[:, None] - time[changes], 0)])
        return features, np.array([LINE_PRIOR] * 2 + [EFFECT_PRIOR] * effects.shape[1]), waves.shape[1] // 2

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


@dataclass(frozen=True)
class _Curve:
    features: Floats
    normal: int  # the features before the changes
    cap: float | None
    multiplicative: bool

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The values, and their derivatives by each coefficient."""
        is_effect = np.isin(np.arange(len(x)), range(2, self.normal))
        trend, effect, growth = (
            self.features @ (x * ~is_effect),
            self.features @ (x * is_effect),
            np.ones(len(self.features)),
        )
        if self.cap:
            share = 0.5 + 0.5 * np.tanh(trend / 2)
            trend, growth = self.cap * share, self.cap * share * (1 - share)
        if self.multiplicative:
            return trend * (1 + effect), self.features * np.where(
                is_effect, trend[:, None], (growth * (1 + effect))[:, None]
            )
        return trend + effect, self.features * np.where(is_effect, 1, growth[:, None])

    def fit(self, y: Floats, precisions: Floats, laplace: Floats) -> Floats:
        """Gauss-Newton: each step is the mode of the linearised model. The default model is linear already."""
        n, x = len(y), np.zeros(self.features.shape[1])

        def mode(slopes: Floats, target: Floats) -> Floats:
            return posterior_mode(slopes.T @ slopes, slopes.T @ target, float(target @ target), n, precisions, laplace)

        def cost(x: Floats) -> float:
            penalty = precisions @ x[: self.normal] ** 2 / 2 + laplace @ np.abs(x[self.normal :])
            return n / 2 * np.log(((y - self.at(x)[0][:n]) ** 2).sum() + 1e-12) + penalty

        if not (self.cap or self.multiplicative):
            return mode(self.features[:n], y)
        x[0] = 0 if self.cap else y.mean()
        for _ in range(_MAX_STEPS):
            values, slopes = self.at(x)
            step, before = mode(slopes[:n], y - values[:n] + slopes[:n] @ x) - x, cost(x)
            x = next((trial for halvings in range(12) if cost(trial := x + step / 2**halvings) < before), x)
            if before - cost(x) < 1e-6:
                break
        return x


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
