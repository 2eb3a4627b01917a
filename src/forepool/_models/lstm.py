"""LSTM: a recurrent network (Hochreiter and Schmidhuber, 1997) that forecasts one change at a time."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Annotated

import numpy as np
from pydantic import Field

from forepool._errors import InputError
from forepool._limits import MAX_HIDDEN, MAX_STEPS
from forepool._models.base import FitError, Forecast, Model
from forepool._types import Floats


@dataclass(kw_only=True)
class Lstm(Model):
    compiled = False

    hidden: Annotated[int, Field(le=MAX_HIDDEN)] = 16
    window: int | None = None  # changes that the network reads; by default a season, and at least 6
    epochs: Annotated[int, Field(le=MAX_STEPS)] = 150

    def check(self) -> None:
        if not find_spec("torch"):
            raise InputError("LSTM needs the torch extra. Install it with: pip install torch")
        if min(self.hidden, self.epochs, 1 if self.window is None else self.window) < 1:
            raise InputError("LSTM's hidden, window and epochs should each be at least 1")

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        import torch

        if len(y) < 4:
            raise FitError("too short for a network")
        changes = np.diff(y)  # a network cannot follow a level beyond the range that it was trained on
        centre, unit = changes.mean(), changes.std() or 1.0
        z = torch.tensor(((changes - centre) / unit).round(6), dtype=torch.float32)
        window = min(self.window or max(self.season_length, 6), len(z) // 2)
        with torch.random.fork_rng():
            torch.manual_seed(self.seed)
            cell, head = torch.nn.LSTM(1, self.hidden, batch_first=True), torch.nn.Linear(self.hidden, 1)

        def predict(windows: torch.Tensor) -> torch.Tensor:
            return head(cell(windows[:, :, None])[0][:, -1])[:, 0]

        optimiser = torch.optim.Adam([*cell.parameters(), *head.parameters()], lr=0.02)
        for _ in range(self.epochs):
            optimiser.zero_grad()
            torch.nn.functional.mse_loss(predict(z[:-1].unfold(0, window, 1)), z[window:]).backward()
            optimiser.step()
        with torch.no_grad():
            for _ in range(horizon):
                z = torch.cat([z, predict(z[None, -window:])])
        values = y[-1] + (centre + unit * z[-horizon:].double().numpy()).cumsum()
        return Forecast(values, f"LSTM(hidden={self.hidden}, window={window})")
