"""Backtest schemes, the models of the comparison, tuning and ensembles."""

import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from examples import backtest_of, seasonal_series
from runs import run_here
from statsmodels.api import OLS
from statsmodels.tsa.holtwinters import ExponentialSmoothing
from statsmodels.tsa.seasonal import STL
from statsmodels.tsa.statespace.sarimax import SARIMAX

import forepool as library
from forepool._backtest.case import Case
from forepool._backtest.origins import OriginPlan
from forepool._backtest.rolling import roll_case
from forepool._data.competitions import load_airline
from forepool._data.series import Panel, Series
from forepool._models.base import build
from forepool._models.registry import MODELS
from forepool._models.specs import resolve
from forepool._run.configure import configure
from forepool._studies.backtest.describe import describe_series
from forepool._studies.backtest.report import _leaders
from forepool._studies.backtest.tables import accuracy_rows
from forepool._studies.registry import study_of

OPTIONS = {
    "ENSEMBLE": {"members": ["LINEAR", "NAIVE"], "method": "msew", "scheme": "rolling"},
    "LSTM": {"epochs": 3},
    "SARIMA": {"order": [1, 0, 0], "seasonal_order": [0, 1, 0]},
    "ARIMA": {"order": [1, 1, 0]},
    "tuned": {"model": "HARMONIC", "grid": {"harmonics": [1, 2]}},
}
needs_torch = pytest.mark.extra("torch")
OF_ONE_SERIES = [name for name, entry in MODELS.items() if ".panel." not in entry.module]
EVERY_MODEL = [
    pytest.param(name, marks=[needs_torch] * (name == "LSTM")) for name in [*OF_ONE_SERIES, "tuned", "ETS-AAA"]
]


def plan(scheme, *sizes, **named):
    return OriginPlan(0, 0, 0, scheme, *sizes, **named)


def run(name, y, scheme, horizon=1, period=4, options=OPTIONS, longer=(), ds=None):
    series = Series("a", np.arange(1, len(y) + 1) if ds is None else ds, y)
    case = Case.of(series, Panel([series], period, longer_seasons=longer), *scheme.over_holdout(len(y), horizon))
    return roll_case(resolve(name, options), replace(case, scheme=scheme.scheme), seed=1)


def holdout(name, y, test, **arguments):
    fits = run(name, y, plan("simple", holdout=test), **arguments)
    assert not fits.failures[0]
    return fits.values[0], fits.forms[0]


@pytest.mark.parametrize(
    ("scheme", "length", "horizon", "windows"),  # each is the training, then the test, as first and last positions
    [
        (plan("simple"), 144, 1, [(1, 115, 116, 143)]),
        (plan("simple", holdout=5), 20, 1, [(1, 15, 16, 20)]),
        (plan("simple", "50%"), 21, 1, [(1, 10, 11, 21)]),
        (plan("fixed"), 144, 1, [(1, 108, 123, 143)]),
        (plan("fixed", 10, 4, 3), 20, 1, [(1, 10, 14, 17)]),
        (plan("expanding"), 15, 1, [(1, 12, 13, 13), (1, 13, 14, 14), (1, 14, 15, 15)]),
        (plan("expanding", 10, step=3), 20, 4, [(1, 10, 11, 14), (1, 13, 14, 17), (1, 16, 17, 20)]),
        (plan("rolling", "50%", "25%", step=2), 20, 2, [(1, 10, 11, 12), (3, 12, 13, 14)]),
        (plan("rolling", 6, gap=2), 11, 2, [(1, 6, 9, 10), (2, 7, 10, 11)]),
    ],
)
def test_each_schemes_windows(scheme, length, horizon, windows):
    origins, steps = scheme.over_holdout(length, horizon)
    assert [
        (start + 1, end, cutoff + 1, cutoff + steps) for start, end, cutoff in zip(*origins, strict=True)
    ] == windows


@pytest.mark.parametrize(
    ("scheme", "seen"),
    [
        (plan("expanding"), [(0, 7), (0, 8), (0, 10)]),
        (plan("rolling", 5), [(2, 7), (3, 8), (5, 10)]),
        (plan("simple"), [(0, 7), (0, 7), (0, 10)]),
        (plan("fixed", gap=2), [(0, 5), (0, 5), (0, 10)]),
    ],
)
def test_a_scheme_within_another_study(scheme, seen):
    starts, ends, _ = scheme.at(np.array([7, 8, 10]), 10)  # the last origin is a forecast beyond the data
    assert list(zip(starts, ends, strict=True)) == seen


