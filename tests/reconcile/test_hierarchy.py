"""Hierarchies and totals over time, as a user meets them."""

import json
import re
import shlex
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest

import forepool as library
from forepool._run.bundle import ROOT
from forepool._run.configure import configure
from forepool._run.plan import make_plan
from forepool._studies.registry import study_of

NEW_COLUMNS = ["total", "first_ds", "last_ds", "booked"]
PAGE = (ROOT / "docs" / "hierarchies.md").read_text("utf-8")
CHEAP = {"models": ["NAIVE", "DRIFT"], "windows": {"train": 4, "select": 1, "test": 4}}


def sales(periods=30, freq="MS"):
    """Six items, of two brands and in three shops."""
    random, dates = np.random.default_rng(0), pd.date_range("2020", periods=periods, freq=freq)
    items = [{"unique_id": f"i{i}", "brand": "ab"[i % 2], "shop": "xyz"[i % 3], "ds": dates} for i in range(6)]
    frames = [pd.DataFrame(one | {"y": random.normal(50 + 10 * i, 3, periods)}) for i, one in enumerate(items)]
    return pd.concat(frames, ignore_index=True)


def forecast(frame, levels=(["brand"], ["shop"]), **settings):
    settings = {name.replace("__", "."): value for name, value in settings.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return library.forecast(frame, horizon=3, settings=CHEAP | {"hierarchy.levels": list(levels)} | settings)


def first_step(result):
    return result.forecasts.groupby("unique_id")["forecast"].first()


def without(frame, condition):
    return frame.query(f"not (unique_id == 'i0' and {condition})")


@pytest.mark.parametrize("method", ["auto", "bottom_up", "top_down", "ols", "wls", "mint"])
def test_each_level_adds_up_by_its_keys(method):
    result = forecast(without(sales(), "ds < '2021-06'"), hierarchy__method=method, forecast__totals=[1, 3])
    for table, time in ((result.forecasts, "ds"), (result.totals, "steps")):
        assert list(table)[7:10] == ["level", "brand", "shop"]
        assert list(table["level"].unique()) == ["total", "brand", "shop", "series"]
        for level, keys in {"total": [], "brand": ["brand"], "shop": ["shop"]}.items():
            own, parts = (
                table[table["level"] == name].groupby([*keys, time])["forecast"] for name in (level, "series")
            )
            pd.testing.assert_series_equal(own.first(), parts.sum(), rtol=1e-9)
        assert (np.diff(table[["lo-95", "lo-80", "forecast", "hi-80", "hi-95"]], axis=1) > 0).all()
    by_id, numbers = result.forecasts.groupby("unique_id", sort=False), ["forecast", "lo-80", "hi-95"]
    np.testing.assert_allclose(result.totals.query("steps == 3")["forecast"], by_id["forecast"].sum())
    np.testing.assert_allclose(result.totals.query("steps == 1")[numbers], by_id[numbers].first())


def test_bottom_up_keeps_the_series_own_forecasts_and_top_down_the_totals():
    for method, name in {"bottom_up": "i3", "top_down": "total"}.items():
        result = forecast(sales(), hierarchy__method=method)
        after, before = (one[one["unique_id"] == name]["forecast"] for one in (result.forecasts, result.unreconciled))
        np.testing.assert_allclose(after, before, rtol=1e-12)


@pytest.mark.parametrize(
    ("absent", "note", "total"),
    [
        ("ds < '2021-06'", r"start late: 1 of 6, .* 'i0' \(2021-06-01\)", 450),
        ("ds > '2021-01-01'", r"have ended: 1 of 6, .* 'i0' \(2021-01-01\)", 400),
        ("ds >= '2022-06-01'", r"have gaps: 1 of 6, .* 'i0' \(2022-06-01\)", 450),
    ],
)
def test_a_part_without_values_is_named_and_moves_no_total_by_mistake(absent, note, total):
    result = forecast(without(sales(), absent), hierarchy__method="top_down")
    assert any(re.search(note, notice) for notice in result.notices)
    assert re.search("1 of 3", result.series.set_index("unique_id")["note"]["brand=a"])
    assert first_step(result)["total"] == pytest.approx(total, abs=20)
    assert result.forecasts["ds"].nunique() == 3


def test_a_part_that_has_ended_takes_no_share_of_a_gap():
    assert first_step(forecast(without(sales(), "ds > '2021-01-01'"), hierarchy__method="ols"))["i0"] < 1e-12


def test_a_closed_part_is_zero_on_those_days():
    result = forecast(without(sales(102, "D"), "ds.dt.day_of_week == 6"))
    sunday = result.forecasts.query("ds.dt.day_of_week == 6").set_index("unique_id")
    assert sunday.loc["i0", ["forecast", "hi-95"]].tolist() == [0, 0]
    assert any("closed at times: 1 of 6" in notice for notice in result.notices)


def test_the_users_bounds_are_for_the_series():
    found = first_step(forecast(sales(), forecast__maximum=95, hierarchy__method="top_down"))
    assert found["i5"] <= 95 < 400 < found["total"]


def moved(frame):
    return frame.assign(ds=frame["ds"].mask(frame["unique_id"] == "i0", frame["ds"] + pd.Timedelta(days=2)))


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (sales().assign(brand=lambda f: f["brand"].mask(f.index == 9, "b")), "'i0' is in two parents: its 'brand'"),
        (sales().assign(brand=lambda f: f["brand"].mask(f.index == 9)), "'i0' has an empty 'brand'"),
        (sales().assign(brand=lambda f: f["brand"].mask(f.index < 30)), "'i0' has an empty 'brand'"),
        (sales().rename(columns={"brand": "brands"}), "no column 'brand', which hierarchy.levels names"),
        (without(sales(), "ds.dt.month % 3 != 1"), "'i0' has a lower frequency"),
        (without(sales(), "ds.dt.month != 1"), "'i0' has a lower frequency"),
        (pd.concat([sales()[:30], sales(130, "W")[130:]]), "mostly weekly, .* in the series 'i0'"),
        (moved(sales(30, "W")), "'i0' has other periods than the rest"),
        (moved(sales()), "'i0' has other periods than the rest"),
        (sales().assign(ds=np.tile(np.arange(30), 6))[:-1], "'i5' ends at 28, and others at 29"),
        (sales().replace({"i0": "brand=a"}), "'brand=a' would be the id of an aggregate"),
    ],
)
def test_what_cannot_be_added_up_is_refused(frame, message):
    with pytest.raises(library.InputError, match=message):
        forecast(frame)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"forecast__totals": [4]}, "4 is more than the horizon, 3"),
        ({"levels": [], "hierarchy__method": "mint"}, "needs hierarchy.levels"),
        ({"levels": [["brand", "shop"], ["shop", "brand"]]}, "listed twice"),
        *(({"levels": [[key]]}, "is the name of a column or level") for key in ("level", "total")),
    ],
)
def test_a_wrong_setting_is_refused(settings, message):
    with pytest.raises(library.InputError, match=message):
        forecast(sales(), **settings)


