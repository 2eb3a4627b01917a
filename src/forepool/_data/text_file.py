"""Delimited text: its encoding, its delimiter and its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from forepool._data.advice import Remedy, advise
from forepool._data.aligned_text import REMARKS_DROPPED, find_columns, has_remark, lines_above_a_blank, without_prose
from forepool._data.cells import kind_of
from forepool._data.encoding import find_encoding
from forepool._data.header import HEAD_ROWS, finish_table
from forepool._data.header_rows import read_header
from forepool._data.options import ReadOptions
from forepool._data.spreadsheet import printable
from forepool._data.table import Table
from forepool._errors import InputError
from forepool._limits import MAX_CELLS, MAX_COLUMNS

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_BLOCK = 2**22  # bytes
_LARGE_FILE = 2**22  # bytes; smaller files are parsed row by row, which knows each row's exact line
_BATCH = 50_000  # rows


def read_text_file(path: Path, options: ReadOptions) -> Table:
    table, encoding, first_line = _read_head(path, options)
    _check_cells(path, first_line, table)
    if path.stat().st_size < _LARGE_FILE or not _parse_in_blocks(path, encoding, first_line, table):
        _parse_by_row(path, encoding, first_line, table)
    return finish_table(table)


def text_blocks(path: Path, options: ReadOptions) -> Iterator[Table]:
    """Tables of consecutive rows, not yet finished. Raises `ArrowInvalid` where the fast way gives up."""
    table, encoding, line = _read_head(path, options)
    for batch in _batches(path, encoding, line, table):
        columns = [pa.chunked_array([column]) for column in batch.columns]
        yield replace(table, columns=columns, lines=np.arange(line, line + len(batch)), _encoded={})
        line += len(batch)


def _read_head(path: Path, options: ReadOptions) -> tuple[Table, str, int]:
    """A table with names and no rows yet, the encoding, and the line on which the data start."""
    encoding = find_encoding(path, options)
    with path.open(encoding=encoding, newline=None) as file:
        head = file.readlines(_BLOCK)[:HEAD_ROWS]
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0]) if head else None
    if declared:
        head[0] = "\n"
    delimiter = options.delimiter or (declared[1] if declared else _find_delimiter(head))
    lines = without_prose(head) if delimiter == " " else head
    prose = any(given.strip() and not kept.strip() for given, kept in zip(head, lines, strict=True))
    table = Table(path.name, [], [], np.arange(0), delimiter)
    first_rows = list(_rows(iter(lines), table, strict=False))
    if (width := max((len(row) for _, row in first_rows), default=0)) > MAX_COLUMNS:
        raise table.error(f"it has {width:,} columns, and the limit is {MAX_COLUMNS:,}")
    header = read_header([row for _, row in first_rows])
    if (start := header.start) >= len(first_rows):
        raise table.error("it has no rows of data")
    header.name(table, len(header.names or max((row for _, row in first_rows[start:]), key=len)))
    first_line = first_rows[start][0]
    separated = f", separated by {_DELIMITERS.get(delimiter, repr(delimiter))}" if len(table.names) > 1 else ""
    table.notes.append(f"The file is {encoding.removesuffix('-sig').upper()} text{separated}.")
    if encoding == "cp1252" and not options.encoding:
        table.notes.append("If accented letters look wrong, name the code page in data.encoding.")
    if prose or any(any(row) for _, row in first_rows[: header.top]):
        table.notes.append(f"The data start on line {first_line}; the text above the table is skipped.")
    table.notes += header.notes
    return table, encoding, first_line


def _check_cells(path: Path, first_line: int, table: Table) -> None:
    """By its lines, which are far quicker to count than to parse."""
    most_lines, lines = MAX_CELLS // max(len(table.names), 1) + first_line - 1, 0
    if path.stat().st_size <= most_lines:
        return
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            if (lines := lines + (block.count(b"\n") or block.count(b"\r"))) > most_lines:
                raise table.error(f"it has more than the limit of {MAX_CELLS:,} cells")


def _find_delimiter(head: list[str]) -> str:
    """The delimiter that splits most lines. Commas come late, since they also occur within numbers."""
    lines = [re.sub(r'"[^"]*"', "x", line).strip(" \r\n") for line in head]
    lines = [line for line in lines if line][-30:]
    shares = {mark: sum(mark in line for line in lines) / max(len(lines), 1) for mark in "\t;|,"}
    best = max(shares, key=lambda mark: min(shares[mark], 0.75))
    if best == "," and _is_one_column_with_commas([line.strip() for line in head if line.strip()]):
        return ";"
    if shares[best] > 0.3:
        return best
    if find_columns(head):
        return " "
    if prose := lines_above_a_blank(head):
        return _find_delimiter(head[prose:])
    widths = Counter(len(line.split()) for line in lines)
    splits = len(widths) == 1 and 1 not in widths and kind_of(lines[-1]) != "date"
    return " " if splits and kind_of(lines[0].split()[-1]) == "text" else ","


def _is_one_column_with_commas(lines: list[str]) -> bool:
    if len(lines) < 3 or "," in lines[0] or not all(re.fullmatch(r"-?[\d.]+(,\d+)?", line) for line in lines[1:]):
        return False
    starts = [int(re.sub(r"\D", "", line.partition(",")[0]) or 0) for line in lines[1:]]
    return any(abs(later - earlier) != 1 for earlier, later in pairwise(starts))


def _rows(lines: Iterator[str], table: Table, strict: bool, first_line: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it starts."""
    if table.delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    lines = (re.sub(r'(?<=") +(?=[,;\t\n])', "", line) if '" ' in line else line for line in lines)
    reader = csv.reader(lines, delimiter=table.delimiter, skipinitialspace=True, strict=strict)
    line = first_line
    try:
        for row in reader:
            yield line, row
            line = first_line + reader.line_num
    except csv.Error as error:
        cause = f"a quotation mark is misplaced or never closed, or a cell is too long ({error})"
        raise InputError(printable(f"{table.source}, line {line}: {cause}")) from None


