"""The replay, against forecasts of the data cut by hand."""

import numpy as np
import pandas as pd
import pytest
from planning import forecast, quietly, series, shops
from scipy.stats import ttest_rel

import forepool
from forepool._backtest.shared_fits import SharedFits

SETTINGS = {"hierarchy.levels": [[]], "forecast.totals": ["2..3", "quarter"], "forecast.benchmarks": ["MA"]}


def evaluate(*arguments, **keywords):
    return quietly(forepool.evaluate, *arguments, **keywords)


def uneven():
    """One item starts late, one ends early, and one has a gap at a cutoff."""
    frame = shops(36)[["unique_id", "ds", "y"]].query("unique_id < 'i4'")
    frame = frame.query("(unique_id != 'i0' or ds >= '2022-07-01') and (unique_id != 'i1' or ds < '2022-04-01')")
    return frame.query("unique_id != 'i2' or ds != '2022-07-01'")


@pytest.fixture(scope="module")
def replay():
    return evaluate(uneven(), 3, SETTINGS, windows=3, step=2, quantiles=0.9)


def test_each_window_equals_the_forecast_of_the_data_cut_there(replay):
    assert sorted(set(replay.forecasts["cutoff"])) == list(pd.to_datetime(["2022-05", "2022-07", "2022-09"]))
    for cutoff, window in replay.forecasts.groupby("cutoff"):
        then = forecast(uneven()[uneven()["ds"] <= cutoff], 3, SETTINGS, quantiles=0.9)
        totals, expected = replay.totals.query("cutoff == @cutoff"), then.totals.drop(columns=["steps", "booked"])
        for found, wanted in ((window, then.forecasts), (totals, expected)):
            pd.testing.assert_frame_equal(found[wanted.columns].reset_index(drop=True), wanted, check_exact=True)
        np.testing.assert_array_equal(window["MA"], then.model_forecasts.query("model == 'MA'")["forecast"])


def assert_each_window_is_the_forecast(frame, horizon, settings, windows):
    for cutoff, window in evaluate(frame, horizon, settings, windows=windows).forecasts.groupby("cutoff"):
        then = forecast(frame[frame["ds"] <= cutoff], horizon, settings).forecasts
        pd.testing.assert_frame_equal(window[then.columns].reset_index(drop=True), then, check_exact=True)


USUAL_WINDOWS = {"windows": {"train": 24, "select": 12, "test": 12}}


@pytest.mark.parametrize("calendar", [{}, {"calendar.country": "DE"}], ids=["plain", "with effects"])
def test_windows_that_share_warm_started_fits_are_still_the_forecasts(calendar, monkeypatch):
    """The backtests of a short series all start at one origin. Each window estimates the effects again at its last."""
    days = pd.date_range("2020", periods=50, freq="MS").days_in_month
    frame = series(days * (10 + np.sin(np.arange(50) * np.pi / 6) + np.random.default_rng(0).normal(0, 0.1, 50)))
    settings, found, get = USUAL_WINDOWS | calendar | {"models": ["DAMPED", "ROOTDOTM"]}, [], SharedFits.get
    monkeypatch.setattr(SharedFits, "get", lambda *arguments: found.append(get(*arguments)) or found[-1])
    assert_each_window_is_the_forecast(frame, 2, settings, windows=3)
    assert sum(fit is not None for fit in found) > len(found) / 2


def test_an_own_model_is_fitted_once_at_each_origin_of_a_long_series(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def mine(y, horizon):\n"
        f"    with open({str(tmp_path / 'lengths')!r}, 'a') as log:\n"
        "        print(len(y), file=log)\n"
        "    return [y[-5:].mean()] * horizon\n"
    )
    frame = series(np.random.default_rng(0).normal(100, 5, 90))
    evaluate(frame, 2, settings := {"models": ["SES", f"{tmp_path}/mine.py:mine"]}, windows=3)
    lengths = np.loadtxt(tmp_path / "lengths").tolist()
    assert {82, 84, 86, 88} < set(lengths)
    assert len(lengths) == len(set(lengths))
    assert_each_window_is_the_forecast(frame, 2, settings, windows=3)


@pytest.mark.slow
def test_a_window_learns_across_series_and_from_regressors_only_what_was_known():
    frame, settings = (
        shops(40).assign(price=np.random.default_rng(0).uniform(1, 2, 240)),
        {"data.regressors": ["price"]},
    )
    frame["y"] /= frame["price"]
    settings |= {"models": ["SES", "POOLED"]}
    window = evaluate(frame, 2, settings, windows=1).forecasts
    then = forecast(frame.assign(y=frame["y"].mask(frame["ds"] > "2023-02-01")), 2, settings).forecasts
    pd.testing.assert_frame_equal(window[then.columns], then, check_exact=True)


