"""Gives results the types that the caller's frame has for ids and dates, so that the two merge."""

from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from forepool._data.keys import id_of, read_keys
from forepool._data.series import Panel
from forepool._data.sources import frame_columns, table_from_frame
from forepool._headings import distinct
from forepool._report.forecast.totals import NEW_COLUMNS

_SPELLINGS = ["%Y-%m-%d", "%Y-%m", "%Y%m%d", "%Y%m", "%Y", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M"]
_SPELLINGS += ["%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%b %Y", "%B %Y", "%b-%y", "%G-W%V"]


class OwnTypes:
    def __init__(self, frame: pd.DataFrame, panel: Panel) -> None:
        columns = dict(frame_columns(frame))
        self._zone = panel.calendar.zone
        self._known = np.unique(np.concatenate([one.ds for one in panel.series[:100]]))[:500]
        self._dates = columns.get(panel.date_column) if panel.date_column is not None else None
        if self._dates is None and isinstance(frame.columns, pd.DatetimeIndex | pd.PeriodIndex):
            self._dates = pd.Series(frame.columns)
        if panel.id_columns and set(panel.id_columns) <= set(columns):
            keys = pd.DataFrame({name: columns[name].reset_index(drop=True) for name in panel.id_columns})
            self._keys = _by_id(keys.dropna(how="all").drop_duplicates())
        else:
            headings = frame.columns.to_flat_index()
            self._keys = pd.DataFrame({"": list(headings)}, [_heading_id(one) for one in headings], dtype=object)

    def restore(self, table: pd.DataFrame, date_columns: list[str]) -> pd.DataFrame:
        """An id that was joined from several columns stays text, and those columns are added."""
        for name in date_columns:
            if self._dates is not None:
                table = table.assign(**{name: self._own_dates(table[name], self._dates.dropna())})
        keys = self._keys[~self._keys.index.duplicated()]
        if "unique_id" not in table or not table["unique_id"].isin(keys.index).all():
            return table
        own = keys.loc[table["unique_id"]].set_axis(table.index)
        if own.shape[1] == 1:
            return table.assign(unique_id=own[""].infer_objects() if "" in own else own.iloc[:, 0])
        added = own.drop(columns=[name for name in own if name in table and name not in NEW_COLUMNS])
        table = pd.concat([table[["unique_id"]], added, table.drop(columns="unique_id")], axis=1)
        return table.set_axis(distinct(table.columns), axis=1)

    def _own_dates(self, ds: "pd.Series[Any]", given: "pd.Series[Any]") -> "pd.Series[Any]":
        if isinstance(given.dtype, pd.CategoricalDtype):  # its categories lack the future
            given = pd.Series(given.dtype.categories)
        if ds.dtype.kind != "M":
            return (
                ds.astype(str if isinstance(given.iloc[0], str) else given.dtype)
                if str(given.iloc[0]).isdigit()
                else ds
            )
        if isinstance(given.dtype, pd.PeriodDtype):
            return ds.dt.to_period(given.dtype.freq)
        if type(given.iloc[0]) is date:
            return ds.dt.date.astype(given.dtype)
        if isinstance(first := given.iloc[0], datetime):
            if first.tzinfo and not ds.dt.tz:
                ds = ds.dt.tz_localize(
                    self._zone or first.tzinfo, ambiguous=np.ones(len(ds), bool), nonexistent="shift_forward"
                )
            return (ds.dt.tz_convert(first.tzinfo) if first.tzinfo else ds.dt.tz_localize(None)).astype(given.dtype)
        written = set(given.astype(str))
        known = pd.DatetimeIndex(self._known)
        shares = {spelling: known.strftime(spelling).isin(written).mean() for spelling in _SPELLINGS}
        best = max(shares, key=lambda spelling: shares[spelling])
        return ds.dt.strftime(best).astype(given.dtype) if shares[best] > 0.5 else ds


def _by_id(keys: pd.DataFrame) -> pd.DataFrame:
    """Indexed by the ids that the reader gives these rows."""
    table = table_from_frame(
        keys.reset_index(drop=True).set_axis([f"key {j}" for j in range(keys.shape[1])], axis=1).assign(y=0)
    )
    codes, labels = read_keys(table, range(keys.shape[1]))
    return keys.set_axis([id_of(labels[code]) for code in codes])


def _heading_id(heading: Any) -> str:
    return id_of(tuple(str(label).strip() for label in (heading if isinstance(heading, tuple) else (heading,))))
