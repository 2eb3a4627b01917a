"""A table of forecasts with a row a member and a column a period."""

import numpy as np
import pyarrow as pa

from forepool._data import names
from forepool._data.cells import kind_of
from forepool._data.options import ReadOptions
from forepool._data.period_labels import is_dated
from forepool._data.table import Table, as_text


def has_a_row_a_member(table: Table, options: ReadOptions) -> bool:
    """Unless the user says so: each row has a name of its own, and the headings are dates or a row is the actuals."""
    if options.layout or options.value or options.id or options.date or options.forecaster:
        return options.layout == "rows"
    kinds = {table.kind(column) for column in range(1, len(table.columns))}
    if len(table.columns) < 3 or table.kind(0) != "text" or not kinds <= {"number", "empty"}:
        return False
    labels = table.labels(0)[1]
    if len(labels) < len(table) or any(map(is_dated, labels[:3])):
        return False
    return all(map(is_dated, table.names[1:])) or any(names.plain(label) in names.ACTUAL[1:] for label in labels)


def members_as_columns(table: Table) -> Table:
    """The first column names the members and the actuals. The other columns' headings are the dates, if any."""
    if len(table.columns) < 2 or table.kind(0) != "text":
        raise table.error("with data.layout=rows, the first column should name the members, and the others be periods")
    members, *periods = (as_text(cells).to_pylist() for cells in table.columns)
    if repeated := [row for row, name in enumerate(members) if name in members[:row]]:
        raise table.error(f"'{members[repeated[0]]}' names a second row. Each member should have one.", repeated[0])
    columns, notes = (
        list(zip(*periods, strict=True)),
        [*table.notes, "Each row is a member, so the table is transposed."],
    )
    if table.has_header and any(is_dated(name) or kind_of(name) != "text" for name in table.names[1:]):
        members, columns = ["ds", *members], [tuple(table.names[1:]), *columns]
    elif not table.has_header and _counts_periods(columns[0]):
        members[0] = "ds"
        notes.append("The first row numbers the periods.")
    cells = [pa.chunked_array([pa.array(column, pa.string())]) for column in columns]
    lines = np.arange(len(periods)) + 2
    return Table(f"{table.source}, transposed", members, cells, lines, table.delimiter, notes=notes)


def _counts_periods(cells: tuple[str, ...]) -> bool:
    """A header such as `name, 1, 2, 3` looks like one more row of numbers."""
    return len(cells) > 2 and list(cells) in ([str(first + i) for i in range(len(cells))] for first in (0, 1))
