"""The terms side by side, as a matrix with a row a period.

In data by the hour, most columns repeat with the day or the week. Each distinct row is then stored once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from forepool._effects.periods import Periods
from forepool._effects.terms import Term
from forepool._types import Bools, Floats, Ints

_LEAST_FACTOR = 1e-3  # of a period that an effect holds for in part
_MOST_EFFECT = 20.0  # on the log scale
_ALL = slice(None)


class ColumnBlock(NamedTuple):
    columns: slice
    matrix: Floats
    rows: Ints | None  # the matrix' row for each period, if it has fewer

    def times(self, coefficients: Floats, window: slice) -> Floats:
        own = coefficients[self.columns]
        return self.matrix[window] @ own if self.rows is None else (self.matrix @ own).take(self.rows[window], 0)


@dataclass(frozen=True)
class Linearised:
    """The design at some coefficients: the effects there, and their derivatives."""

    blocks: list[ColumnBlock]
    curvature: Floats  # by period and column of `curved`: the effect, less what the derivative makes of it
    curved: Ints

    def times(self, coefficients: Floats, window: slice = _ALL) -> Floats:
        """For one vector of coefficients, or a column each."""
        return reduce(np.add, (one.times(coefficients, window) for one in self.blocks))

    def effects(self, coefficients: Floats, chosen: Bools | None = None, window: slice = _ALL) -> Floats:
        """The sum of the `chosen` columns' effects in each period, at the coefficients of the linearisation."""
        if chosen is None:
            return self.times(coefficients, window) + self.curvature[window].sum(axis=1)
        return self.times(coefficients * chosen, window) + self.curvature[window] @ chosen[self.curved]

    def at(self, periods: Ints) -> Floats:
        """The derivatives, a row for each of these periods."""
        return np.hstack([one.matrix[periods if one.rows is None else one.rows[periods]] for one in self.blocks])

    def products(self, window: slice, weights: Floats, response: Floats, days: Ints) -> tuple[Floats, Floats]:
        """X'WX, and the sums of WX by day, in a window of periods. The response is X's last column."""
        if len(self.blocks) == 1:
            columns = np.column_stack([self.blocks[0].matrix[window], response])
            weighted = weights[:, None] * columns
            return columns.T @ weighted, weighted
        from scipy.sparse import coo_array  # only data by the hour need it

        (daily, of_days, day_rows), (weekly, of_slots, slot_rows), (others, of_periods, _) = self.blocks
        assert day_rows is not None
        assert slot_rows is not None
        of_days, slots = of_days[day_rows[window][0] : day_rows[window][-1] + 1], slot_rows[window]
        columns, others = np.column_stack([of_periods[window], response]), slice(others.start, None)

        def summed(rows: Ints, count: int) -> Floats:
            return coo_array((weights, (rows, np.arange(len(rows)))), (count, len(rows))) @ columns

        table = np.bincount(days * len(of_slots) + slots, weights, len(of_days) * len(of_slots))
        table = table.reshape(len(of_days), -1)  # of the weights, by day and slot
        by_day = np.hstack([table.sum(axis=1)[:, None] * of_days, table @ of_slots, summed(days, len(of_days))])
        by_slot = np.hstack([table.sum(axis=0)[:, None] * of_slots, summed(slots, len(of_slots))])
        products = np.empty((by_day.shape[1], by_day.shape[1]))
        products[daily], products[weekly, weekly.start :] = of_days.T @ by_day, of_slots.T @ by_slot
        columns *= np.sqrt(weights)[:, None]
        products[others, others] = columns.T @ columns
        for block in (daily, weekly):
            products[block.stop :, block] = products[block, block.stop :].T
        return products, by_day


class Design:
    def __init__(self, terms: Sequence[Term], periods: Periods) -> None:
        self.periods, self.terms = periods, sorted(terms, key=lambda term: ("day", "slot", "period").index(term.rows))
        edges = [0, *accumulate(term.width for term in self.terms)]
        self.places = {term.name: slice(*edges[number : number + 2]) for number, term in enumerate(self.terms)}
        self.width = edges[-1]

    def by_column(self, of_term: Callable[[Term], Any]) -> Any:
        return np.repeat([of_term(term) for term in self.terms], [term.width for term in self.terms])

    def linearised(self, coefficients: Floats, adds: bool) -> Linearised:
        """Effects that add are linear in their shares."""
        blocks, curved, curvature = list(self._blocks), self._curved[: 0 if adds else None], self._linear.curvature
        if not len(curved) and not self._borrowing:
            return self._linear
        # Both kinds of column are in the last block, which has a row a period.
        matrix, first = blocks[-1].matrix.copy(), blocks[-1].columns.start
        if len(curved):
            shares, slopes = matrix[:, curved - first], coefficients[curved].clip(-_MOST_EFFECT, _MOST_EFFECT)
            factors = np.maximum(1 + shares * np.expm1(slopes), _LEAST_FACTOR * np.exp(slopes))
            matrix[:, curved - first] = derivatives = shares * np.exp(slopes) / factors
            curvature = np.log(factors) - derivatives * slopes
        if self._borrowing:
            week = self._week(coefficients)
            for term in self._borrowing:
                distance = (week[list(term.like)].mean(axis=0) - week).ravel()[self.periods.slots]
                matrix[:, self.places[term.name].start - first] *= distance
        blocks[-1] = blocks[-1]._replace(matrix=matrix)
        return Linearised(blocks, curvature, curved)

    def _week(self, coefficients: Floats) -> Floats:
        """The effect by weekday and time of day."""
        week = np.zeros(7 * self.periods.slots_a_day)
        for term in self.terms:
            if term.rows == "slot":
                week += term.columns @ coefficients[self.places[term.name]]
        return week.reshape(7, -1)

    @cached_property
    def _linear(self) -> Linearised:
        return Linearised(self._blocks, np.empty((len(self.periods.ds), 0)), np.empty(0, np.int64))

    @cached_property
    def _borrowing(self) -> list[Term]:
        return [term for term in self.terms if term.like]

    @cached_property
    def _curved(self) -> Ints:
        """The columns that have a share of a period somewhere."""
        curved = np.zeros(self.width, bool)
        for term in self.terms:
            if term.is_share:
                curved[self.places[term.name]] = ((term.columns > 0) & (term.columns < 1)).any(axis=0)
        return np.flatnonzero(curved)

    @cached_property
    def _blocks(self) -> list[ColumnBlock]:
        periods = self.periods
        if not periods.is_within_days:
            columns = [term.columns[periods.slots] if term.rows == "slot" else term.columns for term in self.terms]
            return [ColumnBlock(slice(0, self.width), np.hstack(columns), None)]
        blocks, start = [], 0
        for kind, rows in (("day", periods.day_numbers), ("slot", periods.slots), ("period", None)):
            count = len(periods.ds) if rows is None else 7 * periods.slots_a_day if kind == "slot" else rows[-1] + 1
            matrix = np.hstack([np.empty((count, 0)), *(term.columns for term in self.terms if term.rows == kind)])
            blocks.append(ColumnBlock(slice(start, start := start + matrix.shape[1]), matrix, rows))
        return blocks
