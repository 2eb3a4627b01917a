"""The figures of a forecast."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from forepool._data.spreadsheet import printable
from forepool._ensemble.forecasts import BENCHMARK, COMBINATION
from forepool._report.forecast.report import best_model
from forepool._report.forecast.sketches import Sketch
from forepool._report.forecast.wording import Wording
from forepool._report.grids import add_legend, chart_panels, legend_keys, sized
from forepool._report.style import COLOURS, line_style

_LINE = 72  # characters of tick labels that fit under a chart


def accuracy(tables: dict[str, Any]) -> Figure:
    figure = sized(6.5, 3)
    axes, steps = figure.subplots(), tables["steps"]
    axes.set(xlabel=f"{tables['charts']['period'].capitalize()}s ahead", ylabel="Error in the backtest (MASE)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if steps.empty:
        axes.set_title("No series is long and varied enough for a backtest")
        return figure
    for i, name in enumerate([COMBINATION, BENCHMARK, *best_model(tables["accuracy"])]):
        rows = steps[steps["candidate"] == name]
        label = name if i < 2 else f"{printable(name)[:30]}, the best member"
        axes.plot(rows["step"], rows["mase"], label=label, **line_style(i))
    axes.set_ylim(bottom=0)
    return add_legend(figure, legend_keys(figure), 3, "outside upper center")


def forecasts(tables: dict[str, Any]) -> Figure:
    charts = tables["charts"]
    words = Wording(charts["frequency"], charts["season"])
    return draw_charts(charts["sketches"], charts["levels"], words, Figure(layout="constrained"))


def draw_charts(charts: list[Sketch], levels: list[float], words: Wording, figure: Figure) -> Figure:
    for axes, chart in zip(chart_panels(figure, len(charts)), charts, strict=True):
        _draw(axes, chart, levels)
        _label(axes, chart["dates"], len(chart["history"]), words)
    return add_legend(figure, legend_keys(figure), 6)


def _draw(axes: Axes, chart: Sketch, levels: list[float]) -> None:
    history, values = np.array(chart["history"], float), np.array(chart["values"], float)
    future = len(history) + np.arange(values.shape[1])
    marker = "." if min(len(history), len(future)) < 4 else ""
    axes.plot(history, color="#333333", marker=marker, label="History")
    if unfit := chart["unfit"]:
        ring: dict[str, Any] = {"color": "#c0392b", "fillstyle": "none", "label": "Kept out of the fits"}
        axes.plot(unfit, history[unfit], "o", **ring)
    axes.plot(future, values[0], color=COLOURS[0], linewidth=2, marker=marker, zorder=3, label="Forecast")
    for i, path in enumerate(chart["members"]):
        line = np.array(path, float)
        axes.plot(future, line, color=COLOURS[1], linewidth=0.5, marker=marker, label="_" * i + "Members")
    for i, level in enumerate(levels):
        span = future if len(future) > 1 else len(history) + np.array([-0.4, 0.4])
        style: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.25 / (i + 1), "linewidth": 0}
        axes.fill_between(span, values[1 + 2 * i], values[2 + 2 * i], label=f"{level:g}% interval", **style)
    axes.set_title(printable(chart["id"])[:60], loc="left")


def _label(axes: Axes, dates: list[str], start: int, words: Wording) -> None:
    """Ticks at the forecast's start, and whole seasons from there where they fit."""
    labels = [date if date.isdigit() else words.date(date) for date in dates]
    least = -(-len(labels) * (len(labels[-1]) + 3) // _LINE)
    stride = -(-least // words.season) * words.season if len(labels) >= 3 * words.season else least
    ticks = range(start % stride, len(labels), stride)
    axes.set_xticks(ticks, [labels[tick] for tick in ticks])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0:,.10g}"))
