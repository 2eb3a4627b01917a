"""The terms side by side, as a matrix with a row a period.

In data by the hour, most columns repeat with the day or the week. Each distinct row is then stored once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, combinations
from typing import Any, NamedTuple

import numpy as np

from forepool._effects.periods import Periods
from forepool._effects.terms import Term
from forepool._types import Bools, Floats, Ints

_LEAST_FACTOR = 1e-3  # of a period that an effect holds for in part
_MOST_EFFECT = 20.0  # on the log scale


class ColumnBlock(NamedTuple):
    columns: slice
    matrix: Floats
    rows: Ints | None  # the matrix' row for each period, if it has fewer

    def by_period(self, values: Floats) -> Floats:
        return values if self.rows is None else values.take(self.rows, 0)


@dataclass(frozen=True)
class Linearised:
    """The design at some coefficients: the effects there, and their derivatives."""

    blocks: list[ColumnBlock]
    curvature: Floats  # by period and column of `curved`: the effect, less what the derivative makes of it
    curved: Ints

    def times(self, coefficients: Floats) -> Floats:
        """For one vector of coefficients, or a column each."""
        return reduce(np.add, (one.by_period(one.matrix @ coefficients[one.columns]) for one in self.blocks))

    def effects(self, coefficients: Floats, chosen: Bools | None = None) -> Floats:
        """The sum of the `chosen` columns' effects in each period, at the coefficients of the linearisation."""
        if chosen is None:
            return self.times(coefficients) + self.curvature.sum(axis=1)
        return self.times(coefficients * chosen) + self.curvature @ chosen[self.curved]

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

        every, width = np.arange(len(weights)), self.blocks[-1].columns.stop
        blocks: list[Any] = [
            (place, matrix[window], every) if rows is None else (place, matrix, rows[window])
            for place, matrix, rows in self.blocks
        ]
        blocks.append((slice(width, width + 1), response[:, None], every))
        products, by_day = np.empty((width + 1, width + 1)), np.empty((days[-1] + 1, width + 1))
        for place, matrix, rows in blocks:
            weighted = np.sqrt(np.bincount(rows, weights, len(matrix)))[:, None] * matrix
            products[place, place] = weighted.T @ weighted  # symmetric, and so half the work
            by_day[:, place] = coo_array((weights, (days, rows)), (len(by_day), len(matrix))) @ matrix
        for (place, matrix, rows), (other_place, other, other_rows) in combinations(blocks, 2):
            if rows is not blocks[0][2]:
                crossed = coo_array((weights, (rows, other_rows)), (len(matrix), len(other))) @ other
            else:  # the first block is by day
                crossed, matrix = by_day[:, other_place], matrix[rows[0] : rows[-1] + 1]
            products[place, other_place] = matrix.T @ crossed
            products[other_place, place] = products[place, other_place].T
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
        blocks, curved = list(self._blocks), self._curved[: 0 if adds else None]
        curvature = np.empty((len(self.periods.ds), 0))
        if not len(curved) and not self._borrowing:
            return Linearised(blocks, curvature, curved)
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
