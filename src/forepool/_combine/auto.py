"""Picks the most accurate of the fifteen methods of Weiss, Raviv and Roetzer (2018)."""

from dataclasses import dataclass, replace

import numpy as np

from forepool._combine import complete_subsets, eigenvector, regression, robust, weighted
from forepool._combine.base import Method, Rule, Training, first_best, require
from forepool._combine.losses import Metric, loss


@dataclass(frozen=True)
class Auto(Method):
    criterion: Metric = "rmse"
    holdout: float = 0.25  # the share of the training rows, the latest, that judges the candidates
    in_sample: bool = False  # judge them on the rows that they were fitted to, as the paper does

    def __post_init__(self) -> None:
        require(0 < self.holdout < 1, f"holdout should be between 0 and 1, but is {self.holdout}")

    def min_rows(self, members: int) -> int:
        return 1 if self.in_sample else 2

    def seconds(self, members: int) -> float:
        return sum(method.seconds(members) for method in self._candidates().values())

    def fit(self, training: Training) -> Rule:
        rows, members = training.forecasts.shape
        fitting = judging = training
        if not self.in_sample:
            split = rows - min(max(round(self.holdout * rows), 1), rows - 1)
            fitting, judging = training.rows(slice(split)), training.rows(slice(split, None))
        usable = {name: one for name, one in self._candidates().items() if one.min_rows(members) <= len(fitting.y)}
        errors = np.column_stack([judging.y - one.fit(fitting).predict(judging.forecasts) for one in usable.values()])
        name = list(usable)[first_best(loss(self.criterion, judging.y, errors))]
        rule = usable[name].fit(training)
        return replace(rule, choices={"method": name} | rule.choices)

    def _candidates(self) -> dict[str, Method]:
        """The simpler methods come first, and so win ties."""
        return {
            "mean": weighted.Mean(),
            "median": robust.Median(),
            "trimmed_mean": robust.TrimmedMean(criterion=self.criterion),
            "winsorized_mean": robust.WinsorizedMean(criterion=self.criterion),
            "bates_granger": weighted.InverseMse(),
            "inverse_rank": weighted.InverseRank(),
            "cls": regression.Cls(),
            "newbold_granger": regression.SumToOne(),
            "eig1": eigenvector.Eigenvector(),
            "eig2": eigenvector.CorrectedEigenvector(),
            "eig3": eigenvector.TrimmedEigenvector(criterion=self.criterion),
            "eig4": eigenvector.TrimmedCorrectedEigenvector(criterion=self.criterion),
            "ols": regression.Ols(),
            "lad": regression.Lad(),
            "csr": complete_subsets.CompleteSubsets(),
        }
