"""The forecasts and totals as Parquet, with typed dates and the cutoff that tells one run's rows from the next's."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forepool._data.iso_dates import iso_dates
from forepool._headings import distinct
from forepool._report.csv_files import Rows
from forepool._report.forecast.delivered import SeriesForecast, TableLayout
from forepool._report.forecast.tables import forecast_blocks
from forepool._report.forecast.totals import SeriesTotals, total_columns
from forepool._report.frames import date_columns, frame_of
from forepool._spool import batches, in_order

_BLOCK_ROWS = 100_000


def export_forecasts(delivered: Sequence[list[SeriesForecast]], layout: dict[str, Any]) -> Iterator[pd.DataFrame]:
    shown, series = TableLayout(**layout), in_order(delivered, key=attrgetter("depth", "id"))
    for block in batches(series, lambda one: len(one.dates), _BLOCK_ROWS):
        cutoffs = np.repeat([one.cutoff for one in block], len(block[0].dates))
        yield _for_loading(frame_of(forecast_blocks(block, shown, of_members=False)), cutoffs, shown)


def export_totals(summed: Sequence[list[SeriesTotals]], layout: dict[str, Any]) -> Iterator[pd.DataFrame]:
    shown, series = TableLayout(**layout), in_order(summed, key=attrgetter("depth", "id"))
    for block in batches(series, lambda one: len(one.values), _BLOCK_ROWS):
        cutoffs = np.repeat([one.cutoff for one in block], len(block[0].values))
        rows = Rows.of(total_columns(shown), (row for one in block for row in one.rows()))
        yield _for_loading(frame_of(rows), cutoffs, shown)


def _for_loading(table: pd.DataFrame, cutoffs: NDArray[np.str_], layout: TableLayout) -> pd.DataFrame:
    """With dates in place of their labels. Years and positions are whole numbers, and times with an offset in UTC."""
    table[distinct([*table.columns, "cutoff"])[-1]] = cutoffs

    def dates(labels: "pd.Series[Any]") -> "pd.Series[Any]":
        return labels.astype(np.int64) if labels.iloc[0].lstrip("-").isdigit() else iso_dates(labels)

    return table.assign(**{name: dates(table[name]) for name in date_columns(table, len(layout.keys))})
