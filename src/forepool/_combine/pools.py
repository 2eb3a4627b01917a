"""Forecast pools (Kourentzes, Barrow and Petropoulos, 2019): keep the members that a criterion favours."""

from bisect import insort
from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import ClassVar, Literal

import numpy as np

from forepool._combine.base import Rule, Training, Weighting, first_best, require
from forepool._combine.enumeration import subsets_of_size
from forepool._combine.losses import exponential_weights, inverse_weights, loss
from forepool._limits import MAX_BEST_SUBSET
from forepool._types import Bools, Floats, Ints

MAX_SUBSETS = 50_000  # of each size; beyond that, a seeded sample
_CHUNK = 2048


def top(scores: Floats, count: int | Ints) -> Bools:
    """The `count` lowest scores. The earlier column wins a tie."""
    return np.argsort(scores, kind="stable").argsort() < count


def top_share(scores: Floats, share: float) -> Bools:
    return top(scores, ceil(share * len(scores) - 1e-9))


def island_gaps(scores: Floats) -> tuple[Floats, Floats]:
    """The gaps between the sorted scores, with a leading 0, and the threshold Q3 + 1.5 IQR of the gaps up to each."""
    gaps = np.diff(np.sort(scores), prepend=scores.min())
    seen: list[float] = []
    thresholds = []
    for gap in gaps.tolist():
        insort(seen, gap)
        first, third = (_quantile(seen, share) for share in (0.25, 0.75))
        thresholds.append(third + 1.5 * (third - first))
    return gaps, np.array(thresholds)


def islands(scores: Floats) -> Bools:
    """The best members, up to the first gap that is an outlier among the gaps so far."""
    gaps, thresholds = island_gaps(scores)
    steep = (gaps > 1e-12 * np.abs(scores).min()) & (gaps >= thresholds * (1 - 1e-9))
    return top(scores, int(steep.argmax()) or len(scores))


def best_subset(errors: Floats, seed: int = 1) -> Bools:
    """The subset of two or more members whose plain mean has the least squared error (Elliott, 2011)."""
    products, (subsets, sizes) = errors.T @ errors, _subsets(errors.shape[1], seed)
    squares = np.empty(len(subsets))
    for start in range(0, len(subsets), _CHUNK):
        chunk = subsets[start : start + _CHUNK].astype(float)
        squares[start : start + _CHUNK] = np.einsum("ij,ij->i", chunk @ products, chunk)
    return subsets[first_best(np.maximum(squares, 0) / sizes**2)]


def variance_ratio(errors: Floats, pooled: Floats, everyone: Floats) -> float:
    """The error variance with the pool's weights over that with all members. Up to 1, pooling helps (section 3.3)."""
    whole = (errors @ everyone).var()
    return float((errors @ pooled).var() / whole) if whole else 1.0


def _quantile(ordered: list[float], share: float) -> float:
    below, fraction = divmod(share * (len(ordered) - 1), 1)
    return ordered[int(below)] + (fraction * (ordered[int(below) + 1] - ordered[int(below)]) if fraction else 0)


@lru_cache(maxsize=4)
def _subsets(members: int, seed: int) -> tuple[Bools, Floats]:
    single = np.eye(members, dtype=bool)
    sizes = range(min(2, members), members + 1)
    subsets = np.concatenate([single[subsets_of_size(members, k, seed, MAX_SUBSETS)].any(axis=1) for k in sizes])
    return subsets, subsets.sum(axis=1).astype(float)


@dataclass(frozen=True)
class Ranked(Weighting):
    """A method that ranks the members by a criterion, of which less is better."""

    selects: ClassVar[bool] = True

    criterion: Literal["cv", "aic", "aicc", "bic", "adjusted_r2"] = "cv"  # cv is the error on the training rows
    criteria: dict[str, float] | None = None  # the user's own, by member

    def __post_init__(self) -> None:
        require(bool(np.isfinite(list((self.criteria or {}).values())).all()), "criteria should be finite")

    @property
    def information(self) -> str:
        return "" if self.criteria or self.criterion == "cv" else self.criterion

    def scores(self, training: Training) -> Floats:
        if self.criteria:
            return training.by_member(self.criteria, "criteria")
        return training.information(self.criterion) if self.information else self._training_error(training)

    def _training_error(self, training: Training) -> Floats:
        return loss("mse", training.y, training.errors)


@dataclass(frozen=True)
class Select(Ranked):
    def solve(self, training: Training) -> Rule:
        return Rule(top(self.scores(training), 1).astype(float))


@dataclass(frozen=True)
class Islands(Ranked):
    weights: Literal["equal", "akaike", "inverse"] = "inverse"

    @property
    def information(self) -> str:
        return super().information or ("aicc" if self.weights == "akaike" and not self.criteria else "")

    def scores(self, training: Training) -> Floats:
        by_error = self.criterion == "cv" and not self.criteria
        return self._training_error(training) if by_error else super().scores(training)

    def pool(self, scores: Floats) -> Bools:
        return islands(scores)

    def solve(self, training: Training) -> Rule:
        pool = self.pool(self.scores(training))
        everyone = np.ones(len(pool), bool)
        pooled, unpooled = (self._weigh(training, members) for members in (pool, everyone))
        return Rule(pooled, choices={"variance_ratio": variance_ratio(training.errors, pooled, unpooled)})

    def _weigh(self, training: Training, members: Bools) -> Floats:
        weights = members / members.sum()
        if self.weights == "akaike":
            name = "aicc" if self.information == "adjusted_r2" else self.information  # R² is no log likelihood
            criteria = training.information(name) if name else self.scores(training)
            weights[members] = exponential_weights(criteria[members] / 2)
        elif self.weights == "inverse":
            errors = self.scores(training) if self.criteria else self._training_error(training)
            require(errors.min() >= 0, "inverse weights need criteria that are not negative; try weights=akaike")
            weights[members] = inverse_weights(errors[members])
        return weights


@dataclass(frozen=True)
class TopQuantile(Islands):
    share: float = 0.25  # 1 keeps all

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.share <= 1, f"share should be above 0 and at most 1, but is {self.share}")

    def pool(self, scores: Floats) -> Bools:
        return top_share(scores, self.share)


@dataclass(frozen=True)
class BestSubset(Weighting):
    selects: ClassVar[bool] = True

    def seconds(self, members: int) -> float:
        return 1e-4 + 1e-7 * min(2**members, members * MAX_SUBSETS)

    def check_members(self, name: str, members: int) -> None:
        limit = f"the limit is {MAX_BEST_SUBSET}. Name fewer, or use greedy, which takes any number."
        require(members <= MAX_BEST_SUBSET, f"{name} has {members} members, and {limit}")

    def solve(self, training: Training) -> Rule:
        self.check_members("best_subset", len(training.names))
        subset = best_subset(training.errors)
        return Rule(subset / subset.sum())
