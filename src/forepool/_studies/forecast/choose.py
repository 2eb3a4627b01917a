"""Chooses members and weights at every origin, from only what was known by then."""

from typing import NamedTuple

import numpy as np

from forepool._backtest.case import Case, common_time
from forepool._backtest.steps_ahead import remoteness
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
from forepool._studies.forecast.running_sums import RunningSums
from forepool._studies.forecast.screen import MIN_ORIGINS, Screened
from forepool._studies.step import Arrays
from forepool._types import Bools, Floats


class Combined(NamedTuple):
    forecasts: Floats  # origin, step
    members: Bools  # origin, model
    weights: Floats  # NaN for the members of a method without weights, such as the median. The mean over the steps.
    intercept: float  # at the last origin
    end_weights: Floats  # at the last origin: first or last step, model


def combine(
    case: Case,
    screened: Screened,
    likelihoods: Likelihoods,
    design: ForecastDesign,
    evidence: dict[str, RunningSums],
    trees: Arrays | None = None,
) -> Combined:
    series, sweep, origins = screened.series, design.sweep, len(case.cutoffs)
    columns, firsts = sweep.subsets.columns, np.arange(origins) * case.horizon  # `columns` settles ties
    eligible = screened.eligible
    if isinstance(sweep.combiner, BaseRates):
        eligible = base_rates.without_outliers(eligible, series, likelihoods)
    eligible, table = eligible[:, columns], series.forecasts[:, columns]
    choice = AutoChoice(case, screened, design, evidence, trees)
    proposed = choice.weights() if design.auto_picks_members else _proposal(case, screened, eligible, design, evidence)

    ahead, counts = table.reshape(origins, -1, len(columns)), np.zeros((origins, len(columns), len(columns)))
    if sweep.combiner.needs_references and evidence:
        counts = evidence[base_rates.GROUP].until(common_time(case, series.cutoff[firsts]))

    def fit(origin: int, known: Bools, members: Bools) -> Rule:
        if origin < MIN_ORIGINS or members.sum() == 1:
            return Rule(np.full(members.sum(), 1 / members.sum()))
        rows = np.flatnonzero(known & ~np.isnan(table[:, members]).any(axis=1))
        criteria = dict(zip(CRITERIA, likelihoods.criteria[origin, columns].T, strict=True))
        if trees and sweep.combiner.learns_from_features:
            criteria["preference"] = choice.preferences[origin]
        scale = series.scale[firsts[origin]]
        everything = Training(series.y, table, sweep.subsets.models, criteria, counts[origin], scale)
        training = everything.rows(rows[np.argsort(series.ds[rows], kind="stable")]).columns(np.flatnonzero(members))
        can_learn = len(rows) >= sweep.combiner.min_rows(int(members.sum()))
        return (sweep.combiner if can_learn else Mean()).fit(training)

    windows, has_record = series.known(firsts, sweep.train), np.arange(origins) >= MIN_ORIGINS
    perfect = eligible & perfect_members(member_errors(series.y, table), windows) & has_record[:, None]
    as_proposed = proposed.any(axis=(1, 2)) & (np.array(screened.fallbacks) == "") & ~perfect.any(axis=1)
    chosen = np.where(perfect.any(axis=1, keepdims=True), perfect, eligible)
    chosen[as_proposed] = proposed[as_proposed].any(axis=1)
    is_weighed, places = as_proposed & design.auto_picks_method, remoteness(case.horizon)[:, None]
    ends = proposed * is_weighed[:, None, None]
    by_step = ends[:, :1] + places * (ends[:, 1:] - ends[:, :1])
    forecasts, weights, intercept = np.where(by_step > 0, by_step * ahead, 0).sum(axis=2), ends[:, 0], 0.0
    weights = weights + places.mean() * (ends[:, 1] - ends[:, 0])
    for origin in np.flatnonzero(~is_weighed).tolist():
        if not (members := chosen[origin]).any():  # the last value is continued
            history = case.y[: case.cutoffs[origin]]
            forecasts[origin] = history[~np.isnan(history)][-1]
            continue
        rule = fit(origin, windows[origin], members)
        forecasts[origin] = rule.predict(ahead[origin][:, members])
        weights[origin, members] = np.nan if rule.weights is None else rule.weights
        ends[origin], intercept = weights[origin], rule.intercept * (origin == origins - 1)
    forecasts = forecasts.clip(screened.limits[:, 0], screened.limits[:, 1])
    if sweep.combiner.selects:
        chosen = weights != 0
    original = np.argsort(columns)
    return Combined(forecasts, chosen[:, original], weights[:, original], intercept, ends[-1][:, original])


def _proposal(
    case: Case, screened: Screened, eligible: Bools, design: ForecastDesign, evidence: dict[str, RunningSums]
) -> Floats:
    """The strategy's members by origin, first or last step, and model, as positive numbers."""
    if len(eligible) > MIN_ORIGINS and design.k < len(design.models) and not design.sweep.combiner.selects:
        ranked = ranked_subsets(design)
        so_far = EvidenceSoFar(screened.series, design.sweep, design.plan, {}, case, evidence, ranked, eligible)
        eligible = eligible & STRATEGIES[design.strategy].load()(so_far)[:, design.k - 2]
    return eligible[:, None].repeat(2, axis=1).astype(float)
