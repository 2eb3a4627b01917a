"""Weights from an eigenvector of the errors' cross-products (Hsiao and Wan, 2014)."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from forepool._combine.base import Rule, Training, Weighting, first_best, require
from forepool._combine.collinear import Design
from forepool._combine.losses import Metric, loss
from forepool._types import Floats


@dataclass(frozen=True)
class Eigenvector(Weighting):
    design: ClassVar[Design] = "sum_to_one"

    def solve(self, training: Training) -> Rule:
        bias = self._bias(training)
        _, roots, vectors = np.linalg.svd(training.errors - bias, full_matrices=False)
        sums = vectors.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            best = np.nanargmin(roots / np.abs(sums))
        weights = vectors[best] / sums[best]
        return Rule(weights, float(bias @ weights))

    def _bias(self, training: Training) -> Floats:
        return training.errors.mean(axis=0) if self.design.endswith("intercept") else np.zeros(len(training.names))


@dataclass(frozen=True)
class CorrectedEigenvector(Eigenvector):
    design = "sum_to_one_intercept"


@dataclass(frozen=True)
class TrimmedEigenvector(Eigenvector):
    keep: int | None = None  # how many of the most accurate members stay; empty: the best by `criterion`
    criterion: Metric = "rmse"

    def __post_init__(self) -> None:
        require(self.keep is None or self.keep >= 1, f"keep should be at least 1, but is {self.keep}")

    def seconds(self, members: int) -> float:
        return 1.5e-4 * (1 if self.keep else members)

    def solve(self, training: Training) -> Rule:
        members = len(training.names)
        order = np.argsort(loss("mse", training.y, training.errors - self._bias(training)), kind="stable")
        counts = [min(self.keep, members)] if self.keep else range(1, members + 1)
        rules = [Eigenvector.solve(self, training.columns(order[:n])).widened(order[:n], members) for n in counts]
        errors = np.column_stack([training.y - rule.predict(training.forecasts) for rule in rules])
        best = first_best(loss(self.criterion, training.y, errors))
        return replace(rules[best], choices={"keep": counts[best], "ranking": [training.names[j] for j in order]})


@dataclass(frozen=True)
class TrimmedCorrectedEigenvector(TrimmedEigenvector):
    design = "sum_to_one_intercept"
