"""The steps that write a forecast's result tables."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain
from operator import add, attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._ensemble.forecasts import BENCHMARK, COMBINATION, Forecasts
from forepool._evaluate.backtest_scores import BacktestScores
from forepool._headings import distinct
from forepool._notes import Note, as_text
from forepool._report.csv_files import Blocks, CsvFile, Rows
from forepool._report.forecast.delivered import SeriesForecast, TableLayout
from forepool._report.forecast.notes import summed_up
from forepool._spool import Spool, in_order
from forepool._types import Floats

Row = dict[str, Any]
_WEIGHT_COLUMNS = ["unique_id", "model", "weight", "first_step", "last_step"]
_ACCURACY_COLUMNS = ["candidate", "mase", "smape", "forecasts"]
_GAIN_COLUMNS = ["level", "series", "method", "weight", "rmse", "relative_rmse"]


def write_forecasts(
    listed: CsvFile, delivered: Sequence[list[SeriesForecast]], layout: dict[str, Any]
) -> dict[str, Any]:
    shown, forecasts = TableLayout(**layout), in_order(delivered, key=attrgetter("depth", "id"))
    notes, scores = {one.id: one.notes for one in forecasts}, reduce(add, (one.scores for one in forecasts))
    by_series = ({"unique_id": one.id} | row for one in forecasts for row in _accuracy_rows(one.scores.points, shown))
    step_columns = ["step", *_ACCURACY_COLUMNS, "pinball", *(f"coverage-{level:g}" for level in shown.levels)]
    for row in listed:
        notes.setdefault(row["unique_id"], (Note("excluded", row["note"]),))
    return {
        "series": Rows(row | {"note": as_text(notes[row["unique_id"]])} for row in listed),
        "notes": summed_up((row["unique_id"], notes[row["unique_id"]]) for row in listed),
        "forecasts": forecast_blocks(forecasts, shown, of_members=False),
        "model_forecasts": forecast_blocks(forecasts, shown, of_members=True),
        "weights": Rows.of(_WEIGHT_COLUMNS, (row for one in forecasts for row in _weight_rows(one, shown))),
        "accuracy": Rows(_accuracy_rows(scores.points, shown), _ACCURACY_COLUMNS),
        "steps": Rows.of(step_columns, _step_rows(scores, shown)),
        "series_accuracy": Rows(by_series, ["unique_id", *_ACCURACY_COLUMNS]),
    }


def write_reconciliation(
    unreconciled: Sequence[list[Forecasts]], delivered: Sequence[list[SeriesForecast]], gains: list[list[Any]]
) -> dict[str, Rows]:
    before = Spool[list[tuple[str, str, float]]]()
    for table, one in zip(chain.from_iterable(unreconciled), chain.from_iterable(delivered), strict=True):
        steps = zip(one.dates.tolist(), table.means[-1, :, 0].tolist(), strict=True)
        before.add(one.id, [(one.id, *step) for step in steps])
    return {
        "by_level": Rows.of(_GAIN_COLUMNS, gains),
        "before": Rows.of(["unique_id", "ds", "forecast"], chain.from_iterable(before)),
    }


def forecast_blocks(series: Iterable[SeriesForecast], layout: TableLayout, of_members: bool) -> Blocks:
    names = np.array(layout.members if of_members else [COMBINATION], object)
    places = [] if of_members else layout.places
    of_overrides = ["untouched", "reason"] * (layout.has_overrides and not of_members)

    def block(one: SeriesForecast) -> list[NDArray[Any]]:
        values, dates = one.values[1:] if of_members else one.values[:1], one.dates
        rows, labels = len(names) * len(dates), [one.id, *one.place[: len(places)]]
        ids, *place = np.array(labels, object)[:, None].repeat(rows, axis=1)
        keys = [ids, np.tile(dates.astype(object), len(names)), *[names.repeat(len(dates))] * of_members]
        return [
            *keys,
            *values.reshape(rows, -1).T,
            *place,
            *[one.untouched, one.reasons.astype(object)] * bool(of_overrides),
        ]

    columns = ["unique_id", "ds", *["model"] * of_members, *layout.columns, *places, *of_overrides]
    return Blocks(map(block, series), distinct(columns))


def _weight_rows(one: SeriesForecast, layout: TableLayout) -> Iterator[tuple[Any, ...]]:
    for column in np.flatnonzero(one.members):
        by_step = one.weights[:, column]
        mean = by_step[0] + (by_step - by_step[0]).mean()  # exact where they are all the same
        yield one.id, layout.members[column], mean, by_step[0], by_step[-1]
    if one.intercept:
        yield one.id, "intercept", *[one.intercept] * 3


def _accuracy_rows(sums: Floats, layout: TableLayout) -> Iterator[Row]:
    """From sums by step. Each step weighs the same, even where it has fewer errors."""
    sums = sums[sums[:, 0, 0] > 0]
    if len(sums):
        mase, smape = (sums[:, 1:] / np.where(sums[:, :1] > 0, sums[:, :1], np.nan)).mean(axis=0).tolist()
        for row in zip([COMBINATION, *layout.members, BENCHMARK], mase, smape, strict=True):
            yield dict(zip(_ACCURACY_COLUMNS, (*row, int(sums[:, 0, 0].sum())), strict=True))


def _step_rows(scores: BacktestScores, layout: TableLayout) -> Iterator[tuple[Any, ...]]:
    """Only the combination's quantiles are scored."""
    counts, sums = scores.quantiles[:, :1], scores.quantiles[:, 1:]
    for step, means in enumerate((sums / np.where(counts > 0, counts, np.nan)).tolist()):
        for row in _accuracy_rows(scores.points[[step]], layout):
            yield step + 1, *row.values(), *(means if row["candidate"] == COMBINATION else [np.nan] * len(means))
