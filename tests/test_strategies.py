"""The strategies S1 to S6 and the rankings R1 to R3, against the paper's steps in plain loops."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import plain
import pytest
from examples import random_backtest

from forepool._backtest.origins import OriginPlan
from forepool._select.subsets import Subsets
from forepool._select.summary import Summary, summarise
from forepool._select.sweep import Sweep
from forepool._studies.subsets.apply import strategy_outcomes
from forepool._studies.subsets.expost import ranking_rows, subset_rows

MODELS = list("ABCD")
PLAN = OriginPlan(train=7, select=4, test=3)
REFERENCE = [random_backtest(f"r{i}", "reference", "xy"[i % 2], origins=11) for i in range(4)]
EVALUATION = [random_backtest(f"e{i}", "evaluation", domain, origins=14) for i, domain in enumerate("xyxz")]
BY_ID = {series.id: series for series in REFERENCE + EVALUATION}
TEST = [(series.id, row) for series in EVALUATION for row in (11, 12, 13)]


@cache
def mase(method, subset, observations):
    method = method if len(subset) > 1 else "mean"
    return np.mean([plain.loss(BY_ID[name], method, subset, row, PLAN.train) for name, row in observations])


def plain_choices(strategy, method, k, name, row):
    """The subsets that the strategy may choose: several where they tie."""
    same_domain = [series for series in REFERENCE if series.domain == BY_ID[name].domain]
    sources = (same_domain or REFERENCE) if strategy in ("S2", "S5") else REFERENCE
    evidence = tuple((series.id, past) for series in sources for past in range(7, 11))
    if strategy in ("S3", "S6"):
        evidence = tuple((name, past) for past in range(row - (7 if strategy == "S3" else 4), row))
    if strategy in ("S1", "S2", "S3"):
        return [tuple(sorted(sorted(range(4), key=lambda model: mase(method, (model,), evidence))[:k]))]
    scores = {subset: mase(method, subset, evidence) for subset in combinations(range(4), k)}
    return [subset for subset, score in scores.items() if score < min(scores.values()) + 1e-9]


def study(method, strategies, panel=REFERENCE + EVALUATION, models=MODELS, seed=1):
    sweep = Sweep(Subsets(models, seed), method, PLAN.train)
    summary = summarise(panel, sweep, PLAN)
    return sweep.subsets, summary, strategy_outcomes(panel, sweep, PLAN, strategies, summary.reference)


@pytest.mark.parametrize("strategy", ["S1", "S2", "S3", "S4", "S5", "S6"])
@pytest.mark.parametrize("method", plain.METHODS)
def test_strategy_matches_plain_loops(method, strategy):
    subsets, _, outcomes = study(method, [strategy])
    assert outcomes.ids == [name for name, _ in TEST]
    for i, (name, row) in enumerate(TEST):
        for k in (2, 3, 4):
            chosen = tuple(MODELS.index(model) for model in subsets.names[outcomes.chosen[i, 0, k - 2]].split("+"))
            assert chosen in plain_choices(strategy, method, k, name, row)
            assert outcomes.losses[i, 0, k - 2] == pytest.approx(mase(method, chosen, ((name, row),)))
        assert outcomes.models[i] == pytest.approx([mase(method, (model,), ((name, row),)) for model in range(4)])


@pytest.mark.parametrize("method", plain.METHODS)
def test_rankings_match_plain_loops(method):
    subsets, summary, _ = study(method, ["S3"])
    found = pd.DataFrame(ranking_rows(summary, subsets, method)).set_index(["scenario", "k"]).sort_index(kind="stable")
    ranked_over = {
        "R1": [tuple(TEST)],
        "R2": [tuple(pair for pair in TEST if pair[0] == series.id) for series in EVALUATION],
        "R3": [(pair,) for pair in TEST],
    }
    for scenario, groups in ranked_over.items():
        for k in (1, 2, 3, 4):
            ranked = [sorted(mase(method, subset, group) for subset in combinations(range(4), k)) for group in groups]
            rows = found.loc[[(scenario, k)]].sort_values("rank")
            np.testing.assert_allclose(rows["mase"], np.mean(ranked, axis=0), atol=1e-9)
    for row in subset_rows(summary, subsets, method):
        subset = tuple(MODELS.index(model) for model in row["subset"].split("+"))
        assert row["mase"] == pytest.approx(mase(method, subset, tuple(TEST)))


def test_summaries_merge_to_the_same_bits_in_any_order():
    panel = [random_backtest(f"s{i}", origins=14) for i in range(30)]
    sweep = Sweep(Subsets(MODELS, seed=1), "msew", PLAN.train)
    merged = Summary()
    for shard in (panel[2::3], panel[::3][::-1], panel[1::3]):
        merged.merge(summarise(shard, sweep, PLAN))
    for scenario, sums in summarise(panel, sweep, PLAN).evaluation.items():
        np.testing.assert_array_equal(merged.evaluation[scenario], sums)


@pytest.mark.parametrize("strategy", ["S1", "S3", "S4", "S6"])
def test_ties_are_drawn_by_seed_and_not_by_position(strategy):
    tied = [replace(series, forecasts=series.forecasts[:, [0, 0, 0, 0]]) for series in REFERENCE + EVALUATION]

    def first_pair(models, seed):
        subsets, _, outcomes = study("mean", [strategy], tied, models, seed)
        return subsets.names[outcomes.chosen[0, 0, 0]]

    draws = [first_pair(MODELS, seed) for seed in range(12)]
    assert len(set(draws)) >= 3
    assert draws == [first_pair(MODELS[::-1], seed) for seed in range(12)]
