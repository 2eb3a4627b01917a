"""What the tables and pages show of one series' forecast."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.case import Case
from forepool._effects.effects import BASE, Effects, Explanation
from forepool._effects.periods import Periods, shared_periods
from forepool._ensemble.columns import column_names, column_shares
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.knots import MEDIAN, quantiles_at
from forepool._ensemble.overrides import Overrides
from forepool._ensemble.traits import Traits
from forepool._ensemble.weights import Weights
from forepool._evaluate.backtest_scores import BacktestScores
from forepool._notes import Notes
from forepool._types import Bools, Floats, Ints

_LAST = slice(-1, None)


@dataclass(frozen=True)
class TableLayout:
    """The rows and columns that the user has asked for."""

    members: list[str]
    levels: list[float]  # rising
    quantiles: list[float]
    hierarchy: list[str]  # its levels, from the total down
    keys: list[str]  # its columns
    has_overrides: bool

    @property
    def columns(self) -> list[str]:
        return ["forecast", *column_names(self.levels, self.quantiles)]

    @property
    def places(self) -> list[str]:
        """The columns that say where a row stands in a hierarchy."""
        return ["level", *self.keys] if self.hierarchy else []

    def place_of(self, case: Case) -> tuple[int, tuple[str, ...]]:
        """The number of its level, and its cells in the `places`."""
        return (self.hierarchy.index(case.level), (case.level, *case.keys.tolist())) if self.hierarchy else (0, ())


class Tested(NamedTuple):
    """A series' backtest. The arrays are by origin and step."""

    scores: BacktestScores
    is_scored: Bools
    naive: Floats


@dataclass(frozen=True)
class SeriesForecast:
    """The members are those of the `TableLayout`."""

    id: str
    depth: int  # in a hierarchy, the number of its level
    place: tuple[str, ...]  # that level's name, and then its keys
    notes: Notes
    history: Floats
    clock: NDArray[Any]  # the local dates of the history and the forecast
    labels: NDArray[np.str_]  # the cutoff and the forecast's dates, as the tables have them
    factors: Floats  # of the effects, like `clock`, and zero where it is closed; empty if it has none
    shifts: Floats  # the same, of effects that add
    unfit: Ints  # where `history` has a shock, or a value that the user ignores
    end: int  # the time of the last observation
    is_count: bool  # all its values are whole numbers, and none is negative
    values: Floats  # the combination, and then each member; step; the layout's columns
    untouched: Floats  # the combination's forecast before any override
    reasons: NDArray[np.str_]  # by step, the user's for an override
    members: Bools  # whether each takes part
    weights: Floats  # step, member
    intercept: float
    explanation: Explanation
    scores: BacktestScores  # of the combination, each member, and seasonal naive
    # The combination's backtest, a row for each origin before the last:
    past_ages: Ints  # the periods from the origin to the last one
    past_forecasts: Floats  # a column a step
    past_medians: Floats  # at the first step; NaN where it has no quantiles
    past_actuals: Floats  # NaN where missing or still to come
    past_naive: Floats
    past_scored: Bools

    @classmethod
    def of(
        cls,
        case: Case,
        prepared: Effects,
        traits: Traits,
        combination: Forecasts,
        weights: Weights,
        latest: Forecasts,
        tested: Tested,
        notes: Notes,
        layout: TableLayout,
        overrides: Overrides | None,
    ) -> "SeriesForecast":
        """`latest` has the members of the `weights` at the last origin, all with quantiles."""
        columns, count = [layout.members.index(name) for name in latest.members], len(layout.members)
        untouched = _tidied(combination.means[-1, :, 0])
        if overrides:
            combination, traits = overrides.applied_to(combination, traits)
            notes += overrides.notes()
        table = combination.at(_LAST).beside(latest)
        quantiles = traits.possible(
            quantiles_at(table.quantiles, column_shares(layout.levels, layout.quantiles)), _LAST
        )
        values = np.full((1 + count, case.horizon, len(layout.columns)), np.nan)
        values[[0, *np.add(columns, 1)]] = np.dstack([_tidied(table.means[0]), quantiles[0]]).swapaxes(0, 1)
        members, by_step = np.zeros(count, bool), np.zeros((case.horizon, count))
        members[columns], by_step[:, columns] = weights.takes_part[-1], weights.values[-1]
        last_state = prepared.states[:0] if prepared.changes_nothing else prepared.states[-1:]
        return cls(
            case.id,
            *layout.place_of(case),
            notes,
            case.y,
            case.clock if len(case.clock) else case.ds,
            case.labels,
            prepared.factors[last_state].ravel(),
            prepared.shifts[last_state].ravel(),
            prepared.unfit_at(len(case.cutoffs) - 1),
            int(combination.origins[-1]),
            bool(traits.is_count[-1]),
            values,
            untouched,
            overrides.reasons if overrides else np.full(case.horizon, ""),
            members,
            by_step,
            float(weights.intercepts[-1]),
            prepared.explanation,
            tested.scores,
            case.cutoffs[-1] - case.cutoffs[:-1],
            combination.means[:-1, :, 0],
            traits.possible(combination.quantiles[:, :, 0, MEDIAN])[:-1, 0],
            combination.outcomes[:-1],
            tested.naive[:-1],
            tested.is_scored[:-1],
        )

    @property
    def cutoff(self) -> str:
        """The last date before the forecast."""
        return str(self.labels[0])

    @property
    def dates(self) -> NDArray[np.str_]:
        """Of the forecast."""
        return self.labels[1:]

    @property
    def horizon(self) -> int:
        return self.values.shape[1]

    @property
    def periods(self) -> Periods:
        return shared_periods(self.clock, self.clock[:0], "")

    @cached_property
    def last(self) -> int:
        """The period of the last value. Under `forecast.align`, gaps may follow it."""
        return int(np.flatnonzero(np.isfinite(self.history))[-1])

    @property
    def closed(self) -> Bools:
        """Like `clock`."""
        return self.factors == 0 if len(self.factors) else np.zeros(len(self.clock), bool)

    @cached_property
    def ordinary(self) -> Floats:
        """The history, with NaN where it was closed or `unfit`."""
        values = np.where(self.closed[: len(self.history)], np.nan, self.history)
        values[self.unfit] = np.nan
        return values

    @cached_property
    def past_base(self) -> Floats:
        """The `ordinary` values without their effects."""
        count = len(self.history)
        values = self.ordinary - self.shifts[:count] if len(self.shifts) else self.ordinary
        return values / np.where(self.closed, np.nan, self.factors)[:count] if len(self.factors) else values

    def with_effects(self, bases: Floats, periods: Ints) -> Floats:
        values = bases * self.factors[periods] if len(self.factors) else bases
        return values + self.shifts[periods] if len(self.shifts) else values

    def components(self) -> tuple[list[str], Floats]:
        """Their names, and a row a step that sums to its forecast: the base, each effect, and the override."""
        values = [self.explanation.components(self.untouched), self.values[0, :, 0] - self.untouched]
        return [BASE, *self.explanation.names.tolist(), "override"], np.column_stack(values)

    def label(self, period: int) -> str:
        """Its date in ISO 8601, on the local clock, or its position."""
        if self.clock.dtype.kind != "M":
            return str(self.clock[period])
        return str(np.datetime_as_string(self.clock[period], "s" if "T" in self.cutoff else "D"))


def _tidied(forecasts: Floats) -> Floats:
    """Whole numbers without rounding error, which would put them outside the whole bounds of a count."""
    return np.where(np.abs(forecasts - forecasts.round()) < 1e-14 * np.abs(forecasts), forecasts.round(), forecasts)
