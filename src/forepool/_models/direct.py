"""DIRECT: a regression for each step ahead, on the series' past and its regressors."""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np

from forepool._ensemble.knots import PARTS, SHARES
from forepool._ensemble.mixing import SCORED, pinball
from forepool._models.base import FitError, Forecast, Model
from forepool._models.direct_algebra import ridge_slopes, weighted_products
from forepool._models.direct_features import TrainingRows, smoothed
from forepool._types import Bools, Floats, Singles

_MOST_ORIGINS, _MOST_ROWS, _MOST_REGRESSORS = 500, 15_000, 6  # which bound a fit's time
_MEMORY, _CHOICE_MEMORY = 150, 40  # origins, after which one counts 1 / e: in a fit, and in the choice between fits
_REVIEW = 6  # the origins from one choice to the next
_LEAST_CYCLES = 30  # for the origins to keep to one place in the cycle
_SHARED_PENALTY, _STEP_PENALTY = 30, 300  # the precisions of what neighbouring steps share, and of a step's own part
_REACH = 2  # beyond the transformed history. The way back would blow up anything further.
_HUBER = 1.3  # mean absolute errors
_OUT_OF_SAMPLE = 1.1  # errors, over those of the fit


@dataclass(kw_only=True)
class Direct(Model):
    """It works on the inverse hyperbolic sine, which tames spikes of either sign (Uniejewski and others, 2018).

    Every few origins it tries several centres and scales for that, and keeps those whose quantiles lately fitted best.
    """

    has_quantiles = follows_routine = True

    def __post_init__(self) -> None:
        self._calls, self._choice, self._slopes = 0, 0, np.empty((0, 0), np.float32)

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        if len(y) < 8:
            raise FitError("it takes 8 values")
        rows, first = self._rows(len(y), horizon)
        y, regressors = y[first:], self.regressors(len(y) + horizon)[first:]
        regressors = regressors.take(np.arange(len(y) + horizon), 0, mode="clip")
        of_regressors = _regressor_features(rows, regressors, len(y))
        transformations = _transformations(y, rows.block)
        fit = _Fit.of(y, of_regressors, rows, transformations[self._choice], self._slopes)
        if self._calls % _REVIEW == 0:
            fits = [
                fit if place == self._choice else _Fit.of(y, of_regressors, rows, one, fit.slopes)
                for place, one in enumerate(transformations)
            ]
            self._choice = int(np.argmin([one.recent_loss(y, rows) for one in fits]))
            fit = fits[self._choice]
        self._calls, self._slopes = self._calls + 1, fit.slopes
        doubt = _OUT_OF_SAMPLE + horizon / len(y)  # a short history holds few errors that are apart
        quantiles = fit.quantiles(doubt * fit.offsets, slice(-1, None))[:, 0]
        return Forecast(quantiles @ PARTS, f"direct{rows.seasons}", quantiles=quantiles)

    def _rows(self, length: int, horizon: int) -> tuple[TrainingRows, int]:
        """The origins to learn from, which end with the real one, and the first period that they need."""
        period, most = self.season_length, min(_MOST_ORIGINS, max(_MOST_ROWS // horizon, _LEAST_CYCLES))
        seasons = [int(season) // period * period for season in (period, *self.longer_seasons)]
        seasons, block = [season for season in seasons if 1 < season <= length / 3], min(max(period, 3), 24)
        stride, longest = period if length >= _LEAST_CYCLES * period else 1 + length // most, max([block, *seasons])
        first = max(length - most * stride - 8 * longest, 0)
        lasts = np.arange(length - first - 1, min(2 * longest, length // 3) - 1, -stride)[:most]
        return TrainingRows(lasts[::-1], horizon, seasons, block), first


def _transformations(y: Floats, block: int) -> list[tuple[float, float]]:
    """Centres and scales: for spikes, for a flat base with spikes, and like a logarithm if the values allow it."""
    centre = float(np.median(y[-28 * block :]))
    spread = float(np.abs(y - centre).mean()) or 1.0
    mild = (0.0, 0.3 * float(y.mean())) if y.min() >= 0 < y.max() else (centre, 4 * spread)
    return [(centre, 1.25 * spread), (centre, 0.35 * spread), mild]


class _Fit(NamedTuple):
    """The regressions under one transformation."""

    centre: float
    scale: float
    limits: tuple[float, float]
    slopes: Singles  # by step and feature
    fitted: Floats  # by step and origin
    volatility: Floats  # by origin
    offsets: Floats  # to the quantiles, by step and share, where the volatility is 1

    @classmethod
    def of(
        cls,
        y: Floats,
        of_regressors: list[Singles],
        rows: TrainingRows,
        transformation: tuple[float, float],
        start: Singles,
    ) -> "_Fit":
        centre, scale = transformation
        values = np.arcsinh((y - centre) / scale)
        levels, is_known, volatility = rows.levels(values), rows.targets < len(y), _volatility(values, rows)
        targets = np.where(is_known, values.take(rows.targets, mode="clip") - levels, 0) / volatility
        slopes, fitted, offsets = _fitted(_inputs(rows, values, of_regressors, volatility), targets, is_known, start)
        limits = values.min() - _REACH, values.max() + _REACH
        return cls(centre, scale, limits, slopes, levels + volatility * fitted, volatility, offsets)

    def quantiles(self, offsets: Floats, origins: slice) -> Floats:
        """By step, origin and offset."""
        transformed = self.fitted[:, origins, None] + self.volatility[origins, None] * offsets[:, None]
        return self.centre + self.scale * np.sinh(transformed.clip(*self.limits))

    def recent_loss(self, y: Floats, rows: TrainingRows) -> float:
        origins = slice(-3 * _CHOICE_MEMORY, None)
        targets, quantiles = rows.targets[:, origins], self.quantiles(self.offsets[:, SCORED], origins)
        losses = pinball(y[targets.clip(max=len(y) - 1)], quantiles, SHARES[SCORED]) * (targets < len(y))
        return float(losses.sum(axis=0)[::-1] @ np.exp(-np.arange(targets.shape[1]) / _CHOICE_MEMORY))


def _volatility(values: Floats, rows: TrainingRows) -> Floats:
    """At each origin, relative to the others. The errors that follow go with it."""
    lag = rows.block if rows.block in rows.seasons else 1
    changes = np.abs(values - values.take(np.arange(-lag, len(values) - lag), mode="clip"))
    recent = np.sqrt(smoothed(changes, 1, 1 / (3 * rows.block))[rows.lasts] + 1e-12)
    return (recent / recent.mean() + 0.3) / 1.3


def _regressor_features(rows: TrainingRows, regressors: Floats, length: int) -> list[Singles]:
    """Each regressor's have a size of 1. The first `length` rows are past."""
    features = []
    for column in [column for column in regressors.T if np.ptp(column[:length])][:_MOST_REGRESSORS]:
        of_column = rows.of_regressor(column - column[0])
        factor = 1 / (_size(of_column) + 1e-15)
        features += [(factor * feature).astype(np.float32) for feature in of_column]
    return features


def _size(features: list[Floats]) -> float:
    return sqrt(sum(np.vdot(feature, feature) / feature.size for feature in features) / len(features))


def _inputs(rows: TrainingRows, values: Floats, of_regressors: list[Singles], volatility: Floats) -> Singles:
    """By step, feature and origin, for targets that are divided by the volatility. So are the series' features, but
    not a regressor's: its effect grows in rough times. They have the size of the series', and so the same prior.
    """
    own = rows.of_series(values)
    size, calm = _size(own) + 1e-9, 1 / volatility
    features = [*(one * calm for one in own), *(one * size for one in of_regressors), 3 * size * calm]
    inputs = np.empty((rows.horizon, len(features), len(rows.lasts)), np.float32)
    for place, feature in enumerate(features):
        inputs[:, place] = feature.astype(np.float32, copy=False)
    return inputs


def _fitted(inputs: Singles, targets: Floats, is_known: Bools, start: Singles) -> tuple[Singles, Singles, Floats]:
    """By step: the slopes, their fit at each origin, and the distances to its quantiles.

    Huber's weights come from the errors of the slopes to `start` from, or else from those of a plain fit.
    """
    steps = np.arange(1, len(inputs) + 1)
    nearness = np.minimum.outer(steps, steps) / np.maximum.outer(steps, steps)
    nearness *= len(steps) ** 0.5 / nearness.sum(axis=1, keepdims=True)
    recency = np.where(is_known, np.exp(-np.arange(inputs.shape[2])[::-1] / _MEMORY), 0)
    if start.shape != inputs.shape[:2]:
        start = _slopes(inputs, targets, recency / (0.1 * np.mean(inputs[:, :-1] ** 2, dtype=float) + 1e-12), nearness)
    misses = np.abs(targets - (start[:, None] @ inputs)[:, 0])
    limits = _HUBER * _step_means(misses, recency)
    slopes = _slopes(inputs, targets, recency / limits / np.maximum(misses, limits), nearness)
    errors = targets - (fitted := (slopes[:, None] @ inputs)[:, 0])
    sizes = _step_means(np.abs(errors), recency)
    return slopes, fitted, sizes * np.quantile((errors / sizes)[is_known], SHARES)


def _step_means(values: Floats, weights: Floats) -> Floats:
    """A step that too few origins have reached takes the mean of the step before."""
    counts = np.count_nonzero(weights, axis=1)
    means = (values * weights).sum(axis=1) / weights.sum(axis=1).clip(1e-300)
    reached = max(int(np.count_nonzero(counts >= counts[0] / 2)), 1)
    return means[np.arange(len(means)).clip(max=reached - 1), None] + 1e-6


def _slopes(inputs: Singles, targets: Floats, weights: Floats, nearness: Floats) -> Singles:
    """Ridge regressions, each shrunk towards that of the steps near it, and that towards zero."""
    products = weighted_products(inputs, targets, weights)
    # Single precision leaves the products a little off, which the penalties must outweigh.
    rounding = 1e-6 * float(products.diagonal(axis1=1, axis2=2)[:, :-1].max())
    shared = ridge_slopes(np.tensordot(nearness.astype(np.float32), products, 1), _SHARED_PENALTY + rounding)
    products[:, -1, :-1] += (_STEP_PENALTY + rounding) * shared  # the prior's mean
    return ridge_slopes(products, _STEP_PENALTY + rounding).astype(np.float32)
