"""How a forecast is put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from forepool._backtest.origins import OriginPlan
from forepool._select.registry import AUTO
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._types import Bools

USUAL_METHOD, USUAL_MEMBERS = "msew", 8  # where neither the user nor `auto` decides


@dataclass(frozen=True)
class ForecastDesign:
    models: list[str]
    strategy: str
    members: int | None  # the most; None leaves that to the strategy
    method: str  # or "", to leave it to the strategy
    options: dict[str, Any]  # the method's
    windows: list[int]  # train, select and test, in origins
    named_seasons: list[float]  # by the user
    seed: int
    allow_negative: bool
    minimum: float | None = None
    maximum: float | None = None
    panel: Sequence[str] = ()  # the models that learn across series, and so lack forecasts where those were too few
    on_top: Sequence[str] = ()  # a pretrained model with few backtests, which joins the finished combination
    takes_medians: bool = False  # whether those models may also move the distribution, and not only shape it

    def among(self, names: Sequence[str]) -> Bools:
        """By model."""
        return np.array([model in names for model in self.models])

    @cached_property
    def plan(self) -> OriginPlan:
        return OriginPlan.of(self.windows)

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(Subsets(self.models, self.seed), self.method or USUAL_METHOD, self.plan.train, self.options)

    @property
    def k(self) -> int:
        count = len(self.models)
        return min(self.members or (count if self.strategy == AUTO else USUAL_MEMBERS), count)

    @property
    def auto_picks_members(self) -> bool:
        return self.strategy == AUTO and not self.sweep.combiner.selects

    @property
    def auto_picks_method(self) -> bool:
        return self.strategy == AUTO and not self.method
