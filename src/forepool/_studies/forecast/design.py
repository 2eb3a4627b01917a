"""The settings that say how a forecast's members are combined."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from forepool._backtest.origins import OriginPlan
from forepool._select.registry import AUTO, USUAL_MEMBERS, USUAL_METHOD
from forepool._select.so_far import SubsetStrategy
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep


@dataclass(frozen=True)
class ForecastDesign:
    weighed: list[str]  # the models that are weighed together, in the order that settles ties
    pretrained: list[str]  # with few backtests; like the planners, they join the others' combination
    panel: list[str]  # the models that learn across series
    favoured: list[str]  # those with a head start in `auto`
    strategy: str
    members: int | None  # the most; None leaves that to the strategy
    method: str  # or "", to leave it to the strategy
    options: dict[str, Any]  # the method's
    strategy_options: dict[str, Any]
    windows: list[int]  # train, select and test, in origins
    seed: int
    takes_medians: bool  # whether the panel models may also move the distribution, and not only shape it

    @cached_property
    def plan(self) -> OriginPlan:
        return OriginPlan.of(self.windows)

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(Subsets(self.weighed, self.seed), self.method or USUAL_METHOD, self.plan.train, self.options)

    @cached_property
    def subset_strategy(self) -> SubsetStrategy:
        return SubsetStrategy(self.strategy, self.k, self.sweep, self.plan, self.strategy_options)

    @property
    def standing_by(self) -> list[str]:
        """The default's smoothing models have these two as special cases, so that their weight would be noise."""
        has_smoothing = {"BOXCOX", "DAMPED", "ROOTDOTM", "SES"} <= set(self.weighed)
        return ["NAIVE", "DRIFT"] * (has_smoothing and self.auto_picks_weights)

    @property
    def k(self) -> int:
        count = len(self.weighed)
        return min(self.members or (count if self.strategy == AUTO else USUAL_MEMBERS), count)

    @property
    def auto_picks_members(self) -> bool:
        return self.strategy == AUTO and not self.sweep.combiner.selects

    @property
    def auto_picks_weights(self) -> bool:
        return self.strategy == AUTO and not self.method
