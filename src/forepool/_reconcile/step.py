"""The step that makes the forecasts of a hierarchy add up, at every origin.

Quantiles do not add up. Each row keeps the distribution of its own forecast. That moves to the new forecast, and
narrows by what reconciling has gained so far. An aggregate's spread then follows mostly from those of its parts.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from forepool._backtest.case import Case
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.moving import moved
from forepool._ensemble.traits import Traits
from forepool._reconcile.aggregates import level_names
from forepool._reconcile.choice import CHOSEN, PRIORS, UNRECONCILED, Reconciliation, reconcile_backtests
from forepool._reconcile.hierarchy_rows import HierarchyRows
from forepool._reconcile.new_parts import widened
from forepool._reconcile.part_variances import stretched


def reconcile(
    cases: Sequence[list[Case]],
    traits: Sequence[list[Traits]],
    unreconciled: Sequence[list[Forecasts]],
    aggregations: list[list[str]],
    key_columns: list[str],
    method: str,
) -> dict[str, Any]:
    """The shards again, and the backtest of each method."""
    hierarchy = HierarchyRows.of(cases, traits, unreconciled, aggregations, key_columns)
    summing, means = hierarchy.summing, np.empty_like(hierarchy.base.forecasts)
    spreads, dependence = np.empty(means.shape[:2]), np.empty((len(means), summing.aggregates))
    for origin, made in enumerate(reconcile_backtests(summing, hierarchy.base, hierarchy.limits_at, method)):
        means[origin], spreads[origin], dependence[origin] = made.forecasts, made.spreads, made.dependence
    lows, highs = (summing.matrix @ summing.series_of(limit) for limit in hierarchy.limits_at(len(means) - 1))

    def reconciled(table: Forecasts, its_traits: Traits) -> Forecasts:
        row, (its, shared) = hierarchy.rows[table.id], hierarchy.shared_origins(table)
        new_means, factors = np.full_like(table.outcomes, np.nan), np.ones(len(table.origins))
        new_means[its], factors[its] = means[shared, row], spreads[shared, row]
        quantiles, centres = moved(table, its_traits, new_means).quantiles[:, :, 0], new_means[..., None]
        quantiles += (quantiles - centres) * ((factors - 1) * ~its_traits.intermittent)[:, None, None]
        if row < summing.aggregates:
            offsets, dates = (quantiles - centres)[its], hierarchy.base.dates_known[shared]
            old_shares, of_new = hierarchy.new_parts.within(summing.parts(row), shared, new_means[its])
            expected = hierarchy.part_variances[shared, row] * dependence[shared, row, None]
            expected[its_traits.intermittent[its]] = np.nan  # stretching would lose its zeros
            quantiles[its] += widened(stretched(offsets * old_shares[..., None], expected, dates), of_new) - offsets
            quantiles[-1] = quantiles[-1].clip(lows[row, :, None], highs[row, :, None])
        return table.as_combination(new_means, quantiles)

    return {
        "predicted": (list(map(reconciled, *shard)) for shard in zip(unreconciled, traits, strict=True)),
        "gains": list(_gains(made, level_names(aggregations), summing.sizes.tolist())),
    }


def _gains(made: Reconciliation, names: list[str], sizes: list[int]) -> Iterator[list[Any]]:
    for level, name in enumerate(names):
        for method, rmse, relative in zip([*PRIORS, CHOSEN, UNRECONCILED], *made.scores, strict=True):
            yield [name, sizes[level], method, made.weights.get(method, np.nan), rmse[level], relative[level]]
