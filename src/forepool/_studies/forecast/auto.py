"""The strategy `auto` in a forecast. Every series is a reference, with what it knew at the origin in question."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from forepool._backtest.case import Case, common_time
from forepool._backtest.steps_ahead import between_halves, is_far
from forepool._backtest.table import Backtest
from forepool._select import auto, fforma
from forepool._studies.forecast.classes import classes_of
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.running_sums import RunningSums, changes_of, on_grid, so_far
from forepool._studies.forecast.screen import Screened
from forepool._studies.step import Arrays
from forepool._types import Bools, Floats, Ints, Singles

# Groups of evidence. Intermittent series have groups of their own.
_EVERYONE, _TILTS, _DIFFERENTIALS = "all profiles", "tilts", "differentials"
_STALENESS = 0.1  # of a log variance: a panel model's backtest rests on older fits than its forecast


def by_kind(group: str, times: Ints, states: Floats, intermittent: Bools) -> list[RunningSums]:
    """A series' states, each in the group for the kind of series that it was at that origin."""
    kinds = {group: ~intermittent, f"intermittent: {group}": intermittent}
    return [changes_of(name, times, (states.T * own).T) for name, own in kinds.items() if own.any()]


def of_its_kind(evidence: dict[str, RunningSums], group: str, times: Ints, like: Floats, intermittent: Bools) -> Floats:
    """The sums of what `by_kind` gave, at each origin."""
    found = so_far(evidence, group, times, like)
    if intermittent.any():
        found[intermittent] = so_far(evidence, f"intermittent: {group}", times, like)[intermittent]
    return found


