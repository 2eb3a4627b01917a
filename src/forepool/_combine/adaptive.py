"""Weights that favour recent errors: the schemes of Bates and Granger (1969) and Newbold and Granger (1974).

The options are the papers' v (`window`), alpha and w (`growth`).
"""

from dataclasses import dataclass

import numpy as np

from forepool._combine.base import Rule, Training, Weighting, require
from forepool._combine.losses import inverse_weights
from forepool._combine.regression import simplex_weights, sum_to_one_weights
from forepool._types import Floats


@dataclass(frozen=True)
class Recent(Weighting):
    window: int = 12

    def __post_init__(self) -> None:
        require(self.window >= 1, f"window should be at least 1, but is {self.window}")

    def solve(self, training: Training) -> Rule:
        return Rule(inverse_weights((training.errors[-self.window :] ** 2).sum(axis=0)))


@dataclass(frozen=True)
class RecentCovariance(Recent):
    def solve(self, training: Training) -> Rule:
        return Rule(simplex_weights(training.errors[-self.window :]))


@dataclass(frozen=True)
class Smoothed(Weighting):
    """From equal weights, each row moves the weights a share 1 - alpha of the way to those that it suggests."""

    alpha: float = 0.7

    def __post_init__(self) -> None:
        require(0 <= self.alpha <= 1, f"alpha should be from 0 to 1, but is {self.alpha}")

    def solve(self, training: Training) -> Rule:
        rows, members = training.errors.shape
        shares = (1 - self.alpha) * self.alpha ** np.arange(rows)[::-1]
        return Rule(self.alpha**rows / members + shares @ inverse_weights(self._losses(training.errors)))

    def _losses(self, errors: Floats) -> Floats:
        return np.abs(errors)


@dataclass(frozen=True)
class SmoothedRecent(Smoothed, Recent):
    def __post_init__(self) -> None:
        Smoothed.__post_init__(self)
        Recent.__post_init__(self)

    def _losses(self, errors: Floats) -> Floats:
        window = min(self.window, len(errors))
        padded = np.vstack([np.zeros((window - 1, errors.shape[1])), errors**2])
        return np.lib.stride_tricks.sliding_window_view(padded, window, axis=0).sum(axis=2)


@dataclass(frozen=True)
class Discounted(Weighting):
    growth: float = 1.1  # each row counts this many times as much as the one before

    def __post_init__(self) -> None:
        require(1 <= self.growth < np.inf, f"growth should be at least 1, but is {self.growth}")

    def solve(self, training: Training) -> Rule:
        return Rule(inverse_weights((self._discounted(training) ** 2).sum(axis=0)))

    def _discounted(self, training: Training) -> Floats:
        """Counted back from the last row, so that a long history cannot overflow."""
        return training.errors * self.growth ** (-0.5 * np.arange(len(training.y))[::-1, None])


@dataclass(frozen=True)
class DiscountedCovariance(Discounted):
    def solve(self, training: Training) -> Rule:
        return Rule(simplex_weights(self._discounted(training)))


class BatesGranger1(Recent):
    two_members = True


class BatesGranger2(SmoothedRecent):
    two_members = True


class BatesGranger3(Discounted):
    two_members = True


class BatesGranger4(Discounted):
    two_members = True
    design = "sum_to_one"

    def solve(self, training: Training) -> Rule:
        return Rule(sum_to_one_weights(self._discounted(training)))


class BatesGranger5(Smoothed):
    two_members = True
