"""What DIRECT knows at an origin about each step ahead. Every feature is a distance from a recent level."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import uint64

from forepool._compiled.kernel import kernel
from forepool._types import Floats, Ints

_RATES = (0.3, 0.08)  # of the smoothing from cycle to cycle; regressors take the first alone
_LONG_RUN = 60  # blocks


@dataclass(frozen=True)
class TrainingRows:
    """Features have a row a step and a column an origin, or broadcast to that."""

    lasts: Ints  # the last period that each origin has seen
    horizon: int
    seasons: list[int]  # whole numbers
    block: int  # the periods of a level: the shortest season, within limits

    @cached_property
    def targets(self) -> Ints:
        return self.lasts + np.arange(1, self.horizon + 1)[:, None]

    def levels(self, values: Floats) -> Floats:
        return _moving_mean(values, self.block)[self.lasts]

    def of_series(self, values: Floats) -> list[Floats]:
        levels, latest = self.levels(values), values[(self.lasts - np.arange(self.block)[:, None]).clip(0)]
        long_run = smoothed(values, 1, 1 / (_LONG_RUN * self.block))[self.lasts]
        plain = latest[1], latest[2], latest.min(axis=0), latest.max(axis=0), long_run
        return [*(feature - levels for feature in plain), *self._of_past(values, levels, _RATES)]

    def of_regressor(self, values: Floats) -> list[Floats]:
        """The same past as the series', so that only what is unusual need count, and then the periods to come."""
        steps, means = np.arange(self.horizon)[:, None], _moving_mean(values, self.block)
        block_ends = self.lasts + np.minimum((steps // self.block + 1) * self.block, self.horizon)
        around = values.take(self.lasts + np.arange(self.horizon + 2)[:, None], mode="clip")
        levels, ahead = means[self.lasts], [around[:-2], around[1:-1], around[2:], means.take(block_ends)]
        return [*(feature - levels for feature in ahead), *self._of_past(values, levels, _RATES[:1])]

    def _of_past(self, values: Floats, levels: Floats, rates: tuple[float, ...]) -> Iterator[Floats]:
        """For each season: what came at the target's place in earlier cycles, and at the origin's place then."""
        steps = np.arange(self.horizon)[:, None]
        yield values[self.lasts] - levels
        yield _moving_mean(values, 4 * self.block)[self.lasts] - levels
        for season in self.seasons:
            like_targets, like_lasts = self.targets - (steps // season + 1) * season, self.lasts - season
            for cycles in (values, *(smoothed(values, season, rate) for rate in rates)):
                means = _moving_mean(cycles, self.block)
                level_then = means[like_lasts if season > self.block else self.lasts]
                yield cycles.take(like_targets) - level_then
                yield cycles[like_lasts] - means[like_lasts]
                yield level_then - levels


@kernel
def smoothed(values: Floats, lag: int, rate: float) -> Floats:
    """The exponentially weighted mean of each value and those whole `lag`s before it."""
    sums, weights = values.copy(), np.ones(len(values))
    for t in range(lag, len(values)):
        sums[t] += (1 - rate) * sums[t - lag]
        weights[t] += (1 - rate) * weights[t - lag]
    for t in range(len(values)):
        sums[t] /= weights[t]
    return sums


@kernel
def _moving_mean(values: Floats, width: int) -> Floats:
    """Of the values up to each one. The first means are of fewer."""
    means, total, share = np.empty(len(values)), 0.0, 1 / width
    for t in range(min(width, len(values))):
        total += values[t]
        means[t] = total / (t + 1)
    for t in range(width, len(values)):
        total += values[uint64(t)] - values[uint64(t - width)]
        means[uint64(t)] = total * share
    return means
