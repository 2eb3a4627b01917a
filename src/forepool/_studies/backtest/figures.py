"""The charts of a backtest comparison."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from forepool._data.spreadsheet import printable
from forepool._report.style import COLOURS
from forepool._studies.backtest.report import metric_name
from forepool._studies.backtest.tables import METRICS

_SHOWN = 4


def errors(tables: dict[str, Any]) -> Figure:
    groups = list(tables["backtest"].groupby(["unique_id", "scheme"], sort=False))[:_SHOWN]
    figure = Figure(figsize=(11, 0.5 + len(groups) * (0.9 + 0.2 * len(groups[0][1]))), layout="constrained")
    for part, ((series, scheme), rows) in zip(figure.subfigures(len(groups), squeeze=False).flat, groups, strict=True):
        part.suptitle(f"{printable(series)[:60]}, {scheme} scheme")
        for axes, metric in zip(part.subplots(1, len(METRICS), sharey=True), METRICS, strict=True):
            axes.barh(rows["candidate"], rows[metric], color=np.where(rows["ensemble"], COLOURS[1], COLOURS[0]))
            axes.set(xlabel=metric_name(metric), ylim=(len(rows) - 0.5, -0.5))
            axes.locator_params("x", nbins=3)
    keys = [Patch(color=COLOURS[0], label="Single model"), Patch(color=COLOURS[1], label="Ensemble")]
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return figure
