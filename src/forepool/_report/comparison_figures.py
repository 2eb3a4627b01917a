"""The figures of the pooling and base-rate studies."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from forepool._combine.pools import island_gaps, islands
from forepool._data.spreadsheet import printable
from forepool._report.page import criterion_label
from forepool._report.style import COLOURS, line_style

Tables = dict[str, Any]
_CRITERIA = {"aicc": "AICc", "cv": "Cross-validated MSE"}


def sorted_criteria(tables: Tables) -> Figure:
    figure, grid = _grid(1, 2, height=4)
    for axes, (name, label) in zip(grid[0], _CRITERIA.items(), strict=True):
        rows = tables["example"].sort_values(name)
        colours = np.where(islands(rows[name].to_numpy()), COLOURS[0], "#999999")
        axes.scatter(rows["model"], rows[name], c=colours)
        axes.set(ylabel=label, yscale="log" if name == "cv" and rows[name].max() > 20 * rows[name].min() else "linear")
        axes.tick_params("x", rotation=90, labelsize=7)
    figure.suptitle(f"Series {printable(tables['example']['unique_id'][0])[:60]}")
    return figure


def island_thresholds(tables: Tables) -> Figure:
    figure, grid = _grid(1, 2)
    for axes, (name, label) in zip(grid[0], _CRITERIA.items(), strict=True):
        scores = tables["example"][name].to_numpy()
        (gaps, thresholds), size = island_gaps(scores), islands(scores).sum()
        shown = np.arange(min(len(gaps), max(2 * size, 10)))
        axes.plot(shown + 1, gaps[shown], label="Gap to the model before", **line_style(0))
        axes.plot(shown + 1, thresholds[shown], label="Threshold", **line_style(1))
        axes.axvline(size + 0.5, color="#333333", linestyle="--", label="End of the pool")
        axes.set(title=label, xlabel="Models, from the best")
    return _with_legend(figure, grid[0, 0])


def pool_ranks(tables: Tables) -> Figure:
    figure, grid = _grid(1, 2)
    for axes, (weights, rows) in zip(grid[0], tables["ranks"].groupby("weights"), strict=True):
        _nemenyi(axes, rows, "pool", f"{_CRITERIA[weights]} weights")
    return figure


def pool_sizes(tables: Tables) -> Figure:
    figure, grid = _grid(1, 2)
    pools = tables["pooling"].set_index(["pool", "weights"])
    for axes, (weights, rows) in zip(grid[0], tables["sizes"].groupby("weights"), strict=True):
        axes.plot(rows["members"], rows["avg_rel_mae"], label="The best k models", **line_style(0))
        axes.axvline(
            rows["members"][rows["avg_rel_mae"].round(4).idxmin()], color="#333333", label="Best k in hindsight"
        )
        island = pools.loc[f"islands_{weights}", weights]
        axes.plot(
            island["members"],
            island["avg_rel_mae"],
            "D",
            color=COLOURS[4],
            markersize=7,
            label="Islands, at their mean size",
        )
        axes.set(title=_CRITERIA[weights], xlabel="k, models in the pool", ylabel="AvgRelMAE")
    return _with_legend(figure, grid[0, 0])


def contingency(tables: Tables) -> Figure:
    saved = {(table["frequency"], table["criterion"]): table for table in tables["saved"]["tables"]}
    figure, panels = _panels(tables["coverage"], height=4.4, width=5)
    for axes, key, _ in panels:
        counts, names = np.array(saved[key]["counts"]), saved[key]["models"]
        axes.imshow(np.sqrt(counts), cmap="Blues", vmin=0, vmax=max(np.sqrt(counts.max()), 1))
        for (row, column), count in np.ndenumerate(counts):
            if count:
                colour = "white" if count > counts.max() / 3 else "#333333"
                axes.text(column, row, count, ha="center", va="center", size=6, color=colour, in_layout=False)
        axes.set_xticks(range(len(names)), names, rotation=90, size=7)
        axes.set_yticks(range(len(names)), names, size=7)
        axes.set(xlabel="Correct", ylabel="Selected", title=f"{axes.get_title()}: {counts.sum():,} series")
        axes.grid(False)
    return figure


def ranks_by_mase(tables: Tables) -> Figure:
    return _scheme_ranks(tables, "mase")


def ranks_by_msis(tables: Tables) -> Figure:
    return _scheme_ranks(tables, "msis")


def thirds(tables: Tables) -> Figure:
    figure, panels = _panels(tables["thirds"], height=1.9)
    for axes, _, rows in panels:
        left = np.zeros(len(rows))
        for third, colour in (("top", COLOURS[0]), ("middle", "#cccccc"), ("bottom", COLOURS[1])):
            axes.barh(rows["scheme"], rows[third], left=left, color=colour, label=f"From the {third} third")
            left += rows[third]
        axes.set(xlim=(0, 1), ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return _with_legend(figure, panels[0][0])


def size_and_mase(tables: Tables) -> Figure:
    return _by_reference_size(tables, "mase")


def size_and_msis(tables: Tables) -> Figure:
    return _by_reference_size(tables, "msis")


def _scheme_ranks(tables: Tables, measure: str) -> Figure:
    figure, panels = _panels(tables["base_rates"], height=2.8)
    for axes, key, _ in panels:
        rows = tables["ranks"][(tables["ranks"][["frequency", "criterion", "measure"]] == [*key, measure]).all(axis=1)]
        if len(rows):
            _nemenyi(axes, rows, "scheme", axes.get_title())
    return figure


def _by_reference_size(tables: Tables, measure: str) -> Figure:
    figure, panels = _panels(tables["sizes"], height=2.6)
    for axes, _, rows in panels:
        for i, (scheme, own) in enumerate(rows.groupby("scheme", sort=False)):
            by_share = own.groupby("share")[measure].agg(["min", "mean", "max"])
            axes.plot(by_share["mean"], label=scheme, **line_style(i))
            axes.fill_between(
                by_share.index, by_share["min"], by_share["max"], color=COLOURS[i], alpha=0.15, linewidth=0
            )
        axes.set(ylabel=measure.upper(), xlabel="Share of the series in the table")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return _with_legend(figure, panels[0][0])


def _nemenyi(axes: Axes, rows: pd.DataFrame, column: str, title: str) -> None:
    """Mean ranks with bars of one critical distance: two differ where their bars do not overlap."""
    rows, half = rows.sort_values("mean_rank", ascending=False), rows["critical_distance"].iloc[0] / 2
    best, p_value = rows["mean_rank"].min(), rows["p_friedman"].iloc[0]
    axes.axvspan(best - half, best + half, color=COLOURS[0], alpha=0.12, linewidth=0)
    axes.errorbar(rows["mean_rank"], rows[column], xerr=half, fmt="o", color=COLOURS[0], capsize=2)
    friedman = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
    axes.set(title=title, xlabel=f"Mean rank (Friedman {friedman})")


def _grid(rows: int, columns: int, height: float = 3.2, width: float = 4.8) -> tuple[Figure, Any]:
    figure = Figure(figsize=(max(width * columns, 6.5), height * rows + 0.4), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def _panels(table: pd.DataFrame, **size: float) -> tuple[Figure, list[tuple[Axes, Any, pd.DataFrame]]]:
    """A row a frequency and a column a criterion, each with its key and its rows of the table."""
    figure, grid = _grid(table["frequency"].nunique(), table["criterion"].nunique(), **size)
    panels = []
    for axes, (key, rows) in zip(grid.flat, table.groupby(["frequency", "criterion"], sort=False), strict=True):
        axes.set_title(criterion_label(*key))
        panels.append((axes, key, rows))
    return figure, panels


def _with_legend(figure: Figure, axes: Axes) -> Figure:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
