"""Every number of a forecast's report against the CSV files, for series from 0.001 to a billion."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pages import CHEAP, SALES, cut_off, table, visit
from statsmodels.tsa.seasonal import seasonal_decompose

import forepool

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MONTHS, HORIZON = pd.date_range("2020-01-01", periods=78, freq="MS"), 6
SCALES = {"thousandth": 0.001, "share": 0.447, "tens": 82, "thousands": 3e3, "millions": 7e6, "billion": 1e9}
NAMES = [*SCALES, "fallen", "narrow", "around zero"]
COLUMNS = {"Forecast": ["forecast"], "99% quantile": ["q-99"]}
COLUMNS |= {f"{level}% interval": [f"lo-{level}", f"hi-{level}"] for level in (80, 95)}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """With a price, a planner, overrides, totals, a quantile and a scenario."""
    generator, count = np.random.default_rng(0), len(MONTHS)
    price = np.append(generator.choice([10, 9, 8], count - HORIZON), [10, 8, 10, 9, 10, 10])
    shape = (1 + 0.2 * np.sin(np.pi * np.arange(count) / 6)) * (price / 10) ** -2.0
    sales = pd.DataFrame({name: size * shape * generator.lognormal(0, 0.08, count) for name, size in SCALES.items()})
    sales["fallen"] = sales["share"] * np.where(np.arange(count) < 6, 5000, 1)
    sales["narrow"], sales["around zero"] = generator.normal(100.003, 0.001, count), generator.normal(0, 5, count)
    sales.index = MONTHS.rename("ds")
    plans = (sales["tens"][:-4] * generator.normal(1, 0.01, count - 4)).rename("planner").reset_index()
    frame = sales.assign(price=price).melt("price", var_name="unique_id", value_name="y", ignore_index=False)
    frame.loc[MONTHS[-HORIZON] <= frame.index, "y"] = np.nan
    overrides = {"unique_id": ["thousandth", "billion"], "ds": MONTHS[-2], "value": [0.00234, 2e9], "reason": "deal"}
    result = forepool.forecast(
        frame.reset_index(),
        horizon=HORIZON,
        quantiles=[0.99],
        forecasts=plans.assign(unique_id="tens"),
        overrides=pd.DataFrame(overrides),
        scenarios={"cut": pd.DataFrame({"ds": MONTHS[-HORIZON:], "price": 8})},
        settings=CHEAP | {"data.regressors": ["price"], "forecast.totals": [2, "3..6"]},
    )
    folder = result.save(tmp_path_factory.mktemp("numbers"))
    files = {file.stem: pd.read_csv(file) for file in [*folder.glob("*.csv"), *folder.glob("tables/*.csv")]}
    return SimpleNamespace(folder=folder, sales=sales[:-HORIZON], backtests=result.backtests, **files)


def assert_shows(texts, values, within=np.inf):
    """The numbers in the texts are these values, rounded to the digits shown and by no more than `within`."""
    shown = re.findall(
        r"(?<![\w.])[-+]?\d(?:[\d,]*\d)?(?:\.\d+)?", texts if isinstance(texts, str) else " ".join(texts)
    )
    values = np.ravel(values)
    assert len(shown) == len(values), (shown, values)
    for text, value, most in zip(shown, values, np.broadcast_to(within, values.shape), strict=True):
        half_a_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
        assert abs(float(text.replace(",", "")) - value) <= 1.01 * min(half_a_digit, most), (text, value)


def precision(rows):
    """A twentieth of the narrowest interval, and three digits of a forecast that is clear of zero."""
    of_width = (rows["hi-80"] - rows["lo-80"]) / 20
    return np.where(rows["lo-80"] > 0, np.minimum(of_width, 0.005 * rows["forecast"]), of_width)


def assert_shows_forecasts(shown, rows):
    for title, columns in COLUMNS.items():
        assert_shows(shown[title], rows[columns], precision(rows).repeat(len(columns)))


def list_figures(run, name):
    """The mean forecast, and in percent its change, the typical miss, and the error against the naive forecast's."""
    forecasts, before = run.forecasts.query("unique_id == @name")["forecast"], run.sales[name][-12:][:HORIZON]
    tested = run.backtests.query("unique_id == @name and ds >= '2025-01-01'")
    miss = (tested["y"] - tested["combination"]).abs().mean() / tested["y"].abs().mean()
    mase = run.accuracy_by_series.query("unique_id == @name").set_index("candidate")["mase"]
    change = (forecasts.mean() - before.mean()) / before.abs().mean()
    return forecasts.mean(), 100 * change, 100 * miss, 100 * (mase["combination"] / mase["seasonal naive"] - 1)


