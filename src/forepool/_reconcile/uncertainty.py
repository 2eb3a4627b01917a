"""Quantiles of sums, over the series of a hierarchy and over time, from joint paths."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from forepool._reconcile.choice import Reconciliation
from forepool._reconcile.paths import path_quantiles
from forepool._reconcile.summing import Summing
from forepool._types import Floats


def reconciled_paths(
    paths: Iterable[Floats], base: Floats, summing: Summing, reconciliation: Reconciliation, limits: Floats
) -> Iterator[Floats]:
    """Each path is reconciled like the `base` forecasts. A row's paths then lie around its new forecast as before.

    Without that shift, what the limits cut from thousands of series would add up and move their total.
    """
    for step, own in enumerate(paths):
        lows, highs = limits[:, :, step, None]
        series, floors = summing.within(reconciliation(own), lows, highs), summing.series_of(lows)
        np.copyto(series, floors, where=summing.series_of(own) <= floors)  # the chance of no sale stays
        values = summing.all_from(series)
        is_free = values > lows
        shift = reconciliation.forecasts[:, step] + own.mean(axis=1) - base[:, step] - values.mean(axis=1)
        np.add(values, (shift / is_free.mean(axis=1).clip(1e-9))[:, None], out=values, where=is_free)
        yield values.clip(lows, highs, out=values)


class RunningTotals:
    """Adds up paths step by step, and keeps the quantiles of the sums over so many `steps`."""

    def __init__(self, steps: Sequence[int], shares: Floats) -> None:
        self._steps, self._shares, self._step = steps, shares, 0
        self._sums = np.zeros(1)
        self.quantiles: list[Floats] = []  # for each of `steps`, by row and share

    def add(self, paths: Floats) -> None:
        self._step += 1
        if self._step <= max(self._steps, default=0):
            self._sums = self._sums + paths
        if self._step in self._steps:
            self.quantiles.append(path_quantiles(self._sums, self._shares))
