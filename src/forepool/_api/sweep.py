"""Score the combination of every subset of the members."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from forepool._api.inputs import Column, Table, as_column, as_frame, check_counts, plain
from forepool._api.row_order import oldest_first
from forepool._backtest.table import Backtest
from forepool._combine.options import checked_options, named_method
from forepool._data.series import EVALUATION
from forepool._errors import InputError
from forepool._select.notices import sweep_notices
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep

_CHUNK = 64  # periods at a time, so that memory does not grow with the table


def sweep_subsets(
    actuals: Column,
    forecasts: Table,
    *,
    train: int,
    method: str | Callable[..., Any] = "mean",
    horizon: int = 1,
    seed: int = 1,
    **options: Any,
) -> pd.DataFrame:
    """Combine every subset of the members, with weights from a rolling window, and score it out of sample.

    With more than 16 members it takes a seeded sample of the subsets. It warns of that, and if it will be slow.

    Args:
        actuals: What happened in each period: the oldest first, unless the index has dates.
        forecasts: A row a period and a column a member. A row with a gap is not scored.
        train: Rows in the training window. Scoring starts at the first row with a whole window.
        method: One of those in `forepool list`, or a function as for `fit_combiner`.
        horizon: How many periods ahead the forecasts were made. A window ends that many rows before its target.
        seed: Fixes the sample, and the breaking of ties.
        **options: The method's options.

    Returns:
        A row a subset, with the columns `k`, `subset` (names joined by "+"), `mae` and `rmse`, by k and then MAE.
    """
    frame = as_frame(forecasts, "forecasts")
    y = as_column(actuals, "actuals", forecasts)
    check_counts(1, train=train, horizon=horizon)
    check_counts(0, seed=seed)
    train, horizon, seed = plain([train, horizon, seed])
    method, options = named_method(method, options if callable(method) else plain(options))
    in_time = oldest_first(forecasts, actuals)
    frame, y = frame.iloc[in_time], y[in_time]
    window, periods, options = train + horizon - 1, np.arange(len(y)), checked_options(method, options)
    series = Backtest("", "", EVALUATION, periods - min(horizon, len(y)), periods, y, np.ones(len(y)), frame.to_numpy())
    rows = series.scored_rows(len(y) - window) if len(y) > window else periods[:0]
    if not len(rows):
        raise InputError(f"no row can be scored: none after the first {window} has an actual and every forecast")
    for notice in sweep_notices(frame.shape[1], [method], len(rows), train, {method: options}):
        warnings.warn(notice, stacklevel=2)

    subsets = Subsets(list(map(str, frame)), seed)
    sweep = Sweep(subsets, method, window, options)
    absolute, squared = np.zeros(len(subsets)), np.zeros(len(subsets))
    for chunk in np.split(rows, range(_CHUNK, len(rows), _CHUNK)):
        start = chunk[0] - window
        errors = sweep.errors(series.take(periods[start : chunk[-1] + 1]), chunk - start)
        absolute += np.abs(errors).sum(axis=0)
        squared += (errors**2).sum(axis=0)
    scores = {"mae": absolute / len(rows), "rmse": np.sqrt(squared / len(rows))}
    table = pd.DataFrame({"k": subsets.sizes, "subset": subsets.names} | scores)
    return table.sort_values(["k", "mae"], ignore_index=True)
