"""How a forecast is put together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep


@dataclass(frozen=True)
class Recipe:
    models: list[str]
    strategy: str
    members: int  # k
    method: str
    options: dict[str, Any]  # the method's
    spans: list[int]  # train, select and test, in origins
    season_length: int
    seed: int
    allow_negative: bool

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(Subsets(self.models, self.seed), self.method, self.spans[0], self.options)

    @property
    def k(self) -> int:
        return min(self.members, len(self.models))
