"""Ensemble selection (Caruana and others, 2004): add the member that helps most, again and again."""

from dataclasses import dataclass

import numpy as np

from forepool._combine.base import Rule, Training, Weighting, first_best, require
from forepool._combine.losses import Metric, loss
from forepool._limits import MAX_STEPS


@dataclass(frozen=True)
class Greedy(Weighting):
    steps: int = 100  # members may repeat; the best ensemble on the way is kept
    criterion: Metric = "rmse"

    def __post_init__(self) -> None:
        require(self.steps >= 1, f"steps should be at least 1, but is {self.steps}")
        require(self.steps <= MAX_STEPS, f"steps is {self.steps:,}, and the limit is {MAX_STEPS:,}")

    def seconds(self, members: int) -> float:
        return 2e-5 * self.steps

    def solve(self, training: Training) -> Rule:
        total = np.zeros(len(training.y))
        picks, scores = [], []
        for size in range(1, self.steps + 1):
            trials = loss(self.criterion, training.y, (total[:, None] + training.errors) / size)
            picks.append(first_best(trials))
            scores.append(trials[picks[-1]])
            total += training.errors[:, picks[-1]]
        size = first_best(scores) + 1
        return Rule(np.bincount(picks[:size], minlength=len(training.names)) / size, choices={"steps": size})
