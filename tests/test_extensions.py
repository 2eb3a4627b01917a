"""What the subset study adds to the thesis, against plain loops and planted structure."""

from dataclasses import replace
from itertools import combinations
from math import ceil

import numpy as np
import pandas as pd
import plain
import pytest
from examples import case_of, long_table, random_backtest
from scipy import stats

from forepool._backtest.origins import OriginPlan
from forepool._backtest.table import assemble
from forepool._errors import InputError
from forepool._select.evidence import Evidence
from forepool._select.reference_fit import reference_sample
from forepool._select.registry import AUTO_STRATEGIES, STRATEGIES
from forepool._select.subsets import Subsets
from forepool._select.summary import summarise
from forepool._select.sweep import Sweep
from forepool._studies.registry import study_of, validate
from forepool._studies.subsets.apply import strategy_outcomes
from forepool._studies.subsets.apply_auto import Learnt, auto_outcomes
from forepool._studies.subsets.fit_references import fit_to_sample
from forepool._studies.subsets.interval_scores import interval_rows
from forepool._studies.subsets.shared_members import shared_member_rows

MODELS = list("ABCDE")
PLAN = OriginPlan(train=12, select=4, test=3)
SELECT, TEST = range(12, 16), range(16, 19)
REFERENCE = [random_backtest(f"r{i}", "reference", "xy"[i % 2], origins=16, models=5) for i in range(4)]
EVALUATION = [random_backtest(f"e{i}", "evaluation", domain, origins=19, models=5) for i, domain in enumerate("xy")]


def learnt(method, references=REFERENCE, models=MODELS):
    sweep = Sweep(Subsets(models, seed=1), method, PLAN.train)
    sums = summarise(references, sweep, PLAN).reference
    sample, names = reference_sample(references, PLAN, seed=1), [*STRATEGIES, *AUTO_STRATEGIES]
    return Learnt(sweep, sums, fit_to_sample(sample, sweep, PLAN, sums, names, draws=500, block_length=4, seed=1))


def outcomes_of(strategies, known, panel=EVALUATION, levels=()):
    return strategy_outcomes(panel, known.sweep, PLAN, strategies, known.reference, known.reference_fit, levels)


def ranked(method, sizes, observations):
    def mase(subset):
        return np.mean([plain.loss(series, method, subset, row, PLAN.train) for series, row in observations])

    return sorted((subset for k in sizes for subset in combinations(range(5), k)), key=mase)


def averaged_loss(series, method, subsets, row):
    best = subsets[: ceil(len(subsets) / 5)]
    return abs(np.mean([plain.error(series, method, subset, row, PLAN.train) for subset in best])) / series.scale[row]


def in_domain(series):
    return [(one, row) for one in REFERENCE if one.domain == series.domain for row in SELECT]


@pytest.mark.parametrize("strategy", ["S4-top", "S5-top", "S6-top"])
def test_the_top_fifth_matches_plain_loops(strategy):
    expected = []
    for series in EVALUATION:
        for row in TEST:
            observations = {
                "S4-top": [(one, past) for one in REFERENCE for past in SELECT],
                "S5-top": in_domain(series),
                "S6-top": [(series, past) for past in range(row - PLAN.select, row)],
            }[strategy]
            expected.append(
                [averaged_loss(series, "msew", ranked("msew", [k], observations), row) for k in range(2, 6)]
            )
    np.testing.assert_allclose(outcomes_of([strategy], learnt("msew")).losses[:, 0], expected)


def test_the_top_fifth_of_all_sizes_matches_plain_loops():
    losses = auto_outcomes(EVALUATION, [learnt("mean"), learnt("msew")], PLAN, ["top-fifth"])
    for method in ("mean", "msew"):
        best = [ranked(method, range(2, 6), in_domain(series)) for series in EVALUATION]
        expected = [
            averaged_loss(one, method, own, row) for one, own in zip(EVALUATION, best, strict=True) for row in TEST
        ]
        np.testing.assert_allclose(losses[f"{method} by top-fifth"], expected)


def test_tied_subsets_fill_the_share_and_no_more():
    subsets = Subsets(MODELS, seed=1)
    scores = np.ones((1, len(subsets)))
    scores[0, 9] = 0
    draws = np.array([subsets.best_share(scores, [slice(5, 31)], 5, context)[0] for context in "abcdef"])
    assert draws.sum(axis=1).tolist() == [6] * 6
    assert np.flatnonzero(draws.all(axis=0)).tolist() == [9]


