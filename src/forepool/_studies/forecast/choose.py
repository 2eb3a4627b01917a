"""Chooses members and weights at every origin, from only what was known by then."""

from typing import NamedTuple

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.table import CRITERIA, Likelihoods
from forepool._combine.base import Rule, Training, member_errors
from forepool._combine.base_rates import BaseRates
from forepool._combine.perfect import perfect_members
from forepool._combine.weighted import Mean
from forepool._select.registry import STRATEGIES
from forepool._studies.forecast import base_rates
from forepool._studies.forecast.auto import AutoChoice
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.references import EvidenceSoFar, ranked_subsets
from forepool._studies.forecast.running_sums import RunningSums, common_time
from forepool._studies.forecast.screen import MIN_ORIGINS, Screened
from forepool._types import Bools, Floats


class Combined(NamedTuple):
    forecasts: Floats  # origin, step
    members: Bools  # origin, model
    weights: Floats  # NaN for the members of a method without weights, such as the median
    intercept: float  # at the last origin


def combine(
    case: Case, screened: Screened, likelihoods: Likelihoods, design: ForecastDesign, evidence: dict[str, RunningSums]
) -> Combined:
    series, sweep, origins = screened.series, design.sweep, len(case.cutoffs)
    columns, firsts = sweep.subsets.columns, np.arange(origins) * case.horizon  # `columns` settles ties
    eligible = screened.eligible
    if isinstance(sweep.combiner, BaseRates):
        eligible = base_rates.without_outliers(eligible, series, likelihoods)
    eligible, table = eligible[:, columns], series.forecasts[:, columns]
    proposed = _proposal(case, screened, eligible, design, evidence)

    ahead, counts = table.reshape(origins, -1, len(columns)), np.zeros((origins, len(columns), len(columns)))
    if sweep.combiner.needs_references and evidence:
        counts = evidence[base_rates.GROUP].until(common_time(case, series.cutoff[firsts]))

    def fit(origin: int, known: Bools, members: Bools) -> Rule:
        rows = np.flatnonzero(known & ~np.isnan(table[:, members]).any(axis=1))
        criteria = dict(zip(CRITERIA, likelihoods.criteria[origin, columns].T, strict=True))
        scale = series.scale[firsts[origin]]
        everything = Training(series.y, table, sweep.subsets.models, criteria, counts[origin], scale)
        training = everything.rows(rows[np.argsort(series.ds[rows], kind="stable")]).columns(np.flatnonzero(members))
        count = int(members.sum())
        can_learn = origin >= MIN_ORIGINS and count > 1 and len(rows) >= sweep.combiner.min_rows(count)
        return (sweep.combiner if can_learn else Mean()).fit(training)

    errors, forecasts = member_errors(series.y, table), np.full(ahead.shape[:2], np.nan)
    chosen, weights, intercept = np.zeros(eligible.shape, bool), np.zeros(eligible.shape), 0.0
    for origin, known in enumerate(series.known(firsts, sweep.train)):
        perfect = eligible[origin] & perfect_members(errors, known) & (origin >= MIN_ORIGINS)
        as_proposed = proposed[origin].any() and not (screened.fallbacks[origin] or perfect.any())
        members = proposed[origin] > 0 if as_proposed else perfect if perfect.any() else eligible[origin]
        if not members.any():  # the last value is continued
            history = case.y[: case.cutoffs[origin]]
            forecasts[origin], intercept = history[~np.isnan(history)][-1], 0.0
            continue
        is_weighed = as_proposed and design.auto_picks_method
        rule = Rule(proposed[origin, members]) if is_weighed else fit(origin, known, members)
        forecasts[origin] = rule.predict(ahead[origin][:, members])
        chosen[origin], intercept = members, rule.intercept
        weights[origin, members] = np.nan if rule.weights is None else rule.weights
    forecasts = forecasts.clip(screened.limits[:, 0], screened.limits[:, 1])
    if sweep.combiner.selects:
        chosen = weights != 0
    original = np.argsort(columns)
    return Combined(forecasts, chosen[:, original], weights[:, original], intercept)


def _proposal(
    case: Case, screened: Screened, eligible: Bools, design: ForecastDesign, evidence: dict[str, RunningSums]
) -> Floats:
    """The strategy's members at each origin, as positive numbers. Those of `auto` are weights."""
    if design.auto_picks_members:
        return AutoChoice(case, screened, design, evidence).weights()
    if len(eligible) <= MIN_ORIGINS or design.k == len(design.models) or design.sweep.combiner.selects:
        return eligible.astype(float)
    ranked = ranked_subsets(design)
    so_far = EvidenceSoFar(screened.series, design.sweep, design.plan, {}, case, evidence, ranked, eligible)
    return (eligible & STRATEGIES[design.strategy].load()(so_far)[:, design.k - 2]).astype(float)