def test_the_subset_study_takes_a_scheme():
    changes = ["data.sample=1", "models=[NAIVE,DRIFT]", "backtest={schemes: fixed, gap: 3, step: 2}", "windows.train=4"]
    settings = configure("quick", None, changes, None)
    case, series, _ = backtest_of(study_of(settings).load().records[0], settings)
    assert np.diff(series.ds).tolist() == [2] * 23
    np.testing.assert_allclose(series.forecasts[:, 0], case.y[series.ds[0] - 5])


@pytest.mark.parametrize("scheme", ["simple", "expanding", "rolling", "fixed"])
@pytest.mark.parametrize("name", EVERY_MODEL)
def test_no_scheme_or_model_looks_ahead(name, scheme):
    y, scheme = seasonal_series(44, period=4), plan(scheme, 36, 6, 2, step=4)
    ours, later, last = (
        run(name, z, scheme, 2).values
        for z in (y, np.append(y[:36], -9 * y[36:]), y * (1 + 0.3 * (np.arange(44) > 26)))
    )
    assert np.isfinite(ours).all()
    np.testing.assert_array_equal(ours[0], later[0])
    assert not np.allclose(ours[0], last[0])


def test_a_rolling_window_forgets():
    y = seasonal_series(44, period=4)
    ours, theirs = (run("LINEAR", z, plan("rolling", 36, step=4)).values for z in (y, np.append(y[:4] + 50, y[4:])))
    assert ours[0] != pytest.approx(theirs[0])
    assert ours[1] == pytest.approx(theirs[1])


def test_sarima_fits_the_airline_series_better_than_statsmodels_default():
    settings, y = configure("backtest-airline", None, [], None), load_airline().series[0].y
    theirs = SARIMAX(y[:115], order=(2, 1, 1), seasonal_order=(1, 0, 1, 12), trend="ct")
    with warnings.catch_warnings(action="ignore"):
        default = theirs.fit(disp=False).llf
    unit = np.diff(y[:115]).std()
    ours = build(settings.model_spec("sarima"), season_length=12, seed=0).fit(y[:115] / unit, "ct")
    assert theirs.loglike(ours.params * unit ** np.array([1, 1, 0, 0, 0, 0, 0, 2])) >= default


def test_the_papers_own_sarima_fit():
    options, y = configure("backtest-airline", None, [], None).options, load_airline().series[0].y
    with warnings.catch_warnings(action="ignore"):
        theirs = SARIMAX(y[:108], order=(2, 1, 1), seasonal_order=(1, 0, 1, 12), trend="ct").fit(disp=False)
    ours = run("sarima_statsmodels", y, plan("fixed"), period=12, options=options).values[0]
    np.testing.assert_allclose(ours, theirs.forecast(35)[14:])
    # The search stops unfinished, at a point that depends on the processor's rounding.
    assert np.abs(y[122:143] - ours).mean() == pytest.approx(20.76, rel=0.05)


def test_a_slope_is_dropped_where_the_moving_average_cancels_the_difference():
    time, noise = np.arange(70), np.random.default_rng(1).normal(size=70)  # most draws put the root at 1

    def forecast(y, **options):
        return holdout("ARIMA", y, 10, options={"ARIMA": {"order": [0, 1, 1], "trend": "ct"} | options})

    around_a_curve, wandering = 50 + time + 0.002 * time**2 + noise, 50 + noise.cumsum()
    parabola = np.polyval(np.polyfit(time[:60], around_a_curve[:60], 2), time[60:])
    np.testing.assert_allclose(forecast(around_a_curve, search="thorough")[0], parabola, atol=0.1)
    values, form = forecast(around_a_curve)
    np.testing.assert_allclose(np.diff(values, 2), 0, atol=1e-8)
    assert form.endswith("without the trend's slope")
    assert forecast(wandering)[1] == "SARIMA(0,1,1)(0,0,0,0)"


