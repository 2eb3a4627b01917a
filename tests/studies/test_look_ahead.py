"""Nothing made at an origin depends on later values: base forecasts, floors, screening, members, weights,
quantiles, planners, reconciliation and seasons. And the combination is scored like its members."""

import numpy as np
import pandas as pd
import pytest
from examples import seasonal_series, uneven_panel
from origins import made_at_each_origin, monthly

import forepool

CHEAP = ["THETA", "TSLM", "NAIVE", "SNAIVE", "DRIFT"]
LATER = {  # what becomes of the last ten values
    "a steep rise": lambda y: y[-11] + 40 * np.arange(10),
    "a negative value": lambda y: np.append(y[-10:-1], -0.001),
    "zeros": lambda y: np.zeros(10),
    "an explosion": lambda y: y[-10:] * 1e6,
}
DESIGNS = [("auto", []), ("auto", "cls"), ("S1", "precision-average"), ("S1", "islands")]
DESIGNS += [(f"S{i}", "msew") for i in range(1, 7)]


def assert_same_early(series, changed, dated=True, **settings):
    table = monthly if dated else lambda values: monthly(values).drop(columns="ds")
    ours, theirs = (made_at_each_origin(table(one), {"models": CHEAP} | settings) for one in (series, changed))
    for name, made in ours.items():
        early = made["cutoffs"] <= len(series[name]) - 10
        assert early.sum() > 10
        for what, values in made.items():
            np.testing.assert_allclose(values[early], theirs[name][what][early], rtol=1e-12, err_msg=what)
    return ours, theirs


@pytest.mark.parametrize("later", LATER)
def test_auto_sees_no_later_value_of_any_series(later):
    series = {str(i): seasonal_series(80, seed=i)[i:] for i in range(13)}
    series["falling"] = 100 * 0.93 ** np.arange(80) * np.exp(np.random.default_rng(0).normal(0, 0.05, 80))
    ours, theirs = assert_same_early(series, {name: np.append(y[:-10], LATER[later](y)) for name, y in series.items()})
    assert not np.allclose(ours["0"]["forecasts"][-1], theirs["0"]["forecasts"][-1])


@pytest.mark.parametrize(("strategy", "method"), DESIGNS)
def test_no_strategy_or_method_sees_later_values(strategy, method):
    series = {str(i): seasonal_series(80, seed=i) for i in range(3)}
    changed = {name: np.append(y[:70], y[69] - 40 * np.arange(10)) for name, y in series.items()}
    ours, theirs = assert_same_early(series, changed, strategies=strategy, methods=method, **{"forecast.members": 2})
    assert not np.allclose(ours["0"]["forecasts"][-1], theirs["0"]["forecasts"][-1])


@pytest.mark.parametrize("method", [[], "fforma"])
def test_panel_models_and_fforma_see_no_later_date_of_any_series(method):
    table, date = uneven_panel(33, 48), pd.Timestamp("2014-06-01")  # by which none has ended
    changed = table.assign(y=table["y"].where(table["ds"] < date, 500 - 3 * table["y"]))
    options = {"NET": {"rows": 1500}, "LIGHTGBM": {"rows": 1500, "trees": 5}, "POOLED": {"rows": 1500}}
    settings = {"models": ["NAIVE", *options], "options": options, "methods": method}
    ours, theirs = (made_at_each_origin(one, settings) for one in (table, changed))
    for name, made in ours.items():
        early = made["cutoffs"] <= (table["ds"].unique() < date).sum()
        assert np.isfinite(made["base"][early][-10:]).all()
        for what, values in made.items():
            np.testing.assert_allclose(values[early], theirs[name][what][early], rtol=1e-12, err_msg=what)
    assert not np.allclose(ours["00"]["base"][-1], theirs["00"]["base"][-1])


