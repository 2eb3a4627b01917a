"""A user's own model: a function, or a class of statsforecast or sktime."""

import os
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from forepool._errors import InputError
from forepool._models.base import FitError, Forecast, Model
from forepool._models.outside_process import ModelProcess, answer_of
from forepool._own_code import is_in_memory_only, load, split_path
from forepool._types import Floats


@dataclass(kw_only=True)
class Outside(Model):
    compiled = keeps_estimates = False

    path: str
    arguments: dict[str, Any] = field(default_factory=dict)
    time_limit: float = 60.0  # seconds for one fit

    def check(self) -> None:
        if not callable(load(self.path)):
            raise InputError(f"{self.path} is neither a function nor a class")
        if not self.time_limit > 0:
            raise InputError(f"time_limit should be positive, but is {self.time_limit}")

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        offered = {
            "season_length": self.season_length,
            "sp": self.season_length,
            "regressors": self.regressors(len(y) + horizon),
        }
        request = (self.path, y * self.unit, horizon, self.arguments, offered)
        if is_in_memory_only(self.path):
            answer = answer_of(*request)
        else:
            answer = _process_of(os.getpid()).answer(*request, time_limit=self.time_limit)
        if isinstance(answer, str):
            raise FitError(answer)
        if answer.shape != (horizon,):
            raise FitError(f"it returned the shape {answer.shape}, where {horizon} values are needed")
        return Forecast(answer / self.unit, split_path(self.path)[1])


@cache
def _process_of(parent: int) -> ModelProcess:
    """A caller that forks must not share one with its copies."""
    return ModelProcess()
