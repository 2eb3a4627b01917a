"""What a series' chart shows, small enough to put thousands in one page."""

from typing import Any

import numpy as np

from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._studies.forecast.tables import ForecastTables
from forepool._types import Floats

MAX_CHARTS = 4000
GRID = 999  # history and members are drawn from whole numbers up to this, across the chart's range


def chart(one: SeriesForecast, tables: ForecastTables) -> dict[str, Any]:
    values, members = one.values[0, :, : len(tables.columns)], np.flatnonzero(one.members)
    paths = one.forecasts[:, 1 + members].T
    everything = np.concatenate([one.history, values.ravel(), paths.ravel()])
    low, high = np.nanmin(everything), np.nanmax(everything)
    if high - low <= 1e-12 * abs(high):
        low, high = low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10
    digits = 3 - int(np.floor(np.log10(high - low)))

    def on_grid(path: Floats) -> list[int | None]:
        return [None if np.isnan(value) else round(value) for value in ((path - low) / (high - low) * GRID).tolist()]

    def rounded(number: float) -> float:
        return round(number, digits) if digits > 0 else int(round(number, digits))

    scored = list(tables.accuracy_rows(one.scores))
    best = min((row for row in scored[1:-1] if np.isfinite(row["mase"])), key=lambda row: row["mase"], default=None)
    by_weight = np.argsort(-np.nan_to_num(one.weights[members]), kind="stable")
    weights = [None if np.isnan(weight) else round(weight, 3) for weight in one.weights[members].tolist()]
    return {
        "id": one.id,
        "note": one.note,
        "range": [float(low), float(high)],
        "dates": one.labels.tolist(),
        "history": on_grid(one.history),
        "unfit": [time for time in one.unfit.tolist() if time >= 0 and not np.isnan(one.history[time])],
        "values": [list(map(rounded, row)) for row in values.tolist()],
        "members": [[tables.models[members[i]], weights[i], on_grid(paths[i])] for i in by_weight],
        "mase": [[row["candidate"], round(row["mase"], 3)] for row in (scored[0], scored[-1], best)] if best else [],
    }