def test_totals_need_no_hierarchy():
    result = forecast(sales(), [], forecast__totals=[1, 3])
    assert list(result.totals) == ["unique_id", "steps", *list(result.forecasts)[2:], *NEW_COLUMNS]
    by_id = result.forecasts.drop(columns="ds").groupby("unique_id")
    one, three = (result.totals.query(f"steps == {steps}").set_index("unique_id") for steps in (1, 3))
    pd.testing.assert_frame_equal(one.drop(columns=["steps", *NEW_COLUMNS]), by_id.first())
    np.testing.assert_allclose(three["forecast"], by_id["forecast"].sum())
    widths = (by_id.sum()["hi-80"] - by_id.sum()["lo-80"], three["hi-80"] - three["lo-80"])
    assert 1 / np.sqrt(3) < (widths[1] / widths[0]).mean() < 1  # between independent and equal errors


@pytest.mark.parametrize("levels", [[], [["brand"]]])
def test_the_shards_change_nothing(levels):
    one, many = (forecast(without(sales(), "ds < '2022'"), levels, forecast__totals=2, shards=n) for n in (1, 3))
    pd.testing.assert_frame_equal(one.forecasts, many.forecasts, check_exact=True)
    pd.testing.assert_frame_equal(one.totals, many.totals, check_exact=True)


def test_a_change_of_method_changes_no_step_before_reconciling(tmp_path):
    def params(method):
        changes = ["hierarchy.levels=[[region]]", f"hierarchy.method={method}"]
        study = study_of(configure("forecast", ROOT / "resources" / "shops.csv", changes, tmp_path))
        plan = make_plan(study)
        steps = plan.graph(study).steps_up_to("predicted")
        return {step.name: [plan.shards, step.params_at({"model": "NAIVE"})] for step in steps}

    before, after = params("auto"), params("mint")
    assert [name for name in before if before[name] != after[name]] == ["reconcile"]