@pytest.mark.parametrize(("name", "degree"), [("LINEAR", 1), ("QUADRATIC", 2)])
def test_a_polynomials_intervals_are_those_of_its_regression(name, degree):
    y, powers = seasonal_series(50, period=1), np.vander(np.arange(50), degree + 1)
    theirs = OLS(y[:40], powers[:40]).fit().get_prediction(powers[40:]).se_obs
    np.testing.assert_allclose(run(name, y, plan("simple")).deviations[0], theirs)


def test_the_papers_descriptive_tables(sample):
    def described(preset, file):
        cases = study_of(configure(preset, file, [], None)).load().records
        return pd.DataFrame(describe_series([cases], "simple")["statistics"].rows).set_index("unique_id").round(2)

    # Table 5.1 drops the halves of the median and the third quartile.
    assert described("backtest-airline", None).iloc[0].tolist() == [144, 280.30, 119.97, 104, 180, 265.5, 360.5, 622]
    visits = described("backtest-website", sample("daily-website-visitors.csv"))
    assert visits.loc["Page.Loads"].tolist() == [2167, 4116.99, 1350.98, 1002, 3114.5, 4106, 5020.5, 7984]
    assert visits.loc["Unique.Visits"].tolist() == [2167, 2943.65, 977.89, 667, 2226, 2914, 3667.5, 5541]


def test_the_tuned_preset_takes_the_best_point_before_the_test():
    options, y = configure("backtest-tuned", None, [], None).options, load_airline().series[0].y
    errors = {}
    for point in product(*(grid := options["prophet"]["grid"]).values()):
        own = dict(zip(grid, point, strict=True))
        label = " ".join(f"{key}={value}" for key, value in own.items())
        errors[label] = np.abs(
            holdout("PROPHET", y[:115], 23, period=12, options={"PROPHET": own})[0] - y[92:115]
        ).mean()
    assert holdout("prophet", y[:143], 28, period=12, options=options)[1].endswith(f"[{min(errors, key=errors.get)}]")


@pytest.mark.parametrize(("broken", "failure"), [({0}, ""), ({1, 3}, ""), ({0, 1}, "every search broke down")])
def test_sarima_outlives_a_search_that_breaks_down(monkeypatch, broken, failure):
    y, scheme, fit, calls = load_airline().series[0].y[:60], plan("simple", holdout=3), SARIMAX.fit, iter(range(4))
    unbroken = run("SARIMA", y, scheme, period=12).values

    def breaking(*arguments, **options):
        if next(calls) in broken:
            raise np.linalg.LinAlgError("LU decomposition error.")
        return fit(*arguments, **options)

    monkeypatch.setattr(SARIMAX, "fit", breaking)
    fits = run("SARIMA", y, scheme, period=12)
    assert fits.failures[0].removeprefix("statsmodels: ") == failure
    np.testing.assert_allclose(fits.values, unbroken * (np.nan if failure else 1), rtol=1e-3)


def test_linear_and_quadratic_give_the_papers_errors(sample):
    settings = configure("backtest-website", sample("daily-website-visitors.csv"), ["models=[linear,quadratic]"], None)
    case = next(case for case in study_of(settings).load().records if case.id == "Page.Loads")
    linear, quadratic = accuracy_rows(*backtest_of(case, settings)[:2], settings.models)
    assert [round(row[name], 2) for row in (linear, quadratic) for name in ("mae", "rmse")] == [
        1023.99,
        1252.75,
        1307.68,
        1571.07,
    ]
    orders = [
        build(settings.model_spec("sarima"), season_length=7, seed=0, series_id=name).order
        for name in (case.id, "other")
    ]
    assert orders == [[2, 1, 2], [1, 1, 1]]


def test_holt_winters_is_that_of_statsmodels():
    y = seasonal_series(60, period=4)
    options = {"HOLTWINTERS": {"seasonal": "multiplicative"}}
    theirs = ExponentialSmoothing(y[:52], trend="add", seasonal="mul", seasonal_periods=4).fit().forecast(8)
    np.testing.assert_allclose(holdout("HOLTWINTERS", y, 8, options=options)[0], theirs, rtol=0.01)


