"""Members whose record is too thin to be weighed with the others, and who join the others' combination.

A pretrained model is too costly to backtest in full. Like any source of quantiles, it gets a share by its pinball loss
on the series, shrunk towards that on all series. A planner gets a share for each step, by the sceptical rule.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forepool._ensemble import mixing
from forepool._ensemble.distribution import Sources
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.planners import PlannerRecord
from forepool._ensemble.running_sums import Pooled, RunningSums, changes_of
from forepool._ensemble.weights import Weights, weighted_sum
from forepool._types import Floats

# Of the combination and the pretrained model. Its few origins would give extreme shares, and the others' older fits
# understate them.
_RIDGES = np.array([0.2, 0.3])


@dataclass(frozen=True)
class Latecomers:
    """The `table` has the members of the `sources`, then the pretrained models, and then the planners."""

    table: Forecasts
    sources: Sources
    pretrained: Sequence[str]
    has_cutoffs: bool  # the planners' forecasts

    def evidence(self) -> list[RunningSums]:
        """What the series tells the others."""
        evidence = self._record.evidence() if self._planners else []
        return evidence + [changes_of(_group(name), self.table.origins, self._losses(name)) for name in self.pretrained]

    def join(self, combination: Forecasts, weights: Weights, pooled: Pooled) -> tuple[Forecasts, Weights]:
        for name in self.pretrained:
            model = self.table.of_members([name])
            present = np.column_stack([np.ones(len(model.origins), bool), np.isfinite(model.means).all(axis=(1, 2))])
            present[:, 1] &= self.sources.is_learnt
            losses = [pooled[_group(name)].until(model.origins), self._losses(name)]
            shares = mixing.source_weights(losses, present, _RIDGES)[:, None, 1:]
            combination = self._blend(combination, model, shares := shares.repeat(model.horizon, axis=1))
            weights = weights.joined_by(shares, np.any(shares, axis=1))
        if self._planners:
            planners, shares = self._record.planners, self._record.shares(pooled)
            planners = self.sources.with_quantiles(planners, pooled, slice(None))
            combination = self._blend(combination, planners, shares, self._record.narrowing(shares))
            combination = replace(combination, notes=combination.notes + self._record.notes())
            weights = weights.joined_by(shares, np.any(np.isfinite(planners.means), axis=1))
        return combination, weights

    def _losses(self, pretrained: str) -> Floats:
        offsets = self.table.quantiles_of(pretrained) - self.sources.combination.means
        return self.sources.losses(np.stack([self.sources.offsets.mean(axis=2), offsets], axis=2))

    def _blend(
        self, combination: Forecasts, latecomers: Forecasts, shares: Floats, narrowing: Floats | None = None
    ) -> Forecasts:
        """Its quantiles are the weighted mean of its parts', narrowed by as much as their errors offset each other."""
        table, weights = combination.beside(latecomers), np.dstack([1 - shares.sum(axis=2), shares])
        means, quantiles = weighted_sum(weights, table.means), weighted_sum(weights, table.quantiles)
        if narrowing is not None:
            quantiles += (quantiles - means[..., None]) * (narrowing[..., None] - 1)
        return combination.as_combination(means.clip(*self.sources.traits.limits), quantiles)

    @property
    def _planners(self) -> Sequence[str]:
        return self.table.members[len(self.sources.members.members) + len(self.pretrained) :]

    @cached_property
    def _record(self) -> PlannerRecord:
        planners, means = self.table.of_members(self._planners), self.sources.combination.means[:, :, 0]
        return PlannerRecord(planners, means, self.sources.traits, self.has_cutoffs)


def _group(name: str) -> str:
    return f"pinball losses beside {name}"
