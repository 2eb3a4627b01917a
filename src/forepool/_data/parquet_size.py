"""Refuses Parquet that unpacks to too much. What a million rows share is stored once, so its size tells little."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from forepool._errors import InputError
from forepool._limits import MAX_BYTES_A_CELL, MAX_CELLS, MAX_FILE_BYTES

_SHARED_WHOLE = {"PLAIN_DICTIONARY", "RLE_DICTIONARY"}
_SHARED_START = "DELTA_BYTE_ARRAY"
_ROWS_CODED, _ROWS_SPELT_OUT = 2**20, 256  # that are measured at once


def check_unpacked_size(files: list[Path], name: str, in_pieces: bool = False) -> None:
    """Of files that are one table. One that is damaged is left for its reader to name."""
    try:
        chunks = [chunk for file in files for chunk in _chunks(pyarrow.parquet.read_metadata(file))]
        cells = sum(chunk.num_values for chunk in chunks)  # with the items of lists
        if cells > MAX_CELLS and not in_pieces:
            raise InputError(f"{name} has {cells:,} cells, and the limit is {MAX_CELLS:,}")
        limit = max(MAX_FILE_BYTES, MAX_BYTES_A_CELL * cells * in_pieces)
        if sum(chunk.num_values * chunk.total_uncompressed_size for chunk in chunks) <= limit:
            return  # even if each cell were as long as its whole column
        size = 0
        for part in (part for file in files for part in _sizes(file)):
            if (size := size + part) > limit:
                raise InputError(f"{name} unpacks to more than the limit of {limit:,} bytes. Shorten its texts.")
    except (pa.ArrowException, OSError):
        return


def _chunks(metadata: Any) -> Iterator[Any]:
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    return (group.column(column) for group in groups for column in range(metadata.num_columns))


def _sizes(file: Path) -> Iterator[int]:
    """They add up to the bytes of its text. Those that the footer tells come first."""
    metadata, coded, spelt_out = pyarrow.parquet.read_metadata(file), set(), set()
    widths = {column.path: column.length for column in metadata.schema}
    texts = [chunk for chunk in _chunks(metadata) if chunk.physical_type == "BYTE_ARRAY"]
    for chunk in texts:
        if _SHARED_START in chunk.encodings:
            spelt_out.add(chunk.path_in_schema)
        elif _SHARED_WHOLE.intersection(chunk.encodings):
            coded.add(chunk.path_in_schema)
    yield sum(chunk.num_values * max(widths[chunk.path_in_schema], 0) for chunk in _chunks(metadata))
    yield sum(chunk.total_uncompressed_size for chunk in texts)
    # What is now measured by reading it must not count twice.
    yield -sum(chunk.total_uncompressed_size for chunk in texts if chunk.path_in_schema in coded | spelt_out)
    with pyarrow.parquet.ParquetFile(file, read_dictionary=sorted(coded - spelt_out)) as opened:
        for path in sorted(coded | spelt_out):
            for group in range(metadata.num_row_groups):
                rows = _ROWS_SPELT_OUT if path in spelt_out else _ROWS_CODED
                for batch in opened.iter_batches(rows, [group], [path], use_threads=False):
                    yield sum(map(_text_bytes, batch.columns))


def _text_bytes(cells: Any) -> int:
    if isinstance(cells, pa.DictionaryArray):
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    if isinstance(cells, pa.StructArray):
        return sum(map(_text_bytes, cells.flatten()))
    return _text_bytes(cells.values) if pa.types.is_nested(cells.type) else cells.nbytes
