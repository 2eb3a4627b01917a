"""Finds the rows of a user's table among the steps of each series."""

import difflib

import numpy as np
import pandas as pd

from forepool._backtest.case import Case
from forepool._backtest.places import places
from forepool._data.calendar import Calendar
from forepool._data.dated_rows import DatedRows
from forepool._types import Floats, Ints


class RowsAhead:
    def __init__(self, rows: DatedRows, calendar: Calendar) -> None:
        self.rows, self._calendar, self._seen = rows, calendar, list[str]()
        self._unmatched = {name: np.asarray(own) for name, own in pd.Series(rows.ids).groupby(rows.ids).indices.items()}

    def of(self, case: Case) -> tuple[Ints, Ints]:
        """The series' rows, and their steps from 0. Those of past dates are negative."""
        self._seen.append(case.id)
        rows = self._unmatched.pop(case.id, np.empty(0, int)) if self.rows.ids else np.arange(len(self.rows.ds))
        if not len(rows):
            return rows, rows
        periods, is_period = places(self.rows.ds[rows], case, self._calendar)
        ahead = f"{case.labels[-case.horizon]} to {case.labels[-1]}"
        self.refuse(rows[~is_period], f"is not one of the periods of {case.id!r}, which is forecast for {ahead}")
        return rows, periods - len(case.y)

    def refuse(self, rows: Ints, cause: str) -> None:
        """If there are any such rows, for the date of the first."""
        if len(rows):
            raise self.rows.table.error(f"{self.rows.labels[rows[0]]} {cause}.", int(rows[0]))

    def check_agreement(self, case: Case, rows: Ints, steps: Ints, values: Floats) -> None:
        """Rows for the same step must have the same `values`, which are those of all rows."""
        _, firsts, groups = np.unique(steps, return_index=True, return_inverse=True)
        earlier = rows[firsts[groups]]
        if (differs := (values[rows] != values[earlier]).reshape(len(rows), values[0].size).any(axis=1)).any():
            other = self.rows.table.place(int(earlier[differs][0]))
            self.refuse(rows[differs], f"has another value for {case.id!r} in {other}, and they contradict each other")

    def check_matched(self) -> None:
        """Once all series have asked for their rows."""
        if self._unmatched:
            row = int(min(rows[0] for rows in self._unmatched.values()))
            name, spellings = self.rows.ids[row], {seen.casefold(): seen for seen in self._seen}
            nearest = difflib.get_close_matches(name.casefold(), spellings, n=1, cutoff=0.5)
            guess = f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
            raise self.rows.table.error(f"no series {name!r} is forecast.{guess}", row)