def test_stlf_wraps_any_model_and_can_test_for_a_season():
    y, options = seasonal_series(60, period=4), {"STLF": {"inner": "LINEAR", "test": True}}
    season = STL(y[:52], 4, 11, 7, 5, seasonal_deg=0, seasonal_jump=2).fit(inner_iter=2).seasonal
    line = np.polyval(np.polyfit(np.arange(52), y[:52] - season, 1), np.arange(52, 60))
    np.testing.assert_allclose(holdout("STLF", y, 8, options=options)[0], line + np.tile(season[-4:], 2))
    assert holdout("STLF", np.random.default_rng(0).normal(size=60), 8, options=options)[1] == "polynomial of degree 1"


@pytest.mark.parametrize("name", ["TBATS", "STLF", "HARMONIC", "PROPHET"])
@pytest.mark.parametrize(("short", "long"), [(24, 168), (7, 365.25)])
def test_several_seasons(name, short, long):
    time = np.arange(round(5 * long))
    truth = 50 + 5 * np.sin(2 * np.pi * time / short) + 9 * np.sin(2 * np.pi * time / long)
    y = truth + np.random.default_rng(0).normal(0, 0.5, len(time))
    assert np.abs(holdout(name, y, 100, period=short, longer=(long,))[0] - truth[-100:]).mean() < 0.6


@pytest.mark.parametrize(("frequency", "seasons"), [("h", [24, 168]), ("D", [7, 365.25]), ("MS", 12)])
def test_hourly_and_daily_files_get_two_seasons(tmp_path, frequency, seasons):
    pd.DataFrame({"ds": pd.date_range("2020", periods=60, freq=frequency), "y": seasonal_series(60)}).to_csv(
        tmp_path / "a.csv", index=False
    )
    assert study_of(configure("forecast", tmp_path / "a.csv", [], None)).load().facts.season_length == seasons


def test_prophets_options_recover_what_they_model():
    time, ds = np.arange(240), np.arange("2020-01-01", 240, dtype="M8[D]").astype("M8[s]")
    wave, feast = np.sin(2 * np.pi * time / 7), time % 45 == 40
    truths = [
        (500 / (1 + np.exp(-(time - 150) / 25)), {"growth": "logistic", "cap": 500}),
        ((20 + time) * (1 + 0.3 * wave), {"seasonality": "multiplicative"}),
        (100 + 60.0 * feast, {"holidays": {"feast": [str(day)[:10] for day in ds[feast]]}}),
        (100 + 3.0 * np.maximum(time - 185, 0), {"changepoints": ["2020-07-04"]}),
        (
            100 + 3.0 * np.maximum(time - 185, 0),
            {"changepoint_range": 0.95, "n_changepoints": 189, "changepoint_prior_scale": 0.5},
        ),
    ]
    for truth, options in truths:
        y = truth + np.random.default_rng(0).normal(0, 0.3, 240)
        errors = [
            np.abs(holdout("PROPHET", y, 40, period=7, ds=ds, options={"PROPHET": given})[0] - truth[200:]).max()
            for given in (options, {})
        ]
        assert errors[0] < 3 < errors[1], options


@needs_torch
def test_the_lstm_learns_a_season():
    truth = 50 + 0.2 * np.arange(132) + 8 * np.sin(np.arange(132) * np.pi / 6)
    y = truth + np.random.default_rng(0).normal(0, 0.2, 132)
    assert np.abs(holdout("LSTM", y, 12, period=12, options={})[0] - truth[-12:]).mean() < 1


def test_tuning_uses_the_validation_window_and_not_the_test():
    y = np.append(np.arange(40.0), np.full(10, 19.5))  # a trend in validation, and none in the test
    options = {"HARMONIC": {"grid": {"trend": [False, True]}, "validation": 8}}
    values, form = holdout("HARMONIC", y, 10, options=options)
    assert form.endswith("[trend=True]")
    np.testing.assert_allclose(values, np.arange(40, 50))