def _parse_by_row(path: Path, encoding: str, first_line: int, table: Table) -> None:
    width = len(table.names)
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    lines: list[int] = []
    with io.TextIOWrapper(path.open("rb"), encoding) as file:
        text = (line.rstrip("\x1a") for line in islice(file, first_line - 1, None))  # DOS marks the end so
        rows = _rows(text, table, strict=True, first_line=first_line)
        while batch := list(islice(rows, max(1, min(_BATCH, _BLOCK // width)))):
            for line, row in batch:
                if any(cell.strip() for cell in row[width:]):
                    if table.delimiter != " " or not has_remark(row, width):
                        raise _too_many_cells(table, line, len(row))
                    table.notes += [REMARKS_DROPPED] * (REMARKS_DROPPED not in table.notes)
                row[:] = row[:width] + [""] * (width - len(row))
                lines.append(line)
            for chunk, cells in zip(chunks, zip(*(row for _, row in batch), strict=True), strict=True):
                chunk.append(pa.array(cells, pa.string()))
    table.columns = [pa.chunked_array(chunk, pa.string()) for chunk in chunks]
    table.lines = np.array(lines, dtype=np.int64)


def _too_many_cells(table: Table, line: int, count: int) -> InputError:
    cause = (
        f"it has {count} cells, but the table has {len(table.names)} columns. Quote the cells that hold the delimiter."
    )
    heading = "".join(table.names)
    others = [Remedy({"delimiter": mark}) for mark in _DELIMITERS if mark in heading and mark != " "]
    return advise(InputError(printable(f"{table.source}, line {line}: {cause}")), others)


def _parse_in_blocks(path: Path, encoding: str, first_line: int, table: Table) -> bool:
    """The fast way. It gives up on a file whose rows differ in length or are quoted loosely."""
    try:
        parsed = pa.Table.from_batches(list(_batches(path, encoding, first_line, table)))
    except pa.ArrowInvalid:
        return False
    table.columns = parsed.columns
    table.lines = np.arange(first_line, first_line + parsed.num_rows, dtype=np.int32)
    return True


def _batches(path: Path, encoding: str, first_line: int, table: Table) -> Iterator[pa.RecordBatch]:
    keys = [str(column) for column in range(len(table.names))]
    reading = pyarrow.csv.ReadOptions(
        column_names=keys,
        skip_rows=first_line - 1,
        encoding="utf8" if encoding.startswith("utf-8") else encoding,
        block_size=_BLOCK,
        use_threads=False,
    )
    parsing = pyarrow.csv.ParseOptions(delimiter=table.delimiter, newlines_in_values=True, ignore_empty_lines=False)
    converting = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(keys, pa.string()))
    with path.open("rb") as file:
        for batch in filter(len, pyarrow.csv.open_csv(file, reading, parsing, converting)):
            if any(column[0].as_py().startswith(' "') for column in batch.columns):
                raise pa.ArrowInvalid("a space before a quotation mark")
            yield batch
