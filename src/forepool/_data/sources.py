"""From a file of any kind, or a data frame, to a table of cells."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from forepool._data.header import finish_table
from forepool._data.header_rows import flatten
from forepool._data.names import DATE, POSITION, plain
from forepool._data.options import ReadOptions
from forepool._data.parquet_folder import data_files, first_stranger, partition_labels, starts_as_parquet
from forepool._data.spreadsheet import printable
from forepool._data.table import Cells, Table, as_text
from forepool._data.text_file import read_text_file, text_blocks
from forepool._errors import InputError
from forepool._limits import MAX_FILE_BYTES

_BLOCK_CELLS = 10**6
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def check_file(path: Path) -> None:
    if path.is_dir():
        _check_folder(path)
    elif not path.is_file():
        raise InputError(printable(f"there is no file {path}"))
    if (size := byte_count(path)) > MAX_FILE_BYTES:
        raise InputError(printable(f"{path.name} has {size:,} bytes, and the limit is {MAX_FILE_BYTES:,}"))


def _check_folder(folder: Path) -> None:
    if (folder / "_delta_log").is_dir():
        cause = "is a Delta table, whose files also hold rows that were deleted. Export it as plain Parquet."
    elif stranger := first_stranger(folder):
        cause = f"is a folder, and should hold Parquet files alone, but has {stranger.relative_to(folder)}"
    elif not data_files(folder):
        cause = "is a folder with no Parquet file"
    else:
        return
    raise InputError(printable(f"{folder.name} {cause}"))


def byte_count(path: Path) -> int:
    return sum(file.stat().st_size for file in data_files(path))


def is_large(source: Path | pd.DataFrame) -> bool:
    """Whether reading it takes too long to do so many times."""
    return byte_count(source) > 2 * 10**6 if isinstance(source, Path) else getattr(source, "size", 0) > 10**6


def table_from_file(path: Path, options: ReadOptions) -> Table:
    """The first bytes tell the format, since a file's extension often lies."""
    check_file(path)
    if is_parquet(path):
        return table_from_frame(read_parquet(path), path.name)
    if _head(path)[:4] in _WORKBOOK_STARTS:
        from forepool._data.workbook import read_workbook

        return read_workbook(path, options)
    return read_text_file(path, options)


def cell_count(path: Path) -> int:
    """Roughly, for a file that can be read in blocks; otherwise 0."""
    if path.is_dir():
        _check_folder(path)
    if is_parquet(path):
        import pyarrow.parquet

        with suppress(pa.ArrowException, OSError):
            return sum(one.num_rows * one.num_columns for one in map(pyarrow.parquet.read_metadata, data_files(path)))
        return 0
    if not (head := _head(path)) or head[:4] in _WORKBOOK_STARTS:
        return 0
    return path.stat().st_size * sum(map(head.count, b",;\t|\n")) // len(head)


def blocks_from_file(path: Path, options: ReadOptions) -> Iterator[Table]:
    """Tables of consecutive rows."""
    if not is_parquet(path):
        yield from text_blocks(path, options)
        return
    rows = 0
    for frame in _parquet_frames(path, in_blocks=True):
        table = table_from_frame(frame, path.name)
        yield replace(table, lines=table.lines + rows)
        rows += len(frame)


def table_from_frame(frame: pd.DataFrame, source: str = "the data frame") -> Table:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"frame should be a pandas DataFrame, but is a {type(frame).__name__}")
    table = Table(source, [], [], np.arange(1, len(frame) + 1, dtype=np.int32))
    for name, values in frame_columns(frame):
        if values.dtype.kind == "m" and name and plain(name) not in DATE + POSITION:
            table.notes.append(f"The durations in '{name}' are read in seconds.")
            values = values.dt.total_seconds()
        table.names.append(name)
        table.columns.append(_from_pandas(values))
    if frame.columns.nlevels > 1:
        _flatten_levels(table, frame.columns, len(table.names) - len(frame.columns))
    return finish_table(table)


