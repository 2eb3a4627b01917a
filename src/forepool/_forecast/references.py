"""What the series of a file tell each other: their losses, added up over time so that no origin sees a later one."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from forepool._backtest.origins import Case
from forepool._backtest.table import Backtest
from forepool._forecast.recipe import Recipe
from forepool._forecast.screen import screen
from forepool._select.registry import RANK_REFERENCE_SUBSETS
from forepool._types import Floats, Ints

_GRID = 2.0**20  # losses on this grid add up without rounding, so the shards change no result


@dataclass(frozen=True)
class Tally:
    """Sums by time, for one group of series."""

    group: str
    times: Ints
    sums: Floats  # a row a time

    def until(self, times: Ints) -> Floats:
        """For each of `times`, the sum of the rows up to it."""
        ends, place = np.unique(np.searchsorted(self.times, times, side="right"), return_inverse=True)
        return np.cumsum([rows.sum(axis=0) for rows in np.split(self.sums, ends)[:-1]], axis=0)[place]


def merge(tallies: Iterable[Tally]) -> dict[str, Tally]:
    """One tally a group, with each time once and in order."""
    groups: dict[str, dict[int, Floats]] = {}
    for tally in tallies:
        sums = groups.setdefault(tally.group, {})
        for time, row in zip(tally.times.tolist(), tally.sums, strict=True):
            sums[time] = sums.get(time, 0) + row
    return {
        group: Tally(group, np.array(sorted(sums)), np.array([sums[time] for time in sorted(sums)]))
        for group, sums in groups.items()
        if sums
    }


def common_time(case: Case, ds: np.ndarray) -> Ints:
    """A time that compares across series: the date, or without dates the distance from the series' end."""
    return ds.astype(np.int64) if case.frequency else np.searchsorted(case.ds, ds) - len(case.y)


def ranked_subsets(recipe: Recipe) -> Ints:
    """The subsets whose losses the strategy needs from other series: the single models, and perhaps those of size k."""
    sizes = recipe.sweep.subsets.sizes
    return np.flatnonzero((sizes == 1) | (sizes == recipe.k) & (recipe.strategy in RANK_REFERENCE_SUBSETS))


def tally_losses(case: Case, series: Backtest, recipe: Recipe) -> Tally:
    """For each date and subset: the sum of the losses, and their count.

    A loss is an absolute error over the models' mean one. MASE would let a series with a flat start drown the rest.
    """
    series, sweep = screen(case, series, recipe).series, recipe.sweep
    errors = np.abs(sweep.model_errors(series))
    rows = np.flatnonzero(np.nansum(errors, axis=1) > 0)
    errors, combined = errors[rows], ranked_subsets(recipe)[len(recipe.models) :]
    typical = np.nanmean(errors, axis=1, keepdims=True)
    if len(combined) and len(rows):
        errors = np.hstack([errors, np.abs(sweep.errors(series, rows, sweep.subsets.members[combined]))])
    losses = np.round(np.minimum(errors / typical, len(recipe.models)) * _GRID) / _GRID
    times, place = np.unique(common_time(case, series.ds[rows]), return_inverse=True)
    sums = np.zeros((len(times), 2, losses.shape[1]))
    np.add.at(sums, place, np.stack([np.nan_to_num(losses), np.isfinite(losses)], axis=1))
    return Tally(case.domain, times, sums)
