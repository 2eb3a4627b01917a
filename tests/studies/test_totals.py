"""Totals over time, benchmarks, and the files for a database."""

import numpy as np
import pandas as pd
import pytest
from planning import CROSSED, forecast, largest_gap, series, shops

from forepool import InputError

NOISE = np.random.default_rng(0).normal(0, 5, 400)


def test_each_total_is_what_is_booked_plus_the_forecasts_of_its_dates():
    frame = series(100 + NOISE[:32])  # to August 2022
    result = forecast(frame, 8, {"forecast.totals": ["year", "3..6", 2, "Quarter"], "calendar.year_start": 4})
    totals, values = result.totals.set_index("total"), pd.concat([frame, result.forecasts]).set_index("ds")
    expected = {"2": (9, 10), "3..6": (11, 14), "quarter": (7, 9), "year": (4, 15)}
    assert list(totals.index) == list(expected)
    for name, months in expected.items():
        first, last = (pd.Timestamp("2021-12-01") + pd.DateOffset(months=month) for month in months)
        row, own = totals.loc[name], values[first:last]
        assert (row["first_ds"], row["last_ds"], row["steps"]) == (first, last, own["forecast"].count())
        assert row["booked"] == pytest.approx(own["y"].sum())
        assert row["forecast"] == pytest.approx(own["y"].sum() + own["forecast"].sum())
        assert row["booked"] < row["lo-95"] < row["forecast"] < row["hi-95"]


def test_the_running_year_adds_up_over_a_hierarchy_with_gaps_and_a_late_part():
    frame = shops(33).query(
        "not (unique_id == 'i0' and ds == '2022-03-01') and (unique_id != 'i1' or ds >= '2022-05-01')"
    )
    totals = forecast(frame, 3, CROSSED | {"forecast.totals": ["year"]}).totals
    assert largest_gap(totals, "total") < 1e-9
    assert set(totals.query("unique_id != 'i1'")["first_ds"]) == {pd.Timestamp("2022-01-01")}


@pytest.mark.parametrize(
    ("frame", "total", "message"),
    [
        (series(NOISE[:26]), "year", "the running year of 'a' takes a horizon of 10, and it is 3"),
        (pd.concat([series(NOISE[:33]), series(NOISE[:26], "b")]), "year", "'b' takes .* set forecast.align=true"),
        (series(NOISE[:26], freq="QS"), "month", "quarterly, and longer than a month"),
        (pd.DataFrame({"a": NOISE[:26]}), "year", "takes series with dates"),
        (series(NOISE[:26]), "2..4", "4 is more than the horizon"),
        *((series(NOISE[:26]), wrong, "should have counts, ranges") for wrong in ("3..2", "0..2", "week", 0, 1.5)),
    ],
)
def test_a_total_that_cannot_be_had_is_refused(frame, total, message):
    with pytest.raises(InputError, match=message):
        forecast(frame, 3, {"forecast.totals": [total]})


@pytest.mark.parametrize("size", [1, 12])
def test_a_slow_part_needs_stock_for_its_lead_time(size):
    """A fortnight has a sale one time in three, and two one time in fifteen."""
    sales = size * np.isin(np.arange(200), [5, 33, 64, 92, 126, 158])
    row = forecast(series(sales, freq="D"), 14, {"forecast.totals": [14]}, quantiles=[0.5, 0.95, 0.99]).totals.iloc[0]
    assert row["q-50"] <= size / 4
    assert size / 2 <= row["q-95"] <= row["q-99"] <= 5 * size
    assert not (row.filter(regex="^(lo|hi|q)-") % 1).any()


@pytest.mark.parametrize("days", [[107, 203, 253, 337], [150, 300]])
def test_the_waits_between_a_few_sales_are_no_closed_season(days):
    result = forecast(series(1 * np.isin(np.arange(400), days), freq="D"), 28, {"forecast.totals": [28]})
    assert "closed" not in result.series["note"][0]
    assert 1 <= result.totals["hi-95"][0] <= 4


@pytest.mark.slow
@pytest.mark.parametrize("lasts", [False, True])
def test_the_intervals_of_totals_hold_as_much_as_they_say(lasts):
    noise = np.random.default_rng(1).normal(size=(86, 60))
    frame = pd.DataFrame(200 + (noise.cumsum(axis=0) if lasts else noise), pd.date_range("2010", periods=86, freq="MS"))
    settings = {"windows": {"train": 18, "select": 1, "test": 12}, "forecast.totals": ["2..6"], "shards": 2}
    result = forecast(frame.add_prefix("s")[:-6], 6, settings)
    totals, y = result.totals.set_index("unique_id"), frame.add_prefix("s")[-5:].sum()
    assert 0.65 < y[totals.index].between(totals["lo-80"], totals["hi-80"]).mean() < 0.95
    assert result.accuracy_of_totals["coverage-80"][0] == pytest.approx(0.8, abs=0.06)


