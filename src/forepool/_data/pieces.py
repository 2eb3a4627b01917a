"""Reads a large file a piece at a time, each piece being all the rows of some series."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path

import numpy as np
import pyarrow as pa

from forepool._data.grid import QUIET_PERIODS
from forepool._data.header import finish_table
from forepool._data.layouts import collect
from forepool._data.observations import Observations
from forepool._data.options import ReadOptions
from forepool._data.read import described, laid_out, missing_values, read_series
from forepool._data.series import Panel
from forepool._data.sources import blocks_from_file, byte_count, cell_count
from forepool._data.table import Cells, Codes, Table
from forepool._data.totals import proposed_totals
from forepool._errors import InputError
from forepool._hashing import stable_hash
from forepool._limits import MAX_FILE_BYTES
from forepool._spool import Spool

PIECE_CELLS = 4 * 10**6


class _NeedsWholeFile(Exception):
    pass


def read_in_pieces(path: Path, options: ReadOptions) -> Iterable[Panel]:
    """The series of `read_series` in one panel or several, which can be gone through more than once.

    A reading rests on the whole file's evidence. So unless every piece is read the same way, it is read as one.
    """
    count = 0 if options.regressors or path.suffix.lower() == ".tsf" else cell_count(path) // PIECE_CELLS
    if count > 1:
        try:
            return _Pieces(_regrouped(blocks_from_file(path, options), options, count), options)
        except InputError:
            if byte_count(path) > MAX_FILE_BYTES:
                raise
        except (_NeedsWholeFile, pa.ArrowException):
            pass
    return [read_series(path, options)]


class _Pieces:
    def __init__(self, tables: Iterator[tuple[str, Table]], options: ReadOptions) -> None:
        self._spool, missing, readings = Spool[Panel](), np.zeros(3, int), set()
        ends = []
        for split_by, table in tables:
            found = _plainly_collected(table, options)
            panel = laid_out(found, options, table.notes)
            # The notes state each decision, some with an example that differs by piece.
            end = max(one.ds[-1] for one in panel.series if len(one.ds)) if QUIET_PERIODS in panel.notes else None
            covered = end is not None and max(one.running.covered if one.running else 0 for one in panel.series)
            readings.add(
                (panel.calendar, end, covered, found.id_columns, *(re.sub(r"\d+", "", note) for note in panel.notes))
            )
            if len(readings) > 1 or split_by not in found.id_columns:
                raise _NeedsWholeFile
            ends.append(panel.ends)
            missing += missing_values(panel.series)
            self._spool.add(0, panel)
        self._shared = replace(
            described(next(iter(self._spool)), missing.tolist()),
            series=[],
            ends=tuple(map(max, zip(*ends, strict=True))),
        )

    def __iter__(self) -> Iterator[Panel]:
        return (replace(self._shared, series=panel.series) for panel in self._spool)


def _regrouped(blocks: Iterator[Table], options: ReadOptions, count: int) -> Iterator[tuple[str, Table]]:
    """From blocks of consecutive rows to `count` tables that each have whole series, and the column that split them."""
    if (first := next(blocks, None)) is None or not first.has_header or first.levels:
        raise _NeedsWholeFile
    # Any one column of an id keeps a series' rows together.
    ids = _plainly_collected(finish_table(_with_rows(first, first.columns, first.lines)), options).id_columns
    if not ids or first.names.count(ids[0]) != 1:
        raise _NeedsWholeFile
    spool, column = Spool[tuple[pa.Table, np.ndarray]](), first.names.index(ids[0])
    for block in chain([first], blocks):
        codes, labels = block.labels(column)
        pieces = np.array([stable_hash("piece", label.strip()) % count for label in labels])[codes]
        order = np.argsort(pieces, kind="stable")
        cells = pa.table(block.columns, names=[str(j) for j in range(len(block.columns))])
        for rows in np.split(order, np.flatnonzero(np.diff(pieces[order])) + 1):
            spool.add(int(pieces[rows[0]]), (cells.take(rows), block.lines[rows]))
    for _, group in groupby(spool.items(), itemgetter(0)):
        cells, lines = zip(*map(itemgetter(1), group), strict=True)
        table = _with_rows(first, pa.concat_tables(cells).columns, np.concatenate(lines))
        del cells
        yield ids[0], finish_table(table)


def _plainly_collected(table: Table, options: ReadOptions) -> Observations:
    """Totals and labels that are written once rest on rows that other pieces have."""
    found = collect(table, options)
    if table.is_outline or table.levels or found.dates.season or proposed_totals(found):
        raise _NeedsWholeFile
    return found.merged_by_id()


def _with_rows(table: Table, columns: list[Cells], lines: Codes) -> Table:
    """A new table, since reading changes one."""
    return Table(table.source, table.names, list(columns), lines, table.delimiter, notes=list(table.notes))