@pytest.mark.parametrize("name", NAMES)
def test_every_number_of_a_series(page, run, name):
    visit(page, run.folder, series=name)
    forecasts, components, totals, scenario, effects, weights, planned = (
        getattr(run, file).query("unique_id == @name", local_dict={"name": name})
        for file in ("forecasts", "components", "totals", "scenarios", "effects", "weights", "own_weights")
    )
    by_date, within = table(page, "#numbers"), precision(forecasts)
    assert list(by_date.index) == list(pd.to_datetime(forecasts["ds"]).dt.strftime("%b %Y"))
    assert_shows_forecasts(by_date, forecasts)
    assert_shows_forecasts(table(page, "#totals"), totals)
    assert_shows(by_date["12 months before"], run.sales[name][-12:][:HORIZON], within.max())
    assert ("Why" in by_date) == (len(components) > HORIZON)
    for (_, parts), why, most in zip(components.groupby("ds"), by_date.get("Why", []), within, strict=False):
        said = dict(re.findall(r"([a-z][a-z ]*) ([-+\d.,]*\d)", why))
        assert set(said) <= set(parts["component"])
        assert_shows([said.get(part, "0") for part in parts["component"]], parts["value"], most)
    assert by_date.get("Why", pd.Series([""])).str.endswith("(deal)").sum() == (forecasts["reason"] == "deal").sum()

    sums, is_changed = table(page, "#scenarios"), not np.allclose(scenario["forecast"], forecasts["forecast"], 1e-9, 0)
    assert_shows(sums["Sum over 6 months"], [forecasts["forecast"].sum(), scenario["forecast"].sum()], within.max())
    assert is_changed == ("Scenario: cut" in by_date) >= (name in SCALES)
    if is_changed:
        assert_shows(by_date["Scenario: cut"], scenario["forecast"], within)
        change = (scenario["forecast"].sum() - forecasts["forecast"].sum()) / abs(forecasts["forecast"].sum())
        assert_shows(sums["Change"], 100 * change)

    sizes = table(page, "#effects").loc[effects["component"] + ", " + effects["when"]]
    assert_shows(sizes["Effect"] + " " + sizes["95% interval"], effects[["effect", "lo-95", "hi-95"]], 0.05)
    members = dict(text.split(" ", 1) for text in page.locator("#member-list span").all_text_contents())
    shares = 100 * weights.set_index("model")["weight"]
    assert set(members) == set(shares.index)
    for member, text in members.items():
        assert_shows(text, [100 * planned["weight"].mean(), len(planned)] if member == "planner" else shares[member])

    mean, change, miss, against = list_figures(run, name)
    assert_shows(table(page, "#series").loc[name][:4], [mean, change, miss, against], [within.max(), 1, 1, 1])
    summary = page.inner_text("#summary").replace("the same as", "0.000% above")
    assert_shows(summary, [mean, abs(change), 12, 2025, 2025, miss, abs(against)])
    page.press("#chart", "Home")
    assert_shows(page.inner_text("#tip"), [2020, run.sales[name].iloc[0]], 0.005 * abs(run.sales[name].iloc[0]))
    page.press("#chart", "End")
    tip = page.inner_text("#tip").splitlines()
    assert {f"{title}: {by_date[title].iloc[-1]}" for title in COLUMNS} <= set(tip)

    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function("document.querySelector('#chart svg').viewBox.baseVal.width <= 400")
    assert (page.evaluate("document.documentElement.scrollWidth"), cut_off(page)) == (400, [])


