"""New parts, and intervals that a hierarchy must not spoil."""

import numpy as np
import pandas as pd
import pytest
from planning import forecast, series

TOTAL = {"hierarchy.levels": [[]]}


def with_new_shop(age, size, months=48):
    random = np.random.default_rng(age)
    frames = [series(random.normal(mean, 2, months), name) for name, mean in {"a": 100, "b": 100, "new": size}.items()]
    return pd.concat([*frames[:2], frames[2][-age:]])


@pytest.mark.parametrize(("age", "size", "method"), [(1, 100, "auto"), (3, 400, "top_down"), (9, 30, "ols")])
def test_a_new_shop_counts_in_full_and_keeps_its_interval(age, size, method):
    frame, models = with_new_shop(age, size), {"models": ["SES", "SNAIVE", "TSLM"]}
    result = forecast(frame, 1, models | TOTAL | {"hierarchy.method": method})
    within, before = (table.set_index("unique_id") for table in (result.forecasts, result.unreconciled))
    alone = forecast(frame, 1, models).forecasts.set_index("unique_id")
    assert within["forecast"]["total"] == pytest.approx(alone["forecast"].sum(), rel=0.02)
    assert within["forecast"]["new"] == pytest.approx(before["forecast"]["new"])
    widths = [table["hi-95"] - table["lo-95"] for table in (within, alone)]
    assert widths[0]["new"] == pytest.approx(widths[1]["new"], rel=0.2)
    assert widths[0]["total"] >= widths[0]["new"]


@pytest.mark.parametrize("age", [13, 20])
def test_a_launch_in_the_backtest_multiplies_no_interval_of_today(age):
    """Nor does an idle part get any of it."""
    frame = pd.concat([with_new_shop(age, 100), series(np.zeros(48), "idle")])
    frame["kind"] = np.where(frame["unique_id"].isin(["a", "b"]), "old", "young")
    settings = {"windows": {"train": 18, "select": 1, "test": 12}}
    alone = forecast(frame.drop(columns="kind"), 1, settings)
    within = forecast(frame, 1, settings | {"hierarchy.levels": [["kind"]]})
    before, after = (one.forecasts.set_index("unique_id").eval("`hi-95` - `lo-95`") for one in (alone, within))
    assert (after[before.index] <= 1.5 * before + 1e-9).all()
    assert after["kind=young"] < 2 * before["new"]


def test_an_aggregate_whose_only_sales_are_a_new_items_has_that_items_interval():
    frame = pd.concat([with_new_shop(4, 100), series(np.zeros(48), "idle")])
    frame["kind"] = np.where(frame["unique_id"].isin(["a", "b"]), "old", "young")
    found = forecast(frame, 2, {"hierarchy.levels": [["kind"]]}).forecasts.groupby("unique_id").first()
    columns = ["forecast", "lo-95", "hi-95"]
    np.testing.assert_allclose(*(found.loc[name, columns].astype(float) for name in ("kind=young", "new")), rtol=0.01)


@pytest.mark.parametrize("limit", [{}, {"forecast.maximum": 104}])
def test_each_forecast_lies_within_its_interval(limit):
    random = np.random.default_rng(0)
    growing = series(np.exp(0.15 * np.arange(30) + random.normal(0, 0.1, 30)))
    frame = pd.concat([growing, series(random.normal(100, 2, 30), "b")[-7:]])
    found = forecast(frame, 12, TOTAL | limit | {"models": ["DRIFT", "GROWTH", "TSLM"]}).forecasts
    assert found["forecast"].between(found["lo-95"] - 1e-9, found["hi-95"] + 1e-9).all()


