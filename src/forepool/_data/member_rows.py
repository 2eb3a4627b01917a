"""A table of forecasts with a row a member and a column a period."""

import numpy as np
import pyarrow as pa

from forepool._data.cells import kind_of
from forepool._data.table import Table, as_text


def members_as_columns(table: Table) -> Table:
    """The first column names the members and the actuals. The other columns' headings are the dates, if any."""
    if len(table.columns) < 2 or table.kind(0) != "text":
        raise table.error("with data.layout=rows, the first column should name the members, and the others be periods")
    names, *periods = (as_text(cells).to_pylist() for cells in table.columns)
    if repeated := [row for row, name in enumerate(names) if name in names[:row]]:
        raise table.error(f"'{names[repeated[0]]}' names a second row. Each member should have one.", repeated[0])
    columns = list(zip(*periods, strict=True))
    if table.has_header and kind_of(table.names[1]) != "text":
        names, columns = ["ds", *names], [tuple(table.names[1:]), *columns]
    cells = [pa.chunked_array([pa.array(column, pa.string())]) for column in columns]
    notes = [*table.notes, "Each row is a member, so the table is transposed."]
    return Table(f"{table.source}, transposed", names, cells, np.arange(len(periods)) + 2, table.delimiter, notes=notes)
