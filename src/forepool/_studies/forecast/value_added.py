"""What each of the user's own forecasts adds to the models', and the weights that it gets."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from forepool._report.csv_files import Rows
from forepool._spool import Spool
from forepool._studies.forecast.own_members import records
from forepool._studies.forecast.own_weights import OwnForecasts, Record, blend, shares
from forepool._studies.forecast.running_sums import RunningSums, by_group
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._types import Floats

_WEIGHT_COLUMNS = ["unique_id", "ds", "model", "forecast", "weight"]
_COLUMNS = ["model", "series", "forecasts", "mase", "mase_models", "mase_without", "mase_with", "bias", "weight"]


def judge_own_forecasts(
    combined: Sequence[list[SeriesForecast]],
    own: Sequence[list[OwnForecasts]],
    own_scores: list[RunningSums],
    own_members: list[str],
) -> dict[str, Rows]:
    """Each is judged on the backtest's dates that it forecast, with the weights that it had at the time."""
    pooled, by_series = by_group(own_scores), Spool[Any]()
    for shard in zip(combined, own, strict=True):
        for record in records(*shard):
            odds = record.odds(pooled)
            rows = list(_weight_rows(record, shares(odds)[:, -1], own_members))
            by_series.add(record.one.id, (record.own.members, list(_sums(record, odds)), rows))
    totals = np.zeros((len(own_members), 10))
    for members, sums, _ in by_series:  # in the order of the ids, so that the shards change no digit
        totals[members] += sums
    return {
        "value_added": Rows(map(_verdict_row, own_members, totals), _COLUMNS),
        "own_weights": Rows((row for *_, rows in by_series for row in rows), _WEIGHT_COLUMNS),
    }


def _sums(record: Record, odds: Floats) -> Iterator[list[float]]:
    one, past, scale = record.one, record.own.values[:, :-1], record.own.scale[:-1, None]
    weights, actuals = shares(odds), one.past_actuals
    with_all = blend(one.past_forecasts, past, weights[:, :-1])
    for member, values in enumerate(past):
        without = blend(one.past_forecasts, np.delete(past, member, 0), shares(np.delete(odds, member, 0))[:, :-1])
        known = np.isfinite(actuals + values + with_all) & (scale > 0)
        errors = np.abs(actuals - [values, one.past_forecasts, without, with_all]) / np.where(scale > 0, scale, 1)
        excess, size = (values - actuals)[known].sum(), np.abs(actuals[known]).sum()
        ahead = np.isfinite(record.own.values[member, -1]).sum()
        yield [1, known.sum(), *errors[:, known].sum(axis=1), excess, size, weights[member, -1].sum(), ahead]


def _verdict_row(name: str, totals: Floats) -> dict[str, Any]:
    series, count, *errors, excess, size, weight, ahead = totals.tolist()
    pairs = [*((error, count) for error in errors), (excess, size), (weight, ahead)]
    means = [total / base if base else np.nan for total, base in pairs]
    return dict(zip(_COLUMNS, [name, int(series), int(count), *means], strict=True))


def _weight_rows(record: Record, weights: Floats, names: list[str]) -> Iterator[dict[str, Any]]:
    one, values = record.one, record.own.values[:, -1]
    for member, step in np.argwhere(np.isfinite(values)).tolist():
        date, name = str(one.labels[len(one.history) + step]), names[record.own.members[member]]
        row = one.id, date, name, float(values[member, step]), float(weights[member, step])
        yield dict(zip(_WEIGHT_COLUMNS, row, strict=True))
