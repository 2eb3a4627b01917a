"""A hub's CSV and Parquet files as columns of text, since a location such as `01` is no number."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from forepool._data.hub_tasks import BLANK
from forepool._data.parquet_size import check_unpacked_size
from forepool._data.table import Cells, Codes, as_text, encode
from forepool._types import Floats

_APART = "\x1f"


def read_cells(file: Path, columns: list[str]) -> dict[str, Cells]:
    """Those of the `columns` that it has. Raises a ValueError if it cannot be read."""
    try:
        if file.suffix == ".parquet":
            check_unpacked_size([file], "it")
            table = pyarrow.parquet.ParquetFile(file).read(use_threads=False)
        elif file.suffix == ".csv":
            as_written = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(columns, pa.string()))
            table = pyarrow.csv.read_csv(file, pyarrow.csv.ReadOptions(use_threads=False), convert_options=as_written)
        else:
            raise ValueError("it is neither CSV nor Parquet")
        return {name: table[name] for name in columns if name in table.column_names}
    except (pa.ArrowException, OSError, KeyError) as error:
        raise ValueError(" ".join(str(error).split())[:200]) from None


def texts(cells: Cells) -> Cells:
    return as_text(cells.cast(pa.date32(), safe=False) if pa.types.is_timestamp(cells.type) else cells)


def numbers(cells: Cells, name: str) -> Floats:
    """NaN for a blank. Raises a ValueError for any other text."""
    if not (pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type)):
        cells = pc.if_else(pc.is_in(cells := as_text(cells), pa.array(BLANK)), None, pc.utf8_trim_whitespace(cells))
    try:
        return np.asarray(pc.cast(cells, pa.float64(), safe=False))
    except pa.ArrowException as error:
        raise ValueError(f"'{name}' should hold numbers: {error}") from None


def distinct_rows(columns: dict[str, Cells]) -> tuple[Codes, list[dict[str, str]]]:
    """A code for each row, and the cells that each code stands for."""
    codes, joined = encode(pc.binary_join_element_wise(*map(texts, columns.values()), _APART))
    return codes, [dict(zip(columns, row.split(_APART), strict=False)) for row in joined.to_pylist()]
