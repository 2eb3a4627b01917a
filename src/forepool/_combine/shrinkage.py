"""Regression weights that are shrunk towards equal weights (Diebold and Shin, 2019).

They minimise MSE(w) / MSE(equal weights) + strength * penalty(w - equal weights), which has no units.
"""

from dataclasses import dataclass, replace

import numpy as np

from forepool._combine.base import Rule, Training, Weighting, first_best, require
from forepool._types import Floats

_STRENGTHS = np.append(np.inf, np.geomspace(1e3, 1e-3, 19))
_FOLDS = 5


@dataclass(frozen=True)
class Ridge(Weighting):
    strength: float | None = None  # empty: the best in cross-validation over blocks of training rows

    def __post_init__(self) -> None:
        require(self.strength is None or self.strength > 0, f"strength should be positive, but is {self.strength}")

    def min_rows(self, members: int) -> int:
        return 1 if self.strength else _FOLDS

    def seconds(self, members: int) -> float:
        return 1e-3

    def solve(self, training: Training) -> Rule:
        strength = self.strength or self._cross_validate(training)
        return Rule(self._weights(training, np.array([strength]))[:, 0], choices={"strength": strength})

    def _cross_validate(self, training: Training) -> float:
        folds = np.arange(len(training.y)) * _FOLDS // len(training.y)
        squares = np.zeros(len(_STRENGTHS))
        for fold in range(_FOLDS):
            held = training.rows(folds == fold)
            combined = held.forecasts @ self._weights(training.rows(folds != fold), _STRENGTHS)
            squares += ((held.y[:, None] - combined) ** 2).sum(axis=0)
        return float(_STRENGTHS[first_best(squares)])

    def _weights(self, training: Training, strengths: Floats) -> Floats:
        """A column a strength."""
        members, residuals = len(training.names), training.errors.mean(axis=1)
        weights = np.full((members, len(strengths)), 1 / members)
        if size := np.linalg.norm(residuals):
            finite = np.isfinite(strengths)
            weights[:, finite] += self._departures(training.forecasts / size, residuals / size, strengths[finite])
        return weights

    def _departures(self, columns: Floats, target: Floats, strengths: Floats) -> Floats:
        """For each strength, the b that minimises |target - columns b|^2 + strength * penalty(b)."""
        left, values, right = np.linalg.svd(columns, full_matrices=False)
        return right.T @ ((values * (target @ left))[:, None] / (values[:, None] ** 2 + strengths))


@dataclass(frozen=True)
class Lasso(Ridge):
    def seconds(self, members: int) -> float:
        return 3e-3

    def _departures(self, columns: Floats, target: Floats, strengths: Floats) -> Floats:
        """Exact: the lasso's dual is a least-distance problem, which Lawson and Hanson reduce to NNLS."""
        from scipy.optimize import nnls

        members = columns.shape[1]
        signed = np.hstack([columns, -columns])
        slopes, unit = target @ signed, np.append(np.zeros(len(target)), 1)
        departures = np.zeros((members, len(strengths)))
        for i in np.flatnonzero(strengths / 2 < slopes.max()):
            excess = slopes - strengths[i] / 2
            x = nnls(np.vstack([signed, excess]), unit, maxiter=100 * members)[0]
            departures[:, i] = (x[:members] - x[members:]) / (1 - excess @ x)
        return departures


@dataclass(frozen=True)
class NormalisedLasso(Lasso):
    """Negative weights become zero, and the rest sum to one (Petropoulos, Spiliotis and Panagiotelis, 2023)."""

    def solve(self, training: Training) -> Rule:
        rule = super().solve(training)
        return replace(rule, combine=normalised(np.asarray(rule.weights)))


def normalised(weights: Floats) -> Floats:
    shares = np.maximum(weights, 0) if weights.max() > 0 else np.ones(len(weights))
    return shares / shares.sum()
