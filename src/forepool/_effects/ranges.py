"""The user's date ranges, as the setting `data.ignore` has them."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from forepool._dates import later

_BETWEEN = re.compile(r"\s*(?:\.\.|/|\sto\s)\s*")
_MOMENT = re.compile(r"\d{1,9}|\d{4}-\d\d(-\d\d([T ]\d\d(:\d\d){0,2})?)?")


def _range(given: Any) -> str:
    """As FIRST..LAST, from that, a single date, a pair, or a mapping with a start and an end."""
    if isinstance(given, dict) and set(given) in ({"start", "end"}, {"from", "to"}):
        given = [given.get("start", given.get("from")), given.get("end", given.get("to"))]
    parts = list(map(str, given)) if isinstance(given, list | tuple) else _BETWEEN.split(str(given).strip())
    parts = [part.removesuffix(" 00:00:00") for part in parts]
    if len(parts) not in (1, 2) or not all(map(_MOMENT.fullmatch, parts)):
        raise ValueError(f"{given!r} is no date or range of dates, such as 2020-03-15..2020-06-30")
    first, last = parts[0], parts[-1]
    are_numbers = first.isdigit() and last.isdigit()
    if int(first) > int(last) if are_numbers else np.datetime64(first) >= later(np.datetime64(last)):
        raise ValueError(f"the range {first}..{last} ends before it starts")
    return f"{first}..{last}"


def _ranges(given: Any) -> list[str]:
    return [_range(one) for one in (given if isinstance(given, list | tuple) else [given] * (given is not None))]


DateRanges = Annotated[list[str], BeforeValidator(_ranges)]
