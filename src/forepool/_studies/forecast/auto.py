"""The strategy `auto` in a forecast. Every series is a reference, with what it knew at the origin in question."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.table import Backtest
from forepool._select import auto
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.running_sums import RunningSums, common_time, on_grid
from forepool._studies.forecast.screen import Screened
from forepool._types import Bools, Floats, Ints

_EVERYONE, _DIFFERENTIALS = "all profiles", "differentials"  # groups of evidence


@dataclass(frozen=True)
class AutoChoice:
    """What `auto` makes of one series: a row an origin, with the models in the order of `Subsets.models`."""

    case: Case
    screened: Screened
    design: ForecastDesign
    evidence: dict[str, RunningSums]

    def profile_sums(self) -> list[RunningSums]:
        return [self._latest(group, self._profiles) for group in (_EVERYONE, self._domain)]

    def differential_sums(self) -> RunningSums:
        series, origins = self.screened.series, len(self._rows)
        weights = np.stack([self._weights([weighting] * origins) for weighting in auto.WEIGHTINGS], axis=2)
        errors = np.nan_to_num(self._errors).reshape(origins, self.case.horizon, -1) @ weights
        windows = series.known(self._rows, self.design.sweep.train)
        return self._latest(_DIFFERENTIALS, auto.differentials(errors.reshape(len(series.y), -1), windows))

    def weights(self) -> Floats:
        """By the weighting that the differentials so far favour. They are zero at an origin with a fallback."""
        if _DIFFERENTIALS not in self.evidence:
            return self._weights([auto.USUAL_WEIGHTING] * len(self._rows))
        return self._weights(
            [auto.Verdict.of(sums).weighting for sums in self.evidence[_DIFFERENTIALS].until(self._times)]
        )

    def _weights(self, weightings: list[str]) -> Floats:
        eligible = self.screened.eligible[:, self.design.sweep.subsets.columns]
        weights = np.zeros(eligible.shape)
        for origin, (fallback, weighting) in enumerate(zip(self.screened.fallbacks, weightings, strict=True)):
            if eligible[origin].any() and not fallback:
                weights[origin] = auto.weigh(self._expected[origin], weighting, eligible[origin], self.design.k)
        return weights

    def _latest(self, group: str, states: Floats) -> RunningSums:
        """The changes from one origin to the next. Added up to any time, they give the series' state at that time."""
        return RunningSums(group, self._times, np.diff(on_grid(states), axis=0, prepend=0))

    @cached_property
    def _expected(self) -> Floats:
        domain, everyone = (self.evidence[group].until(self._times) for group in (self._domain, _EVERYONE))
        return auto.expected_profiles(self._profiles, domain, everyone)

    @cached_property
    def _profiles(self) -> Floats:
        return auto.profiles(self.screened.series, self._errors, self._rows, self.design.sweep.train)

    @cached_property
    def _errors(self) -> Floats:
        return self.design.sweep.model_errors(self.screened.series)

    @cached_property
    def _times(self) -> Ints:
        return _origin_times(self.case, self.screened.series)

    @property
    def _rows(self) -> Ints:
        return np.arange(len(self.case.cutoffs)) * self.case.horizon

    @property
    def _domain(self) -> str:
        return f"profiles of {self.case.domain}"


def informed_origins(case: Case, series: Backtest, evidence: dict[str, RunningSums]) -> Bools:
    """The origins at which the other series know enough to stand in for a backtest."""
    if _EVERYONE not in evidence:
        return np.zeros(len(case.cutoffs), bool)
    return auto.is_informative(evidence[_EVERYONE].until(_origin_times(case, series)))


def grounds(design: ForecastDesign, evidence: dict[str, RunningSums]) -> dict[str, Any]:
    """The evidence at the last origin of all, as plain values for the report. Empty if a method picks the members."""
    if not design.auto_picks_members:
        return {}
    differentials = evidence[_DIFFERENTIALS].sums.sum(axis=0) if _DIFFERENTIALS in evidence else None
    return auto.grounds(design.sweep.subsets.models, evidence[_EVERYONE].sums.sum(axis=0), differentials)


def _origin_times(case: Case, series: Backtest) -> Ints:
    return common_time(case, series.cutoff[:: case.horizon])