@pytest.fixture(scope="module")
def example(forepool, tmp_path_factory):
    shutil.copytree(ROOT / "resources", (folder := tmp_path_factory.mktemp("hierarchy")) / "resources")
    command = shlex.split(re.search(r"```sh\n(.*?)```", PAGE, re.DOTALL)[1].replace("\\\n", ""))
    forepool(*command[1:], "--set", "models=[SNAIVE,DRIFT]", "--cores", 1, cwd=folder)
    return folder


def test_the_example_of_the_docs(example, monkeypatch):
    monkeypatch.chdir(example)
    exec(re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1], {})
    assert pd.read_csv("shops/forecasts.csv")["unique_id"].nunique() == 20


def test_the_report_opens_at_the_total_and_has_each_levels_gain(example):
    page = (example / "shops" / "report.html").read_text("utf-8")
    data = json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', page)[1])
    assert data["series"][0]["place"] == ["total", "", "", ""]
    assert data["hierarchy"] == ["total", "region", "region/shop", "product", "series"]
    rmse = pd.read_csv(example / "shops" / "tables" / "accuracy_by_level.csv").set_index(["method", "level"])["rmse"]
    for level, change in (rmse["reconciled"] / rmse["unreconciled"] - 1).items():
        assert f"<td>{change:+z.1%}" in page.partition(f"<td>{level}")[2].partition("</tr>")[0]
    assert f"Sum over 4 quarters: {pd.read_csv(example / 'shops' / 'totals.csv')['forecast'][1]:,.0f} " in page


def test_the_backtest_adds_up_and_is_what_is_scored():
    table = sales(60)
    settings = {"models": ["NAIVE", "SES"], "windows": {"train": 12, "select": 1, "test": 12}, "levels": [[]]}
    for method in ("bottom_up", "top_down"):
        result = forecast(table, **settings, hierarchy__method=method)
        past = result.backtests.set_index(["unique_id", "cutoff", "ds"])
        parts = past.drop("total").groupby(["cutoff", "ds"])["combination"].sum()
        np.testing.assert_allclose(past.loc["total", "combination"], parts, rtol=1e-9)

        past["step"] = past.groupby(["unique_id", "cutoff"]).cumcount()
        y = pd.concat([table, table.groupby("ds", as_index=False)["y"].sum().assign(unique_id="total")])
        y["scale"] = y.groupby("unique_id")["y"].transform(lambda one: one.diff().abs().expanding().mean()).to_numpy()
        rows = past.reset_index().merge(y.rename(columns={"ds": "cutoff"})[["unique_id", "cutoff", "scale"]])
        rows = rows.groupby(["unique_id", "step"]).tail(12)
        mase = ((rows["y"] - rows["combination"]).abs() / rows["scale"]).mean()
        assert result.accuracy["mase"][0] == pytest.approx(mase)


def test_the_review_list_judges_the_reconciled_forecasts():
    """A planner knows the total, which climbs. The models trail its parts, and top_down makes that good."""
    table = sales(60)
    table["y"] += np.tile(1.06 ** np.arange(60), 6) * 100
    total = table.groupby("ds", as_index=False)["y"].sum()
    plans = total.assign(unique_id="total", planner=total["y"] + np.resize([-5, 5], 60)).drop(columns="y")
    settings = {"models": ["NAIVE", "SES"], "hierarchy.levels": [[]]}

    def biased(method):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            past, more = table[table["ds"] < table["ds"].max()], {"hierarchy.method": method}
            review = library.forecast(past, horizon=1, forecasts=plans, settings=settings | more).review
        return set(review["unique_id"][(review["reason"] + review["other_reasons"]).str.contains("bias")])

    assert biased("bottom_up") == {"total", *table["unique_id"]}
    assert biased("top_down") == set()


def test_the_coverage_is_that_of_the_reconciled_intervals(tmp_path):
    """The quantiles move with the forecasts."""
    settings = {"models": ["SES", "TSLM"], "windows": {"train": 24, "select": 1, "test": 48}, "figures.dpi": 30}
    steps = {
        method: pd.read_csv(
            forecast(sales(160), **settings, hierarchy__method=method).save(tmp_path / method)
            / "tables/accuracy_by_step.csv"
        ).query("candidate == 'combination'")
        for method in ("bottom_up", "top_down")
    }
    assert not np.allclose(steps["bottom_up"]["pinball"], steps["top_down"]["pinball"], rtol=1e-3)
    for table in steps.values():
        np.testing.assert_allclose(table[["coverage-80", "coverage-95"]].mean(), [0.8, 0.95], atol=0.07)
