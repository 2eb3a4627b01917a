"""Estimates a series' effects at one origin after another, each time from the last estimates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forepool._effects.calendar_terms import date_terms
from forepool._effects.choice import calendar_terms, level_of
from forepool._effects.design import Design
from forepool._effects.events import event_terms, likelier_weeks
from forepool._effects.holiday_terms import holiday_terms
from forepool._effects.known import Known
from forepool._effects.level_shifts import shift_terms
from forepool._effects.medians import robust_remainder
from forepool._effects.outline import Outline
from forepool._effects.periods import Periods
from forepool._effects.pooling import pooled_belief
from forepool._effects.regression import Belief, Regression, fit
from forepool._effects.regressor_terms import Regressor, regressors_of
from forepool._effects.replay import Replay
from forepool._effects.shocks import Scale, find_shocks
from forepool._effects.terms import WEEK, YEAR, Term
from forepool._effects.yearly import outstanding_dates
from forepool._types import Bools, Floats

Pool = Callable[[str], Floats]  # the panel's sums so far, by the name of a column
_LEAST_VALUES, _LEAST_DAYS = 6, 3
_MOST_DAYS, _MOST_DAYS_OF_HOURS = 4000, 750  # that are fitted: older ones add time, and say little about today
_DAYS_OF_ROUTINE = 21  # from which a model can learn the week by itself
_RETURNS = 0.02  # the share of negative values from which effects cannot multiply
_CLEARLY_BETTER, _OUT_OF_THE_RUNNING = 10.0, 300.0  # differences of deviances
_FAINT = 0.15  # of the usual precision


@dataclass(frozen=True)
class Estimate:
    fit: Regression
    regressors: list[Regressor]
    unused: tuple[str, ...] = ()  # the sources that the backtest has dropped
    shocks: Bools | None = None  # in what it leaves of the past, if they have been sought

    @cached_property
    def is_used(self) -> Bools:
        """By column."""
        return self.fit.design.by_column(lambda term: term.source not in ("", *self.unused))

    @cached_property
    def factors(self) -> Floats:
        return np.ones(len(self._effects)) if self.fit.adds else np.exp(self._effects)

    @cached_property
    def shifts(self) -> Floats:
        return self._effects if self.fit.adds else np.zeros(len(self._effects))

    @cached_property
    def faint(self) -> Bools:
        """Where the factor is so far below its mean that dividing by it would blow up the noise."""
        relative = self.factors / self.factors[self.fit.window].mean()
        return (relative ** (2 - self.fit.power) < _FAINT) | (relative < _FAINT**2)

    @property
    def routine(self) -> Floats:
        """Within days, the effects of the week, the time of year and the regressors that are amounts.

        The last days tell more of those than a mean over years does. On daily and coarser data they did not.
        """
        periods, window = self.fit.design.periods, self.fit.window
        if not periods.is_within_days or np.ptp(periods.day_numbers[window]) < _DAYS_OF_ROUTINE:
            return np.zeros(len(self._effects))
        sources = {WEEK, YEAR, *(regressor.name for regressor in self.regressors if not regressor.is_flag)}
        return self.fit.effects(self.is_used & self.fit.design.by_column(lambda term: term.source in sources))

    def uses(self, source: str) -> bool:
        terms, places = self.fit.design.terms, self.fit.design.places
        in_use = (self.fit.coefficients[places[term.name]].any() for term in terms if term.source == source)
        return source not in self.unused and any(in_use)

    def removed(self, y: Floats) -> Floats:
        return np.where(self.faint[: len(y)], np.nan, (y - self.shifts[: len(y)]) / self.factors[: len(y)])

    @cached_property
    def _effects(self) -> Floats:
        return self.fit.effects(self.is_used)


class Estimator:
    def __init__(self, known: Known, cycle: int) -> None:
        self._known, self._replay = known, Replay(known.horizon, cycle)
        self._latest: Regression | None = None
        self._earlier: dict[bool, Regression] = {}  # by whether effects add
        self._lead_of_adding = 0.0  # in deviance, when both forms were last fitted
        self._driver_terms: dict[str, list[Term]] = {}  # by how weeks are dated

    def has_terms(self, drawn: Outline) -> bool:
        """Whether there may be anything to take out."""
        terms = calendar_terms(self._known, drawn.given_seasons, slice(drawn.start, drawn.end))
        return self._known.has_drivers or any(term.source for term in terms)

    def estimate(self, drawn: Outline, pool: Pool | None) -> Estimate | None:
        """None if the series has nothing to estimate, or too little to do it with."""
        y = drawn.open_values
        if not self.has_terms(drawn) or not (window := self._window(y)):
            return None
        with np.errstate(all="ignore"):
            estimate = self._of_better_form(y, drawn, window, pool)
            dates, shocks = self._dates(estimate, y), self._shocks(estimate.removed(y), drawn, window)
            if not dates and not shocks.any():
                estimate = replace(estimate, shocks=shocks)
            else:
                # A shock stands out both with and without the effects, which it may have bent.
                shocks = shocks & self._shocks(y, drawn, window) if shocks.any() else shocks
                if dates:
                    shocks &= ~np.isin(self._known.periods.dates[: len(y)], dates).any(axis=1)
                self._earlier[estimate.fit.adds], y = estimate.fit, np.where(shocks, np.nan, y)
                if window := self._window(y):
                    estimate = self._fitted(y, drawn, window, pool, estimate.fit.adds, dates)
            if self._latest:
                self._replay.add(self._latest, y)
        self._latest = self._earlier[estimate.fit.adds] = estimate.fit
        harmful = tuple(self._replay.harmful())
        return replace(estimate, unused=harmful, shocks=None) if harmful else estimate

    def _window(self, y: Floats) -> slice | None:
        periods, given = self._known.periods, np.flatnonzero(~np.isnan(y))
        if len(given) < _LEAST_VALUES:
            return None
        days = periods.day_numbers[given]
        given = given[days > days[-1] - (_MOST_DAYS_OF_HOURS if periods.is_within_days else _MOST_DAYS)]
        if days[-1] - periods.day_numbers[given[0]] + 1 < _LEAST_DAYS or not np.ptp(y[given]):
            return None
        return slice(int(given[0]), int(given[-1]) + 1) if len(given) >= _LEAST_VALUES else None

    def _of_better_form(self, y: Floats, drawn: Outline, window: slice, pool: Pool | None) -> Estimate:
        """Effects multiply, unless the series goes negative or a regressor clearly adds."""
        if -np.nansum(np.minimum(y, 0)) > _RETURNS * np.nansum(np.abs(y)):
            return self._fitted(y, drawn, window, pool, True, [])
        if abs(self._lead_of_adding) > _OUT_OF_THE_RUNNING:
            return self._fitted(y, drawn, window, pool, self._lead_of_adding > 0, [])
        multiplying = self._fitted(y, drawn, window, pool, False, [])
        sources = multiplying.fit.design.by_column(lambda term: term.source)[multiplying.fit.gained > 0]
        has_amounts = any(not one.is_flag and one.name in sources for one in multiplying.regressors)
        if not has_amounts or np.mean(y[window] == 0) > _RETURNS:
            return multiplying
        adding = self._fitted(y, drawn, window, pool, True, [])
        self._earlier |= {False: multiplying.fit, True: adding.fit}
        self._lead_of_adding = multiplying.fit.deviance - adding.fit.deviance
        return adding if self._lead_of_adding > _CLEARLY_BETTER else multiplying

    def _fitted(
        self, y: Floats, drawn: Outline, window: slice, pool: Pool | None, adds: bool, dates: list[int]
    ) -> Estimate:
        known, periods = self._known, self.periods(y)
        is_fitted = np.zeros(len(periods.ds), bool)
        is_fitted[window] = ~np.isnan(y[window])
        regressors = regressors_of(known.regressors, is_fitted, not adds)
        terms = level_of(known, drawn.given_seasons, window) + calendar_terms(known, drawn.given_seasons, window)
        if known.periods.length < 28 and any(term.source == YEAR for term in terms):
            terms += shift_terms(y, known.periods, window)
        terms += [term for regressor in regressors for term in regressor.terms()]
        terms += self._drivers(periods) + (date_terms(dates, known.periods) if dates else [])
        design = Design(terms, known.periods)
        belief = pooled_belief(design, pool) if pool and not adds else Belief.of(design)
        return Estimate(fit(y[window], design, window, adds, belief, self._earlier.get(adds)), regressors)

    def periods(self, y: Floats) -> Periods:
        """Unless the user has said how weeks are dated, the events may show it."""
        periods, events = self._known.periods, self._known.events
        if not periods.is_weekly or periods.week_dated_by or not any(events):
            return periods
        return likelier_weeks(max(events, key=len), periods, robust_remainder(Scale.of(y).z, 1, 6))

    def _drivers(self, periods: Periods) -> list[Term]:
        if periods.week_dated_by not in self._driver_terms:
            holidays = holiday_terms(self._known.holidays, periods) if self._known.holidays else []
            self._driver_terms[periods.week_dated_by] = event_terms(self._known.events, periods) + holidays
        return self._driver_terms[periods.week_dated_by]

    def _dates(self, estimate: Estimate, y: Floats) -> list[int]:
        """Those that stand out each year, for no reason that the terms know."""
        periods, window = self._known.periods, estimate.fit.window
        if "dates" in self._known.skip or not 0 < periods.length <= 7 or window.stop - window.start <= periods.year:
            return []
        # A moving median will follow the time of year, whose waves may have bent towards a peak.
        left, days = replace(estimate, unused=(YEAR,)).removed(y)[window], periods.day_numbers[window]
        by_day = np.bincount(days - days[0], np.nan_to_num(left)) / np.bincount(days - days[0], ~np.isnan(left))
        return outstanding_dates(by_day, periods.dates[periods.day_starts[days[0] : days[-1] + 1]])

    def _shocks(self, y: Floats, drawn: Outline, window: slice) -> Bools:
        if "shocks" in self._known.skip:
            return np.zeros(len(y), bool)
        return shocks_in(y, drawn, self._known.periods, window.start)


def shocks_in(y: Floats, drawn: Outline, periods: Periods, first: int = 0) -> Bools:
    """Among the periods that the models see, from the `first` on."""
    kept, shocks = ~drawn.skipped[: len(y)], np.zeros(len(y), bool)
    year = periods.year * np.count_nonzero(kept[drawn.start :]) / (len(y) - drawn.start)
    kept[:first] = False
    shocks[kept] = find_shocks(y[kept], drawn.seasons, year)
    return shocks
