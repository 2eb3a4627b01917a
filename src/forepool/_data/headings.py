"""Finds the periods that run across a table's header."""

import re
from collections import Counter
from itertools import pairwise
from typing import Literal, NamedTuple

from forepool._data import names
from forepool._data.period_labels import PER_YEAR, bare_label, is_dated, is_year, parse_period, part_of_year
from forepool._data.table import Table

NUMBERED = re.compile(r"(?i)(v|t|d|w|m|q|p|wk|day|week|month|period|time|step|column|)[ _]?(\d{1,18})")
_CLOCK = re.compile(r"(?i)(\d\d?:\d\d(?::00)?(?: ?[ap]m)?)(?: ?- ?\d\d?:\d\d)?")
_SEPARATOR = re.compile(r"[ _.:|]+")


class Headings(NamedTuple):
    # What the rows must add: nothing to dates, perhaps months to years, years to parts, months to days, days to times.
    kind: Literal["dates", "years", "parts", "days", "times"]
    labels: dict[int, str]  # by column
    groups: dict[int, str] = {}  # noqa: RUF012  # the rest of headings like `Sales 2020`


def find_headings(table: Table) -> Headings | None:
    own, spellings = dict(enumerate(table.names)), set(table.names)
    dated = {column: name for column, name in own.items() if is_dated(name)}
    dated = {column: name for column, name in dated.items() if not _holds_flags(table, column, spellings)}
    if table.levels and not all(any(table.levels[column]) for column in dated):  # as under `Growth`, beside the values
        dated = {j: name for j, name in dated.items() if not any(map(names.DERIVED.search, table.levels[j]))}
    parts = {column: name for column, name in own.items() if part_of_year(name)}
    if _make_up_a_year(list(parts.values()), table.names) or (dated and len(parts) > 1 and _are_months(parts)):
        labels = dict(sorted((dated | parts).items()))
        is_dated_enough = dated and (min(dated) < min(parts) or not all(map(is_year, dated.values())) or len(dated) > 1)
        return Headings("dates" if is_dated_enough else "parts", labels if is_dated_enough else parts)
    if len(dated) > 1:
        return Headings("years" if all(map(is_year, dated.values())) else "dates", dated)
    times = {column: found[1] for column, name in own.items() if (found := _CLOCK.fullmatch(name))}
    if len(times) > 2:
        return Headings("times", times)
    counted = {column: int(name) for column, name in own.items() if re.fullmatch(r"\d\d?", name)}
    if sorted(counted.values()) == list(range(1, 32)):
        return Headings("days", {column: str(day) for column, day in counted.items()})
    if len(counted) in (12, 52, 53) and sorted(counted.values()) == list(range(1, len(counted) + 1)):
        word = "month" if len(counted) == 12 else "week"
        return Headings("parts", {column: f"{word} {part}" for column, part in counted.items()})
    return _with_words(own)


def numbered_columns(table: Table, among: list[int]) -> list[int]:
    """Those under headings like `V1` or `Week 1`, if they are most, from the oldest to the newest."""
    found = {column: one for column in among if (one := NUMBERED.fullmatch(table.names[column]))}
    if len(found) <= max(1, len(among) / 2):
        return []
    between = [column for column in among if min(found) <= column <= max(found)]
    columns = [column for column in between if not names.sums_up_periods(table.names[column])]
    numbers = [int(one[2]) for one in found.values()]
    return columns[::-1] if all(later == earlier - 1 for earlier, later in pairwise(numbers)) else columns


def _holds_flags(table: Table, column: int, spellings: set[str]) -> bool:
    """As `Y2020F` does, beside `Y2020`."""
    name = table.names[column]
    return (
        name[-1].isalpha()
        and bare_label(name) in spellings
        and bare_label(name) != name
        and table.kind(column) != "number"
    )


def _are_months(labels: dict[int, str]) -> bool:
    return any(period.is_named for label in labels.values() if (period := parse_period(label)))


def _make_up_a_year(labels: list[str], all_names: list[str]) -> bool:
    """`M1, M2, M3` are kinds of money and `Jan` may be a person, so it takes a whole year, or months in a row."""
    periods = {period for label in labels if (period := parse_period(label))}
    months = sorted(period.part for period in periods if period.is_named)
    if len(months) > 2 and (len(months) > 5 or sum(month % 12 + 1 in months for month in months) >= len(months) - 1):
        return True
    stems = {found[1].casefold() for name in all_names if name not in labels and (found := NUMBERED.fullmatch(name))}
    if any(
        (found := NUMBERED.fullmatch(label)) and found[1].casefold() in stems - {""}
        for label in labels
        if label[-2:] != "13"
    ) and not _ends_with_year(all_names, labels):
        return False  # the count goes on, as in `Q1, ..., Q8`
    counts = Counter(period.grain for period in periods)
    is_halves = {label.upper() for label in labels} == {"H1", "H2"}
    are_quarters = len({label for label in labels if label[0] in "Qq"}) > 2
    return is_halves or are_quarters or any(count >= min(PER_YEAR[grain], 52) > 2 for grain, count in counts.items())


def _ends_with_year(all_names: list[str], labels: list[str]) -> bool:
    return [name.upper() for name in all_names if name not in labels and NUMBERED.fullmatch(name)] == ["M13"]


def _with_words(own: dict[int, str]) -> Headings | None:
    """Headings like `pop_2020` or `Jan-21 Sales`."""
    labels, groups = dict[int, str](), dict[int, str]()
    for column, name in own.items():
        for cut in _SEPARATOR.finditer(name) if len(name) < 60 and re.search(r"\d\d", name) else ():
            halves = name[: cut.start()], name[cut.end() :]
            for label, group in (halves, halves[::-1]):
                if group and is_dated(label) and len(label) > len(labels.get(column, "")):
                    labels[column], groups[column] = label, group
    if len(set(labels.values())) < 2 or len(labels) < max(3, 2 * len(set(groups.values()))):
        return None
    kind: Literal["years", "dates"] = "years" if all(map(is_year, labels.values())) else "dates"
    return Headings(kind, labels, groups)