@pytest.mark.parametrize("levels", [[], [["brand"]]])
def test_planners_and_reconciliation_see_no_later_value(levels):
    series = {str(i): seasonal_series(60, seed=i) for i in range(4)}
    table = monthly(series).assign(brand=lambda rows: np.where(rows["unique_id"] < "2", "a", "b"))
    plans = table.assign(planner=table["y"] + np.random.default_rng(0).normal(0, 0.5, len(table)))
    plans = plans[["unique_id", "ds", "planner"]]
    changed = table.assign(y=table["y"].where(table["ds"] < "2024-03", -3 * table["y"]))
    settings = {"models": CHEAP, "hierarchy.levels": levels, "data.id": "unique_id"}
    ours, theirs = (made_at_each_origin(one, settings, plans) for one in (table, changed))
    for name, made in ours.items():
        early = made["cutoffs"] <= 50
        assert np.isfinite(made["quantiles"][early][-10:]).all()
        for what, values in made.items():
            np.testing.assert_allclose(values[early], theirs[name][what][early], rtol=1e-12, err_msg=what)
    assert ours["0"]["weights"][early][-1, 0, -1] > 0.5
    assert not np.allclose(ours["0"]["forecasts"][-1], theirs["0"]["forecasts"][-1])


def test_the_season_of_undated_series_comes_from_the_past_alone():
    y = 50 + np.resize([6.0, -2, 3, -7, 0], 60) + np.random.default_rng(0).normal(size=60)
    changed = np.append(y[:50], 50 + 900 * np.random.default_rng(1).normal(size=10))
    ours, theirs = assert_same_early({"a": y}, {"a": changed}, dated=False)
    assert (ours["a"]["seasons"][-1, 0], theirs["a"]["seasons"][-1, 0]) == (5, 1)
    assert ours["a"]["seasons"][-12, 0] == 5


def test_the_last_value_sets_no_floor_for_earlier_origins():
    y = np.maximum(100 * 0.85 ** np.arange(60) + np.random.default_rng(0).normal(0, 0.3, 60), 0)

    def mase(last):
        result = forepool.forecast(monthly({"a": np.append(y, last)}), horizon=6, settings={"models": CHEAP})
        return result.accuracy.set_index("candidate")["mase"]

    pd.testing.assert_series_equal(mase(0), mase(-0.001), atol=1e-3)


def test_a_member_with_all_the_weight_scores_as_the_combination_does():
    noise = np.random.default_rng(0).normal(0, 0.01, (20, 60))
    decaying = {str(i): 100 * np.exp(-0.08 * np.arange(60) + own) for i, own in enumerate(noise)}
    settings = {"models": ["DRIFT", "TSLM"], "methods": ["select"]}
    result = forepool.forecast(monthly(decaying), horizon=6, settings=settings)
    assert set(result.weights["model"]) == {"DRIFT"}
    mase = result.accuracy.set_index("candidate")["mase"]
    assert mase["combination"] == pytest.approx(mase["DRIFT"])


def test_the_members_for_long_series_see_no_later_value():
    random, days = np.random.default_rng(0), pd.date_range("2020-01-01", periods=503)
    degrees = random.normal(size=503)
    y = np.where(np.arange(503) < 500, 50 + 5 * (days.day_of_week > 4) + degrees + random.normal(size=503), np.nan)
    table = pd.DataFrame({"unique_id": "a", "ds": days, "y": y, "degrees": degrees})
    changed = table.assign(y=table["y"].where(table.index < 420, 500 - 3 * table["y"]))
    settings = {"models": ["NAIVE", "DIRECT", "NET", "LIGHTGBM"], "data.regressors": "degrees"}
    settings |= {"options.LIGHTGBM": {"rows": 1500, "trees": 5}}
    ours, theirs = (made_at_each_origin(one, settings)["a"] for one in (table, changed))
    early = ours["cutoffs"] <= 420
    assert set(np.diff(ours["cutoffs"])) == {7}
    assert np.isfinite(ours["base quantiles"][early]).all()
    for what, values in ours.items():
        np.testing.assert_allclose(values[early], theirs[what][early], rtol=1e-12, err_msg=what)
    assert not np.allclose(ours["base"][-1], theirs["base"][-1])
