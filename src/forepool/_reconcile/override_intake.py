"""Reads the user's overrides, and checks them against their series and each other."""

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.rows_ahead import RowsAhead
from forepool._data import names
from forepool._data.dated_rows import DatedRows, TableSource, read_beside, texts
from forepool._data.numbers import read_numbers
from forepool._data.options import ReadOptions
from forepool._data.series import Panel
from forepool._data.table import Table, listing
from forepool._ensemble.overrides import Overrides
from forepool._reconcile.adjusting import Adjusting, Contradiction, floor_of
from forepool._reconcile.places import Place
from forepool._types import Floats, Ints

_VALUES, _REASONS = ["value", "override", *names.VALUE], ["reason", "comment", "note", "why"]
_NO_REASON, _MOST_NAMED = "no reason given", 8


class OverrideIntake:
    def __init__(self, source: TableSource, options: ReadOptions, panel: Panel, allow_negative: bool) -> None:
        def read(table: Table, options: ReadOptions) -> tuple[DatedRows, Floats, list[str]]:
            columns = range(len(table.names))
            value, reason = table.find(_VALUES, columns), table.find(_REASONS, columns)
            if value is None:
                raise table.error(
                    f"overrides take the columns unique_id, ds, value and reason, but it has {table.listing(columns)}."
                )
            rows, values = (
                DatedRows.of(table, [value, reason], options, panel),
                read_numbers(table, [value], options)[0],
            )
            if not rows.ids and len(panel.series) > 1:
                raise table.error("it needs a column 'unique_id', with the series of each override.")
            if np.isnan(values).any():
                raise table.error("the override has no value.", int(np.isnan(values).argmax()))
            return rows, values, [""] * len(table) if reason is None else texts(table, reason)

        rows, self._values, self._reasons = read_beside(source, "overrides", options, read)
        self._ahead, self._allow_negative = RowsAhead(rows, panel.calendar), allow_negative
        self._places, self._rows = list[tuple[Place, float]](), dict[str, tuple[Ints, Ints]]()
        self._below_booked: list[str] = []
        self.records: list[Overrides] = []

    def add(self, case: Case) -> None:
        self._places.append((Place.of(case), floor_of(case, self._allow_negative)))
        rows, steps = self._ahead.of(case)
        if not len(rows):
            return
        first, last = case.labels[[-case.horizon, -1]]
        self._ahead.refuse(rows[steps < 0], f"is in the past: the forecast of {case.id!r} starts at {first}")
        self._ahead.refuse(
            rows[steps >= case.horizon], f"is beyond the horizon: the forecast of {case.id!r} ends at {last}"
        )
        self._ahead.check_agreement(case, rows, steps, self._values)
        values, reasons = np.full(case.horizon, np.nan), np.full(case.horizon, "", object)
        values[steps], reasons[steps] = self._values[rows], [self._reasons[row] or _NO_REASON for row in rows.tolist()]
        self._rows[case.id] = rows, steps
        if len(case.booked) and ((values < case.booked) & (case.booked > 0)).any():
            self._below_booked.append(case.id)
        self.records.append(Overrides(case.id, values, reasons.astype(str)))

    def notices(self) -> list[str]:
        """Once all series are added."""
        self._ahead.check_matched()
        notice = f"For {listing(self._below_booked)}, the override of the running period is below what is booked."
        return [f"{notice} An override is for the whole period, and not for its rest."] * bool(self._below_booked)

    def check_sums(self, aggregations: list[list[str]], keys: list[str]) -> None:
        """Whether all can hold does not depend on the forecasts, so it is known before any fit."""
        adjusting, table = Adjusting.of(self._places, aggregations, keys), self._ahead.rows.table
        try:
            adjusting.overridden(np.zeros((len(self._places), len(self.records[0].values))), self.records)
        except Contradiction as error:
            found = sorted(
                (int(rows[steps == error.step][0]), name) for name in error.ids for rows, steps in [self._rows[name]]
            )
            named = ", ".join(f"{table.place(row)} ({name!r})" for row, name in found[:_MOST_NAMED])
            fault = (
                f"{named}{' and more' * (len(found) > _MOST_NAMED)} contradict each other"
                if len(found) > 1
                else f"{named} cannot hold"
            )
            rule = "the parts must add up, and one that was never negative cannot go below zero"
            raise table.error(f"for {self._ahead.rows.labels[found[0][0]]}, {fault}: {rule}.") from None
