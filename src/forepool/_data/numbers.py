"""Numbers as people write them. One decimal mark holds for the whole file."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forepool._data.advice import Remedy, ask, choices
from forepool._data.cells import CURRENCY
from forepool._data.number_marks import SPACE, without_marks
from forepool._data.options import ReadOptions
from forepool._data.table import Cells, Table, as_text, is_missing, is_text, matches
from forepool._errors import InputError
from forepool._types import Bools, Floats

Extent = Literal["column", "row", "table"]  # of one series, whose values must be written alike
_MARKS = {"point": (".", ","), "comma": (",", ".")}  # the decimal mark, and the one between thousands
_DASHES, _DOTS = {"-", "\u2013", "\u2014"}, {".", "..", "...", "\u2026"}


def read_numbers(table: Table, columns: list[int], options: ReadOptions, extent: Extent = "column") -> Floats:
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
        parsed = _parse(table, [columns[place] for place in written], options, extent)
        numbers[written] = parsed.reshape(len(written), -1)
    if (infinite := np.isinf(numbers).ravel()).any():
        raise _fault(table, columns, infinite, "is not a finite number. Correct it, or leave the cell empty.")
    return numbers


def _parse(table: Table, columns: list[int], options: ReadOptions, extent: Extent) -> Floats:
    def by_series(cells: np.ndarray) -> np.ndarray:
        return (
            cells.reshape(len(columns), -1).T
            if extent == "row"
            else cells.reshape(-1, len(table) if extent == "column" else len(cells))
        )

    texts = (cells if is_text(cells := table.columns[column]) else as_text(cells) for column in columns)
    chunks = [chunk for text in texts for chunk in text.chunks]
    text = pa.chunked_array([_without_missing(chunk) for chunk in chunks], pa.string())
    text = _with_dashes_as_zero(text, pa.chunked_array(chunks, pa.string()), table.notes)
    if options.decimal == "point" or (table.delimiter == "," and not options.decimal):
        try:
            return np.asarray(pc.cast(text, pa.float64()))
        except pa.ArrowInvalid:
            pass  # not all are plain
    text, factors = without_marks(text, by_series, table.notes, partial(_fault, table, columns))
    text = _without_units(text, table, columns, by_series)
    decimal = options.decimal or _find_decimal(text, table, columns)
    if (wrong := ~_fits(text, decimal)).any():
        other = "comma" if decimal == "point" else "point"
        if _fits(text, other)[wrong.argmax()]:
            cause = f"does not fit the decimal {decimal} of this file. Correct it."
            raise ask(_fault(table, columns, wrong, cause), choices("decimal", [other] if options.decimal else []))
        if matches(text, r"^\d+:\d\d$")[wrong.argmax()]:
            raise _fault(table, columns, wrong, "is a duration with no unit. Write it as h:mm:ss, or as a number.")
        raise _fault(table, columns, wrong, "is not a number. Correct it, or leave the cell empty.")
    mark, thousands = _MARKS[decimal]
    if decimal == "comma" or matches(text, ",").any():
        table.notes.append(f"The decimal mark is a {decimal}, and '{thousands}' separates thousands.")
    text = pc.replace_substring(pc.replace_substring_regex(text, f"{SPACE}|[{thousands}]|^[+]", ""), mark, ".")
    numbers = np.asarray(pc.cast(text, pa.float64()))
    return numbers if factors is None else numbers * factors


def _with_dashes_as_zero(text: Cells, written: Cells, notes: list[str]) -> Cells:
    """Accountants write 0 as a dash, and so do statistical offices, which have dots for what is unknown."""
    marks = set(pc.unique(written.filter(pc.is_null(text))).to_pylist()) - {"", None} if text.null_count else set()
    if not (dashes := sorted(marks & _DASHES)):
        return text
    if matches(text, r"^\D{0,4}\(\D{0,4}\d.*\)$").any():
        notes.append("Negative values are in brackets, as in accounting, so a dash is 0.")
    elif not (others := sorted(marks - _DASHES) or pc.unique(text.filter(matches(text, "^[xX/]$"))).to_pylist()):
        return text
    elif set(others) <= _DOTS and not matches(text, r"^[+-]?0$").any():
        notes.append(f"'{others[0]}' marks what is unknown, and no value is written as 0, so '{dashes[0]}' is 0.")
    else:
        notes.append(f"Both '{dashes[0]}' and '{others[0]}' count as missing values. If a dash means 0, write 0.")
        return text
    return pc.if_else(pc.is_in(written, pa.array(dashes)), "0", text)


def _without_missing(text: Cells) -> Cells:
    missing = is_missing(text)
    # On a copy, since older versions of pyarrow garble the text of a slice.
    return pc.if_else(missing, None, pa.concat_arrays([text])) if missing.true_count else text


def _without_units(
    text: Cells, table: Table, columns: list[int], by_series: Callable[[np.ndarray], np.ndarray]
) -> Cells:
    """Drop currency and percent signs, and turn every way of writing a negative number into a leading minus."""
    if not matches(text, r"[^0-9.,eE+\-]|-$").any():
        return text
    if (percent := matches(text, r"%\)?$")).any():
        bare = by_series(matches(text, "[1-9][^%]*$")) & by_series(percent).any(axis=1, keepdims=True)
        if bare.any():
            wrong = np.isin(np.arange(len(text)), by_series(np.arange(len(text)))[bare])
            raise _fault(table, columns, wrong, "has no percent sign, but others in its series do. Write all alike.")
        table.notes.append("Percentages are read as written: 5% is 5.")
    for pattern, replacement in (
        ("[\u2212\u2013]", "-"),
        (rf"^([(+-]?)(?:{CURRENCY}){SPACE}*", r"\1"),
        (rf"{SPACE}*(?:{CURRENCY}|%)(\)?)$", r"\1"),
        (r"^\( *(.*?) *\)$", r"-\1"),
        (r"^- +", "-"),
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
    commas, points = matches(text, ",") & point, matches(text, "[.]") & point
    if table.delimiter == "," or not (commas | points).any():
        return "point"
    if not matches(text, r"^-?\d{2,3}$").any():  # beside 981, the mark may well separate thousands
        if table.delimiter == ";" and not points.any():
            return "comma"
        if table.delimiter != ";" and not commas.any():
            return "point"
    remedies = [Remedy({"decimal": name}, f"1{marks[0]}5 is one and a half") for name, marks in _MARKS.items()]
    raise ask(_fault(table, columns, commas | points, "may have decimals or thousands."), remedies)


def _fits(text: Cells, decimal: str) -> Bools:
    mark, thousands = _MARKS[decimal]
    grouped = rf"[1-9]\d{{0,2}}(([{thousands}]|{SPACE})\d{{3}})+|[1-9]\d?([{thousands}]\d\d)+[{thousands}]\d{{3}}"
    pattern = rf"^[+-]?((\d+|{grouped})([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"
    return np.asarray(pc.fill_null(pc.match_substring_regex(text, pattern), True))


def _fault(table: Table, columns: list[int], wrong: Bools, cause: str) -> InputError:
    place, row = divmod(int(wrong.argmax()), len(table))
    column = columns[place]
    return table.error(f"'{table.cell(column, row)[:60]}' in the column '{table.names[column]}' {cause}", row)
