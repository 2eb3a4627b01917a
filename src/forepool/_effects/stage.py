"""Works out what one series means at each origin, from its past alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from forepool._effects import wording
from forepool._effects.effects import Effects, Explanation
from forepool._effects.ends import is_new
from forepool._effects.estimates import Estimate, Estimator, Pool, shocks_in
from forepool._effects.explanation import events_without_past, explain
from forepool._effects.known import Known
from forepool._effects.marks import marks_of
from forepool._effects.new_items import borrowed_factors, lending_sums
from forepool._effects.outline import Outline, outline
from forepool._effects.pooling import POOL_SUMS, pool_sums
from forepool._effects.terms import YEAR
from forepool._types import Bools, Floats, Ints

_REVIEW, _GROWTH = 6, 1.1  # the effects are estimated again after so many origins, if the series has grown so much
_LONG, _SEARCH = 400, 3  # on a longer history, so many origins share the shocks of the first of them
_LATEST, _LATEST_CYCLES = 1200, 12  # between estimates, shocks are sought in so many periods, or cycles if longer


class Others(Protocol):
    """What all series of the panel had added to a group of sums by an origin, or None if none is in it."""

    def __call__(self, group: str, origin: int) -> Floats | None: ...


class _State(NamedTuple):
    """What is decided at one origin. The arrays have all periods."""

    drawn: Outline
    estimate: Estimate | None
    factors: Floats
    shocks: Bools
    is_borrowed: bool


@dataclass(frozen=True)
class Stage:
    known: Known
    ends: Ints  # by origin
    seasons: Floats  # by origin, as a case has them
    has_new_items: bool  # whether any series of the panel borrows from the others
    pools_effects: bool

    @property
    def reviews(self) -> list[int]:
        """The origins at which effects are estimated. The last always is."""
        reviews, last = [0], len(self.ends) - 1
        for origin in range(_REVIEW, last, _REVIEW):
            reviews += [origin] * bool(self.ends[origin] >= _GROWTH * self.ends[reviews[-1]])
        return sorted({*reviews, last})

    def closed(self) -> Bools:
        """The periods that the last origin takes to be closed."""
        return self._outline(len(self.ends) - 1, None).closed

    def shared_sums(self) -> Iterator[dict[str, Floats]]:
        """For each of the `reviews`, what this series adds to the panel's groups of sums."""
        known, estimator = self.known, self._estimator()
        for origin in self.reviews:
            drawn, sums = self._outline(origin, lambda *_: None), {}
            if self.pools_effects and (estimate := estimator.estimate(drawn, None)):
                sums = {f"effect {name}": own for name, own in pool_sums(estimate.fit).items()}
            if self.has_new_items:
                period, end = int(self.seasons[origin, 0]), drawn.end
                sums[f"season {period}"] = lending_sums(known.y[:end], known.periods.places(period)[:end], period)
                if drawn.closures:
                    sums[f"closed {period}"] = drawn.closures.votes(period).ravel()
            yield sums

    def effects(self, others: Others | None = None) -> Effects:
        states = list(self._states(others))
        known, last = self.known, states[-1]
        explanation, notes = Explanation.of_nothing(known.horizon), list(last.drawn.notes)
        if last.estimate:
            explanation, of_effects = explain(last.estimate, known, last.drawn)
            notes += of_effects
        notes += events_without_past(known, last.drawn, explanation) + wording.shocks(last.shocks, known.periods)
        periods = self._estimator().periods(last.drawn.open_values) if last.estimate else known.periods
        explanation = replace(explanation, marks=marks_of(known, periods, last.drawn, explanation))

        rows, distinct = [], list[_State]()
        for state in states:
            distinct += [state] * (not distinct or not _are_alike(state, distinct[-1]))
            rows.append(len(distinct) - 1)
        unfit = [
            np.flatnonzero(one.shocks | (np.isnan(one.drawn.y) & known.ignored[: one.drawn.end])) for one in states
        ]
        stopped, size, width = np.array([one.drawn.stopped for one in states]), len(last.factors), self.seasons.shape[1]
        adds = any(one.estimate and one.estimate.shifts.any() for one in distinct)
        is_changed = any(one.drawn.skipped.any() or (one.factors != 1).any() for one in distinct)
        if not (is_changed or adds or stopped.any() or any(map(len, unfit))):
            distinct = []
        nothing, shape = np.zeros(size), (len(distinct), size)
        shifts = [one.estimate.shifts if one.estimate else nothing for one in distinct if adds]
        routine = np.array([one.estimate.routine if one.estimate else nothing for one in distinct]).reshape(shape)
        return Effects(
            np.array(rows),
            np.array([one.factors for one in distinct]).reshape(shape),
            np.array(shifts).reshape(len(distinct), size * adds),
            np.array([one.drawn.skipped for one in distinct], bool).reshape(shape),
            np.array([one.estimate.faint if one.estimate else nothing for one in distinct], bool).reshape(shape),
            np.array([(one.drawn.seasons + [0.0] * width)[:width] for one in distinct]).reshape(-1, width),
            stopped,
            np.array([one.is_borrowed for one in states]),
            np.array([bool(one.estimate and one.estimate.uses(YEAR)) for one in states]),
            np.array([np.repeat(np.arange(len(states)), list(map(len, unfit))), np.concatenate(unfit)]),
            bool(known.regressors),
            explanation,
            tuple(notes),
            routine if routine.any() else routine[:, :0],
        )

    def _states(self, others: Others | None) -> Iterator[_State]:
        known, reviews, estimator = self.known, self.reviews, self._estimator()
        estimate, shocks = None, np.zeros(0, bool)
        self._rehearse(estimator)
        for origin in range(len(self.ends)):
            drawn = self._outline(origin, others)
            if origin in reviews:
                estimate = estimator.estimate(drawn, _pool(others, origin) if others and self.pools_effects else None)
            factors = np.where(drawn.closed, 0.0, estimate.factors if estimate else 1.0)
            left = estimate.removed(drawn.open_values) if estimate else drawn.open_values
            shocks, borrowed = np.append(shocks, np.zeros(drawn.end, bool))[: drawn.end], None
            if others and "new" not in known.skip and is_new(known.y[drawn.start : drawn.end]):
                borrowed = self._borrowed(left, drawn, others(f"season {int(self.seasons[origin, 0])}", origin))
                shocks[:] = False
            elif "shocks" in known.skip or drawn.stopped:
                shocks[:] = False
            elif origin in reviews and estimate and estimate.shocks is not None:
                shocks = estimate.shocks
            elif origin in reviews or drawn.end <= _LONG or origin % _SEARCH == 0:
                cycle = max(season for season in drawn.given_seasons if season % 1 == 0)
                first = 0 if origin in reviews else max(drawn.end - max(_LATEST, _LATEST_CYCLES * int(cycle)), 0)
                settled = first and (first + drawn.end) // 2
                shocks[settled:] = shocks_in(left, drawn, known.periods, first)[settled:]
            if borrowed is not None:
                factors[drawn.start :] *= borrowed
            yield _State(drawn, estimate, factors, shocks, borrowed is not None)

    def _estimator(self) -> Estimator:
        return Estimator(self.known, int(self.seasons[0, 0]) if self.known.periods.is_daily_or_finer else 1)

    def _rehearse(self, estimator: Estimator) -> None:
        """A fit a year before the first origin, so that the backtest of the effects has the whole calendar."""
        known, end, year = self.known, int(self.ends[0]), self.known.periods.year
        end -= min(round(year) or end, end // 3)
        if (known.has_drivers or end >= 2 * year > 0) and not np.isnan(known.y[:end]).all():
            estimator.estimate(outline(known, end, self._seasons(0)), None)

    def _outline(self, origin: int, others: Others | None) -> Outline:
        def votes() -> Floats | None:
            return others(f"closed {int(self.seasons[origin, 0])}", origin) if others else None

        shares = others and self.has_new_items
        return outline(self.known, int(self.ends[origin]), self._seasons(origin), votes if shares else None)

    def _seasons(self, origin: int) -> list[float]:
        return [season for season in self.seasons[origin].tolist() if season]

    def _borrowed(self, left: Floats, drawn: Outline, sums: Floats | None) -> Floats | None:
        y = np.where(drawn.skipped[: drawn.end], np.nan, left)[drawn.start :]
        if sums is None or np.isnan(y).all():
            return None
        return borrowed_factors(y, self.known.periods.places((len(sums) - 2) // 2)[drawn.start :], sums)


def _pool(others: Others, origin: int) -> Pool:
    def sums_of(name: str) -> Floats:
        return np.zeros(POOL_SUMS) if (sums := others(f"effect {name}", origin)) is None else sums

    return sums_of


def _are_alike(state: _State, other: _State) -> bool:
    if state.estimate is not other.estimate or state.drawn.seasons != other.drawn.seasons:
        return False
    return np.array_equal(state.factors, other.factors) and np.array_equal(state.drawn.skipped, other.drawn.skipped)
