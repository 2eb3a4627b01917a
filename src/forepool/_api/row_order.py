"""Puts dated rows in the order of time, which every method that weights recent rows relies on."""

from contextlib import suppress

import numpy as np
import pandas as pd

from forepool._api.inputs import Column, Table
from forepool._data import names
from forepool._data.advice import Unsettled
from forepool._data.options import ReadOptions
from forepool._data.period_labels import is_dated
from forepool._data.periods import Source, read_periods
from forepool._data.table import as_cells, encode
from forepool._errors import InputError
from forepool._types import Ints


def oldest_first(*given: Table | Column) -> Ints | slice:
    """The order that sorts the rows by the dates in their index. Rows with no dates keep theirs."""
    index = next((one.index for one in given if isinstance(one, pd.Series | pd.DataFrame)), pd.RangeIndex(0))
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    times = [_times(level) for level in levels]
    if not len(index) or all(level is None for level in times):
        return slice(None)
    # Rows of several series stay together, in the order in which the series come.
    labels = [pd.factorize(level)[0] for level, own in zip(levels, times, strict=True) if own is None]
    keys = [own for own in times if own is not None]
    if all((np.diff(key) >= 0).all() for key in keys):
        return slice(None)
    return np.lexsort([*labels, *keys][::-1])


def _times(index: pd.Index) -> Ints | None:
    """Numbers that rise with time, if the labels are dates, periods or years."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        if index.hasnans:
            raise InputError("a row's date is missing, so the rows cannot be put in the order of time")
        return pd.factorize(index, sort=True)[0]
    if not len(index) or index.dtype.kind in "iuf":
        is_named_so = names.plain(str(index.name)) in names.DATE + names.DATE_PART + names.POSITION
        # Row numbers can lie among the years too, but then they have no name and there are many.
        are_years = len(index) and not isinstance(index, pd.RangeIndex) and index.min() >= 1900 and index.max() <= 2100
        return pd.factorize(index, sort=True)[0] if is_named_so or are_years else None
    labels = [str(label) for label in index]
    if not all(map(is_dated, labels[:3])):
        return None
    try:
        return _written_times(labels, ReadOptions())
    except Unsettled:  # such as 01/02/2020, which is fine if the rows are in order either way
        with suppress(InputError):
            if all(
                (np.diff(_written_times(labels, ReadOptions(date_order=order))) >= 0).all() for order in ("dmy", "mdy")
            ):
                return None
        raise InputError(
            "the index's dates may have the day or the month first. Convert them with pandas.to_datetime."
        ) from None


def _written_times(labels: list[str], options: ReadOptions) -> Ints:
    source = Source("", lambda cause, at: InputError(f"the index, row {at + 1}: {cause}"))
    dates, kept = read_periods(*encode(as_cells(labels)), source, options, [])
    if kept is not None:
        raise InputError("the index has periods of several lengths, so the rows cannot be put in the order of time")
    return dates.instants.astype(np.int64)[dates.codes]
