"""What a replay's report shows of each series."""

from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np

from forepool._ensemble.columns import column_names
from forepool._report.results import Results
from forepool._report.viewer.by_cutoff import MOST_NUMBERS, chart_by_cutoff

_ROW_NUMBERS = 15  # what a forecast weighs, with its bounds and its date


def chart_replay(tables: Results, levels: list[float]) -> dict[str, Any]:
    """The first series of forecasts.csv, as many as fit. `isWhole` says whether those are all."""
    rows = tables.rows("forecasts", most := MOST_NUMBERS // _ROW_NUMBERS)
    by_series = [(name, list(its)) for name, its in groupby(rows, itemgetter("unique_id"))]
    is_whole, columns = len(rows) < most, ["forecast", *column_names(levels, [])]
    shown = by_series if is_whole else by_series[:-1] or by_series
    return {"series": [_chart(*series, columns) for series in shown], "intervals": levels, "isWhole": is_whole}


def _chart(name: str, rows: list[dict[str, str]], columns: list[str]) -> dict[str, Any]:
    """The rows are in order of cutoff and date, so the dates first appear in their order."""
    outcomes = {row["ds"]: float(row["y"] or "nan") for row in rows}
    places = {date: place for place, date in enumerate(outcomes)}
    times = np.array([places[row["ds"]] for row in rows])
    values = np.array([[float(row[column] or "nan") for column in columns] for row in rows])
    cutoffs = [row["cutoff"] for row in rows]
    return chart_by_cutoff(name, list(outcomes), np.array(list(outcomes.values())), cutoffs, times, values)
