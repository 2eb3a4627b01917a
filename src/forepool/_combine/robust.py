"""Statistics of each row's forecasts that an outlier moves little: median, trimmed means and mode."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from forepool._combine.base import SAME, Kernel, Method, Rule, Training, first_best, require
from forepool._combine.losses import Metric, loss
from forepool._types import Floats

_MAX_SHIFTS = 2000
_SETTLED = 1e-10  # in bandwidths


@dataclass(frozen=True)
class Median(Method):
    def min_rows(self, members: int) -> int:
        return 0

    def fit(self, training: Training) -> Rule:
        return Rule(partial(np.median, axis=1))


@dataclass(frozen=True)
class TrimmedMean(Method):
    trim: float | None = None  # the share cut from each end; empty: the best by `criterion`
    criterion: Metric = "rmse"

    def __post_init__(self) -> None:
        require(self.trim is None or 0 <= self.trim <= 0.5, f"trim should be from 0 to 0.5, but is {self.trim}")

    def min_rows(self, members: int) -> int:
        return int(self.trim is None)

    def fit(self, training: Training) -> Rule:
        members = len(training.names)
        most = (members - 1) // 2
        if self.trim is None:
            # These means of the errors are the errors of the means.
            errors = np.column_stack([self.average(training.errors, cut) for cut in range(most + 1)])
            cut = first_best(loss(self.criterion, training.y, errors))
        else:
            cut = min(int(round(self.trim * members, 9)), most)
        return Rule(partial(self.average, cut=cut), choices={"cut_each_end": cut, "trim": cut / members})

    @staticmethod
    def average(values: Floats, cut: int) -> Floats:
        return np.sort(values, axis=1)[:, cut : values.shape[1] - cut].mean(axis=1)


@dataclass(frozen=True)
class WinsorizedMean(TrimmedMean):
    @staticmethod
    def average(values: Floats, cut: int) -> Floats:
        ranked = np.sort(values, axis=1)
        return ranked.clip(ranked[:, [cut]], ranked[:, [-1 - cut]]).mean(axis=1)


@dataclass(frozen=True)
class OptimalTrimmedMean(Method):
    def fit(self, training: Training) -> Rule:
        return TrimmedMean().fit(training)

    def kernel(self) -> Kernel:
        from forepool._combine.trimmed import sweep_otm

        return sweep_otm


@dataclass(frozen=True)
class Mode(Method):
    """The peak of a Gaussian kernel density (Kourentzes, Barrow and Crone, 2014)."""

    bandwidth: float = 1.0  # a multiple of Silverman's rule of thumb

    def __post_init__(self) -> None:
        require(0 < self.bandwidth < np.inf, f"bandwidth should be positive, but is {self.bandwidth}")

    def min_rows(self, members: int) -> int:
        return 0

    def seconds(self, members: int) -> float:
        return 5e-4

    def fit(self, training: Training) -> Rule:
        return Rule(self._modes)

    def _modes(self, forecasts: Floats) -> Floats:
        members = forecasts.shape[1]
        if members == 1:
            return forecasts[:, 0]
        low, centre, high = np.quantile(forecasts, [0.25, 0.5, 0.75], axis=1)
        deviation = forecasts.std(axis=1, ddof=1)
        spread = np.where(high > low, np.minimum(deviation, (high - low) / 1.34), deviation)
        width = self.bandwidth * 0.9 * spread * members**-0.2
        return centre + width * _highest_peaks((forecasts - centre[:, None]) / np.where(width > 0, width, 1)[:, None])


def _highest_peaks(points: Floats) -> Floats:
    """Climb each row's density from every point by mean shift. Equally high peaks are averaged."""
    peaks, heights = points.copy(), np.empty_like(points)
    moving = np.arange(len(points))
    for _ in range(_MAX_SHIFTS):
        gaps = points[moving, None, :] - peaks[moving, :, None]
        bumps = np.exp(-0.5 * gaps**2)
        heights[moving] = bumps.sum(axis=2)
        shifts = (bumps * gaps).sum(axis=2) / heights[moving]
        peaks[moving] += shifts
        moving = moving[np.abs(shifts).max(axis=1) > _SETTLED]
        if not len(moving):
            break
    highest = heights >= heights.max(axis=1, keepdims=True) * SAME
    return (peaks * highest).sum(axis=1) / highest.sum(axis=1)
