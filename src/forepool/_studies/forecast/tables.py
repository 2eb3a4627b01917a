"""Lays the forecasts out as the rows of the result tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._intervals.columns import column_names
from forepool._report.csv_files import Blocks
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._types import Floats

Row = dict[str, Any]
COMBINATION, BENCHMARK = "combination", "seasonal naive"
WEIGHT_COLUMNS = ["unique_id", "model", "weight", "first_step", "last_step"]
ACCURACY_COLUMNS = ["candidate", "mase", "smape", "forecasts"]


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

    def forecasts(self, series: Iterable[SeriesForecast], of_models: bool = False) -> Blocks:
        names = np.array(self.models if of_models else [COMBINATION], object)
        places = [] if of_models else self.places

        def block(one: SeriesForecast) -> list[NDArray[Any]]:
            values, dates = one.values[1:] if of_models else one.values[:1], one.labels[len(one.history) :]
            rows, labels = len(names) * len(dates), [one.id, *one.place.tolist()[: len(places)]]
            ids, *place = np.array(labels, object)[:, None].repeat(rows, axis=1)
            keys = [ids, np.tile(dates.astype(object), len(names)), *[names.repeat(len(dates))] * of_models]
            return [*keys, *values.reshape(rows, -1).T, *place]

        return Blocks(map(block, series), ["unique_id", "ds", *["model"] * of_models, *self.columns, *places])

    def weight_rows(self, one: SeriesForecast) -> Iterator[Row]:
        for column in np.flatnonzero(one.members):
            row = (one.id, self.models[column], one.weights[column], *one.end_weights[:, column])
            yield dict(zip(WEIGHT_COLUMNS, row, strict=True))
        if one.intercept:
            yield dict(zip(WEIGHT_COLUMNS, (one.id, "intercept", *[one.intercept] * 3), strict=True))

    def accuracy_rows(self, scores: Floats) -> Iterator[Row]:
        """From sums by step. Each step weighs the same, even where it has fewer errors."""
        scores = scores[scores[:, 0, 0] > 0]
        if len(scores):
            mase, smape = (scores[:, 1:] / np.where(scores[:, :1] > 0, scores[:, :1], np.nan)).mean(axis=0).tolist()
            for row in zip([COMBINATION, *self.models, BENCHMARK], mase, smape, strict=True):
                yield dict(zip(ACCURACY_COLUMNS, (*row, int(scores[:, 0, 0].sum())), strict=True))

    @property
    def step_columns(self) -> list[str]:
        return ["step", *ACCURACY_COLUMNS, "pinball", *(f"coverage-{level:g}" for level in self.levels)]

    def step_rows(self, scores: Floats, distribution_scores: Floats) -> Iterator[Row]:
        """Only the combination's distribution is scored."""
        means = distribution_scores[:, 1:] / np.where(
            distribution_scores[:, :1] > 0, distribution_scores[:, :1], np.nan
        )
        for step, own in enumerate(means.tolist()):
            for row in self.accuracy_rows(scores[[step]]):
                more = own if row["candidate"] == COMBINATION else [np.nan] * len(own)
                yield dict(zip(self.step_columns, (step + 1, *row.values(), *more), strict=True))
