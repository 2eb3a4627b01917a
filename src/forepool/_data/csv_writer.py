"""The writer of every CSV file: numbers at full precision, and text that stays text, in the header too."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from numpy.typing import NDArray

from forepool._data.spreadsheet import spreadsheet_text

_NEEDS_QUOTES = re.compile('[,"\r\n]')


class CsvWriter:
    def __init__(self, file: TextIO) -> None:
        # Before Python 3.13, a carriage return in a cell is quoted only if rows end with one.
        self._file, self._rows = file, csv.writer(self, lineterminator="\r\n")

    def rows(self, rows: Iterable[Iterable[Any]]) -> None:
        self._rows.writerows(map(_cell, row) for row in rows)

    def columns(self, columns: Sequence[NDArray[Any]]) -> None:
        """Rows too, and faster, from an array for each column."""
        rows = map(",".join, zip(*map(_cells, columns), strict=True))
        self._file.writelines(f"{row}\n" if row else '""\n' for row in rows)  # a blank line would be no row

    def write(self, row: str) -> None:
        """For the module csv."""
        self._file.write(row[:-2] + "\n")


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    CsvWriter(text := io.StringIO()).rows(rows)
    return text.getvalue()


def _cells(column: NDArray[Any]) -> Iterable[str]:
    values = column.tolist()
    if column.dtype.kind in "fiub":
        return map(_cell if (column != column).any() else repr, values)
    return map({value: _quoted(value) for value in set(values)}.__getitem__, values)


def _quoted(value: Any) -> str:
    """As the module csv does it."""
    text = "" if value is None else str(_cell(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return spreadsheet_text(value) if isinstance(value, str) else value
