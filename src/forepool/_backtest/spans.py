"""The periods that each total of `forecast.totals` adds up."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.case import Case
from forepool._backtest.places import labels_at
from forepool._data.calendar import Calendar
from forepool._errors import InputError
from forepool._limits import MAX_HORIZON
from forepool._notes import has_kind
from forepool._types import Bools, Ints

MONTHS = {"month": 1, "quarter": 3, "year": 12}
_RANGE = re.compile(r"(\d+) ?\.\. ?(\d+)", re.ASCII)


def checked_total(total: Any) -> int | str:
    text = str(total).strip().lower() if type(total) in (int, str) else ""
    if text in MONTHS:
        return text
    if text.isdecimal() and int(text):
        return int(text)
    if (ends := _RANGE.fullmatch(text)) and 0 < int(ends[1]) <= int(ends[2]):
        return f"{int(ends[1])}..{int(ends[2])}"
    raise ValueError(f"should have counts, ranges of steps as in 3..6, year, quarter or month, but has {total!r}")


def step_range(total: int | str) -> tuple[int, int]:
    """Its first step and its last, from 1. Both are 0 where the calendar decides."""
    if total in MONTHS:
        return 0, 0
    first, _, last = str(total).rpartition("..")
    return int(first or 1), int(last)


@dataclass(frozen=True)
class Spans:
    """Of one series. The arrays have a row a total."""

    id: str
    names: NDArray[np.str_]  # as the settings have them
    steps: Bools  # total, step: whether it has that one
    booked: Ints  # how many of the latest periods it has too
    dates: NDArray[np.str_]  # of its first period and its last


class SpanIntake:
    def __init__(self, totals: Sequence[int | str], year_start: int, calendar: Calendar) -> None:
        self._totals, self._year_start, self._calendar = totals, year_start, calendar
        self.records: list[Spans] = []

    def add(self, case: Case) -> None:
        ends = np.array([self._running(str(one), case) if one in MONTHS else step_range(one) for one in self._totals])
        steps = np.arange(1, case.horizon + 1)
        self.records.append(
            Spans(
                case.id,
                np.array(self._totals, str),
                (ends[:, :1] <= steps) & (steps <= ends[:, 1:]),
                (1 - ends[:, 0]).clip(0),
                labels_at(len(case.y) - 1 + ends.ravel(), case, self._calendar).reshape(-1, 2),
            )
        )

    def notices(self) -> list[str]:
        return []

    def _running(self, name: str, case: Case) -> tuple[int, int]:
        """The steps of the year, quarter or month of the first forecast. Those up to 0 have passed."""
        if case.ds.dtype.kind != "M":
            raise InputError(f"setting forecast.totals: {name} takes series with dates, and periods within a {name}")
        now, ahead = len(case.y), self._calendar.following(case.ds, 1)
        numbers = self._numbers(np.append(case.ds, ahead), name)
        if np.diff(numbers).max() > 1:
            raise InputError(f"setting forecast.totals: the periods are {case.frequency}, and longer than a {name}")
        periods = np.flatnonzero(numbers == numbers[now])
        if periods[-1] == len(case.ds):
            further = self._numbers(self._calendar.following(case.ds, MAX_HORIZON), name)
            needed = case.horizon + np.count_nonzero(further == numbers[now])
            cause = f"the running {name} of {case.id!r} takes a horizon of {needed:,}, and it is {case.horizon:,}"
            is_behind = has_kind(case.notes, "ends early") and not np.isnan(case.y[-1])
            remedy = ". It ends before the others: set forecast.align=true" * is_behind
            raise InputError(f"setting forecast.totals: {cause}{remedy}")
        return int(periods[0]) - now + 1, int(periods[-1]) - now + 1

    def _numbers(self, ds: NDArray[Any], name: str) -> Ints:
        """A period belongs where its date lies."""
        months = (self._calendar.local(ds) if self._calendar.in_utc else ds).astype("M8[M]").astype(np.int64)
        return (months - (self._year_start - 1)) // MONTHS[name]
