"""Complete subset regression (Elliott, Gargano and Timmermann, 2013): an average over OLS on every subset."""

from dataclasses import dataclass
from math import comb, log
from typing import Literal

import numpy as np

from forepool._combine.base import Rule, SubsetRegressions, Training, Weighting
from forepool._combine.collinear import triangular_factor
from forepool._combine.enumeration import MAX_ENUMERATED, subset_count, subsets_of_size
from forepool._combine.losses import exponential_weights
from forepool._types import Floats

_EXACT = 1e-24  # a residual sum of squares below this share of the total is rounding error


@dataclass(frozen=True)
class CompleteSubsets(Weighting):
    criterion: Literal["mean", "aic", "aicc", "bic", "hq"] = "mean"  # how the regressions are weighted

    design = "intercept"

    def min_rows(self, members: int) -> int:
        return members + (4 if self.criterion == "aicc" else 2)

    def seconds(self, members: int) -> float:
        return sum(1e-4 + 1e-6 * k * subset_count(members, k) for k in range(1, members + 1))

    def solve(self, training: Training) -> Rule:
        rows, members = training.forecasts.shape
        centre, level = training.forecasts.mean(axis=0), training.y.mean()
        # The triangular factor has the same regressions as the data, in fewer rows.
        data = triangular_factor(np.column_stack([training.forecasts - centre, training.y - level]))
        floor = max(_EXACT * (data[:, -1] ** 2).sum(), np.finfo(float).tiny)
        held, slopes, scores = [], [], []
        for k in range(1, members + 1):
            subsets = subsets_of_size(members, k, seed=0)
            with_actuals = np.column_stack([subsets, np.full(len(subsets), members)])
            factors = triangular_factor(data[:, with_actuals].transpose(1, 0, 2))
            held.append(np.eye(members, dtype=bool)[subsets].any(axis=1))
            slopes.append(np.zeros((len(subsets), members)))
            np.put_along_axis(slopes[-1], subsets, np.linalg.solve(factors[:, :k, :k], factors[:, :k, k:])[..., 0], 1)
            criteria = self._criteria(np.maximum(factors[:, k, k] ** 2, floor), rows, k + 2)
            scores.append(criteria / 2 - log(comb(members, k)) + log(len(subsets)))  # a draw stands for many subsets
        all_slopes = np.concatenate(slopes)
        regressions = SubsetRegressions(training.names, np.concatenate(held), all_slopes, level - all_slopes @ centre)
        weights = exponential_weights(np.concatenate(scores)) @ all_slopes
        choices = {"sampled_regressions": sum(map(len, scores))} if members > MAX_ENUMERATED else {}
        return Rule(weights, float(level - centre @ weights), choices, regressions=regressions)

    def _criteria(self, squares: Floats, rows: int, parameters: int) -> Floats:
        """The parameters are the slopes, the intercept and the variance."""
        if self.criterion == "mean":
            return np.zeros(len(squares))
        if self.criterion == "aicc":
            penalty = 2 * rows / (rows - parameters - 1)
        else:
            penalty = {"aic": 2, "bic": log(rows), "hq": 2 * log(log(rows))}[self.criterion]
        return rows * np.log(squares) + penalty * parameters
