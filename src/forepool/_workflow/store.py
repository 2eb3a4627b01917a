"""The files that jobs hand to each other. NumPy archives and CSV, so that a job need not import pandas."""

import csv
import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from forepool._data.spreadsheet import original_text, spreadsheet_text

Record = TypeVar("Record")
File = str | Path


def write_records(path: File, records: list[Any]) -> None:
    """Store dataclasses whose fields are text, numbers or arrays. Each field's arrays are joined end to end."""
    arrays: dict[str, Any] = {}
    for field in dataclasses.fields(records[0]) if records else ():
        values = [getattr(record, field.name) for record in records]
        if isinstance(values[0], np.ndarray):
            arrays[field.name] = np.concatenate([value.ravel() for value in values])
            arrays[f"{field.name}.shapes"] = np.array([value.shape for value in values])
        else:
            arrays[field.name] = np.array(values)
    np.savez(path, **arrays)


def read_records(path: File, kind: type[Record]) -> list[Record]:
    with np.load(path) as arrays:
        names = [name for name in arrays if not name.endswith(".shapes")]
        columns = {name: _unjoin(arrays[name], arrays.get(f"{name}.shapes")) for name in names}
    return [kind(**dict(zip(columns, values, strict=True))) for values in zip(*columns.values(), strict=True)]


def each_record(paths: Iterable[File], kind: type[Record]) -> Iterator[Record]:
    """Those of many files, with one file in memory at a time."""
    return (record for path in paths for record in read_records(path, kind))


def _unjoin(values: np.ndarray, shapes: np.ndarray | None) -> list[Any]:
    if shapes is None:
        return values.tolist()
    parts = np.split(values, shapes.prod(axis=1).cumsum()[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes.tolist(), strict=True)]


def write_rows(path: File, rows: Iterable[Mapping[str, Any]], columns: Iterable[str] = ()) -> None:
    """Rows name the default columns."""
    rows = iter(rows)
    first = list(islice(rows, 1))
    with row_writer(path, list(columns or first[0])) as write:
        write(chain(first, rows))


@contextmanager
def row_writer(path: File, columns: Sequence[str]) -> Iterator[Callable[[Iterable[Mapping[Any, Any]]], None]]:
    """Adds rows to a CSV file, with numbers at full precision and NaN as an empty cell."""
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        yield lambda rows: writer.writerows([_cell(row[name]) for name in columns] for row in rows)


def read_rows(paths: Iterable[File]) -> Iterator[dict[str, str]]:
    for path in paths:
        with Path(path).open(newline="", encoding="utf-8") as file:
            yield from ({name: original_text(text) for name, text in row.items()} for row in csv.DictReader(file))


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return spreadsheet_text(value) if isinstance(value, str) else value
