"""What is written around a number: flags, bounds, K and M, units, and the marks of accounting."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forepool._data.cells import CURRENCY, WITHHELD, kind_of
from forepool._data.table import Cells, encode, listing, matches
from forepool._errors import InputError
from forepool._types import Bools, Floats

SPACE = "[ '\u2019\u00a0\u202f\u2009]"
_MINUS = "\u2212\u2013"
_UNMARKED = rf"^(?:{CURRENCY}|{SPACE}|[(+\-{_MINUS}.,])*\d(?:{CURRENCY}|{SPACE}|[\d.,%)\-]|[eE][+-]?\d)*$"
_MARKED = re.compile(
    rf"(?P<bound>[<>≤≥]=?)?\s*(?P<number>(?:{CURRENCY}|[(+\-\u2212\s])*[.,]?\d(?:[\d.,'\u2019\s]*\d)?%?)"
    rf"(?P<gap>\s*)(?P<suffix>[^\W\d_]{{1,8}}\.?|°[CF])?(?P<close>\s*(?:{CURRENCY})?\)?)"
    r"\s*(?P<flag>[*#†‡¹²³⁴-⁹]+|[@|] ?[A-Z]|\[(?![kmKM]\])[^\W\d][\w ]{0,8}\]|\((?![kmKM]\))[^\W\d_]{1,2}\))?"
)
_DURATION = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_NO_VALUE = re.compile(rf"{WITHHELD}|[xX]|\*+|/|[nN]\.?/?[dD]\.?")
_NIL = re.compile(rf"(?:{CURRENCY})\s*[-\u2013\u2014]|[-\u2013\u2014]\s*(?:{CURRENCY})")
_POWERS = {"k": 3, "K": 3, "Tsd": 3, "thousand": 3, "M": 6, "MM": 6, "mn": 6, "Mn": 6, "mln": 6, "Mio": 6}
_POWERS |= {"million": 6, "bn": 9, "Bn": 9, "Mrd": 9, "billion": 9, "tn": 12, "trillion": 12}
_POWERS_IF_SCALED = {"m": 6, "B": 9, "b": 9, "T": 12}  # otherwise metres, a flag or tonnes
_TIME_UNITS = {"ms", "s", "sec", "secs", "second", "seconds", "min", "mins", "minute", "minutes"}
_TIME_UNITS |= {"h", "hr", "hrs", "hour", "hours", "d", "day", "days"}
_UNITS = _TIME_UNITS | {"m", "km", "cm", "mm", "mi", "g", "kg", "t", "lb", "lbs", "l", "ml", "pcs", "units"}
_UNITS |= {"kwh", "mwh", "gwh", "kw", "mw", "gw", "kb", "mb", "gb", "tb", "°c", "°f"}
_FLAG = re.compile(r" [bcdefinprsuvz]{1,3}| ?[preEPR]")

Role = Literal["", "flag", "power", "unit", "credit", "unknown"]


class _Cell(NamedTuple):
    text: str | None  # what is left to parse
    factor: float = 1
    unit: str = ""
    remark: str = ""  # the kind of sentence that it calls for


_REMARKS = {
    "flag": "Flags are dropped from values like {}.",
    "power": "Values like {} are multiplied out: K is a thousand, M a million and B a billion.",
    "below": "A value below a bound, like {}, counts as half of it: <1 is 0.5.",
    "above": "A value above a bound, like {}, counts as that bound.",
    "credit": "In values like {}, CR is negative and DR positive.",
    "nil": "As in accounting, {} is 0.",
    "withheld": "Marks like {} stand for missing values.",
    "duration": "Durations like {} are read in seconds.",
}


def marking(cell: str) -> Literal["", "amount", "measure"]:
    """Whether text is a number with a flag, bound or K; or one with a unit, which is as often a label."""
    if _DURATION.fullmatch(cell) or re.fullmatch(r"\d+:[0-5]\d", cell):
        return "measure"
    found = _MARKED.fullmatch(cell) if len(cell) < 40 else None
    role = _role(found, is_scaled=True, has_bare=True) if found else "unknown"
    return "amount" if _NIL.fullmatch(cell) else "" if role == "unknown" else "measure" if role == "unit" else "amount"


def is_value(cell: str) -> bool:
    kind = kind_of(cell)
    return kind == "number" or (kind == "text" and bool(marking(cell)))


def without_marks(
    text: Cells,
    by_series: Callable[[np.ndarray], np.ndarray],
    notes: list[str],
    fault: Callable[[Bools, str], InputError],
) -> tuple[Cells, Floats | None]:
    """The text of the numbers alone, and factors for them. `by_series` gives an array a row for each series."""
    filled = np.asarray(pc.is_valid(text))
    marked = filled & ~matches(text, _UNMARKED)
    if not marked.any():
        return text, None
    codes, distinct = encode(text.filter(pa.array(marked)))
    labels = distinct.to_pylist()
    cells = _read_cells(labels, has_bare=bool((filled & ~marked).any()), has_money=bool(matches(text, CURRENCY).any()))
    units = sorted({cell.unit for cell in cells} | {""})
    if len(units) > 1:
        unit_of = np.where(filled, 0, -1)
        unit_of[marked] = np.array([units.index(cell.unit) if cell.text else -1 for cell in cells])[codes]
        places, own = by_series(np.arange(len(text))), by_series(unit_of)
        first = own[np.arange(len(own)), (own >= 0).argmax(axis=1)]
        if (differs := (own >= 0) & (own != first[:, None])).any():
            wrong = np.isin(np.arange(len(text)), places[differs])
            raise fault(wrong, "is not in the unit of the values before it. Write all in one unit.")
        if stated := [unit for unit in units if unit not in ("", "duration")]:
            notes.append(f"The values keep the unit that is written beside them: {listing(stated)}.")
    examples = {cell.remark: label for cell, label in reversed(list(zip(cells, labels, strict=True)))}
    notes += [sentence.format(f"'{examples[kind]}'") for kind, sentence in _REMARKS.items() if kind in examples]
    factors = np.ones(len(text))
    factors[marked] = np.array([cell.factor for cell in cells])[codes]
    bare = pa.array([cell.text for cell in cells], pa.string()).take(codes)
    return pa.chunked_array([pc.replace_with_mask(text.combine_chunks(), pa.array(marked), bare)]), factors


def _read_cells(labels: list[str], has_bare: bool, has_money: bool) -> list[_Cell]:
    """A letter can be a flag, a unit or a power of ten. The other cells tell which."""
    parts = [_MARKED.fullmatch(label) if len(label) < 40 else None for label in labels]
    suffixes = {(found["suffix"] or "").rstrip(".") for found in parts if found}
    is_scaled = (
        has_money or not suffixes.isdisjoint(_POWERS) or (suffixes <= {"B", "T"} and "B" in suffixes and not has_bare)
    )
    has_bare = has_bare or not suffixes.isdisjoint("bepr")  # beside other flags, `d` and `s` are flags too
    has_bare = has_bare and suffixes.isdisjoint(_TIME_UNITS - {"s", "d"})
    cells = []
    for label, found in zip(labels, parts, strict=True):
        if _NO_VALUE.fullmatch(label):
            cells.append(_Cell(None, remark="withheld"))
        elif _NIL.fullmatch(label):
            cells.append(_Cell("0", remark="nil"))
        elif clock := _DURATION.fullmatch(label):
            seconds = np.dot([float(part or 0) for part in clock.groups()], [86400, 3600, 60, 1])
            cells.append(_Cell("1", seconds, "duration", "duration"))
        elif not found or (has_money and found["suffix"] in ("p", "c")):  # pence and cents are no flags
            cells.append(_Cell(label))
        else:
            cells.append(_read_marked(found, _role(found, is_scaled, has_bare)))
    return cells


def _role(found: re.Match[str], is_scaled: bool, has_bare: bool) -> Role:
    suffix = (found["suffix"] or "").rstrip(".")
    if not suffix:
        return "flag" if found["flag"] else ""
    is_flag = _FLAG.fullmatch(" " * bool(found["gap"]) + suffix) and suffix not in ("sec", "pcs", "bn", "cr", "dr")
    if is_flag and (has_bare or suffix not in _UNITS):
        return "flag"
    if suffix in _POWERS or (is_scaled and suffix in _POWERS_IF_SCALED):
        return "power"
    return "credit" if suffix.upper() in ("CR", "DR") else "unit" if suffix.lower() in _UNITS else "unknown"


def _read_marked(found: re.Match[str], role: Role) -> _Cell:
    suffix = (found["suffix"] or "").rstrip(".")
    is_below = bool(found["bound"]) and found["bound"][0] in "<≤"
    if role == "unknown" or (is_below and re.search(r"[-(\u2212]", found["number"])):
        return _Cell(found[0])
    power = f"e{(_POWERS | _POWERS_IF_SCALED)[suffix]}" if role == "power" else ""
    return _Cell(
        found["number"] + power + found["close"],
        (0.5 if is_below else 1) * (-1 if suffix.upper() == "CR" and role == "credit" else 1),
        suffix.lower().removesuffix("s" * (len(suffix) > 2)) if role == "unit" else "",
        "below" if is_below else "above" if found["bound"] else role,
    )
