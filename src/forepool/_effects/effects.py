"""What was decided for one series: the history that the models get at each origin, the way back, and the reasons."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from forepool._notes import Notes
from forepool._types import Bools, Floats, Ints

BASE = "base"
_RECENT = 7  # values


@dataclass(frozen=True)
class EffectSize:
    """As a person would say it: price, 10% off, +24%."""

    component: str
    when: str
    effect: float  # in percent, or in the series' units where effects add
    low: float  # of its 95% interval
    high: float


@dataclass(frozen=True)
class Mark:
    """Periods that have something in common: an event, a holiday, or the cause of being closed."""

    kind: str
    name: str
    runs: Ints  # a row each: its first period, and the one after its last


@dataclass(frozen=True)
class Explanation:
    """Of the last origin's forecast. Effects are log factors, or amounts where they add."""

    adds: bool
    names: NDArray[np.str_]
    effects: Floats  # step, name
    deviations: Floats  # by step: the standard error of their sum, beyond that of an ordinary period
    sizes: tuple[EffectSize, ...] = ()
    marks: tuple[Mark, ...] = ()  # of the past too

    @classmethod
    def of_nothing(cls, horizon: int) -> "Explanation":
        return cls(False, np.array([], str), np.empty((horizon, 0)), np.zeros(horizon))

    def components(self, forecasts: Floats) -> Floats:
        """A row a step, with the base and then each name's part. They sum to the forecasts.

        Factors share what they add to the base in proportion to their logarithms, so their order does not matter.
        """
        total = self.effects.sum(axis=1)
        if self.adds:
            return np.column_stack([forecasts - total, self.effects])
        base = forecasts * np.exp(-total)
        for_each = base * np.divide(np.expm1(total), total, out=np.ones(len(total)), where=total != 0)
        return np.column_stack([base, self.effects * for_each[:, None]])


@dataclass(frozen=True)
class Effects:
    """The periods are those of the case's `ds`. Neighbouring origins mostly agree, so each state is stored once.

    A value is what the models see, times the factor, plus the shift.
    """

    states: Ints  # by origin, a row of the next five; they have none if the series is left as it is
    factors: Floats  # state, period; zero where it is closed
    shifts: Floats  # the same; it has no columns unless effects add
    skipped: Bools  # state, period: outside the cycle that the models see, like nights and the time before a launch
    faint: Bools  # state, period: so little is expected that the value says nothing of the level
    seasons: Floats  # state; as a case's, once the skipped periods are gone
    stopped: Bools  # by origin, like the next two
    borrowed: Bools  # as a new item
    has_year: Bools  # whether the time of year is among the effects
    unfit: Ints  # the two rows origin and period, for the shocks and the ignored periods
    has_regressors: bool  # whether the regression has judged them, so that no model of one series should again
    explanation: Explanation
    notes: Notes
    routine: Floats  # state, period: `Estimate.routine`, a part of the log factor or the shift. It may have no columns.

    @property
    def changes_nothing(self) -> bool:
        return not len(self.factors)

    def but_the_routine(self) -> "Effects":
        """For a model with terms of its own for the week and the regressors, which can follow them as they change."""
        if not self.routine.size:
            return self
        adds = self.shifts.any(axis=1, keepdims=True)
        factors, shifts = self.factors / np.exp(self.routine * ~adds), self.shifts
        return replace(self, factors=factors, shifts=shifts - self.routine * adds if shifts.size else shifts)

    def remove(self, y: Floats, origin: int) -> Floats:
        """The history `y`, which starts with the series, without its effects. It is NaN where no fit should look."""
        if self.changes_nothing:
            return y
        state = self.states[origin]
        values = (y - self.shifts[state, : len(y)] if self.shifts.size else y) / self._divisors[state, : len(y)]
        if self.unfit.size:
            unfit = self.unfit_at(origin)
            values[unfit[unfit < len(y)]] = np.nan
        if (faint := (self.faint[state] & (self.factors[state] > 0) & ~self.skipped[state])[: len(y)]).any():
            values[faint] = _recent_means(values)[faint]  # as a gap, it would repeat one value and its chance
        return values

    def restore(self, forecasts: Floats, origin: int, cutoff: int) -> Floats:
        """Forecasts of what `remove` left, from the cutoff on and a step along the last axis, in the user's terms."""
        if self.changes_nothing:
            return forecasts
        factors = self.factors_ahead(origin, cutoff, forecasts.shape[-1])
        shifts = self.shifts[self.states[origin], cutoff : cutoff + len(factors)] if self.shifts.size else 0
        return np.where(factors > 0, forecasts * factors + shifts, 0)

    def factors_ahead(self, origin: int, cutoff: int, horizon: int) -> Floats:
        if self.changes_nothing:
            return np.ones(horizon)
        return np.zeros(horizon) if self.stopped[origin] else self.factors[self.states[origin], cutoff:][:horizon]

    def closed(self, origin: int, cutoff: int, horizon: int) -> Bools:
        """The steps that are zero for certain. Those of an item that has stopped are not: it may come back."""
        if self.changes_nothing:
            return np.zeros(horizon, bool)
        return self.factors[self.states[origin], cutoff : cutoff + horizon] == 0

    def unfit_at(self, origin: int) -> Ints:
        return self.unfit[1, self.unfit[0] == origin]

    def all_removed(self, y: Floats) -> Floats:
        """`remove` at every origin, a row each. The caller cuts off what an origin has not seen."""
        if self.changes_nothing:
            return np.tile(y, (len(self.states), 1))
        values = ((y - self.shifts[:, : len(y)] if self.shifts.size else y) / self._divisors[:, : len(y)])[self.states]
        values[tuple(self.unfit[:, self.unfit[1] < len(y)])] = np.nan
        return values

    def all_factors(self, cutoffs: Ints, horizon: int) -> Floats:
        """By origin and step. They are zero where it is closed."""
        if self.changes_nothing:
            return np.ones((len(cutoffs), horizon))
        return self.factors[self.states[:, None], cutoffs[:, None] + np.arange(horizon)]

    def all_shifts(self, cutoffs: Ints, horizon: int) -> Floats:
        if not self.shifts.size:
            return np.zeros((len(cutoffs), horizon))
        return self.shifts[self.states[:, None], cutoffs[:, None] + np.arange(horizon)]

    @cached_property
    def _divisors(self) -> Floats:
        return np.where((self.factors > 0) & ~self.skipped & ~self.faint, self.factors, np.nan)


def _recent_means(values: Floats) -> Floats:
    """At each period, of the latest values that are there."""
    is_there = ~np.isnan(values)
    sums, ends = np.append(0, values[is_there].cumsum()), is_there.cumsum()
    starts = np.maximum(ends - _RECENT, 0)
    return (sums[ends] - sums[starts]) / np.where(ends > 0, ends - starts, np.nan)
