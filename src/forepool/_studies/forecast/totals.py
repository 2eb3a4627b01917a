"""Totals over time: the sum of the next so many periods, with its quantiles."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from forepool._intervals.columns import column_names, column_shares
from forepool._reconcile.paths import joint_paths
from forepool._reconcile.uncertainty import RunningTotals
from forepool._report.csv_files import Rows
from forepool._spool import Spool
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._studies.step import each
from forepool._types import Floats


def write_totals(
    predicted: Sequence[list[SeriesForecast]],
    totals: list[int],
    levels: list[float],
    quantiles: list[float],
    places: list[str],
    seed: int,
) -> Rows:
    """Those of a hierarchy have come from the paths of all its series."""
    shares, columns = column_shares(levels, quantiles), ["forecast", *column_names(levels, quantiles)]
    found = Spool[tuple[str, Floats, list[str]]]()
    for one in each(predicted):
        own = one.totals if places else _own_totals(one, totals, shares, seed)
        found.add((one.depth, one.id), (one.id, own, one.place.tolist()))

    def rows() -> Iterator[dict[str, Any]]:
        for name, own, place in found:
            for steps, values in zip(totals, own.tolist(), strict=True):
                yield dict(zip(names, [name, steps, *values, *place], strict=True))

    names = ["unique_id", "steps", *columns, *places]
    return Rows(rows(), names)


def with_forecasts(one: SeriesForecast, steps: Sequence[int], quantiles: Floats) -> Floats:
    """A row for each of `steps`: the sum of the forecasts, then the `quantiles`."""
    return np.column_stack([one.values[0, :, 0].cumsum()[np.array(steps, int) - 1], quantiles])


def as_counted(one: SeriesForecast, quantiles: Floats) -> Floats:
    """Whole numbers, if the series' own quantiles are."""
    return quantiles.round() if one.is_count and not (one.distribution % 1).any() else quantiles


def _own_totals(one: SeriesForecast, steps: list[int], shares: Floats, seed: int) -> Floats:
    errors, sums = (one.past_actuals - one.past_forecasts).T, RunningTotals(steps, shares)
    for paths in islice(joint_paths(one.distribution[None], lambda step: errors[None, step], seed), steps[-1]):
        sums.add(paths)
    totals = with_forecasts(one, steps, as_counted(one, np.concatenate(sums.quantiles)))
    if steps[0] == 1:  # known without any path
        totals[0] = one.values[0, 0]
    return totals
