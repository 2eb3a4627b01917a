"""The writer of every CSV file: numbers at full precision, and text that stays text, in the header too."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from numpy.typing import NDArray

from forepool._data.spreadsheet import spreadsheet_text


class CsvWriter:
    def __init__(self, file: TextIO) -> None:
        # Before Python 3.13, a carriage return in a cell is quoted only if rows end with one.
        self._file, self._rows = file, csv.writer(self, lineterminator="\r\n")

    def rows(self, rows: Iterable[Iterable[Any]]) -> None:
        self._rows.writerows(map(_cell, row) for row in rows)

    def columns(self, columns: Sequence[NDArray[Any]]) -> None:
        """Rows too, and faster, from an array for each column."""
        self._rows.writerows(zip(*map(_cells, columns), strict=True))

    def write(self, row: str) -> None:
        """For the module csv."""
        self._file.write(row[:-2] + "\n")


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    CsvWriter(text := io.StringIO()).rows(rows)
    return text.getvalue()


def _cells(column: NDArray[Any]) -> Iterable[Any]:
    values = column.tolist()
    if column.dtype.kind in "OUT":
        return map({text: _cell(text) for text in set(values)}.get, values)
    return map(_cell, values) if (column != column).any() else values


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return spreadsheet_text(value) if isinstance(value, str) else value