@dataclass(frozen=True)
class AutoChoice:
    """What `auto` makes of one series: a row an origin, with the models in the order of `Subsets.models`."""

    case: Case
    screened: Screened
    design: ForecastDesign
    evidence: dict[str, RunningSums]
    trees: Arrays | None = None  # what FFORMA learnt

    def profile_sums(self) -> list[RunningSums]:
        tilts = self._record.tilts(np.tile(is_far(self.case.horizon), len(self._rows)))
        states = dict.fromkeys([_EVERYONE, self._domain, *self._classes], self._profiles) | {_TILTS: tilts}
        kinds = self.screened.intermittent
        return [sums for group, own in states.items() for sums in by_kind(group, self._times, own, kinds)]

    def differential_sums(self) -> RunningSums:
        series, origins = self.screened.series, len(self._rows)
        weights = np.stack([self._weighed(name, self._expected, self._eligible) for name in self._offered], axis=2)
        errors = self._record.errors.reshape(origins, self.case.horizon, -1) @ weights
        windows = series.known(self._rows, self.design.sweep.train)
        errors, intermittent = errors.reshape(len(series.y), -1), self.screened.intermittent
        states = auto.differentials(errors, windows)
        if intermittent.any():  # absolute errors would favour a forecast of zero
            states[intermittent] = auto.differentials(errors**2, windows[intermittent])
        return changes_of(_DIFFERENTIALS, self._times, states)

    def weights(self) -> Floats:
        """By origin, first or last step, and model. They are zero at an origin with a fallback."""
        like = np.empty((len(self._rows), 3, len(self.design.models)))
        tilts = auto.clear_tilts(self._pooled(_TILTS, like)) * self.design.auto_picks_method
        usual = self._chosen(self._expected, self._eligible)
        if not tilts.any():
            return np.stack([usual, usual], axis=1)
        # A profile is that of the average step.
        places, ends = between_halves(self.case.horizon), []
        eligible = usual > 0 if self.design.k < len(self.design.models) else self._eligible
        for place in places[[0, -1]] - places.mean():
            expected = self._expected.copy()
            expected[:, -1] += place * tilts
            ends.append(self._chosen(expected, eligible))
        return np.stack(ends, axis=1)

    def _chosen(self, expected: Floats, eligible: Bools) -> Floats:
        """By the weighting that the differentials so far favour."""
        weights = np.zeros(eligible.shape)
        for weighting in set(self._weightings.tolist()):
            weights += self._weighed(weighting, expected, eligible & (self._weightings == weighting)[:, None])
        return weights

    def _weighed(self, weighting: str, expected: Floats, eligible: Bools) -> Floats:
        if weighting != auto.FFORMA:
            return auto.weigh(expected, weighting, eligible, self.design.k)
        as_variances = expected.copy()
        as_variances[:, -1] = -self.preferences
        return auto.weigh(as_variances, "msew", eligible, self.design.k)

    @cached_property
    def preferences(self) -> Floats:
        """FFORMA's, by its latest fit before each origin."""
        trees = self.trees or {"times": np.arange(0)}
        fits, models = trees["times"].searchsorted(self._times, side="right") - 1, len(self.design.models)
        found = np.empty((len(fits), models))
        for fit in set(fits.tolist()):
            own = fits == fit
            found[own] = fforma.preferences(trees.get(str(fit), fforma.NO_TREES), self.features[own], models)
        return found

    @cached_property
    def features(self) -> Singles:
        series = self.screened.series
        return fforma.features(series, series.forecasts[:, self.design.sweep.subsets.columns], self._rows, self._record)

    @property
    def _offered(self) -> list[str]:
        return [*auto.WEIGHTINGS, *[auto.FFORMA] * bool(self.trees)]

    def _pooled(self, group: str, like: Floats) -> Floats:
        return of_its_kind(self.evidence, group, self._times, like, self.screened.intermittent)

    @cached_property
    def _weightings(self) -> Any:
        like = np.empty((len(self._rows), 3, len(self._offered)))
        return np.array(self._offered)[auto.favoured(so_far(self.evidence, _DIFFERENTIALS, self._times, like))]

    @cached_property
    def _eligible(self) -> Bools:
        has_choice = np.array(self.screened.fallbacks) == ""
        return self.screened.eligible[:, self.design.sweep.subsets.columns] & has_choice[:, None]

    @cached_property
    def _expected(self) -> Floats:
        groups = [_EVERYONE, self._domain, *self._classes]
        everyone, domain, *classes = (self._pooled(group, self._profiles) for group in groups)
        others = [one - on_grid(self._profiles) for one in classes]  # alone in its class, it would count three times
        expected = auto.expected_profiles(self._profiles, domain, everyone, others)
        expected[:, -1] -= _STALENESS * self.design.among(self.design.panel)[self.design.sweep.subsets.columns]
        return expected

    @cached_property
    def _profiles(self) -> Floats:
        return self._record.profiles()

    @cached_property
    def _record(self) -> auto.PastErrors:
        design, series = self.design, self.screened.series
        errors, columns = design.sweep.model_errors(series), design.sweep.subsets.columns
        # A panel model that had nothing to learn from yet has not failed, so it counts as the middle forecast.
        absent = np.isnan(errors) & np.isfinite(series.y)[:, None] & design.among(design.panel)[columns]
        absent |= design.among(design.on_top)[columns]
        if len(rows := np.flatnonzero(absent.any(axis=1))):
            others = np.where(absent[rows], np.nan, errors[rows])
            middle = np.abs(others).argsort(axis=1)[np.arange(len(rows)), np.isfinite(others).sum(axis=1) // 2]
            errors[rows] = np.where(absent[rows], others[np.arange(len(rows)), middle, None], others)
        return auto.PastErrors.of(series, errors, self._rows, design.sweep.train, self.screened.intermittent)

    @cached_property
    def _times(self) -> Ints:
        return origin_times(self.case, self.screened.series)

    @property
    def _rows(self) -> Ints:
        return np.arange(len(self.case.cutoffs)) * self.case.horizon

    @property
    def _domain(self) -> str:
        return f"profiles of {self.case.domain}"

    @property
    def _classes(self) -> list[str]:
        return [f"profiles in the class {name}" for name in classes_of(self.case)]


def informed_origins(case: Case, series: Backtest, evidence: dict[str, RunningSums]) -> Bools:
    """The origins at which the other series know enough to stand in for a backtest."""
    if _EVERYONE not in evidence:
        return np.zeros(len(case.cutoffs), bool)
    return auto.is_informative(evidence[_EVERYONE].until(origin_times(case, series)))


def grounds(design: ForecastDesign, evidence: dict[str, RunningSums]) -> dict[str, Any]:
    """The evidence at the last origin of all, as plain values for the report. Empty if a method picks the members."""
    if not design.auto_picks_members:
        return {}
    differentials = evidence[_DIFFERENTIALS].sums.sum(axis=0) if _DIFFERENTIALS in evidence else None
    everyone = np.sum([sums.sums.sum(axis=0) for group, sums in evidence.items() if group.endswith(_EVERYONE)], axis=0)
    found = auto.grounds(design.sweep.subsets.models, everyone, differentials)
    return found | {"models": {name: own for name, own in found["models"].items() if name not in design.on_top}}


def origin_times(case: Case, series: Backtest) -> Ints:
    return common_time(case, series.cutoff[:: case.horizon])