def test_series_without_dates_lose_their_own_last_values():
    values = {"a": np.resize([5.0, 9, 2, 4], 41) + np.arange(41) % 3, "b": np.arange(30.0) % 4}
    frame = pd.concat(pd.DataFrame({"unique_id": name, "y": own}) for name, own in values.items())
    window = evaluate(frame, 2, windows=1).forecasts
    then = forecast(frame[frame.groupby("unique_id").cumcount(ascending=False) >= 2], 2).forecasts
    pd.testing.assert_frame_equal(window[then.columns], then, check_exact=True)
    assert window["y"].tolist() == [*values["a"][-2:], *values["b"][-2:]]


def test_a_planners_later_forecasts_are_not_known_to_a_window():
    frame = series(np.random.default_rng(0).normal(100, 20, 40))
    plans = pd.concat(
        frame[ahead:].assign(cutoff=frame["ds"].shift(ahead), planner=frame["y"] + ahead).drop(columns="y")
        for ahead in (1, 2)
    )
    window = evaluate(frame, 2, windows=1, forecasts=plans).forecasts
    then = forecast(frame[:-2], 2, forecasts=plans[plans["cutoff"] <= frame["ds"].iloc[-3]]).forecasts
    pd.testing.assert_frame_equal(window[then.columns], then, check_exact=True)


def test_the_outcomes_and_scores_are_those_of_the_rows(replay):
    rows = replay.forecasts.dropna(subset="y")
    given = rows.merge(uneven(), on=["unique_id", "ds"])
    assert given["y_x"].equals(given["y_y"])
    for total in replay.totals.query("unique_id == 'i3'").itertuples():
        own = uneven().query("unique_id == 'i3'").set_index("ds")["y"]
        assert total.y == pytest.approx(own[total.first_ds : total.last_ds].sum())
    scores = replay.accuracy.set_index("candidate")
    for candidate, column in {"combination": "forecast", "MA": "MA", "seasonal naive": "seasonal naive"}.items():
        assert scores["wape"][candidate] == pytest.approx((rows[column] - rows["y"]).abs().sum() / rows["y"].sum())
    assert scores["coverage-80"]["combination"] == pytest.approx(rows["y"].between(rows["lo-80"], rows["hi-80"]).mean())
    assert scores["pinball"].notna().all()


@pytest.mark.slow
def test_the_findings_name_the_dates_the_winner_and_the_chance(tmp_path):
    frame = series(100 + 30 * np.sin(np.arange(60) * np.pi / 6) + np.random.default_rng(0).normal(0, 2, 60))
    result = evaluate(frame, 4, {"models": ["SNAIVE", "TSLM"], "forecast.benchmarks": ["MA"]}, windows=5)
    rows = result.forecasts
    ours, theirs = ((rows[name] - rows["y"]).abs().groupby(rows["cutoff"]).sum() for name in ("forecast", "MA"))
    assert result.accuracy["p_value"][1] == pytest.approx(ttest_rel(ours, theirs).pvalue)
    assert result.findings[0] == "Replayed: 5 past forecasts of 1 series, for May 2023 to Dec 2024."
    assert f"MA: the forecast won, with {1 - ours.sum() / theirs.sum():.0%} less error" in result.findings[2]
    assert "closer in 5 of 5 windows. That is unlikely to be chance" in result.findings[2]
    assert result.findings[0] in (result.save(tmp_path) / "report.html").read_text("utf-8")


def test_windows_that_overlap_are_too_few_to_tell():
    result = evaluate(series(np.random.default_rng(0).normal(100, 20, 40)), 3, windows=3, step=1)
    assert "It takes more windows to tell" in result.findings[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"windows": 10}, "10 windows go back 30 periods"),
        ({"windows": 1, "settings": {"forecast.totals": ["year"]}}, "goes back 3 periods: .* takes a horizon of 9"),
        ({"windows": 0}, "windows"),
        ({"windows": 1, "step": 0}, "step"),
    ],
)
def test_windows_that_cannot_be_had_are_refused(arguments, message):
    with pytest.raises(forepool.InputError, match=message):
        evaluate(shops(), 3, **arguments)
