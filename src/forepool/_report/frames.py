"""A step's table as a frame, and back."""

import numpy as np
import pandas as pd

from forepool._headings import own_columns
from forepool._report.csv_files import Blocks, Rows
from forepool._spool import batches

_DATE_COLUMNS = ("ds", "cutoff", "first_ds", "last_ds")
_ROWS_AT_ONCE = 50_000  # as dicts they take ten times the memory


def date_columns(table: pd.DataFrame, keys: int) -> list[str]:
    """`keys` is the number of a hierarchy's."""
    return [heading for heading, name in own_columns(table.columns, keys).items() if name in _DATE_COLUMNS]


def blocks_of(frame: pd.DataFrame) -> Blocks:
    """Dates are written as pandas writes them."""
    columns = [
        cells.astype(str).where(cells.notna(), "") if cells.dtype.kind == "M" else cells for _, cells in frame.items()
    ]
    return Blocks([[cells.to_numpy() for cells in columns]], list(frame.columns))


def frame_of(table: Rows | Blocks) -> pd.DataFrame:
    if isinstance(table, Blocks):
        joined = map(np.concatenate, zip(*table.blocks, strict=True))
        return pd.DataFrame(dict(zip(table.columns, joined, strict=True)))
    columns, parts = list(table.columns) or None, batches(table.rows, lambda _: 1, _ROWS_AT_ONCE)
    frames = [pd.DataFrame(part, columns=columns) for part in parts] or [pd.DataFrame([], columns=columns)]
    return pd.concat(frames, ignore_index=True)
