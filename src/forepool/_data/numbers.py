"""Numbers as people write them. One decimal mark holds for the whole file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forepool._data.cells import CURRENCY
from forepool._data.options import ReadOptions
from forepool._data.table import Cells, Table, as_text, is_missing, is_text
from forepool._errors import InputError
from forepool._types import Bools, Floats

_SPACE = "[ '\u2019\u00a0\u202f\u2009]"
_MARKS = {"point": (".", ","), "comma": (",", ".")}  # the decimal mark, and the one between thousands


def read_numbers(table: Table, columns: list[int], options: ReadOptions) -> Floats:
    """A row for each of the columns. NaN marks what is missing."""
    numbers = np.empty((len(columns), len(table)))
    written = []
    for place, column in enumerate(columns):
        cells = table.columns[column]
        if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
            numbers[place] = np.asarray(pc.cast(cells, pa.float64(), safe=False))
        else:
            written.append(place)
    if written:
        numbers[written] = _parse(table, [columns[place] for place in written], options).reshape(len(written), -1)
    if (infinite := np.isinf(numbers).ravel()).any():
        raise _fault(table, columns, infinite, "is not a finite number. Correct it, or leave the cell empty.")
    return numbers


def _parse(table: Table, columns: list[int], options: ReadOptions) -> Floats:
    texts = (cells if is_text(cells := table.columns[column]) else as_text(cells) for column in columns)
    chunks = (chunk for text in texts for chunk in text.chunks)
    text = pa.chunked_array([_without_missing(chunk) for chunk in chunks], pa.string())
    if options.decimal == "point" or (table.delimiter == "," and not options.decimal):
        try:
            return np.asarray(pc.cast(text, pa.float64()))
        except pa.ArrowInvalid:
            pass  # not all are plain
    text = _without_units(text, table, columns)
    decimal = options.decimal or _find_decimal(text, table, columns)
    if (wrong := ~_fits(text, decimal)).any():
        other = "comma" if decimal == "point" else "point"
        if _fits(text, other)[wrong.argmax()]:
            cause = f"does not fit the decimal {decimal} of this file. Correct it, or use --set data.decimal={other}."
            raise _fault(table, columns, wrong, cause)
        cause = "is not a number. Correct it, leave the cell empty, or choose columns with --set data.value=NAME."
        raise _fault(table, columns, wrong, cause)
    mark, thousands = _MARKS[decimal]
    if decimal == "comma" or _matches(text, ",").any():
        table.notes.append(f"The decimal mark is a {decimal}, and '{thousands}' separates thousands.")
    text = pc.replace_substring(pc.replace_substring_regex(text, f"{_SPACE}|[{thousands}]|^[+]", ""), mark, ".")
    return np.asarray(pc.cast(text, pa.float64()))


def _without_missing(text: Cells) -> Cells:
    missing = is_missing(text)
    return pc.if_else(missing, None, text) if missing.true_count else text


def _without_units(text: Cells, table: Table, columns: list[int]) -> Cells:
    """Drop currency and percent signs, and turn every way of writing a negative number into a leading minus."""
    if not _matches(text, r"[^0-9.,eE+\-]|-$").any():
        return text
    percent = _matches(text, "%$").reshape(len(columns), -1)
    bare = _matches(text, "[1-9][^%]*$").reshape(percent.shape) & percent.any(axis=1, keepdims=True)
    if bare.any():
        raise _fault(table, columns, bare.ravel(), "has no percent sign, but others in its column do. Write all alike.")
    if percent.any():
        table.notes.append("Percentages are read as written: 5% is 5.")
    for pattern, replacement in (
        ("[\u2212\u2013]", "-"),
        (rf"^([(+-]?)(?:{CURRENCY}){_SPACE}*", r"\1"),
        (rf"{_SPACE}*(?:{CURRENCY}|%)(\)?)$", r"\1"),
        (r"^\((.*)\)$", r"-\1"),
        (r"^(.*\d)-$", r"-\1"),
    ):
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _find_decimal(text: Cells, table: Table, columns: list[int]) -> str:
    point, comma = _fits(text, "point"), _fits(text, "comma")
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if only_point or only_comma:
        return "point" if only_point >= only_comma else "comma"
    # What is left are cells like 1,234 and 1.234, which fit both.
    commas, points = _matches(text, ",") & point, _matches(text, "[.]") & point
    if table.delimiter == "," or not (commas | points).any():
        return "point"
    if not _matches(text, r"^-?\d{2,3}$").any():  # beside 981, the mark may well separate thousands
        if table.delimiter == ";" and not points.any():
            return "comma"
        if table.delimiter != ";" and not commas.any():
            return "point"
    cause = "may have decimals or thousands. Settle it with --set data.decimal=point or --set data.decimal=comma."
    raise _fault(table, columns, commas | points, cause)


def _fits(text: Cells, decimal: str) -> Bools:
    mark, thousands = _MARKS[decimal]
    grouped = rf"[1-9]\d{{0,2}}(([{thousands}]|{_SPACE})\d{{3}})+|[1-9]\d?([{thousands}]\d\d)+[{thousands}]\d{{3}}"
    pattern = rf"^[+-]?((\d+|{grouped})([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"
    return np.asarray(pc.fill_null(pc.match_substring_regex(text, pattern), True))


def _matches(text: Cells, pattern: str) -> Bools:
    return np.asarray(pc.fill_null(pc.match_substring_regex(text, pattern), False))


def _fault(table: Table, columns: list[int], wrong: Bools, cause: str) -> InputError:
    place, row = divmod(int(wrong.argmax()), len(table))
    column = columns[place]
    return table.error(f"'{table.cell(column, row)[:60]}' in the column '{table.names[column]}' {cause}", row)
