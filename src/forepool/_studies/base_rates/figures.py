"""The figures of a base-rate study."""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from forepool._data.spreadsheet import printable
from forepool._report.panels import nemenyi, panel_grid, with_legend
from forepool._report.style import COLOURS, line_style
from forepool._studies.base_rates.report import criterion_label

Tables = dict[str, Any]


def contingency(tables: Tables) -> Figure:
    saved = {(table["frequency"], table["criterion"]): table for table in tables["saved"]["tables"]}
    figure, panels = _panels(tables["coverage"], height=4.7, width=5.3)
    for axes, key, _ in panels:
        counts, names = np.array(saved[key]["counts"]), saved[key]["models"]
        axes.imshow(np.sqrt(counts), cmap="Blues", vmin=0, vmax=max(np.sqrt(counts.max()), 1))
        for (row, column), count in np.ndenumerate(counts):
            if count:
                colour = "white" if count > counts.max() / 3 else "#333333"
                axes.text(column, row, count, ha="center", va="center", size=6, color=colour, in_layout=False)
        correct, selected = (
            [f"{name} ({total})" for name, total in zip(names, counts.sum(axis), strict=True)] for axis in (0, 1)
        )
        axes.set_xticks(range(len(names)), correct, rotation=90, size=7)
        axes.set_yticks(range(len(names)), selected, size=7)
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
    return with_legend(figure, panels[0][0])


def size_and_mase(tables: Tables) -> Figure:
    return _by_reference_size(tables, "mase")


def size_and_msis(tables: Tables) -> Figure:
    return _by_reference_size(tables, "msis")


def _scheme_ranks(tables: Tables, measure: str) -> Figure:
    figure, panels = _panels(tables["base_rates"], height=2.8)
    for axes, key, _ in panels:
        rows = tables["ranks"][(tables["ranks"][["frequency", "criterion", "measure"]] == [*key, measure]).all(axis=1)]
        if len(rows):
            nemenyi(axes, rows, "scheme", axes.get_title())
    return figure


def _by_reference_size(tables: Tables, measure: str) -> Figure:
    """A row for each frequency and criterion: all series, and beside them those of one domain."""
    sides = [tables["sizes"].assign(domain="all series")]
    sides += [tables["domain_sizes"]] * (tables["domains"]["domain"].nunique() > 1)
    groups = [list(side.groupby(["frequency", "criterion"], sort=False)) for side in sides]
    figure, grid = panel_grid(len(groups[0]), len(groups), height=2.4)
    for axes, (key, rows) in zip(grid.T.flat, chain(*groups), strict=True):
        for i, (scheme, own) in enumerate(rows.groupby("scheme", sort=False)):
            by_share = own.groupby("share")[measure].agg(["min", "mean", "max"])
            axes.plot(by_share["mean"], label=scheme, **line_style(i))
            axes.fill_between(
                by_share.index, by_share["min"], by_share["max"], color=COLOURS[i], alpha=0.15, linewidth=0
            )
        title = f"{criterion_label(*key)}: {printable(rows['domain'].iloc[0])[:30]}"
        axes.set(title=title, ylabel=measure.upper(), xlabel="Share of the series in the table")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return with_legend(figure, grid[0, 0])


def _panels(table: pd.DataFrame, **size: float) -> tuple[Figure, list[tuple[Axes, Any, pd.DataFrame]]]:
    """A row a frequency and a column a criterion, each with its key and its rows of the table."""
    figure, grid = panel_grid(table["frequency"].nunique(), table["criterion"].nunique(), **size)
    panels = []
    for axes, (key, rows) in zip(grid.flat, table.groupby(["frequency", "criterion"], sort=False), strict=True):
        axes.set_title(criterion_label(*key))
        panels.append((axes, key, rows))
    return figure, panels
