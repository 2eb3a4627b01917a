"""The figures of `forepool combine`: accuracy, members, fit, weights and dispersion, with a panel a series."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from forepool._combine.dispersion import row_dispersion
from forepool._combine.schedule import CombinedSeries
from forepool._files import replacing_users_file
from forepool._report.combination import COMBINATION, ranked_accuracy, scored_set, series_summary, verdict
from forepool._report.style import COLOURS, as_images, line_style, styled
from forepool._types import Bools, Floats

MAX_PANELS = 6
_MAX_BARS = 25


@styled()
def draw_combination(panel: list[CombinedSeries], folder: Path, measure: str) -> None:
    """A method without weights, such as the median, gets no figure of them, and a table without actuals no accuracy."""
    panel = panel[:MAX_PANELS]
    figures: dict[str, Callable[[Axes, CombinedSeries], str]] = {
        "members": _members,
        "fit": _fit,
        "dispersion": partial(_dispersion, measure=measure),
    }
    if any(series.first.weights is not None for series in panel):
        figures["weights"] = _weights
    if any(np.isfinite(series.y - series.combined).any() for series in panel):
        figures["accuracy"] = _accuracy
    for name, draw in figures.items():
        figure = Figure(figsize=(8, 1 + 2.8 * len(panel)), layout="constrained")
        for axes, series in zip(figure.subplots(len(panel), squeeze=False)[:, 0], panel, strict=True):
            title = draw(axes, series)
            axes.set_title(f"{series.id}: {title}" if len(panel) > 1 else title, loc="left")
        for kind, image in as_images(figure).items():
            with replacing_users_file(folder / f"{name}.{kind}") as file:
                file.write_bytes(image)
    # This folder has no receipts, so nothing shows that such a file is ours to remove.
    for name in (name for name in ("weights", "accuracy") if name not in figures and (folder / f"{name}.svg").exists()):
        print(f"Notice: {folder / name}.svg and .png are not of this run, which has no such figure.", file=sys.stderr)


def _accuracy(axes: Axes, series: CombinedSeries) -> str:
    result = series_summary(series)
    if not (scored := scored_set(result)):
        axes.set_axis_off()
        return "There are no actuals to score against"
    table = ranked_accuracy(result, scored)
    shown = table[(np.arange(len(table)) < _MAX_BARS) | (table.index == COMBINATION)][::-1]
    colours = np.where(shown.index == COMBINATION, COLOURS[4], np.where(shown["gaps"], "#bbbbbb", COLOURS[0]))
    axes.bar_label(axes.barh(shown.index, shown["mae"], color=colours), fmt="%.5g", padding=3, fontsize=7)
    axes.margins(x=0.1, y=0.02)
    axes.tick_params("y", labelsize=7)
    axes.grid(visible=False, axis="y")
    axes.set_xlabel("MAE" + "; grey members lack some rows" * bool(shown["gaps"].any()))
    return verdict(result).replace(": ", ":\n", 1)


def _members(axes: Axes, series: CombinedSeries) -> str:
    """Beyond as many members as there are colours, all are grey."""
    colours = [colour for colour in COLOURS if colour != COLOURS[5]]
    names, everything = series.first.members, np.ones(len(series.y), bool)
    for j, name in enumerate(names):
        colour, label = (colours[j], name) if len(names) <= len(colours) else ("#bbbbbb", "members" * (j == 0))
        _plot_by_date(axes, series, series.forecasts[:, j], everything, label=label, color=colour)
    if np.isfinite(series.y).any():
        _plot_by_date(axes, series, series.y, everything, label="actual", color=COLOURS[5])
    _legend(axes)
    return "The members' forecasts"


def _fit(axes: Axes, series: CombinedSeries) -> str:
    everything = np.ones(len(series.y), bool)
    lines = [
        ("actual", series.y, everything, COLOURS[5]),
        ("fitted", series.combined, series.training, COLOURS[0]),
        ("forecast", series.combined, series.ahead, COLOURS[4]),
    ]
    for label, values, rows, colour in lines:
        if np.isfinite(values[rows]).any():
            _plot_by_date(axes, series, values, rows, label=label, color=colour)
    _legend(axes)
    return f"Forecasts combined by {series.first.spec.name}"


def _dispersion(axes: Axes, series: CombinedSeries, measure: str) -> str:
    spread = row_dispersion(series.forecasts, measure)
    _plot_by_date(axes, series, spread, np.ones(len(spread), bool), color=COLOURS[0])
    axes.set_ylim(bottom=0)
    axes.set_ylabel({"sd": "standard deviation", "iqr": "interquartile range"}.get(measure.lower(), "range"))
    return "How far the members disagree"


def _weights(axes: Axes, series: CombinedSeries) -> str:
    fit = series.first
    rows = np.isfinite(series.weights).all(axis=1)
    paths = pd.DataFrame(series.weights[rows], series.cutoff[rows], fit.members).groupby(level=0).first()
    if len(paths.drop_duplicates()) > 1:
        sizes = paths.abs().mean()
        largest = sizes[sizes > 0].nlargest(len(COLOURS)).index
        for i, name in enumerate(largest):
            axes.plot(paths.index, paths[name], label=name, **line_style(i))
        axes.set_ylabel("weight")
        _tidy_dates(axes, series)
        _legend(axes)
        return "Weights at each cutoff" + _of_all(len(largest), len(fit.members))
    if fit.weights is None:
        axes.set_axis_off()
        return "The chosen method has no weights"
    weights = pd.Series(fit.weights, fit.members)
    weights = weights[weights.abs().nlargest(_MAX_BARS).index].sort_values()
    axes.bar_label(axes.barh(weights.index, weights, color=COLOURS[0]), fmt="%.3f", padding=3, fontsize=7)
    axes.axvline(0, color=COLOURS[5], linewidth=0.8)
    axes.margins(x=0.1, y=0.02)
    axes.grid(visible=False, axis="y")
    axes.set_xlabel("weight")
    return "Weights from the training rows" + _of_all(len(weights), len(fit.members))


def _plot_by_date(axes: Axes, series: CombinedSeries, values: Floats, rows: Bools, color: str, label: str = "") -> None:
    """Where cutoffs overlap, a date shows the value from the latest."""
    line = pd.Series(values[rows], series.ds[rows]).groupby(level=0).last()
    axes.plot(line.index, line, marker="." if len(line) < 60 else "", color=color, label=label)
    _tidy_dates(axes, series)


def _tidy_dates(axes: Axes, series: CombinedSeries) -> None:
    if series.ds.dtype.kind == "M":
        axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))


def _legend(axes: Axes) -> None:
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _of_all(shown: int, members: int) -> str:
    return f" (the largest {shown} of {members})" if shown < members else ""
