"""The steps of a forecast from the fits to its scores. A shard's lists have an item a series."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.members import benchmark_table
from forepool._backtest.rolling import Fits
from forepool._backtest.screen import Screen
from forepool._combine.base_rates import BaseRates
from forepool._effects.effects import Effects
from forepool._ensemble import auto, combination
from forepool._ensemble.base_rates import base_rates_so_far, count_base_rates
from forepool._ensemble.booked import narrowed_to_the_rest, with_booked
from forepool._ensemble.distribution import Sources
from forepool._ensemble.error_quantiles import around_combination, around_members
from forepool._ensemble.forecasts import BENCHMARK, Forecasts
from forepool._ensemble.latecomers import Latecomers
from forepool._ensemble.overrides import Overrides
from forepool._ensemble.running_sums import Pooled, RunningSums, by_group, merge
from forepool._ensemble.traits import Traits
from forepool._ensemble.weights import LEARNT, Weights
from forepool._evaluate.backtest_scores import BacktestScores, scored_outcomes
from forepool._models.base import Spec
from forepool._own_code import in_series
from forepool._report.forecast.delivered import SeriesForecast, TableLayout, Tested
from forepool._report.forecast.notes import series_notes
from forepool._select import fforma_over_time
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.step import Arrays, each, together

Sums = list[RunningSums]
Plain = dict[str, Any]  # the fields of a dataclass
_LAST = slice(-1, None)


def gather_members(
    cases: list[Case],
    prepared: list[Effects],
    fits: Sequence[list[Fits]],
    own: list[Forecasts] | None,
    models: list[str],
    design: Plain,
    limits: Plain,
) -> dict[str, Any]:
    """Put the forecasts of all members in one table for each series."""
    chosen, planners = ForecastDesign(**design), {table.id: table for table in own or ()}
    has_rates = isinstance(chosen.sweep.combiner, BaseRates)
    screen = Screen(chosen.weighed, chosen.panel, **limits, standing_by=chosen.standing_by, drops_outliers=has_rates)
    made: dict[str, list[Any]] = {"members": [], "traits": []}
    for case, effects, *by_model in zip(cases, prepared, *fits, strict=True):
        table, traits = screen(case, effects, dict(zip(models, by_model, strict=True)))
        table = table.beside(planners[case.id]) if case.id in planners else table
        table, traits = with_booked(table, traits, case.booked, case.open_shares)
        made["members"].append(table)
        made["traits"].append(traits)
    return made


def forecast_benchmarks(cases: list[Case], specs: dict[str, Spec], seed: int, warm_starts: bool) -> list[Forecasts]:
    return [benchmark_table(case, specs, seed, warm_starts) for case in cases]


def score_members(members: list[Forecasts], traits: list[Traits], design: Plain) -> Sums:
    """What the series say about each model, by date."""
    chosen = ForecastDesign(**design)

    def evidence(table: Forecasts, its: Traits) -> Sums:
        table, method = table.of_members(chosen.weighed), chosen.sweep.combiner
        if method.needs_references:
            return [count_base_rates(table, chosen.plan.train, method.information)]
        if chosen.auto_picks_members:
            return auto.AutoWeighing(table, chosen.plan.train, its.intermittent).evidence()
        return [chosen.subset_strategy.evidence(table, its.scales)]

    return merge(each(map(evidence, members, traits)))


def pool_member_scores(by_member: Sequence[Sums], design: Plain) -> dict[str, Any]:
    pooled = merge(each(by_member))
    return {"member_scores": pooled, "grounds": auto.grounds(design["weighed"], by_group(pooled))}


def learn_fforma(
    cases: Sequence[list[Case]], members: Sequence[list[Forecasts]], traits: Sequence[list[Traits]], design: Plain
) -> Arrays:
    chosen = ForecastDesign(**design)
    series = ((case, table.of_members(chosen.weighed), its) for case, table, its in together(cases, members, traits))
    return fforma_over_time.learn_over_time(series, chosen.sweep)


def combine(
    members: list[Forecasts],
    traits: list[Traits],
    member_scores: Sums,
    trees: Arrays | None,
    design: Plain,
    has_cutoffs: bool,
) -> dict[str, Any]:
    """Weigh the models, and score what may shape or join their combination."""
    chosen, pooled, trees = ForecastDesign(**design), by_group(member_scores), trees and dict(trees)  # loaded once
    made: dict[str, Any] = {"combined": [], "model_weights": [], "own_losses": []}

    def evidence(table: Forecasts, its: Traits) -> Sums:
        means, weights = _weigh(weighed := table.of_members(chosen.weighed), its, chosen, pooled, trees)
        tested = table.as_combination(combination.as_if_weighed(weighed, its, means, weights))
        combined = table.as_combination(means, around_combination(tested, its))
        sources = _sources(table, its, combined, weights, chosen)
        for_others, own_losses = sources.evidence()
        for name, value in zip(made, (combined, weights, own_losses), strict=True):
            made[name].append(value)
        return for_others + Latecomers(table, sources, chosen.pretrained, has_cutoffs).evidence()

    return made | {"by_combination": merge(each(map(evidence, members, traits)))}


def pool_combination_scores(by_combination: Sequence[Sums]) -> Sums:
    return merge(each(by_combination))


def predict(
    members: list[Forecasts],
    traits: list[Traits],
    combined: list[Forecasts],
    model_weights: list[Weights],
    own_losses: Sums,
    combination_scores: Sums,
    design: Plain,
    has_cutoffs: bool,
    written_as: str,
) -> dict[str, Any]:
    """Give the combination its distribution, and let the pretrained model and the planners join it."""
    chosen, pooled = ForecastDesign(**design), by_group(combination_scores)
    made: dict[str, list[Any]] = {written_as: [], "all_weights": [], "latest": []}
    for table, its, of_models, weights, losses in zip(
        members, traits, combined, model_weights, own_losses, strict=True
    ):
        sources = _sources(table, its, of_models, weights, chosen)
        of_models = of_models.as_combination(of_models.means[:, :, 0], sources.quantiles(pooled, losses))
        latest = sources.with_quantiles(table, pooled, slice(-1, None))
        if len(chosen.weighed) == 1:  # the combination is that model's forecast
            latest.quantiles[:, :, 0] = of_models.quantiles[-1:, :, 0]
        joined, weights = Latecomers(table, sources, chosen.pretrained, has_cutoffs).join(of_models, weights, pooled)
        for name, value in zip(made, (narrowed_to_the_rest(joined, its), weights, latest), strict=True):
            made[name].append(value)
    return made


def score(
    cases: list[Case],
    prepared: list[Effects],
    members: list[Forecasts],
    traits: list[Traits],
    predicted: list[Forecasts],
    all_weights: list[Weights],
    latest: list[Forecasts],
    benchmarks: list[Forecasts],
    adjusted: list[Overrides] | None,
    design: Plain,
    layout: Plain,
    named_seasons: list[float],
) -> list[SeriesForecast]:
    """Score what is delivered beside its members, and keep what the tables and pages show."""
    chosen, shown = ForecastDesign(**design), TableLayout(**layout)
    occasional = [name for name in shown.members if name not in chosen.weighed]
    overrides = {one.id: one for one in adjusted or ()}

    def delivered(
        case: Case,
        effects: Effects,
        table: Forecasts,
        its: Traits,
        final: Forecasts,
        weights: Weights,
        last: Forecasts,
        yardsticks: Forecasts,
    ) -> SeriesForecast:
        rivals = replace(table, with_quantiles=()).beside(yardsticks).of_members([*shown.members, BENCHMARK])
        scores = BacktestScores.of(final.beside(rivals), its, shown.levels, chosen.plan.test, occasional)
        notes = series_notes(case, effects, its, weights, final.notes, named_seasons)
        if named := yardsticks.members[:-1]:  # they are shown as members that take no part
            yardsticks, unweighed = yardsticks.of_members(named), np.zeros((*table.outcomes.shape, len(named)))
            last = last.beside(yardsticks.at(_LAST).with_quantiles_of_all(around_members(yardsticks, its, _LAST)))
            weights = weights.joined_by(unweighed, np.any(unweighed, axis=1))
        tested = Tested(scores, scored_outcomes(final, chosen.plan.test), rivals.means[:, :, -1])
        return SeriesForecast.of(case, effects, its, final, weights, last, tested, notes, shown, overrides.get(case.id))

    return list(map(delivered, cases, prepared, members, traits, predicted, all_weights, latest, benchmarks))


def _weigh(
    table: Forecasts, traits: Traits, design: ForecastDesign, pooled: Pooled, trees: Arrays | None
) -> tuple[np.ndarray, Weights]:
    is_short, window = combination.lacks_record(traits, auto.is_informed(table, pooled)), design.plan.train
    eligible = combination.candidates(traits, is_short)
    if design.auto_picks_members:
        weighing = auto.AutoWeighing(table, window, traits.intermittent, design.favoured)
        stale = [name for name in design.panel if name in table.members]
        weights = weighing.weights(pooled, eligible, design.k, design.auto_picks_weights, stale)
    else:
        weights = design.subset_strategy.weights(table, traits.scales, pooled, eligible)
    if design.auto_picks_weights:
        return combination.combine(table, traits, weights, is_short, None)
    preferences = fforma_over_time.preferences(table, traits, design.sweep, trees) if trees else None
    named = combination.NamedMethod(design.sweep.combiner, window, base_rates_so_far(table, pooled), preferences)
    with in_series(table.id):
        return combination.combine(table, traits, weights, is_short, named)


def _sources(
    table: Forecasts, traits: Traits, combined: Forecasts, weights: Weights, design: ForecastDesign
) -> Sources:
    weighed, is_learnt = table.of_members(design.weighed), weights.reasons == LEARNT
    return Sources(weighed, combined, traits, is_learnt, design.plan.train, design.takes_medians)
