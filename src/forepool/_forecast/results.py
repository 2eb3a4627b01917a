"""Adds the intervals to the outlooks, and lays them out as the rows of the result tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from forepool._forecast.intervals import multipliers
from forepool._forecast.outlook import Outlook
from forepool._forecast.tally import Tally
from forepool._types import Floats

Row = dict[str, Any]
COMBINATION, BENCHMARK = "combination", "seasonal naive"
WEIGHT_COLUMNS, ACCURACY_COLUMNS = ["unique_id", "model", "weight"], ["candidate", "mase", "smape", "forecasts"]


def total_scores(outlooks: Iterable[Outlook]) -> Floats:
    return reduce(np.add, (one.scores for one in outlooks))


@dataclass(frozen=True)
class Results:
    models: list[str]
    levels: list[float]  # rising
    errors: Tally  # the histograms of all series, by the time that each ends

    @cached_property
    def _multipliers(self) -> dict[int, Floats]:
        return {}

    @property
    def columns(self) -> list[str]:
        return ["forecast", *(f"{side}-{level:g}" for level in self.levels for side in ("lo", "hi"))]

    def values(self, outlook: Outlook) -> Floats:
        """The axes are the forecaster, the step and `columns`."""
        if outlook.end not in self._multipliers:  # series that end later have no say
            histogram = self.errors.until(np.array([outlook.end]))[0]
            self._multipliers[outlook.end] = multipliers(histogram, self.levels, len(outlook.forecasts))
        halves = np.maximum.accumulate(outlook.spreads.T[:, :, None] * self._multipliers[outlook.end], axis=1)
        offsets = np.stack([-halves, halves], axis=3).reshape(*halves.shape[:2], -1)
        return np.maximum(outlook.forecasts.T[:, :, None] + np.pad(offsets, [(0, 0), (0, 0), (1, 0)]), outlook.floor)

    def forecast_rows(self, outlook: Outlook, of_models: bool = False) -> Iterator[Row]:
        values, dates = self.values(outlook), outlook.labels[len(outlook.history) :].tolist()
        for name, steps in zip(self.models, values[1:], strict=True) if of_models else [(COMBINATION, values[0])]:
            for date, row in zip(dates, steps.tolist(), strict=True):
                yield {"unique_id": outlook.id, "ds": date, "model": name, **dict(zip(self.columns, row, strict=True))}

    def weight_rows(self, outlook: Outlook) -> Iterator[Row]:
        for column in np.flatnonzero(outlook.members):
            yield {"unique_id": outlook.id, "model": self.models[column], "weight": outlook.weights[column]}
        if outlook.intercept:
            yield {"unique_id": outlook.id, "model": "intercept", "weight": outlook.intercept}

    def accuracy_rows(self, scores: Floats) -> Iterator[Row]:
        """From sums by step. Each step weighs the same, even where it has fewer errors."""
        scores = scores[scores[:, 0, 0] > 0]
        if len(scores):
            mase, smape = (scores[:, 1:] / np.where(scores[:, :1] > 0, scores[:, :1], np.nan)).mean(axis=0).tolist()
            for row in zip([COMBINATION, *self.models, BENCHMARK], mase, smape, strict=True):
                yield dict(zip(ACCURACY_COLUMNS, (*row, int(scores[:, 0, 0].sum())), strict=True))

    def step_rows(self, scores: Floats) -> Iterator[Row]:
        for step in range(len(scores)):
            yield from ({"step": step + 1} | row for row in self.accuracy_rows(scores[[step]]))
