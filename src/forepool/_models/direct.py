"""DIRECT: a regression for each step ahead, on the series' past and its regressors."""

from dataclasses import dataclass

import numpy as np

from forepool._ensemble.knots import PARTS, SHARES
from forepool._models.base import FitError, Forecast, Model
from forepool._models.direct_features import TrainingRows, smoothed
from forepool._types import Bools, Floats, Singles

_MOST_ORIGINS, _MOST_ROWS, _MOST_REGRESSORS = 500, 15_000, 6  # which bound a fit's time
_MEMORY = 150  # origins, after which one counts 1 / e
_LEAST_CYCLES = 30  # for the origins to keep to one place in the cycle
_SHARED_PENALTY, _STEP_PENALTY = 30, 300  # the precisions of what neighbouring steps share, and of a step's own part
_REACH = 2  # beyond the transformed history. The way back would blow up anything further.
_HUBER = 1.3  # mean absolute errors
_OUT_OF_SAMPLE = 1.1  # errors, over those of the fit


@dataclass(kw_only=True)
class Direct(Model):
    """It works on the inverse hyperbolic sine, which tames spikes of either sign (Uniejewski and others, 2018)."""

    has_quantiles = follows_routine = True

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        if len(y) < 8:
            raise FitError("it takes 8 values")
        rows, first = self._rows(len(y), horizon)
        y, regressors = y[first:], self.regressors(len(y) + horizon)[first:]
        centre = np.median(y[-28 * rows.block :])
        scale = 1.25 * np.abs(y - centre).mean() or 1.0
        values = np.arcsinh((y - centre) / scale)

        levels, is_known = rows.levels(values), rows.targets < len(y)
        targets = np.where(is_known, values[rows.targets.clip(max=len(y) - 1)] - levels, 0)
        volatility = _volatility(values, rows)
        inputs = _inputs(rows, values, regressors[np.arange(len(y) + horizon).clip(max=len(regressors) - 1)])
        inputs /= volatility
        fitted, offsets = _fitted(inputs, targets / volatility, is_known)
        doubt = _OUT_OF_SAMPLE + horizon / len(y)  # a short history holds few errors that are apart
        transformed = levels[-1] + volatility[-1] * (fitted[:, None] + doubt * offsets)
        quantiles = centre + scale * np.sinh(transformed.clip(values.min() - _REACH, values.max() + _REACH))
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


def _volatility(values: Floats, rows: TrainingRows) -> Floats:
    """At each origin, relative to the others. The errors that follow go with it."""
    lag = rows.block if rows.block in rows.seasons else 1
    changes = np.abs(values - values[(np.arange(len(values)) - lag).clip(0)])
    recent = np.sqrt(smoothed(changes, 1, 1 / (3 * rows.block))[rows.lasts] + 1e-12)
    return (recent / recent.mean() + 0.3) / 1.3


def _inputs(rows: TrainingRows, values: Floats, regressors: Floats) -> Singles:
    """By step, feature and origin. A regressor's features have the size of the series', and so the same prior."""
    features = rows.of_series(values)
    size = np.sqrt(np.mean([np.mean(feature**2) for feature in features])) + 1e-9
    varying = [column for column in regressors.T if np.ptp(column[: len(values)])]
    for column in varying[:_MOST_REGRESSORS]:
        of_column = rows.of_regressor(column - column[0])
        factor = size / np.sqrt(np.mean([np.mean(feature**2) for feature in of_column]) + 1e-30)
        features += [factor * feature for feature in of_column]
    inputs = np.full((rows.horizon, len(features) + 1, len(rows.lasts)), 3 * size, np.float32)
    for place, feature in enumerate(features):
        inputs[:, place] = feature
    return inputs


def _fitted(inputs: Singles, targets: Floats, is_known: Bools) -> tuple[Floats, Floats]:
    """By step: the fit at the last origin, and the distances to its quantiles. The second round has Huber's weights."""
    steps = np.arange(1, len(inputs) + 1)
    nearness = np.minimum.outer(steps, steps) / np.maximum.outer(steps, steps)
    nearness *= len(steps) ** 0.5 / nearness.sum(axis=1, keepdims=True)
    recency = np.where(is_known, np.exp(-np.arange(inputs.shape[2])[::-1] / _MEMORY), 0)
    weights = recency / (0.1 * np.mean(inputs[:, :-1] ** 2, dtype=float) + 1e-12)
    for _ in range(2):
        fitted = (_slopes(inputs, targets, weights, nearness).astype(np.float32)[:, None] @ inputs)[:, 0]
        errors = targets - fitted
        sizes = _step_means(np.abs(errors), recency)
        limits = _HUBER * sizes
        weights = recency / limits / np.maximum(np.abs(errors), limits)
    return fitted[:, -1].astype(float), sizes * np.quantile((errors / sizes)[is_known], SHARES)


def _step_means(values: Floats, weights: Floats) -> Floats:
    """A step that too few origins have reached takes the mean of the step before."""
    counts = np.count_nonzero(weights, axis=1)
    means = (values * weights).sum(axis=1) / weights.sum(axis=1).clip(1e-300)
    reached = max(int(np.count_nonzero(counts >= counts[0] / 2)), 1)
    return means[np.arange(len(means)).clip(max=reached - 1), None] + 1e-6


def _slopes(inputs: Singles, targets: Floats, weights: Floats, nearness: Floats) -> Floats:
    """Ridge regressions, each shrunk towards that of the steps near it, and that towards zero."""
    weighted, identity = inputs * weights[:, None].astype(np.float32), np.eye(inputs.shape[1])
    products = (weighted @ inputs.transpose(0, 2, 1)).astype(float)
    sums = (weighted @ targets[..., None].astype(np.float32)).astype(float)
    # Single precision leaves the products a little off, which the penalties must outweigh.
    rounding = 1e-6 * products.diagonal(axis1=1, axis2=2).max() * identity
    of_neighbours = np.tensordot(nearness, products, 1) + _SHARED_PENALTY * identity + rounding
    shared = np.linalg.solve(of_neighbours, np.tensordot(nearness, sums, 1))
    return (shared + np.linalg.solve(products + _STEP_PENALTY * identity + rounding, sums - products @ shared))[..., 0]
