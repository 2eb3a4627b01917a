"""Chooses members and weights at every origin, with the study's strategies and only what was known by then."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forepool._backtest.origins import Case
from forepool._backtest.table import CRITERIA, Backtest, Likelihoods
from forepool._backtest.windows import Spans
from forepool._combine.base import Training, member_errors
from forepool._combine.base_rates import BaseRates
from forepool._combine.weighted import Mean
from forepool._forecast import base_rates
from forepool._forecast.recipe import Recipe
from forepool._forecast.references import Tally, common_time, ranked_subsets, tally_losses
from forepool._forecast.screen import MIN_ORIGINS, Screened
from forepool._select.evidence import Evidence
from forepool._select.registry import STRATEGIES
from forepool._types import Bools, Floats, Ints


class Combination(NamedTuple):
    forecasts: Floats  # origin, step
    members: Bools  # at the last origin, like the rest
    weights: Floats  # NaN for the members of a method without weights, such as the median
    intercept: float
    fell_back: bool  # no model was usable, so the forecast is the last value


@dataclass(frozen=True)
class _EvidenceSoFar(Evidence):
    """Evidence for each origin, in which other series count only up to that origin."""

    case: Case
    tallies: dict[str, Tally]
    ranked: Ints  # the subsets in the tallies
    eligible: Bools  # origin, model of `Subsets.models`

    @cached_property
    def rows(self) -> Ints:
        return np.unique(self.series.cutoff, return_index=True)[1]

    def reference_mase(self, domain: str | None = None) -> Floats:
        times = common_time(self.case, self.series.cutoff[self.rows])
        scores = np.full((len(times), len(self.sweep.subsets)), np.nan)
        if self.tallies:
            tallies = [self.tallies[domain]] if domain in self.tallies else self.tallies.values()
            sums = np.sum([tally.until(times) for tally in tallies], axis=0)
            scores[:, self.ranked] = sums[:, 0] / np.where(sums[:, 1] > 0, sums[:, 1], np.nan)
        return self._without_ineligible(scores)

    def recent_model_mase(self) -> Floats:
        return np.where(self.eligible, super().recent_model_mase(), np.nan)

    def recent_subset_mase(self) -> Floats:
        return self._without_ineligible(super().recent_subset_mase())

    @cached_property
    def recent_rows(self) -> Ints:
        return np.flatnonzero(np.isfinite(self.series.y))

    def _without_ineligible(self, scores: Floats) -> Floats:
        return np.where((~self.eligible).astype(float) @ self.sweep.subsets.members.T > 0, np.nan, scores)


def references(case: Case, series: Backtest, likelihoods: Likelihoods, recipe: Recipe) -> list[Tally]:
    """What a series adds to the evidence for all."""
    if recipe.sweep.combiner.needs_references:
        return [base_rates.tally_base_rates(case, series, likelihoods, recipe)]
    return [tally_losses(case, series, recipe)]


def combine(
    case: Case, screened: Screened, likelihoods: Likelihoods, recipe: Recipe, tallies: dict[str, Tally]
) -> Combination:
    series, sweep, origins = screened.series, recipe.sweep, len(case.cutoffs)
    columns = sweep.subsets.columns  # the order that settles ties
    eligible = screened.eligible
    if isinstance(sweep.combiner, BaseRates):
        eligible = base_rates.without_outliers(eligible, series, likelihoods)
    eligible, table = eligible[:, columns], series.forecasts[:, columns]
    evidence = _EvidenceSoFar(series, sweep, Spans(*recipe.spans), {}, case, tallies, ranked_subsets(recipe), eligible)
    chosen = eligible
    if origins > MIN_ORIGINS and recipe.k < len(columns) and not sweep.combiner.selects:
        chosen = eligible & STRATEGIES[recipe.strategy].load()(evidence)[:, recipe.k - 2]

    ahead, counts = table.reshape(origins, -1, len(columns)), np.zeros((origins, len(columns), len(columns)))
    if sweep.combiner.needs_references and tallies:
        counts = tallies[base_rates.GROUP].until(common_time(case, series.cutoff[evidence.rows]))
    wrong, missing = member_errors(series.y, table) != 0, np.isnan(table)
    forecasts = np.full(ahead.shape[:2], np.nan)
    members, weights, intercept = np.zeros(len(columns), bool), np.zeros(len(columns)), 0.0
    for origin, known in enumerate(series.known(evidence.rows, sweep.train)):
        members = eligible[origin] if screened.fallbacks[origin] or not chosen[origin].any() else chosen[origin]
        if origin >= MIN_ORIGINS and known.any() and (perfect := eligible[origin] & ~wrong[known].any(axis=0)).any():
            members = perfect
        if not members.any():
            history = case.y[: case.cutoffs[origin]]
            forecasts[origin], intercept = history[~np.isnan(history)][-1], 0.0
            continue
        rows = np.flatnonzero(known & ~missing[:, members].any(axis=1))
        criteria = dict(zip(CRITERIA, likelihoods.criteria[origin, columns].T, strict=True))
        scale = series.scale[evidence.rows[origin]]
        everything = Training(series.y, table, sweep.subsets.models, criteria, counts[origin], scale)
        training = everything.rows(rows[np.argsort(series.ds[rows], kind="stable")]).columns(np.flatnonzero(members))
        count = int(members.sum())
        can_learn = origin >= MIN_ORIGINS and count > 1 and len(rows) >= sweep.combiner.min_rows(count)
        rule = (sweep.combiner if can_learn else Mean()).fit(training)
        forecasts[origin] = np.maximum(rule.predict(ahead[origin][:, members]), screened.floors[origin])
        weights, intercept = np.zeros(len(columns)), rule.intercept
        weights[members] = np.nan if rule.weights is None else rule.weights
    if sweep.combiner.selects:
        members = weights != 0
    original = np.argsort(columns)
    return Combination(forecasts, members[original], weights[original], intercept, not members.any())
