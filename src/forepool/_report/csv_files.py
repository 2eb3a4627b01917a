"""Result tables as CSV files."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import NDArray

from forepool._data.csv_writer import CsvWriter
from forepool._data.spreadsheet import original_text

if TYPE_CHECKING:
    import pandas as pd

_CHUNK_ROWS = 500_000
_TEXT = ["unique_id", "frequency", "domain", "role", "note", "model", "candidate", "subset", "strategy", "method"]
_TEXT += ["mark", "cause", "reason", "detail", "other_reasons"]
_NUMBERS = ["p_mcs", "rank", "weight", "msis", "coverage", "width", "mae", "mape", "mase", "mse", "rmse", "smape"]
_NUMBERS += ["single", "ensemble", "ratio", "wis", "rmsse"]


class Rows(NamedTuple):
    """A table that is made as it is written."""

    rows: Iterable[dict[Any, Any]]
    columns: Sequence[str] = ()  # by default those of the first row

    @classmethod
    def of(cls, columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> "Rows":
        """From each row's cells."""
        return cls((dict(zip(columns, row, strict=True)) for row in rows), columns)

    def write(self, path: Path) -> None:
        rows = iter(self.rows)
        first = list(islice(rows, 1))
        columns = list(self.columns or first[0])
        with _writing(path, columns) as writer:
            writer.rows([row[name] for name in columns] for row in chain(first, rows))


class Blocks(NamedTuple):
    """As `Rows`, for a long table: a block of rows is an array for each column, of numbers or of `str` objects."""

    blocks: Iterable[Sequence[NDArray[Any]]]
    columns: Sequence[str]

    def write(self, path: Path) -> None:
        with _writing(path, self.columns) as writer:
            for block in self.blocks:
                writer.columns(block)


@dataclass(frozen=True)
class CsvFile:
    """A table that `Rows` wrote."""

    path: Path

    @property
    def columns(self) -> list[str]:
        with self.path.open(newline="", encoding="utf-8") as file:
            return list(map(original_text, next(csv.reader(file))))

    def __iter__(self) -> Iterator[dict[str, str]]:
        """Its rows as text, without importing pandas."""
        with self.path.open(newline="", encoding="utf-8") as file:
            rows = (map(original_text, row) for row in csv.reader(file) if row)
            columns = list(next(rows, ()))
            yield from (dict(zip(columns, row, strict=False)) for row in rows)

    def chunks(self) -> Iterator["pd.DataFrame"]:
        """Text stays text, even where it looks like a number or a missing value."""
        import pandas as pd

        types, gaps = dict.fromkeys(_TEXT, str), {name: [""] for name in _NUMBERS}
        with pd.read_csv(self.path, dtype=types, keep_default_na=False, na_values=gaps, chunksize=_CHUNK_ROWS) as file:
            for rows in (chunk.rename(columns=original_text) for chunk in file):
                yield rows.assign(**{name: rows[name].map(original_text).astype(str) for name in _TEXT if name in rows})


@contextmanager
def _writing(path: Path, columns: Sequence[str]) -> Iterator[CsvWriter]:
    with path.open("w", newline="", encoding="utf-8") as file:
        (writer := CsvWriter(file)).rows([columns])
        yield writer
