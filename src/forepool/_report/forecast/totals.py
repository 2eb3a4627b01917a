"""The tables of the totals over time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from forepool._backtest.spans import Spans
from forepool._headings import distinct
from forepool._report.csv_files import Rows
from forepool._report.forecast.delivered import TableLayout
from forepool._report.forecast.measures import ratio
from forepool._spool import in_order
from forepool._types import Floats

NEW_COLUMNS = ["total", "first_ds", "last_ds", "booked"]


@dataclass(frozen=True)
class SeriesTotals:
    """The arrays have a row a total."""

    id: str
    depth: int
    place: tuple[str, ...]
    cutoff: str
    spans: Spans
    booked: Floats
    values: Floats  # the layout's columns, with what is booked
    # The backtest, as sums:
    points: Floats  # candidate; a count, the outcomes' sizes, the absolute errors and the signed ones
    hits: Floats  # a count, and how many of them each interval held

    def rows(self) -> Iterator[list[Any]]:
        spans = self.spans
        parts = spans.steps.sum(axis=1), self.values, spans.names, spans.dates, self.booked
        for steps, values, name, dates, booked in zip(*(part.tolist() for part in parts), strict=True):
            yield [self.id, steps, *values, *self.place, name, *dates, booked]


def total_columns(layout: TableLayout) -> list[str]:
    return distinct(["unique_id", "steps", *layout.columns, *layout.places, *NEW_COLUMNS])


def with_usual_names(row: dict[str, str]) -> dict[str, str]:
    """A row of totals.csv. A key may have taken the name of one of its last columns, so those go by their place."""
    return row | dict(zip(NEW_COLUMNS, list(row.values())[-len(NEW_COLUMNS) :], strict=True))


def write_totals(
    summed: Sequence[list[SeriesTotals]], layout: dict[str, Any], candidates: list[str]
) -> dict[str, Rows]:
    shown, series = TableLayout(**layout), in_order(summed, key=attrgetter("depth", "id"))
    measures = ["total", "candidate", "forecasts", "wape", "bias", *(f"coverage-{level:g}" for level in shown.levels)]
    return {
        "totals": Rows.of(total_columns(shown), (row for one in series for row in one.rows())),
        "total_accuracy": Rows.of(measures, _accuracy_rows(series, candidates)),
    }


def _accuracy_rows(series: Iterable[SeriesTotals], candidates: list[str]) -> Iterator[list[Any]]:
    """Only the first candidate, which is the combination, has intervals."""
    points: Any = 0
    hits: Any = 0
    for one in series:
        points, hits = points + one.points, hits + one.hits
    for name, by_candidate, (judged, *held) in zip(
        one.spans.names.tolist(), points.tolist(), hits.tolist(), strict=True
    ):
        for candidate, (count, size, error, excess) in zip(candidates, by_candidate, strict=True):
            coverage = [ratio(inside, judged) if candidate == candidates[0] else np.nan for inside in held]
            if count:
                yield [name, candidate, int(count), ratio(error, size), ratio(excess, size), *coverage]
