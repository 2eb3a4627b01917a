"""Lays the forecasts out as the rows of the result tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from forepool._intervals.columns import column_names
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._types import Floats

Row = dict[str, Any]
COMBINATION, BENCHMARK = "combination", "seasonal naive"
WEIGHT_COLUMNS, ACCURACY_COLUMNS = ["unique_id", "model", "weight"], ["candidate", "mase", "smape", "forecasts"]


def total_scores(forecasts: Iterable[SeriesForecast]) -> Floats:
    return reduce(np.add, (one.scores for one in forecasts))


@dataclass(frozen=True)
class ForecastTables:
    models: list[str]
    levels: list[float]  # rising
    quantiles: Sequence[float] = ()
    places: Sequence[str] = ()  # in a hierarchy, the columns of the level and the keys

    @property
    def columns(self) -> list[str]:
        return ["forecast", *column_names(self.levels, self.quantiles)]

    def forecast_rows(self, one: SeriesForecast, of_models: bool = False) -> Iterator[Row]:
        values, dates = one.values, one.labels[len(one.history) :].tolist()
        place = {} if of_models else dict(zip(self.places, one.place.tolist(), strict=True))
        for name, steps in zip(self.models, values[1:], strict=True) if of_models else [(COMBINATION, values[0])]:
            for date, row in zip(dates, steps.tolist(), strict=True):
                numbers = dict(zip(self.columns, row, strict=True))
                yield {"unique_id": one.id, "ds": date, "model": name, **numbers, **place}

    def weight_rows(self, one: SeriesForecast) -> Iterator[Row]:
        for column in np.flatnonzero(one.members):
            yield {"unique_id": one.id, "model": self.models[column], "weight": one.weights[column]}
        if one.intercept:
            yield {"unique_id": one.id, "model": "intercept", "weight": one.intercept}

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
