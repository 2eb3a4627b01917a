"""Combines one series of a forecast table, with weights that are fixed or fitted again at each cutoff."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from forepool._combine.base import require
from forepool._combine.fit import Combination, MethodSpec
from forepool._combine.reference_rates import table_base_rates
from forepool._data.forecast_table import ForecastTable
from forepool._errors import InputError
from forepool._types import Bools, Floats

Refitting = Literal["static", "expanding", "rolling"]


@dataclass(frozen=True)
class CombinedSeries:
    id: str
    cutoff: NDArray[Any]
    ds: NDArray[Any]
    y: Floats
    forecasts: Floats
    first: Combination  # fitted to the training rows
    training: Bools
    ahead: Bools  # rows that are forecast: those after the training, and those with no actual yet
    combined: Floats  # fitted values in training, forecasts ahead, and NaN elsewhere
    weights: Floats  # of the fit behind each row ahead; NaN elsewhere, and for a method without weights
    notices: list[str]


def combine_table(
    table: ForecastTable, spec: MethodSpec, train: int | None, scheme: Refitting, seed: int = 1
) -> list[CombinedSeries]:
    """Each series on its own. `train` counts its first cutoffs; by default, all that have an actual."""
    require(train is not None or scheme == "static", f"--{scheme} needs --train, the cutoffs to start from")
    ids, starts, counts = np.unique(table.ids, return_index=True, return_counts=True)
    combined = []

    @cache
    def base_rates(until: Any) -> Floats | None:
        return table_base_rates(table, seed, until) if spec.method.needs_references and len(ids) > 1 else None

    for name, start, count in zip(ids.tolist(), starts, counts, strict=True):
        try:
            combined.append(_combine_series(table, slice(start, start + count), spec, train, scheme, seed, base_rates))
        except InputError as error:
            raise InputError(f"series {name}: {error}" if len(ids) > 1 else str(error)) from None
    return combined


def _combine_series(
    table: ForecastTable,
    rows: slice,
    spec: MethodSpec,
    train: int | None,
    scheme: Refitting,
    seed: int,
    base_rates: Callable[[Any], Floats | None],
) -> CombinedSeries:
    ds, y, forecasts = table.ds[rows], table.y[rows], table.forecasts[rows]
    cutoffs, origin = np.unique(table.cutoff[rows], return_inverse=True)
    observed = np.isfinite(y)
    train = int(origin[observed].max(initial=-1)) + 1 if train is None else train
    unit = "rows" if len(cutoffs) == len(y) else f"cutoffs (in {len(y)} rows)"
    require(train <= len(cutoffs), f"--train is {train}, but there are only {len(cutoffs)} {unit}")

    def fit(window: Bools) -> Combination:
        in_time = np.flatnonzero(window)[np.argsort(ds[window], kind="stable")]
        known = in_time[observed[in_time]]  # other series count up to the last actual in the window
        counts = base_rates(ds[known[-1]]) if len(known) else None
        return Combination(spec, y[in_time], forecasts[in_time], table.members, seed, counts)

    pending = ds > ds[observed].max() if observed.any() else np.zeros(len(y), bool)
    ahead = (origin >= train) | pending
    training = ~ahead & (ds <= cutoffs[train] if train < len(cutoffs) else True)
    first = fit(training)
    combined, weights = np.full(len(y), np.nan), np.full(forecasts.shape, np.nan)
    combined[training] = first.predict(forecasts[training])
    notices = list(first.notices)

    current, fitted_to = first, training
    for i in np.unique(origin[ahead]):
        start = i - train if scheme == "rolling" else 0
        window = (training if scheme == "static" else (origin >= start) & (origin < i)) & (ds <= cutoffs[i])
        if not np.array_equal(window, fitted_to):
            try:
                current, fitted_to = fit(window), window
            except InputError as error:
                notices.append(f"Some cutoffs get no forecast: {error}")
                continue
            notices += [notice for notice in current.notices if notice not in notices and "imputed" not in notice]
        targets = ahead & (origin == i)
        combined[targets] = current.predict(forecasts[targets])
        weights[targets] = np.nan if current.weights is None else current.weights

    if gaps := int(np.isnan(forecasts[ahead]).any(axis=1).sum()):
        treatment = "they are imputed" if spec.missing == "impute" else "the members present are combined"
        notices.append(f"In {gaps} of the {ahead.sum()} rows to forecast some members are missing; {treatment}.")
    name = str(table.ids[rows][0])
    notices = list(dict.fromkeys(notices))
    return CombinedSeries(name, cutoffs[origin], ds, y, forecasts, first, training, ahead, combined, weights, notices)
