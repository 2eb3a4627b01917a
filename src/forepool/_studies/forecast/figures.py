"""The figures of a forecast."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forepool._data.spreadsheet import printable
from forepool._report.style import COLOURS, line_style
from forepool._studies.forecast.charts import GRID
from forepool._studies.forecast.report import best_model
from forepool._studies.forecast.tables import BENCHMARK, COMBINATION

_SHOWN = 6


def accuracy(tables: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(7.5, 3.2), layout="constrained")
    axes, steps = figure.subplots(), tables["steps"]
    axes.set(xlabel="Steps ahead", ylabel="MASE in the backtest")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if steps.empty:
        axes.set_title("No series is long and varied enough for a backtest")
        return figure
    for i, name in enumerate([COMBINATION, BENCHMARK, *best_model(tables["accuracy"])]):
        rows = steps[steps["candidate"] == name]
        axes.plot(rows["step"], rows["mase"], label=name if i < 2 else f"{name}, the best model", **line_style(i))
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def forecasts(tables: dict[str, Any]) -> Figure:
    charts, levels = tables["charts"]["series"][:_SHOWN], tables["charts"]["levels"]
    columns = min(len(charts), 2)
    rows = -(-len(charts) // columns)
    figure = Figure(figsize=(5 + 3 * columns, 0.8 + 2.6 * rows), layout="constrained")
    for i, chart in enumerate(charts):
        axes = figure.add_subplot(rows, columns, i + 1)
        _draw(axes, chart, levels)
    keys = {label: key for axes in figure.axes for key, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=6)
    return figure


def _draw(axes: Axes, chart: dict[str, Any], levels: list[float]) -> None:
    low, high = chart["range"]
    past, values = len(chart["history"]), np.array(chart["values"], float)
    future = past + np.arange(len(values))
    marker = "." if min(past, len(future)) < 4 else ""

    def restored(path: list[int | None]) -> Any:
        return low + np.array(path, float) * (high - low) / GRID

    axes.plot(restored(chart["history"]), color="#333333", marker=marker, label="History")
    if unfit := chart["unfit"]:
        ring: dict[str, Any] = {"color": "#c0392b", "fillstyle": "none", "label": "Kept out of the fits"}
        axes.plot(unfit, restored(chart["history"])[unfit], "o", **ring)
    axes.plot(future, values[:, 0], color=COLOURS[0], linewidth=2, marker=marker, zorder=3, label="Forecast")
    for i, (_, _, path) in enumerate(chart["members"]):
        axes.plot(future, restored(path), color=COLOURS[1], linewidth=0.5, marker=marker, label="_" * i + "Members")
    for i, level in enumerate(levels):
        span = future if len(future) > 1 else past + np.array([-0.4, 0.4])
        style: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.25 / (i + 1), "linewidth": 0}
        axes.fill_between(span, values[:, 1 + 2 * i], values[:, 2 + 2 * i], label=f"{level:g}% interval", **style)
    ticks = np.unique([0, past // 2, past - 1, future[-1]])
    ticks = ticks[np.append(np.diff(ticks) > future[-1] / 4.5, True)]
    axes.set_xticks(ticks, [chart["dates"][tick][:16] for tick in ticks])
    axes.set_title(printable(chart["id"])[:60], loc="left")