def planted(name, role, spreads, seasonal=False):
    """Each model's errors are independent, with the given spread."""
    generator, origins = np.random.default_rng(list(name.encode())), PLAN.origins(role)
    time = np.arange(origins + 10)
    y = 50 + (10 * (time % 2) if seasonal else time**1.5) + generator.normal(0, 0.3, len(time))
    values = [generator.normal(y[10:, None], spread) for spread in spreads]
    return assemble(case_of(y, origins, name=name, role=role), values)


@pytest.mark.parametrize("strategy", ["S5-features", "S5-errors"])
def test_clusters_find_two_kinds_of_series_without_labels(strategy):
    kinds = [([1, 1, 9, 9, 9], True), ([9, 9, 9, 1, 1], False)]
    known = learnt("mean", [planted(f"r{i}", "reference", *kinds[i % 2]) for i in range(240)])
    outcomes = outcomes_of([strategy], known, [planted(f"e{i}", "evaluation", *kinds[i % 2]) for i in range(6)])
    assert [known.sweep.subsets.names[i] for i in outcomes.chosen[::3, 0, 0]] == ["A+B", "D+E"] * 3


@pytest.mark.parametrize(("spreads", "k"), [([1, 1, 30, 30, 30], 2), ([1, 1, 1, 30, 30], 3), ([1, 1, 1, 1, 1], 5)])
def test_the_confidence_set_finds_the_number_of_good_models(spreads, k):
    known = learnt("mean", [planted(f"r{i}", "reference", spreads) for i in range(150)])
    series = planted("e", "evaluation", spreads)
    losses = auto_outcomes([series], [known], PLAN, ["mcs-size"])
    expected = [plain.loss(series, "mean", range(k), row, PLAN.train) for row in TEST]
    np.testing.assert_allclose(losses[f"mean of {k} by mcs-size"], expected)


def test_the_sample_is_bounded_and_ignores_the_order_of_the_series():
    panel = [replace(REFERENCE[0], id=str(i)) for i in range(1100)] + EVALUATION
    forwards, backwards = ([one.id for one in reference_sample(given, PLAN, 1)] for given in (panel, panel[::-1]))
    assert forwards == backwards
    assert len(forwards) == 1000
    assert all(name.isdigit() for name in forwards)


def test_no_strategy_looks_ahead():
    series, methods = EVALUATION[0], [learnt("mean"), learnt("msew"), learnt("cls"), learnt("otm")]
    shocked = replace(series, y=series.y + 1000 * (np.arange(19) >= TEST[0]))

    def first_forecasts(one):
        by_method = {
            m.sweep.method: Evidence(one, m.sweep, PLAN, m.reference, reference_fit=m.reference_fit) for m in methods
        }
        return [one.forecasts[0] for entry in AUTO_STRATEGIES.values() for one in entry.load()(by_method).values()]

    np.testing.assert_allclose(first_forecasts(shocked), first_forecasts(series))
    before, after = (outcomes_of(list(STRATEGIES), methods[1], [one]).members for one in (series, shocked))
    np.testing.assert_array_equal(before[0], after[0])


@pytest.mark.parametrize("horizon", [1, 2])
def test_intervals_match_plain_loops(horizon):
    panel = [random_backtest(f"e{i}", origins=19, models=5, horizon=horizon) for i in range(3)]
    known = learnt("msew")
    outcomes = outcomes_of(["S1", "S6"], known, panel, levels=[50, 95])
    observations = [(series, row) for series in panel for row in range(16 * horizon, 19 * horizon)]
    by_strategy = zip(outcomes.intervals, ["S1", "S6"], strict=True)
    for found in (row for sums, name in by_strategy for row in interval_rows(sums, "msew", name, 5, [50, 95])):
        alpha, scores = 1 - found["level"] / 100, []
        chosen = outcomes.chosen[:, ["S1", "S6"].index(found["strategy"]), found["k"] - 2]
        for (series, row), place in zip(observations, chosen, strict=True):
            subset = [MODELS.index(name) for name in known.sweep.subsets.names[place].split("+")]
            past = [i for i in plain.known_rows(series, row, PLAN.train) if i % horizon == row % horizon]
            *earlier, error = (plain.error(series, "msew", subset, i, PLAN.train) for i in [*past, row])
            low, high = stats.t.interval(1 - alpha, len(past), scale=np.sqrt(np.mean(np.square(earlier))))
            score = high - low + 2 / alpha * (max(low - error, 0) + max(error - high, 0))
            scores.append([low <= error <= high, (high - low) / series.scale[row], score / series.scale[row]])
        assert [found["coverage"], found["width"], found["msis"]] == pytest.approx(np.mean(scores, axis=0))
        assert found["observations"] == len(observations)


