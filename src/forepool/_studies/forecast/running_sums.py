"""What the series of a file tell each other, added up over time so that no origin sees a later one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from forepool._backtest.case import Case
from forepool._types import Floats, Ints

_GRID = 2.0**20


@dataclass(frozen=True)
class RunningSums:
    """Sums by time, for one group of series."""

    group: str
    times: Ints
    sums: Floats  # a row a time

    def until(self, times: Ints) -> Floats:
        """For each of `times`, the sum of the rows up to it."""
        ends, place = np.unique(np.searchsorted(self.times, times, side="right"), return_inverse=True)
        return np.cumsum([rows.sum(axis=0) for rows in np.split(self.sums, ends)[:-1]], axis=0)[place]


def merge(parts: Iterable[RunningSums]) -> list[RunningSums]:
    """One for each group, with each time once and in order."""
    groups: dict[str, dict[int, Floats]] = {}
    for part in parts:
        sums = groups.setdefault(part.group, {})
        for time, row in zip(part.times.tolist(), part.sums, strict=True):
            sums[time] = sums.get(time, 0) + row
    return [
        RunningSums(group, np.array(sorted(sums)), np.array([sums[time] for time in sorted(sums)]))
        for group, sums in groups.items()
        if sums
    ]


def by_group(*merged: list[RunningSums] | None) -> dict[str, RunningSums]:
    return {sums.group: sums for part in merged for sums in part or ()}


def common_time(case: Case, ds: np.ndarray) -> Ints:
    """A time that compares across series: the date, or without dates the distance from the series' end."""
    return ds.astype(np.int64) if case.frequency else np.searchsorted(case.ds, ds) - len(case.y)


def on_grid(values: Floats) -> Floats:
    """Rounded so that they add up exactly, in any order. That is why the shards change no result."""
    return np.round(values * _GRID) / _GRID
