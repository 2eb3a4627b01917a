"""The steps that make the forecasts of a hierarchy add up, and tell what that gained."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from forepool._backtest.case import Case
from forepool._intervals.columns import GRID, column_shares
from forepool._reconcile.choice import PRIORS, Reconciliation, reconcile_backtests
from forepool._reconcile.paths import joint_paths, path_quantiles
from forepool._reconcile.uncertainty import RunningTotals, reconciled_paths
from forepool._report.csv_files import Rows
from forepool._spool import Spool
from forepool._studies.forecast.hierarchy_rows import HierarchyRows, gather_rows, level_names
from forepool._studies.forecast.hierarchy_steps import CHOSEN, UNRECONCILED
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._studies.forecast.totals import as_counted, with_forecasts
from forepool._studies.step import each
from forepool._types import Floats

_GAIN_COLUMNS = ["level", "series", "method", "weight", "rmse", "relative_rmse"]


def reconcile(
    cases: Sequence[list[Case]],
    unreconciled: Sequence[list[SeriesForecast]],
    aggregations: list[list[str]],
    key_columns: list[str],
    method: str,
    levels: list[float],
    quantiles: list[float],
    totals: list[int],
    seed: int,
) -> dict[str, Any]:
    """The shards again, with forecasts that add up and quantiles from joint paths, and the backtest of each method."""
    hierarchy, names = gather_rows(cases, unreconciled, aggregations, key_columns), level_names(aggregations)
    found = reconcile_backtests(hierarchy.summing, hierarchy.base, hierarchy.limits, method)
    shares = column_shares(levels, quantiles)
    by_step, over_time = _quantiles(hierarchy, found, shares, totals, seed)
    rows, places, distributions = hierarchy.rows, hierarchy.places, hierarchy.distributions

    def reconciled(one: SeriesForecast) -> SeriesForecast:
        row, values, forecasts = rows[one.id], one.values.copy(), one.forecasts.copy()
        values[0, :, 0] = forecasts[:, 0] = found.forecasts[row]
        values[0, :, 1:] = as_counted(one, by_step[row])
        new = replace(one, values=values, forecasts=forecasts, distribution=as_counted(one, distributions[row]))
        sums = with_forecasts(new, totals, as_counted(one, over_time[:, row]))
        return replace(new, depth=names.index(places[row][0]), place=np.array(places[row]), totals=sums)

    return {
        "predicted": (list(map(reconciled, shard)) for shard in unreconciled),
        "gains": list(_gains(found, names, hierarchy.summing.sizes.tolist())),
    }


def write_reconciliation(unreconciled: Sequence[list[SeriesForecast]], gains: list[list[Any]]) -> dict[str, Rows]:
    before, columns = Spool[list[tuple[str, str, float]]](), ["unique_id", "ds", "forecast"]
    for one in each(unreconciled):
        steps = zip(one.labels[len(one.history) :].tolist(), one.values[0, :, 0].tolist(), strict=True)
        before.add(one.id, [(one.id, *step) for step in steps])
    return {
        "by_level": Rows((dict(zip(_GAIN_COLUMNS, row, strict=True)) for row in gains), _GAIN_COLUMNS),
        "before": Rows((dict(zip(columns, row, strict=True)) for row in each(before)), columns),
    }


def _quantiles(
    hierarchy: HierarchyRows, found: Reconciliation, shares: Floats, totals: list[int], seed: int
) -> tuple[Floats, Floats]:
    """By row, step and share, and by total, row and share. To save memory, the distributions change in place."""
    base, distributions, sums = hierarchy.base, hierarchy.distributions, RunningTotals(totals, shares)
    paths = joint_paths(distributions, base.errors_at_step, seed)
    by_step = np.empty((*found.forecasts.shape, len(shares)))
    for step, own in enumerate(reconciled_paths(paths, base.forecasts[-1], hierarchy.summing, found, hierarchy.limits)):
        by_step[:, step], distributions[:, step] = np.hsplit(
            path_quantiles(own, np.append(shares, GRID)), [len(shares)]
        )
        sums.add(own)
    return by_step, np.reshape(sums.quantiles, (len(totals), len(by_step), len(shares)))


def _gains(found: Reconciliation, names: list[str], sizes: list[int]) -> Iterator[list[Any]]:
    for level, name in enumerate(names):
        for method, rmse, relative in zip([*PRIORS, CHOSEN, UNRECONCILED], *found.scores, strict=True):
            yield [name, sizes[level], method, found.weights.get(method, np.nan), rmse[level], relative[level]]