def test_every_number_on_all_series(page, run):
    visit(page, run.folder, series="tens")
    figures = np.array([list_figures(run, name) for name in NAMES])
    mase = run.accuracy.set_index("candidate")["mase"]
    against = 100 * (mase / mase["seasonal naive"] - 1)
    up, down = (figures[:, 1] > 5).sum(), (figures[:, 1] < -5).sum()
    forecast, trust, _ = page.locator(".answers section").all_inner_texts()
    assert_shows(forecast, [9, HORIZON, 2026, 2026, 12, up, down, 9 - up - down, 5])
    assert_shows(trust, [2025, 2025, np.median(figures[:, 2]), abs(against["combination"]), 12])

    def captioned(words):
        return table(page, f"table:has(caption:text-is('{words}'))")

    shown, scores = captioned("Errors in the backtest"), run.accuracy.set_index("candidate")
    assert_shows(shown.to_numpy().ravel(), pd.concat([against, scores[["mase", "smape"]]], axis=1).loc[shown.index])
    shown = captioned("Errors of the totals in the backtest").drop(columns="Forecaster").to_numpy().ravel()
    scores = run.accuracy_of_totals[["wape", "bias", "coverage-80", "coverage-95"]].to_numpy().ravel()
    assert_shows(shown, 100 * scores[np.isfinite(scores)])
    scores = run.scenario_summary.iloc[0]
    expected = [*scores[["series", "planned", "forecast"]], 100 * scores["change"]]
    assert_shows(captioned("The scenarios against the forecast").iloc[0], expected)

    own = run.value_added.iloc[0]
    ratios = [own["mase"] / own["mase_models"] - 1, own["bias"], own["mase_with"] / own["mase_without"] - 1]
    expected = [own["series"], own["forecasts"], *(100 * np.array([*ratios, own["weight"]]))]
    assert_shows(captioned("Your forecasts in the backtest").iloc[0], expected)
    assert own["weight"] > 0.2
    said = re.findall(r"planner\D{0,9}(\d+)%|gets (\d+)% of the weight", page.inner_text("main"))
    assert ["".join(weight) for weight in said] == [f"{100 * own['weight']:.0f}"] * 2


def test_the_picture_of_a_year_is_the_classical_decomposition(page, out):
    visit(page, out, series="007")
    trend = seasonal_decompose(SALES["007"], period=12).trend.dropna()
    actual, usual = (values.groupby(trend.index.month).sum() for values in (SALES["007"][trend.index], trend))
    bars = 100 * (actual / usual - 1)
    assert_shows(page.locator("#pictures svg").get_attribute("aria-label"), bars.round(1))


def test_the_picture_of_a_day_has_the_whole_pattern(page, tmp_path):
    """Under a wandering level the effect is shrunk, and the models follow the rest."""
    hours = pd.date_range("2025-03-01", periods=24 * 28, freq="h")
    pattern = 0.2 * np.sin(2 * np.pi * np.arange(24) / 24)
    level = np.exp(np.random.default_rng(0).normal(0, 0.018, len(hours)).cumsum())
    load = pd.Series(5000 * level * (1 + pattern[hours.hour]), hours)
    visit(page, forepool.forecast(load, horizon=2, settings=CHEAP).save(tmp_path))
    bars = re.findall(r"([-+]?\d+)%", page.locator("#pictures svg").first.get_attribute("aria-label"))
    np.testing.assert_allclose(np.array(bars, float), 100 * pattern, atol=3)  # the level adds noise