def test_failed_fits_and_an_absent_model_leave_every_score_finite():
    def damaged(series):
        forecasts = series.forecasts.copy()
        forecasts[:, 4] = forecasts[8:10, :3] = np.nan
        return replace(series, forecasts=forecasts, absent=(4,))

    known, panel = learnt("cls", list(map(damaged, REFERENCE))), list(map(damaged, EVALUATION))
    outcomes = outcomes_of(list(STRATEGIES), known, panel, levels=[80])
    auto = auto_outcomes(panel, [known], PLAN, list(AUTO_STRATEGIES))
    losses = {name: auto[name] for name in auto["candidates"]}
    assert all(np.isfinite(values).all() for values in (outcomes.losses, outcomes.intervals, *losses.values()))
    assert outcomes.intervals[0, :, -1].sum() == 6


def test_shared_members_match_plain_loops():
    sweep = Sweep(Subsets(MODELS, seed=1), "mean", PLAN.train)
    shares = pd.DataFrame(shared_member_rows(summarise(EVALUATION, sweep, PLAN), sweep.subsets, "mean"))
    for k, rows in shares.groupby("k"):
        best = ranked("mean", [k], [(series, row) for series in EVALUATION for row in TEST])[0]
        assert rows["share"].tolist() == [model in best for model in range(5)]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"auto_strategies": ["mcs-sise"]}, "Did you mean 'mcs-size'"),
        ({"interval_levels": [0.95]}, "you may mean 95"),
        ({"study": "forecast", "methods": "mean", "strategies": "S5-top"}, "S5-top is for the subset study"),
        ({"study": "backtest", "interval_levels": [80]}, "only study=subsets"),
    ],
)
def test_bad_settings_are_explained(values, message):
    with pytest.raises(InputError, match=message):
        study_of(validate(values))


@pytest.mark.slow
def test_the_workflow_compares_all_candidates_on_the_same_observations(forepool, tmp_path):
    long_table().to_csv(tmp_path / "series.csv", index=False)
    settings = {
        "models": "[SES,THETA,TSLM]",
        "methods": "[msew]",
        "strategies": "[S3,S4,S5,S5-top,S5-errors]",
        "auto_strategies": "[top-fifth,mcs-size]",
        "interval_levels": "[80]",
        "windows": "{train: 8, select: 3, test: 4}",
        "shards": 2,
    }
    flags = [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    targets = ["tables/auto.csv", "tables/intervals.csv", "tables/strategies.csv"]
    forepool("run", "--series", "series.csv", *flags, "--", *targets, cwd=tmp_path)
    auto, intervals, strategies = (pd.read_csv(tmp_path / "results" / name) for name in targets)
    assert list(auto) == ["candidate", "mase", "rank", "p_mcs"]
    mase = strategies.set_index(["strategy", "k"])["mase"].sort_index()
    best_model = pd.read_csv(tmp_path / "results" / "tables" / "models.csv").sort_values("mase").iloc[0]
    tested = int(auto["candidate"][1].split()[2])
    assert dict(auto[["candidate", "mase"]].to_numpy()[1:]) == pytest.approx(
        {
            f"msew of {tested} by mcs-size": mase["S4", tested],
            f"msew of {mase['S5'].idxmin()} by S5 (hindsight)": mase["S5"].min(),
            "msew of all 3": mase["S3", 3],
            best_model["model"]: best_model["mase"],
        }
    )
    assert intervals["observations"].tolist() == [20] * 10

    long_table().assign(role="evaluation").to_csv(tmp_path / "series.csv", index=False)
    result = forepool("run", "--series", "series.csv", *flags, "--", "--dry-run", cwd=tmp_path)
    assert "S5-top, S5-errors, top-fifth, mcs-size are skipped" in " ".join(result.stderr.split())
    assert "draw_lessons" not in result.stdout
