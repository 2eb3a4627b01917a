"""A panel model that regresses each step's scaled value on the features of its origin."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forepool._ensemble.knots import SHARES
from forepool._errors import InputError
from forepool._models.base import History
from forepool._models.panel.base import Learnt, PanelForecast, PanelModel
from forepool._models.panel.features import ZERO_SHARE
from forepool._models.panel.table import Columns, tables_ahead, training_table
from forepool._types import Singles

_OUTLIER = 3  # in scales
_ROWS_A_VALUE = 6  # more of them only repeat it


@dataclass(kw_only=True)
class Learner(PanelModel):
    rows: int = 50_000  # the most that a fit learns from

    def check(self) -> None:
        if self.rows < 1000:
            raise InputError(f"rows should be at least 1000, but is {self.rows}")

    def fit(self, sample: Sequence[History], reach: int) -> Learnt:
        layout = Columns.of_sample(sample, reach)
        rows = min(self.rows, _ROWS_A_VALUE * sum(len(one.y) for one in sample))
        return layout._asdict() | self.learn(*training_table(sample, layout, rows, self.seed))

    def predict(self, learnt: Learnt, histories: Sequence[History]) -> PanelForecast:
        found = np.empty((len(histories), len(histories[0].steps), 1 + len(SHARES)))
        for places, (table, anchor, scale) in tables_ahead(histories, Columns.of(learnt)):
            found[places] = anchor[:, :, None] + scale[:, :, None] * self.apply(learnt, table)
        return PanelForecast(found[:, :, 0], np.sort(found[:, :, 1:]))

    @abstractmethod
    def learn(self, table: Singles, targets: Singles) -> dict[str, Any]:
        """Arrays by name."""

    @abstractmethod
    def apply(self, learnt: Learnt, table: Singles) -> Singles:
        """By origin and step: the expected value, then the quantiles."""


def outlier_limits(table: Singles) -> Singles:
    """For each row, the most that an error counts towards the expected value. Among zeros, no demand is an outlier."""
    return _OUTLIER + 100 * table[:, ZERO_SHARE]


def standardisation(table: Singles) -> dict[str, Singles]:
    """Each feature's centre and spread."""
    present = table == table
    count = np.maximum(present.sum(axis=0), 1)
    centre = np.where(present, table, 0).sum(axis=0, dtype=float) / count
    spread = np.sqrt((np.where(present, table - centre, 0) ** 2).sum(axis=0) / count)
    return {"centre": centre.astype(np.float32), "spread": np.where(spread > 1e-4, spread, np.inf).astype(np.float32)}


def standardised(table: Singles, learnt: Learnt) -> Singles:
    """What is missing is at the centre."""
    values = (table - learnt["centre"]) / learnt["spread"]
    return np.where(values == values, values, 0).clip(-8, 8)
