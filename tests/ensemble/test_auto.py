"""The strategy `auto`: its core against plain loops, and its use in the study and in a forecast."""

import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import plain
import pytest
from examples import long_table, random_backtest, seasonal_series
from origins import monthly

import forepool
from forepool._backtest.origins import OriginPlan
from forepool._ensemble.auto import AutoWeighing
from forepool._ensemble.profiles import least_variance
from forepool._errors import InputError
from forepool._run.bundle import ROOT
from forepool._select.auto_study import auto_forecasts, reference_profiles
from forepool._select.evidence import Evidence
from forepool._select.reference_fit import ReferenceFit
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._studies.registry import study_of, validate

PLAN = OriginPlan(train=12, select=4, test=3)
SWEEP = Sweep(Subsets(list("ABCD"), seed=1), "mean", PLAN.train)
CHEAP = {"models": ["THETA", "TSLM", "NAIVE", "SNAIVE", "DRIFT"], "season_length": 12}


def plain_profile(series, row):
    """The evidence, the correlations and the log variances."""
    rows, products = plain.known_rows(series, row, PLAN.train), 0
    for i in rows:
        errors = series.y[i] - series.forecasts[i]
        products += 0.96 ** (series.origin[row] - series.origin[i]) * np.outer(errors, errors) / np.abs(errors).mean()
    steps = max(list(series.origin[rows]).count(origin) for origin in series.origin[rows])
    deviations = np.sqrt(np.diag(products))
    logs = np.log(deviations**2)
    return len(rows) / steps**1.5, np.vstack([products / np.outer(deviations, deviations), logs - np.median(logs)])


def plain_weights(profile, ridge):
    """The best of the sum-to-one optima of all subsets that have no negative weight."""
    deviations, found = np.exp(profile[-1] / 2), []
    covariance = (profile[:-1] + ridge * np.eye(4)) * np.outer(deviations, deviations)
    for subset in (list(one) for k in range(1, 5) for one in combinations(range(4), k)):
        weights = np.zeros(4)
        weights[subset] = np.linalg.solve(covariance[np.ix_(subset, subset)], np.ones(len(subset)))
        found += [weights / weights.sum()] * bool(weights.min() >= 0)
    return min(found, key=lambda weights: weights @ covariance @ weights)


def in_study(series, references):
    reference_fit = ReferenceFit(profiles=reference_profiles(references, SWEEP))
    return auto_forecasts({"mean": Evidence(series, SWEEP, PLAN, {}, reference_fit=reference_fit)})["auto"].forecasts


def wide(series):
    return pd.concat(pd.DataFrame({"unique_id": name, "ds": range(len(y)), "y": y}) for name, y in series.items())


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize("domains", ["", "xxy"])
def test_the_studys_forecasts_match_plain_loops(horizon, domains):
    references = [random_backtest(f"r{i}", "reference", name, horizon=horizon) for i, name in enumerate(domains)]
    series, expected = random_backtest("e", domain="x", origins=19, horizon=horizon), []
    series.forecasts[:, 0] += 6  # a model that suits the references and not this series
    theirs = [plain_profile(one, 15 * horizon) for one in references]
    for row in range(16 * horizon, 19 * horizon):
        profile = np.vstack([0.8 + 0.2 * np.eye(4), np.zeros(4)])
        for group, doubt in ((theirs, 15), (theirs[:2], 300), ([plain_profile(series, row)], 15)):
            evidence, profiles = zip((doubt, profile), *group, strict=True)
            profile = np.average(profiles, axis=0, weights=evidence)
        shift, limit = profile[-1] - profiles[1][-1], 3 / evidence[1] ** 0.5
        profile[-1] = profiles[1][-1] + np.clip(shift - np.median(shift), -limit, limit)
        expected.append(series.forecasts[row] @ plain_weights(profile, 0.2))
    np.testing.assert_allclose(in_study(series, references), expected, rtol=1e-10)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_change_no_weight(unit):
    def scaled(one):
        return replace(one, y=one.y * unit, forecasts=one.forecasts * unit, scale=one.scale * unit)

    series, references = random_backtest(origins=19), [random_backtest(name, "reference") for name in "rst"]
    ours = in_study(scaled(series), [scaled(references[0]), *references[1:]])
    np.testing.assert_allclose(ours / unit, in_study(series, references), rtol=1e-10)


def test_a_perfect_model_takes_all_the_weight():
    series = random_backtest(origins=19)
    series.forecasts[:16, 2] = series.y[:16]
    assert in_study(series, [random_backtest("r", "reference")])[0] == pytest.approx(series.forecasts[16, 2], rel=1e-12)


@pytest.mark.parametrize(("most", "expected"), [(4, [0, 2.4 - 0.5 * 2**0.5, 0, 1.2 - 0.5 * 2**0.5]), (1, [0, 1, 0, 0])])
def test_only_eligible_models_get_weight_and_no_more_than_asked(most, expected):
    profile = np.vstack([0.5 + 0.5 * np.eye(4), np.log([9, 1, 0.1, 2])])
    weights = least_variance(profile[None], np.array([[True, True, False, True]]), most)[0]
    np.testing.assert_allclose(weights, np.array(expected) / sum(expected))


def test_an_absent_member_is_no_failure():
    """The best member joins halfway. Had it failed until then, it would get next to no weight."""
    series = random_backtest(origins=19)
    series.forecasts[:, 0] = series.y + (series.forecasts[:, 0] - series.y) / 5
    series.forecasts[:, 3] += 30
    series.forecasts[:12, 0] = np.nan

    def weights(table):
        weighing = AutoWeighing(table, PLAN.train, np.zeros(19, bool))
        return weighing.weights({}, np.ones((19, 4), bool), 4).values[-1, 0]

    absent, failed = (replace(series, optional=optional).as_table("ABCD") for optional in [(0,), ()])
    assert weights(absent).argmax() == 0
    assert weights(failed)[0] < 0.05