@pytest.mark.parametrize(("scheme", "train", "test"), [("simple", 40, range(40, 50)), ("fixed", 37, range(42, 49))])
def test_an_ensembles_weights_come_from_its_inner_backtest(scheme, train, test):
    y = seasonal_series(55, period=1)

    def members(length, times):
        return np.array([np.polyval(np.polyfit(np.arange(length), y[:length], degree), times) for degree in (1, 2)])

    errors = y[test] - members(train, test)
    for method, losses in {
        "bates_granger": (errors**2).mean(axis=1),
        "inverse_error": np.abs(errors).mean(axis=1),
    }.items():
        options = {"ENSEMBLE": {"members": ["LINEAR", "QUADRATIC"], "method": method, "scheme": scheme}}
        expected = (1 / losses) @ members(50, range(50, 55)) / (1 / losses).sum()
        np.testing.assert_allclose(holdout("ENSEMBLE", y, 5, options=options)[0], expected)
        options["ENSEMBLE"]["scheme"] = "outer"
        np.testing.assert_allclose(run("ENSEMBLE", y, plan(scheme, 50, 5, 0), options=options).values[0], expected)


@pytest.mark.parametrize("name", ["AUTOARIMA", "TSLM", "PROPHET"])
def test_regressors_reach_the_model(name):
    generator = np.random.default_rng(0)
    table = pd.DataFrame({"date": pd.date_range("2015", periods=104, freq="MS"), "price": generator.normal(9, 1, 104)})
    table["promotion"] = (generator.random(104) < 0.3).astype(int)
    truth = 200 + 0.3 * np.arange(104) - 10 * table["price"] + 25 * table["promotion"]
    table["sales"] = (truth + generator.normal(0, 0.3, 104)).where(np.arange(104) < 100)
    settings = {
        "models": [name, "NAIVE"],
        "data.regressors": ["price", "promotion"],
        "windows.train": 2,
        "windows.test": 2,
    }
    forecasts = library.forecast(table, horizon=4, settings=settings).model_forecasts.query("model == @name")
    np.testing.assert_allclose(forecasts["forecast"], truth[100:], atol=1)
    with pytest.raises(library.InputError, match=r"'price' has no value for the series 'sales' at 2023-09-01"):
        library.forecast(table, horizon=5, settings=settings)


def test_the_comparison_runs_on_any_file(tmp_path):
    y = seasonal_series(50, period=4)
    pd.DataFrame({"a": y, "short": np.where(np.arange(50) > 46, y, np.nan)}).to_csv(tmp_path / "a.csv", index=False)
    changes = ["models=[linear,quadratic,median,mean]", "backtest.schemes=[simple,rolling]", "season_length=4"]
    changes += [f"options.{name}.members=[linear,quadratic,NAIVE]" for name in ("median", "mean")]
    run_here("backtest-website", tmp_path / "results", *changes, series=tmp_path / "a.csv")
    table = pd.read_csv(
        tmp_path / "results" / "tables" / "backtest.csv", index_col=["unique_id", "scheme", "candidate"]
    )
    errors = y[40:] - np.polyval(np.polyfit(np.arange(40), y[:40], 1), np.arange(40, 50))
    absolute, forecasts = np.abs(errors), y[40:] - errors
    expected = [
        absolute,
        100 * absolute / y[40:],
        absolute / np.abs(np.diff(y[:40])).mean(),
        errors**2,
        200 * absolute / (y[40:] + forecasts),
    ]
    found = table.loc["a", "simple", "linear"]
    assert found[["mae", "mape", "mase", "mse", "smape"]].tolist() == pytest.approx(np.mean(expected, axis=1))
    halves = (
        1.959964 * OLS(y[:40], np.vander(np.arange(40), 2)).fit().get_prediction(np.vander(range(40, 50), 2)).se_obs
    )
    assert found["coverage"] == (absolute <= halves).mean()
    mae = table["mae"].sort_index()["a", "rolling"]
    ratios = pd.read_csv(tmp_path / "results" / "tables" / "backtest_variance.csv", index_col=["scheme", "metric"])[
        "ratio"
    ]
    assert ratios["rolling", "mae"] == pytest.approx(mae[["linear", "quadratic"]].var() / mae[["median", "mean"]].var())
    assert "too short" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("last", "verdict"), [([2, 1, 3], "a and b share the best mean rank"), ([1, 2, 3], "a ranks best")]
)
def test_the_headline_names_all_that_tie(last, verdict):
    results = pd.DataFrame({"unique_id": list("xxxyyy"), "candidate": list("abcabc"), "mae": [1, 2, 3, *last]})
    assert _leaders(results.assign(scheme="simple"), 2) == f"By MAE, {verdict} over 2 backtests."
