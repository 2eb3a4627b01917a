"""Gathers the forecasts of a hierarchy from the shards into arrays, with a row for each aggregate and series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forepool._backtest.case import Case
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.traits import Traits
from forepool._reconcile.aggregates import TOTAL
from forepool._reconcile.base_forecasts import BaseForecasts
from forepool._reconcile.new_parts import NewParts, are_new, life
from forepool._reconcile.part_variances import of_part
from forepool._reconcile.places import Place, arranged
from forepool._reconcile.summing import Summing
from forepool._types import Bools, Floats, Ints


@dataclass(frozen=True)
class HierarchyRows:
    """The origins are the total's."""

    rows: dict[str, int]  # by id
    summing: Summing
    times: Ints  # of the origins
    base: BaseForecasts
    new_parts: NewParts
    part_variances: Floats  # origin, aggregate, step: the sum over its parts that are not new
    bounds: Floats  # origin, row, lowest or highest; NaN where a row is too young
    closed: Bools  # origin, row, step
    booked: Floats  # row, step: the least that a series' running period can be, at the last origin

    @classmethod
    def of(
        cls,
        cases: Sequence[list[Case]],
        traits: Sequence[list[Traits]],
        tables: Sequence[list[Forecasts]],
        aggregations: list[list[str]],
        keys: list[str],
    ) -> "HierarchyRows":
        places = []
        for shard, shard_cases in enumerate(cases):
            for number, case in enumerate(shard_cases):
                places.append(Place.of(case))
                if case.level == TOTAL:
                    total, ages, total_life = tables[shard][number], case.cutoffs[-1] - case.cutoffs, life(case.y)
        shape = origins, rows, _ = len(ages), len(places), total.horizon
        by_id, summing = arranged(places, aggregations, keys)
        hierarchy = cls(
            by_id,
            summing,
            total.origins.copy(),
            BaseForecasts(
                ages, np.full(shape, np.nan), np.full((rows, ages[0] + 1), np.nan), np.full(rows, total_life)
            ),
            NewParts(),
            np.zeros((origins, summing.aggregates, total.horizon)),
            np.full((origins, rows, 2), np.nan),
            np.zeros(shape, bool),
            np.zeros(shape[1:]),
        )
        variances = np.zeros((origins, rows - summing.aggregates, total.horizon))
        for shards in zip(cases, traits, tables, strict=True):
            for series in zip(*shards, strict=True):
                hierarchy._add(*series, variances)
        for origin, of_series in enumerate(variances):  # summed in the order of the rows, whatever the shards
            hierarchy.part_variances[origin] = summing.matrix @ of_series
        return hierarchy

    def shared_origins(self, table: Forecasts) -> tuple[Ints, Ints]:
        """Their places in the table, and here."""
        return np.intersect1d(table.origins, self.times, return_indices=True)[1:]

    def limits_at(self, origin: int) -> Floats:
        """The lowest and the highest; row; step. A row that is too young stays on its side of zero."""
        lows, highs = self.bounds[origin].T
        is_young = np.isnan(lows)
        lows = np.where(is_young, np.where(self.base.at(origin)[:, 0] < 0, -np.inf, 0), lows)
        limits = np.where(self.closed[origin], 0, np.stack([lows, np.where(is_young, np.inf, highs)])[:, :, None])
        if origin == len(self.times) - 1:
            limits[0] = np.where(self.booked > 0, self.booked.clip(*limits), limits[0])
        return limits

    def _add(self, case: Case, traits: Traits, table: Forecasts, variances: Floats) -> None:
        row, (its, ours) = self.rows[table.id], self.shared_origins(table)
        self.base.forecasts[ours, row] = table.means[its, :, 0]
        self.base.actuals[row, -len(case.y) :] = case.y[-self.base.actuals.shape[1] :]
        self.bounds[ours, row], self.closed[ours, row] = traits.bounds[its], traits.closed[its]
        self.booked[row] = 0 if case.is_aggregate else traits.booked[-1]
        self.base.lives[row], ages = life(case.y) or case.booked.any(), self.base.ages[ours]
        if (series := row - self.summing.aggregates) < 0:
            return
        is_new = are_new(self.base.lives[row] - ages, self.base.lives[0] - ages)
        variances[ours, series] = np.nan_to_num(of_part(table, traits))[its] * ~is_new[:, None]
        for its_origin, origin in zip(its[is_new].tolist(), ours[is_new].tolist(), strict=True):
            means, quantiles = table.means[its_origin, :, 0], table.quantiles[its_origin, :, 0]
            if np.isfinite(quantiles).all():
                self.new_parts.add(series, origin, means, quantiles)
