"""Calendars beyond days and months, and the frames that the Python functions take."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal

import forepool
from forepool._data.options import ReadOptions
from forepool._data.read import series_from_frame

QUICK = {"models": ["NAIVE", "DRIFT"], "season_length": 1}
MONTHS = pd.date_range("2020-01-01", periods=27, freq="MS")


def long(dates, name="a"):
    return pd.DataFrame({"unique_id": name, "ds": dates, "y": 50 + np.random.default_rng(0).normal(size=len(dates))})


def retail_months(weeks, variation):
    """Their last days, from pandas' years of 52 or 53 weeks."""
    years = pd.date_range(
        "2010-01-01", periods=16, freq=pd.offsets.FY5253(weekday=5, startingMonth=1, variation=variation)
    )
    within = pd.to_timedelta(np.cumsum([0, *weeks * 4])[:12] * 7, unit="D")
    return pd.DatetimeIndex([start + span for start in years for span in within])


CALENDARS = {
    "4-4-5": (pd.Timestamp("2019-01-05") + pd.to_timedelta(7 * np.cumsum([4, 4, 5] * 60), unit="D"), 12),
    "4-5-4 with a 53rd week": (retail_months((4, 5, 4), "nearest")[5:], 12),
    "5-4-4 to the last Saturday": (retail_months((5, 4, 4), "last"), 12),
    "retail quarters": (retail_months((4, 4, 5), "nearest")[::3], 4),
    "1st and 15th": (pd.date_range("2020-01-01", periods=100, freq="SMS"), 24),
    "15th and last": (pd.date_range("2020-01-01", periods=100, freq="SME"), 24),
    "paydays": (pd.date_range("2020-01-01", periods=100, freq="SME").map(pd.offsets.BDay().rollback), 24),
    "third Friday": (pd.date_range("2020-01-01", periods=100, freq="WOM-3FRI"), 12),
    "last Monday": (pd.date_range("2020-01-01", periods=100, freq=pd.offsets.LastWeekOfMonth(weekday=0)), 12),
    "quarter seconds": (pd.date_range("2020-01-01", periods=100, freq="250ms"), 4),
    "a second and a half": (pd.date_range("2020-01-01", periods=100, freq="1500ms"), 40),
    "microseconds": (pd.date_range("2020-01-01", periods=100, freq="100us"), 10_000),
}


@pytest.mark.parametrize("name", CALENDARS)
def test_other_calendars_go_on(name):
    dates, season = CALENDARS[name]
    known = len(dates) // 2
    for written in (dates[:known].delete(7), dates[:known].delete(7).astype(str)):
        panel = series_from_frame(long(written), ReadOptions())
        one = panel.series[0]
        found = panel.calendar.text(np.r_[one.ds, panel.calendar.following(one.ds, len(dates) - known)])
        assert list(pd.to_datetime(found, format="ISO8601")) == list(dates)
        assert (panel.season_length, np.flatnonzero(np.isnan(one.y)).tolist()) == (season, [7])


def test_a_clock_that_jitters_counts_in_seconds():
    hours = pd.date_range("2020-01-01", periods=30, freq="h")
    panel = series_from_frame(long(hours + pd.to_timedelta(np.arange(30) % 3 - 1, unit="ms")), ReadOptions())
    assert list(panel.series[0].ds) == list(hours.to_numpy())


def test_each_series_keeps_its_day_of_the_month():
    dates = {rule: pd.date_range("2020-01-01", periods=20, freq=rule) for rule in ("MS", "ME", "BME", "WOM-2TUE")}
    panel = series_from_frame(pd.concat(long(own[:14], rule) for rule, own in dates.items()), ReadOptions())
    for one in panel.series:
        assert list(np.r_[one.ds, panel.calendar.following(one.ds, 6)]) == list(dates[one.id].to_numpy())


def test_levels_of_column_names_and_durations():
    columns = pd.MultiIndex.from_product([["N", "S"], ["Tea", "Jam"]])
    panel = series_from_frame(pd.DataFrame([[1, 2, 3, 4], [5, 6, 7, 9]], MONTHS[:2], columns), ReadOptions())
    expected = {"N/Tea": [1, 5], "N/Jam": [2, 6], "S/Tea": [3, 7], "S/Jam": [4, 9]}
    assert {one.id: one.y.tolist() for one in panel.series} == expected
    panel = series_from_frame(pd.DataFrame({"wait": pd.to_timedelta(["90s", "1h"])}, MONTHS[:2]), ReadOptions())
    assert panel.series[0].y.tolist() == [90, 3600]
    assert "The durations in 'wait' are read in seconds." in panel.notes


