"""A workbook of result tables, with real dates and numbers, and with text that stays text."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from forepool._receipts import WORKBOOK_DATE

MAX_ROWS, MAX_COLUMNS, MAX_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's
_FIRST_DATE = datetime(1900, 3, 1)  # Excel has none before 1900, and counts a 29 February in that year
_MEASURED_ROWS, _WIDEST = 200, 90


class Formatted(NamedTuple):
    """A number or a date, with its number format."""

    value: float | datetime
    style: str


Value = str | Formatted | None


def number(text: str, style: str) -> Value:
    """From a cell of a CSV file."""
    return Formatted(float(text), style) if text and math.isfinite(float(text)) else text or None


def amount_style(size: float) -> str:
    """It shows three or more digits of numbers of this size."""
    if not size or 100 <= size < 1e15:
        return "#,##0"
    return f"#,##0.{'0' * (2 - math.floor(math.log10(size)))}" if 1e-4 <= size < 100 else "0.00E+00"


@cache
def date(text: str, by_month: bool) -> Value:
    """From its ISO text, or a position. Excel knows no time zones, so a time is the local clock's."""
    if text.lstrip("-").isdigit():
        return Formatted(int(text), "0")
    if not text[:1].isdigit() or (value := datetime.fromisoformat(text).replace(tzinfo=None)) < _FIRST_DATE:
        return text
    clock = " hh:mm" + ":ss" * bool(value.second or "." in text) + ".000" * ("." in text) if "T" in text else ""
    return Formatted(value, "mmm yyyy" if by_month else f"yyyy-mm-dd{clock}")


class Book:
    """Rows are written as they come. `left_out` says what lay beyond Excel's limits."""

    def __init__(self) -> None:
        self._file = BytesIO()
        self._book = Workbook(self._file, {"constant_memory": True, "use_zip64": True})
        self._book.set_properties({"created": datetime.fromisoformat(WORKBOOK_DATE)})  # the same bytes each time
        self._format = cache(self._new_format)
        self.names: list[str] = []
        self.left_out: list[str] = []

    def add(self, name: str, header: Sequence[Value], rows: Iterable[Sequence[Value]], frozen: int = 1) -> Any:
        """A sheet whose header, and `frozen` first columns, stay in sight."""
        sheet, rows, width = self._book.add_worksheet(name), iter(rows), min(len(header), MAX_COLUMNS)
        self.names.append(name)
        first = list(islice(rows, min(_MEASURED_ROWS, MAX_ROWS - 1)))
        for column, cells in enumerate(islice(zip(header, *first, strict=True), width)):
            sheet.set_column(
                column, column, min(max(_width(cells[0]) + 5, *(_width(one) + 2 for one in cells)), _WIDEST)
            )
        cut = 0
        for place, row in enumerate(
            row for part in ([header], first, islice(rows, MAX_ROWS - 1 - len(first))) for row in part
        ):
            for column, value in enumerate(row[:width]):
                cut += isinstance(value, str) and len(value) > MAX_CHARACTERS
                self._write(sheet, place, column, value)
        sheet.freeze_panes(1, frozen)
        sheet.autofilter(0, 0, place, width - 1)
        sheet.repeat_rows(0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        beyond = {"Last rows": sum(1 for _ in rows), "Last columns": len(header) - width, "Ends of long texts": cut}
        self.left_out += [
            f"The sheet '{name}' is past Excel's limits, and only the CSV files have all. {what} left out: {count:,}."
            for what, count in beyond.items()
            if count
        ]
        return sheet

    def finish(self) -> bytes:
        try:
            self._book.close()
        except FileCreateError as error:  # it wraps that of a full disk
            raise error.args[0] from None
        return self._file.getvalue()

    def _write(self, sheet: Any, row: int, column: int, value: Value) -> None:
        if isinstance(value, Formatted):
            write = sheet.write_datetime if isinstance(value.value, datetime) else sheet.write_number
            write(row, column, value.value, self._format(value.style, row == 0))
        elif value and value.startswith("<r>"):  # XlsxWriter would take it for its own XML
            sheet.write_rich_string(row, column, value[0], self._format("@", False), value[1:MAX_CHARACTERS])
        elif value:  # older versions of Excel show a long text in the format "@" as ###
            style = "@" if len(value) < 256 else "General"
            sheet.write_string(row, column, value[:MAX_CHARACTERS], self._format(style, row == 0))

    def _new_format(self, style: str, is_header: bool) -> Any:
        heading = {"bold": True, "bg_color": "#DDEBF7", "bottom": 1, "align": "center"}
        return self._book.add_format({"num_format": style} | (heading if is_header else {}))


def _width(value: Value) -> int:
    if not isinstance(value, Formatted):
        return len(value or "")
    return len(value.style) + (len(f"{value.value:,.0f}") - 3 if isinstance(value.value, float) else 0)