def test_short_random_walks_tell_each_other_that_their_errors_last():
    """The sum of n steps has (n + 1) (2 n + 1) / 6 times the variance of the last."""
    walks = 200 + np.random.default_rng(0).normal(size=(17, 40)).cumsum(axis=0)
    frame = pd.DataFrame(walks, pd.date_range("2010", periods=17, freq="MS")).add_prefix("s")
    result = forecast(frame, 8, {"models": ["NAIVE"], "season_length": 1, "forecast.totals": [8]})
    tables = result.totals, result.forecasts.groupby("unique_id").last()
    of_total, of_last = ((table["hi-80"] - table["lo-80"]).mean() for table in tables)
    assert of_total / of_last == pytest.approx(np.sqrt(9 * 17 / 6), rel=0.1)


def test_a_benchmark_is_scored_on_the_values_as_given_and_changes_no_forecast():
    frame = series(100 + NOISE[:60] + 300 * (np.arange(60) == 57))
    settings = {"forecast.benchmarks": ["ma", "NAIVE"], "options.MA.window": 4, "forecast.totals": [3]}
    result, plain = forecast(frame, 3, settings), forecast(frame, 3)
    pd.testing.assert_frame_equal(result.forecasts, plain.forecasts)
    pd.testing.assert_frame_equal(result.weights, plain.weights)
    assert list(result.accuracy["candidate"][-3:]) == ["MA", "NAIVE (benchmark)", "seasonal naive"]
    np.testing.assert_allclose(result.model_forecasts.query("model == 'MA'")["forecast"], frame["y"][-4:].mean())

    outcomes = frame["y"].rolling(3).sum().shift(-3).dropna()[-6:]
    errors = (3 * frame["y"].rolling(4).mean() - outcomes).abs()
    scores = result.accuracy_of_totals.set_index("candidate")
    assert scores["wape"]["MA"] == pytest.approx(errors.sum() / outcomes.sum())


@pytest.mark.parametrize(("names", "message"), [(["MAA"], "Did you mean"), (["NET"], "learns across series")])
def test_a_wrong_benchmark_is_refused(names, message):
    with pytest.raises(InputError, match=message):
        forecast(series(NOISE[:26]), 3, {"forecast.benchmarks": names})


@pytest.fixture(scope="module")
def two_runs(tmp_path_factory):
    folder, frame = tmp_path_factory.mktemp("totals"), series(100 + NOISE[:37], "=007")
    settings = {"forecast.totals": ["2..3", "year"]}
    first = forecast(frame[:33], 12, settings)
    first.save(folder / "first")
    forecast(frame, 12, settings | {"forecast.previous": [folder / "first"]}).save(folder / "second")
    return folder, frame, first


@pytest.mark.slow
def test_earlier_totals_enter_the_track_record(two_runs):
    folder, frame, first = two_runs
    record = pd.read_csv(folder / "second/tables/track_totals.csv")
    np.testing.assert_allclose(record["y"], [frame["y"][34:36].sum(), frame["y"][24:36].sum()])
    np.testing.assert_allclose(record[["forecast", "hi-80"]], first.totals[["forecast", "hi-80"]])
    assert "Earlier totals missed by" in (folder / "second/report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_parquet_files_are_the_frames_with_a_cutoff(two_runs):
    folder, _, first = two_runs
    for name in ("forecasts", "totals"):
        expected = getattr(first, name).assign(cutoff=pd.Timestamp("2022-09-01"))
        pd.testing.assert_frame_equal(pd.read_parquet(folder / f"first/{name}.parquet"), expected, check_dtype=False)
        assert set(pd.read_parquet(folder / f"second/{name}.parquet")["cutoff"]) == {pd.Timestamp("2023-01-01")}


def test_a_long_total_of_lopsided_steps_lies_within_its_interval():
    """Near the floor, each step's distribution has a mean above its forecast."""
    fading = np.abs(NOISE[:200]) * np.linspace(20, 0.05, 200)
    totals = forecast(series(fading, freq="D"), 90, {"models": ["TSLM"], "forecast.totals": [90]}).totals
    assert totals["forecast"].between(totals["lo-80"], totals["hi-80"]).all()
