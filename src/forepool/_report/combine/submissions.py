"""The step that writes the combination as a hub takes it: a file a round."""

from collections.abc import Iterator, Sequence

import numpy as np

from forepool._data.csv_writer import csv_text
from forepool._data.forecast_rows import HubTasks
from forepool._ensemble.forecasts import Forecasts
from forepool._spool import Spool


def write_submissions(
    predicted: Sequence[list[Forecasts]],
    tasks: Sequence[list[HubTasks]],
    levels: list[float],
    columns: list[str],
    rounds: list[str],
) -> Iterator[str]:
    """The cells are the hub's own, as its tasks.json has them."""
    by_round = {name: Spool[str]() for name in rounds}
    for tables, asked in zip(predicted, tasks, strict=True):
        by_id = {series.id: series for series in asked}
        for table in tables:
            for name, rows in _rows(table, by_id[table.id], levels).items():
                by_round[name].add(table.id, csv_text(rows))
    header = csv_text([[*columns, "output_type", "output_type_id", "value"]])
    return (header + "".join(by_round[name]) for name in rounds)


def _rows(table: Forecasts, tasks: HubTasks, levels: list[float]) -> dict[str, list[list[object]]]:
    asked = np.flatnonzero(np.isin(levels, tasks.probabilities))
    values = (table.quantiles[:, :, 0][:, :, asked] if levels else table.means).clip(*tasks.bounds)
    names = [f"{levels[level]:g}" for level in asked] or ["NA"]
    rows: dict[str, list[list[object]]] = {}
    for task in np.lexsort((tasks.targets, tasks.cutoffs)).tolist():
        origin = table.origins.searchsorted(tasks.cutoffs[task])
        for name, value in zip(
            names, values[origin, table.targets[origin].searchsorted(tasks.targets[task])].tolist(), strict=True
        ):
            if np.isfinite(value):
                row = [*tasks.cells[task].tolist(), tasks.output_type, name, round(value) if tasks.is_whole else value]
                rows.setdefault(str(tasks.rounds[task]), []).append(row)
    return rows
