"""Reads the forecasts that a user adds to the models', with the help of what is known of their series."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from forepool._data import names
from forepool._data.date_column import find_date_columns
from forepool._data.forecast_table import ForecastTable
from forepool._data.options import ReadOptions
from forepool._data.read import series_from_table
from forepool._data.read_forecasts import ONE_SERIES, forecasts_from_table
from forepool._data.series import Panel
from forepool._data.sources import table_from_file, table_from_frame
from forepool._data.table import Table
from forepool._errors import InputError

_MADE_ON = ["madeon", "made", "madeat", "asof", "asofdate", "issued", "issuedon", "issuedate", "created", "createdat"]
_MADE_ON += ["createdon", "submitted", "snapshot", "snapshotdate", "vintage"]
_SHARED_OPTIONS = {"encoding", "decimal", "date_order", "timezone", "fiscal_year", "actual", "forecaster", "members"}


def read_own_forecasts(source: Path | pd.DataFrame, options: ReadOptions, panel: Panel) -> ForecastTable:
    """In a layout of forecasts, or in one of series: that is one forecaster's, who takes the file's name.

    `options` are those that the `panel` was read with.
    """
    shared = ReadOptions(**options.model_dump(include=_SHARED_OPTIONS))
    is_file = isinstance(source, Path)
    table = table_from_file(source, shared) if isinstance(source, Path) else table_from_frame(source, "forecasts")
    name, columns = source.stem if is_file else "own", range(len(table.names))
    cutoff = table.find(names.CUTOFF + _MADE_ON, columns)
    dated = [column for column in columns if table.kind(column) == "date" and column != cutoff]
    if len(dated) > 1 and cutoff is None:
        raise table.error(f"{table.listing(dated)} all hold dates. Name one 'cutoff': the last date that was known.")
    if cutoff is not None:
        table.names[cutoff] = names.CUTOFF[0]
    if panel.id_columns and set(panel.id_columns) <= set(table.names):
        shared = shared.model_copy(update={"id": list(panel.id_columns)})
    if cutoff is None and not find_date_columns(table, columns, shared):
        found = _in_a_layout_of_series(table, shared, str(name))
    else:
        try:
            found = forecasts_from_table(table, shared)
        except InputError as error:
            lacks_cutoffs = cutoff is None and "repeats the date" in str(error)
            advice = " If they were made at different times, add a column 'cutoff': the last date that was known."
            raise InputError(f"{error}{advice * lacks_cutoffs}") from None
    if set(found.ids) != {ONE_SERIES}:
        return found
    if len(panel.series) == 1:
        members = [str(name) if member == panel.series[0].id else member for member in found.members]
        return replace(found, ids=np.full(len(found.ids), panel.series[0].id), members=members)
    return _with_a_column_a_series(found, str(name))


def _in_a_layout_of_series(table: Table, options: ReadOptions, name: str) -> ForecastTable:
    panel = series_from_table(table, options)
    if not panel.frequency:
        raise table.error("it has no dates. Give each forecast its date or position, in a column 'ds'.")
    ids = np.repeat([one.id for one in panel.series], [len(one.y) for one in panel.series])
    ds, values = (np.concatenate([getattr(one, field) for one in panel.series]) for field in ("ds", "y"))
    nothing = np.full(len(ds), np.nan)
    return ForecastTable(ids, ds, ds, nothing, values[:, None], [name], in_utc=panel.calendar.in_utc)


def _with_a_column_a_series(found: ForecastTable, name: str) -> ForecastTable:
    cutoff, ds, y = (np.tile(values, len(found.members)) for values in (found.cutoff, found.ds, found.y))
    ids, forecasts = np.repeat(found.members, len(found.ds)), found.forecasts.T.reshape(-1, 1)
    return replace(found, ids=ids, cutoff=cutoff, ds=ds, y=y, forecasts=forecasts, members=[name])
