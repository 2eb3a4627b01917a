"""The files that jobs hand to each other. Their suffix says how a value is stored, and none can hold code."""

import dataclasses
import json
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, get_args, get_origin

import numpy as np

from forepool._report.csv_files import CsvFile

_KIND = ".kind"  # in an archive of records, their class
_PACKED, _LAYOUT, _SMALL_BYTES = ".packed", ".layout", 2**15
_REMEMBERED_BYTES = 2**25


def save(path: Path, value: Any) -> None:
    if isinstance(value, str | bytes):
        path.write_bytes(value.encode() if isinstance(value, str) else value)
    elif path.suffix == ".json":
        path.write_text(json.dumps(value), encoding="utf-8")
    elif path.suffix == ".csv":
        value.write(path)
    elif path.suffix == ".parquet":
        _write_parquet(path, value)
    else:
        np.savez(path, **(value if isinstance(value, Mapping) else _packed(_as_arrays(value))))


def load(path: Path) -> Any:
    if path.suffix == ".json":
        return json.loads(path.read_bytes())
    if path.suffix == ".csv":
        return CsvFile(path)
    if path.suffix != ".npz":
        return path.read_bytes()
    if _KIND not in (arrays := np.load(path)):
        return arrays
    with arrays:
        return _as_records(ChainMap(_unpacked(arrays), arrays) if _PACKED in arrays else arrays)


class Remembering:
    """`load` for the jobs of one process. Nearly all read the series and their effects, and none changes them."""

    def __init__(self) -> None:
        self._values, self._room = dict[Path, Any](), _REMEMBERED_BYTES

    def __call__(self, path: Path) -> Any:
        if path in self._values:
            return self._values[path]
        value = load(path)
        if path.parent.name in ("series", "prepared") and (size := path.stat().st_size) <= self._room:
            self._values[path], self._room = value, self._room - size
        return value


@dataclasses.dataclass(frozen=True)
class Stored(Sequence[Any]):
    """The values of many files, each loaded when it is asked for."""

    paths: list[Path]

    @property
    def nbytes(self) -> int:
        return sum(path.stat().st_size for path in self.paths)

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, index: Any) -> Any:
        return Stored(self.paths[index]) if isinstance(index, slice) else load(self.paths[index])


def _packed(arrays: dict[str, Any]) -> dict[str, Any]:
    """With the small ones as one. Records have hundreds, and each costs an archive more than 30 KB of numbers do."""
    small = {name: one for name, one in arrays.items() if name != _KIND and one.nbytes < _SMALL_BYTES}
    layout = json.dumps([(name, one.dtype.str, one.shape) for name, one in small.items()]).encode()
    parts = {_LAYOUT: layout, _PACKED: b"".join(one.tobytes() for one in small.values())}
    large = {name: one for name, one in arrays.items() if name not in small}
    return large | {name: np.frombuffer(part, np.uint8) for name, part in parts.items()}


def _unpacked(arrays: Mapping[str, Any]) -> dict[str, Any]:
    packed, small, start = arrays[_PACKED], {}, 0
    for name, dtype, shape in json.loads(arrays[_LAYOUT].tobytes()):
        small[name] = np.ndarray(shape, dtype, packed, start).copy()
        start += small[name].nbytes
    return small


def _as_arrays(records: list[Any]) -> dict[str, Any]:
    if not records:
        return {_KIND: []}
    kind = type(records[0])
    return {_KIND: [kind.__module__, kind.__name__], **dict(_joined(records, kind, ""))}


def _as_records(arrays: Mapping[str, Any]) -> list[Any]:
    if not (names := arrays[_KIND].tolist()):
        return []
    return _parted(arrays, names[0].startswith("forepool._") and getattr(import_module(names[0]), names[1]), "")


def _joined(values: list[Any], kind: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Named arrays, from text, numbers, arrays, and dataclasses and tuples of all these."""
    if dataclasses.is_dataclass(kind):
        for field in dataclasses.fields(kind):
            yield from _joined([getattr(value, field.name) for value in values], field.type, f"{name}.{field.name}")
    elif get_origin(kind) is tuple:
        yield f"{name}#counts", np.array(list(map(len, values)), np.int64)
        yield from _joined([item for items in values for item in items], get_args(kind)[0], name)
    elif values and isinstance(values[0], np.ndarray):
        yield from _in_runs(np.concatenate([value.ravel() for value in values]), name)
        yield f"{name}#shapes", np.array([value.shape for value in values])
    else:
        yield name, np.array(values)


def _in_runs(values: np.ndarray, name: str) -> Iterator[tuple[str, Any]]:
    """Each run of equal values once, if that halves the size. Many arrays are all NaN, or repeat a few texts."""
    bits = values.view(f"u{values.itemsize}") if values.dtype.kind in "fM" else values
    is_new = bits[1:] != bits[:-1]
    if 2 * (1 + np.count_nonzero(is_new)) * (values.itemsize + 8) < values.nbytes:
        starts = np.append(0, 1 + np.flatnonzero(is_new))
        yield f"{name}#runs", np.diff(starts, append=len(values))
        values = values[starts]
    yield name, values


def _parted(arrays: Mapping[str, Any], kind: Any, name: str) -> list[Any]:
    """The values that `_joined` was given."""
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        columns = [_parted(arrays, field.type, f"{name}.{field.name}") for field in dataclasses.fields(kind)]
        return [kind(*values) for values in zip(*columns, strict=True)]
    if get_origin(kind) is tuple:
        items = iter(_parted(arrays, get_args(kind)[0], name))
        return [tuple(islice(items, count)) for count in arrays[f"{name}#counts"].tolist()]
    runs = arrays.get(f"{name}#runs")
    return _unjoin(arrays[name] if runs is None else arrays[name].repeat(runs), arrays.get(f"{name}#shapes"))


def _unjoin(values: np.ndarray, shapes: np.ndarray | None) -> list[Any]:
    if shapes is None:
        return values.tolist()
    edges = pairwise([0, *shapes.prod(axis=1).cumsum().tolist()])
    return [values[start:stop].reshape(shape) for (start, stop), shape in zip(edges, shapes.tolist(), strict=True)]


def _write_parquet(path: Path, frames: Iterable[Any]) -> None:
    """A frame or an Arrow table at a time. The first sets the columns."""
    import pyarrow.parquet  # most jobs do without it

    tables = (
        frame if isinstance(frame, pyarrow.Table) else pyarrow.Table.from_pandas(frame, preserve_index=False)
        for frame in frames
    )
    first = next(tables)
    # A dictionary of forecasts would take ten times as long, and more room.
    repeating = [field.name for field in first.schema if field.name == "y" or not pyarrow.types.is_floating(field.type)]
    with pyarrow.parquet.ParquetWriter(path, first.schema, use_dictionary=repeating) as writer:
        writer.write_table(first)
        for table in tables:
            writer.write_table(table)
