"""Checks what users pass in, and keeps its labels."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from itertools import islice
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forepool._errors import InputError
from forepool._limits import MAX_SETTINGS_VALUES
from forepool._nested import check_size
from forepool._types import Floats

Table = pd.DataFrame | ArrayLike
Column = pd.Series | ArrayLike


def as_frame(table: Table, what: str) -> pd.DataFrame:
    """Floats with the table's own labels, or with positions for an array."""
    values = _numbers(table, what)
    if values.ndim != 2 or not values.shape[1]:
        raise InputError(f"{what} should have a row a period and a column a member, but has the shape {values.shape}")
    if not isinstance(table, pd.DataFrame):
        return pd.DataFrame(values)
    if (repeated := table.columns.map(str).duplicated()).any():
        raise InputError(f"{what} has two columns named '{table.columns[repeated][0]}'")
    return pd.DataFrame(values, table.index, table.columns)


def as_column(column: Column, what: str, beside: Table | Column) -> Floats:
    """One value for each row of `beside`."""
    values = _numbers(column, what)
    values = values[:, 0] if values.shape[1:] == (1,) else values
    if values.ndim != 1:
        raise InputError(f"{what} should be one column, but has the shape {values.shape}")
    if len(values) != (rows := len(np.atleast_1d(np.asarray(beside)))):
        raise InputError(f"{what} has {len(values)} rows, but should have {rows}")
    labelled = (pd.Series, pd.DataFrame)
    if isinstance(column, labelled) and isinstance(beside, labelled) and not column.index.equals(beside.index):
        raise InputError(f"{what} has another index than the table beside it; align them, or pass arrays")
    return values


def as_source(given: Any, what: str) -> pd.DataFrame | Path:
    """A frame of pandas, or the path of a file."""
    if isinstance(given, str | PathLike):
        return Path(given)
    if type(given).__module__.partition(".")[0] == "polars":  # without importing it
        given = (given.collect() if type(given).__name__ == "LazyFrame" else given).to_pandas()
    if isinstance(given, pd.Series):
        return given.to_frame("series" if given.name in (None, "") else given.name)
    if not isinstance(given, pd.DataFrame):
        kinds = "a pandas DataFrame or Series, a polars DataFrame or a path"
        raise InputError(f"{what} should be {kinds}, but is a {type(given).__name__}")
    return given


def frame_keys(sources: Mapping[str, pd.DataFrame | Path | None]) -> list[str]:
    return [key for key, source in sources.items() if isinstance(source, pd.DataFrame)]


def plain(value: Any) -> Any:
    """With Python's own numbers and lists in place of NumPy's and pandas'."""
    check_size(value, "a setting")
    return _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray | pd.Series | pd.Index):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterator):  # it may have no end
        return plain(list(islice(value, MAX_SETTINGS_VALUES)))
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range | Set) else value


def as_folder(folder: Any) -> Path:
    if not isinstance(folder, str | PathLike):
        raise InputError(f"folder should be a path, but is {folder!r}")
    return Path(folder).expanduser()


def as_names(ids: Any, known: Collection[str]) -> set[str]:
    """Of one series or of several."""
    names = set(map(str, ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]))
    if unknown := names.difference(known):
        raise InputError(f"there is no forecast of {min(unknown)!r}")
    if not names:
        raise InputError("ids should name a series")
    return names


def check_settings(settings: Any) -> None:
    if not isinstance(settings, Mapping | None) or not all(isinstance(key, str) for key in settings or {}):
        raise InputError(f"settings should be a dict from names to values, but is {settings!r}")


def check_names(**given: str) -> None:
    for argument, name in given.items():
        if not isinstance(name, str):
            raise InputError(f"{argument} should be a name, but is {name!r}")


def check_counts(least: int, **counts: int) -> None:
    for name, count in counts.items():
        if not isinstance(count, Integral) or count < least:
            raise InputError(f"{name} should be a whole number of at least {least}, but is {count!r}")


def _numbers(given: Any, what: str) -> Floats:
    if isinstance(given, pd.DataFrame) and (
        dates := [name for name, kind in given.dtypes.items() if kind.kind in "mM"]
    ):
        raise InputError(f"{what} should hold numbers only, but the column '{dates[0]}' holds dates")
    if getattr(getattr(given, "dtype", None), "kind", "") in ("m", "M"):
        raise InputError(f"{what} should hold numbers only, but holds dates or durations")
    try:
        labelled = isinstance(given, pd.Series | pd.DataFrame)
        values: Floats = np.array(given.to_numpy(float, na_value=np.nan) if labelled else given, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} should hold numbers only: {error}") from None
    if np.isinf(values).any():
        raise InputError(f"{what} holds an infinite value")
    return values