@pytest.mark.parametrize(
    "index",
    [MONTHS, MONTHS.to_period(), MONTHS.strftime("%b %Y"), pd.Index(MONTHS.date), pd.Index(np.arange(1990, 2017)),
     pd.MultiIndex.from_product([["a"], MONTHS])],
    ids=lambda index: str(index.dtype),
)  # fmt: skip
def test_dated_rows_count_in_the_order_of_time(index):
    rng = np.random.default_rng(0)
    actuals, errors = rng.normal(size=27), rng.normal(size=(27, 2)) * np.linspace([0.1, 3], [3, 0.1], 27)
    forecasts = actuals[:, None] + errors

    def results(actuals, forecasts, losses):
        return [
            *forepool.fit_combiner(actuals, forecasts, method="bates_granger_1").weights,
            *forepool.sweep_subsets(actuals, forecasts, train=8, method="msew")["mae"],
            *forepool.model_confidence_set(losses, draws=50),
            *forepool.diebold_mariano(losses[0], losses[1], horizon=3),
        ]

    expected = results(actuals, forecasts, pd.DataFrame(errors**2))
    for rows in (slice(None, None, -1), rng.permutation(27)):
        given = pd.Series(actuals, index), pd.DataFrame(forecasts, index), pd.DataFrame(errors**2, index)
        assert results(*(one.iloc[rows] for one in given)) == expected


@pytest.mark.parametrize(
    ("dates", "names"),
    [
        (pd.date_range(end="2024-04-01", periods=27, tz="Europe/Berlin"), [2, 10]),
        (pd.date_range(end="2024-03-31 04:00", periods=27, freq="h", tz="Europe/Berlin").as_unit("ns"), [" a", "007"]),
        (pd.date_range("2024-01-01", periods=27, tz="UTC"), pd.Categorical(["x", "z"])),
        (MONTHS.to_period(), [1.5, 2.0]),
        (MONTHS.date, [2, 10]),
        (MONTHS.strftime("%Y-%m"), [2, 10]),
        (MONTHS.strftime("%Y%m").astype(int), [2, 10]),
        (np.arange(1, 28, dtype=np.int16), [date(2020, 1, 1), date(2021, 1, 1)]),
    ],
)
def test_results_keep_the_frames_types(dates, names):
    frame = pd.concat([long(dates, name) for name in names], ignore_index=True).astype(
        {"unique_id": pd.Series(names).dtype}
    )
    is_past = np.tile(np.arange(27) < 24, 2)
    result = forepool.forecast(frame[is_past], horizon=3, settings=QUICK, keep_types=True)
    merged = frame[~is_past].merge(result.forecasts, on=["unique_id", "ds"])
    assert len(merged) == 6
    assert_series_equal(result.forecasts.dtypes[:2], frame.dtypes[:2])
    assert set(result.series["unique_id"]) == set(names)


def test_ids_from_several_columns_and_from_headings_keep_their_types():
    frame = pd.concat(long(MONTHS).drop(columns="unique_id").assign(store=1, dept=dept) for dept in (7, 8))
    settings = QUICK | {"data.id": ["store", "dept"]}
    found = forepool.forecast(frame[frame["ds"] < MONTHS[24]], horizon=3, settings=settings, keep_types=True).forecasts
    assert len(found.merge(frame, on=["store", "dept", "ds"])) == 6
    wide = frame.pivot(index="ds", columns="dept", values="y")
    assert forepool.forecast(wide, horizon=1, settings=QUICK, keep_types=True).forecasts["unique_id"].tolist() == [7, 8]
    assert forepool.forecast(wide, horizon=1, settings=QUICK).forecasts["unique_id"].tolist() == ["7", "8"]


def test_numpy_scalars_and_single_values_are_taken():
    plain = forepool.forecast(long(MONTHS), horizon=2, levels=[90], settings={"models": ["SES"], "seed": 3})
    for levels in (np.float32(90), np.array([90]), 90):
        settings = {"models": np.str_("SES"), "seed": np.int8(3)}
        found = forepool.forecast(long(MONTHS), horizon=np.int64(2), levels=levels, settings=settings, cores=np.int8(1))
        assert_frame_equal(found.forecasts, plain.forecasts)


def test_a_member_that_is_missing_is_reported():
    combiner = forepool.fit_combiner([12.0], pd.DataFrame({"A": [10.0], "B": [14.0], "C": [11.0]}))
    assert combiner.predict(pd.DataFrame({"A": [10.0], "B": [14.0], "C": [np.nan]})).tolist() == [12]
    assert combiner.notices == ["Members that lack a forecast in some rows to predict are left out there: C."]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: forepool.forecast(long(MONTHS), horizon=1, settings=["models"]), "settings"),
        (lambda: forepool.forecast(long(MONTHS), horizon=1, levels="wide"), "levels"),
        (lambda: forepool.forecast(long(MONTHS), horizon=1.5), "horizon"),
        (lambda: forepool.forecast(long(MONTHS), horizon=1, keep_types="yes"), "keep_types"),
        (lambda: forepool.fit_combiner([1], [[1, 2]], method=None), "method"),
        (lambda: forepool.fit_combiner(pd.Series(MONTHS[:1]), [[1, 2]]), "dates"),
        (lambda: forepool.dispersion([[1, 2]], measure=1), "measure"),
        (lambda: forepool.save_base_rates([1, 2], "rates.json"), "DataFrame"),
        (lambda: forepool.model_confidence_set(pd.DataFrame([[1, 2]] * 2, [MONTHS[0], pd.NaT])), "missing"),
    ],
)
def test_bad_arguments_raise_input_errors(call, message):
    with pytest.raises(forepool.InputError, match=message):
        call()