@pytest.mark.parametrize("shared", [0, 0.6])
def test_the_interval_of_a_total_follows_the_dependence_of_its_parts(shared):
    random = np.random.default_rng(0)
    noise = np.sqrt(shared) * random.normal(size=(120, 1)) + np.sqrt(1 - shared) * random.normal(size=(120, 16))
    frame = pd.DataFrame(100 + noise, pd.date_range("2010", periods=120, freq="MS")).add_prefix("s")
    settings = {"models": ["SES"], "windows": {"train": 36, "select": 1, "test": 24}, "forecast.totals": [6]}
    result, deviation = forecast(frame, 6, TOTAL | settings), np.sqrt(16 + 16 * 15 * shared)
    for table, steps in ((result.forecasts, 1), (result.totals, 6)):
        width = (table["hi-80"] - table["lo-80"])[0]
        assert 0.7 < width / (2 * 1.2816 * deviation * np.sqrt(steps)) < 1.5


def test_the_parts_steady_the_interval_of_an_aggregate_with_few_errors():
    """Twelve groups are alike. Twelve errors of its own would put each one's spread about 20% off."""
    parts = (series(100 + np.random.default_rng(i).normal(size=20), f"i{i}", group=f"g{i % 12}") for i in range(96))
    settings = {"models": ["SES"], "season_length": 1, "hierarchy.levels": [["group"]]}
    groups = forecast(pd.concat(parts), 1, settings).forecasts.query("level == 'group'")
    widths = (groups["hi-80"] - groups["lo-80"]) / (2 * 1.2816 * np.sqrt(8))
    assert np.log(widths).std() < 0.14
    assert 1 < widths.mean() < 1.35


def test_a_return_leaves_a_slow_item_intermittent():
    units = np.where(np.random.default_rng(1).random(104) < 0.2, 4, 0)
    units[[7, 60]] = -1
    row = forecast(series(units, freq="W"), 1, quantiles=0.5).forecasts.iloc[0]
    assert row[["lo-95", "q-50"]].tolist() == [0, 0]
    assert row["hi-95"] >= 3


def test_no_part_or_total_falls_below_what_is_booked_in_the_running_month():
    """One part has a rush, and the other a pause."""
    days = pd.date_range("2021-01-01", "2023-08-26")
    late = days >= "2023-08-01"
    frames = [series(np.where(late, rate, 10), name, "2021", "D") for name, rate in {"a": 40, "b": 0}.items()]
    settings = TOTAL | {"data.period": "monthly", "data.repeated": "sum", "forecast.totals": ["quarter"]}
    result = forecast(pd.concat(frames), 2, settings | {"hierarchy.method": "ols"})
    august = result.forecasts.groupby("unique_id").first()
    assert (august.loc[["a", "total"], ["forecast", "lo-95"]] >= 26 * 40).all(axis=None)
    assert result.totals.set_index("unique_id")["lo-95"]["a"] >= 310 + 26 * 40


def test_a_part_whose_first_sales_are_in_the_running_month_goes_on_selling():
    old, new = series(np.full(963, 10), "old", "2022", "D"), series(np.full(12, 50), "new", "2024-08-09", "D")
    settings = TOTAL | {"data.period": "monthly", "data.repeated": "sum"}
    found = forecast(pd.concat([old, new]), 2, settings).forecasts.set_index(["unique_id", "ds"])
    august, september = (found.xs(month, level="ds") for month in ("2024-08-01", "2024-09-01"))
    assert 600 <= august["lo-95"]["new"] < august["forecast"]["new"] < august["hi-95"]["new"]
    assert september["forecast"]["new"] >= 600
    assert september["hi-95"]["total"] > september["hi-95"]["new"] > 1200
    assert september["forecast"]["old"] == pytest.approx(300, rel=0.05)


@pytest.mark.parametrize(("limit", "bound", "sign"), [("maximum", "hi-95", 1), ("minimum", "lo-95", -1)])
def test_an_aggregate_stays_within_the_sum_of_its_parts_limits(limit, bound, sign):
    distances = (np.linspace(40, -8, 48) + np.random.default_rng(0).normal(0, 5, (3, 48))).clip(0)
    frame = pd.concat(series(100 - sign * own, f"s{number}") for number, own in enumerate(distances))
    total = forecast(frame, 3, TOTAL | {f"forecast.{limit}": 100}).forecasts.query("level == 'total'")
    assert total[bound].tolist() == pytest.approx([300] * 3)