def coded_table(frame: pd.DataFrame, source: str) -> Table:
    """For a long frame whose columns are known by name. Its categories stay coded, which saves most of the time."""
    table = Table(source, [], [], np.arange(1, len(frame) + 1, dtype=np.int32))
    for name, values in frame_columns(frame):
        is_coded = isinstance(values.dtype, pd.CategoricalDtype) and values.cat.categories.dtype.kind in "OTiu"
        table.names.append(name)
        table.columns.append(pa.chunked_array([pa.array(values)]) if is_coded else _from_pandas(values))
    return table


def frame_columns(frame: pd.DataFrame) -> Iterator[tuple[str, "pd.Series"]]:
    """With their names in a table. An index of dates or labels, or one with a name, is a column too."""
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        is_dates = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
        is_years = index.dtype.kind in "iu" and len(frame) and index.min() >= 1600 and index.max() <= 2200
        is_wanted = name is not None or is_years or index.dtype.kind not in "iu"
        if is_wanted and name not in frame.columns:
            yield str(name if name is not None else "ds" if is_dates and "ds" not in frame else ""), pd.Series(index)
    for name, values in frame.items():
        yield str(name).strip(), values


def _flatten_levels(table: Table, headings: pd.Index, of_index: int) -> None:
    """Levels of column names are like the rows of a header."""
    block = [
        ["" if level else name for name in table.names[:of_index]]
        + [re.sub(r"^Unnamed: \d+_level_\d+$", "", str(label).strip()) for label in headings.get_level_values(level)]
        for level in range(headings.nlevels)
    ]
    kinds = [table.kind(column) for column in range(len(table.names))]
    valued = [column for column in range(of_index, len(kinds)) if kinds[column] in ("number", "empty")]
    if not valued:
        raise table.error("none of its columns holds values.")
    table.header_rows = len(block)
    table.names, table.levels = flatten(block, valued, runs_down="date" in kinds)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2**16)


def is_parquet(path: Path) -> bool:
    return path.is_dir() or starts_as_parquet(path)


def read_parquet(path: Path) -> pd.DataFrame:
    frames = list(_parquet_frames(path, in_blocks=False))
    frames = [frame for frame in frames if len(frame)] or frames[:1]  # an empty file may have other types
    return pd.concat(frames) if len(frames) > 1 else frames[0]


def _parquet_frames(path: Path, in_blocks: bool) -> Iterator[pd.DataFrame]:
    """Of a file, or of each file in a folder, with the same columns in the same order."""
    import pyarrow.parquet

    from forepool._data.parquet_size import check_unpacked_size

    check_unpacked_size(data_files(path), printable(path.name), in_blocks)
    columns, first = None, ""
    for file in data_files(path):
        name, labels = file.relative_to(path.parent).as_posix(), partition_labels(file, path)
        try:
            with pyarrow.parquet.ParquetFile(file) as opened:
                size = max(_BLOCK_CELLS // max(opened.metadata.num_columns, 1), 1)
                parts = opened.iter_batches(size, use_threads=False) if in_blocks else [opened.read(use_threads=False)]
                for part in parts:
                    frame = part.to_pandas(date_as_object=False, self_destruct=not in_blocks)
                    for key in [key for key in labels if key not in frame]:
                        frame[key] = labels[key]
                    if columns is None:
                        columns, first = frame.columns, name
                    elif odd := sorted(map(str, set(columns) ^ set(frame.columns))):
                        raise InputError(printable(f"only one of {first} and {name} has the column '{odd[0]}'"))
                    yield frame if frame.columns.equals(columns) else frame[columns]
        except MemoryError:  # Arrow's is among its other errors
            raise
        except (pa.ArrowException, OSError) as error:
            raise InputError(printable(f"{name} is damaged Parquet: {error}")) from None


def _from_pandas(values: "pd.Series") -> Cells:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.start_time
    try:
        cells = pa.array(values, from_pandas=True)
        cells = cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])
        if pa.types.is_dictionary(cells.type):
            cells = pc.cast(cells, cells.type.value_type)
        keeps_type = (pa.types.is_integer, pa.types.is_floating, pa.types.is_timestamp)
        return cells if any(test(cells.type) for test in keeps_type) else as_text(cells)
    except MemoryError:
        raise
    except (pa.ArrowException, OverflowError):  # objects of mixed types
        return pa.chunked_array([values.map(str).where(values.notna(), "").tolist()], pa.string())