def test_an_outcome_counts_from_when_it_was_known():
    table = random_backtest(origins=19).as_table("ABCD")
    late = replace(table, known_from=table.known_from + 2 * (table.origins[1] - table.origins[0]))
    changed = replace(late, outcomes=late.outcomes + 9 * (np.arange(19) == 10)[:, None])
    ours, theirs = (
        AutoWeighing(one, PLAN.train, np.zeros(19, bool)).weights({}, np.ones((19, 4), bool), 4).values
        for one in (late, changed)
    )
    assert (ours != theirs).any(axis=(1, 2)).tolist() == [False] * 13 + [True] * 6


@pytest.mark.parametrize(
    ("settings", "sizes", "is_equal"),
    [
        ({}, range(2, 6), False),
        ({"forecast.members": 2}, [1, 2], False),
        ({"methods": ["mean"]}, range(2, 6), True),
        ({"strategies": ["S3"]}, [5], False),
        ({"strategies": ["S3"], "methods": ["mean"], "forecast.members": 3}, [3], True),
    ],
)
def test_a_forecast_keeps_to_each_explicit_setting(settings, sizes, is_equal):
    table = wide({str(i): seasonal_series(60, seed=i) for i in range(3)})
    weights = forepool.forecast(table, horizon=3, settings=CHEAP | settings).weights.groupby("unique_id")["weight"]
    assert weights.size().isin(sizes).all()
    assert (weights.std() < 1e-12).all() == is_equal


def test_a_strategy_without_a_method_takes_msew():
    table, settings = wide({"a": seasonal_series(60)}), CHEAP | {"strategies": ["S2"]}
    ours, theirs = (forepool.forecast(table, horizon=3, settings=settings | more) for more in ({}, {"methods": "msew"}))
    pd.testing.assert_frame_equal(ours.weights, theirs.weights)


def test_a_short_series_borrows_its_weights_from_enough_others():
    walks = 50 + (3 + np.random.default_rng(0).normal(size=(13, 40))).cumsum(axis=1)
    short, settings = {"short": walks[0, :9]}, {"models": ["NAIVE", "DRIFT"], "season_length": 1}
    alone, among = (
        forepool.forecast(wide(short | others), horizon=2, settings=settings)
        for others in ({}, {str(i): y for i, y in enumerate(walks[1:])})
    )
    assert alone.weights["weight"].tolist() == [0.5, 0.5]
    drift = among.weights.query("model == 'DRIFT'").set_index("unique_id")["weight"]
    assert 0.5 < drift.drop("short").min() <= drift["short"] <= drift.drop("short").max(), drift
    assert "the other series chose" in among.series.set_index("unique_id")["note"]["short"]


@pytest.mark.parametrize(
    ("values", "message"),
    [({"strategies": "auto"}, "under auto_strategies"), ({"methods": []}, "name at least one method")],
)
def test_a_study_refuses_what_only_a_forecast_takes(values, message):
    with pytest.raises(InputError, match=message):
        study_of(validate(values))


@pytest.mark.slow
def test_the_study_scores_auto_whatever_the_shards_and_explains_it(forepool, tmp_path):
    long_table().to_csv(tmp_path / "series.csv", index=False)
    settings = ["models=[TSLM,NAIVE,DRIFT]", "methods=[msew]", "strategies=[S5]", "auto_strategies=[auto]"]
    flags = [part for one in [*settings, "windows={train: 8, select: 3, test: 4}"] for part in ("--set", one)]
    for shards, targets in ((1, []), (3, ["--", "tables/auto.csv"])):
        forepool(
            "run",
            "--series",
            "series.csv",
            *flags,
            "--set",
            f"shards={shards}",
            "--out",
            shards,
            *targets,
            cwd=tmp_path,
        )
    one, three = ((tmp_path / out / "tables" / "auto.csv").read_text() for out in "13")
    assert one == three
    assert one.splitlines()[1].startswith("auto,")
    assert "The models that auto chose from" in (tmp_path / "1" / "report.html").read_text("utf-8")


def test_the_example_of_the_docs():
    page = (ROOT / "docs" / "auto.md").read_text("utf-8")
    table = np.array([row.split("|")[2:-1] for row in page.splitlines() if re.match(r"\| [A-D] ", row)], float)
    errors, correlations, (weights, forecasts) = table[:, 0], table[:, 1:5], table[:, 5:].T
    ours = least_variance(np.vstack([correlations, np.log(errors**2)])[None], np.ones((1, 4), bool), 4)[0]
    np.testing.assert_allclose(ours, weights, atol=0.005)
    error = np.sqrt(ours @ (correlations * np.outer(errors, errors)) @ ours)
    assert f"The forecast is {ours @ forecasts:.1f}. Its typical error is {error:.1f}," in page


def test_naive_and_drift_only_stand_by_beside_the_smoothing_models():
    walk = 100 + np.random.default_rng(0).normal(1, 1, 60).cumsum()
    sales = monthly({"walk": walk, "line": 100.0 + np.arange(60)})

    def weights(**settings):
        found = forepool.forecast(sales, horizon=3, settings=settings).weights
        return found[found["model"].isin(["NAIVE", "DRIFT"])].groupby("unique_id")["weight"].sum()

    assert weights().get("walk", 0) == 0
    assert weights()["line"] == 1
    assert weights(models=["DAMPED", "NAIVE", "DRIFT"])["walk"] > 0.2
