"""Spellings of dates, calendars and seasons."""

import numpy as np
import pandas as pd
import pytest

from forepool._data.options import ReadOptions
from forepool._data.read import series_from_frame
from forepool._errors import InputError


def read(dates, **options):
    return series_from_frame(pd.DataFrame({"date": dates, "y": np.arange(len(dates)) + 0.5}), ReadOptions(**options))


def following(panel, horizon=1):
    return panel.calendar.text(panel.calendar.following(panel.series[0].ds, horizon))


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m", "%Y/%m", "%m/%Y", "%b %Y", "%B %Y", "%b-%y", "%Y %b", "%YM%m", "%Y%m", "%Y.%m", "%Y%m%d", "%d.%m.%Y",
     "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%b-%y", "%A, %B %d, %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00 AM"],
)  # fmt: skip
def test_spellings_of_months(spelling):
    months = pd.date_range("2019-01-01", periods=30, freq="MS")
    panel = read(months.strftime(spelling))
    assert panel.calendar.text(panel.series[0].ds) == list(months.strftime("%Y-%m-%d"))
    assert (panel.frequency, following(panel)) == ("monthly", ["2021-07-01"])


@pytest.mark.parametrize(
    ("dates", "frequency", "next_date"),
    [
        (["2020Q3", "2020Q4"], "quarterly", "2021-01-01"),
        (["Q3 2020", "Q4 2020"], "quarterly", "2021-01-01"),
        ([2020.5, 2020.75], "quarterly", "2021-01-01"),
        (["2020-W52", "2020-W53"], "weekly", "2021-01-04"),
        (["31.01.2020", "29.02.2020"], "monthly", "2020-03-31"),
        (["März 2020", "April 2020"], "monthly", "2020-05-01"),
        (["2021-01-30", "2021-02-28", "2021-03-30"], "monthly", "2021-04-30"),
        ([43831, 43862, 43891], "monthly", "2020-04-01"),
        ([1577836800, 1577840400], "hourly", "2020-01-01T02:00:00"),
        ([2018, 2019, 2020], "yearly", "2021"),
        ([10, 20, 40], "", "50"),
    ],
)
def test_other_spellings(dates, frequency, next_date):
    panel = read(dates)
    assert (panel.frequency, following(panel)) == (frequency, [next_date])


@pytest.mark.parametrize(
    ("rule", "season"),
    [("min", 60), ("15min", 96), ("h", 24), ("D", 7), ("B", 5), ("W-WED", 52), ("2W", 26), ("4W", 13), ("MS", 12),
     ("ME", 12), ("BME", 12), ("BMS", 12), ("QS", 4), ("QE", 4), ("YS", 1), ("YE", 1)],
)  # fmt: skip
def test_forecast_dates_continue_the_calendar(rule, season):
    dates = pd.date_range("2001-03-07", periods=60, freq=rule)
    panel = read(dates[:40].delete(7))
    one = panel.series[0]
    assert panel.season_length == season
    assert list(np.r_[one.ds, panel.calendar.following(one.ds, 20)]) == list(dates.to_numpy())
    assert np.flatnonzero(np.isnan(one.y)).tolist() == [7]


def test_daylight_saving():
    hours = pd.date_range("2021-10-30 22:00", periods=9, freq="h", tz="Europe/Berlin")
    written, naive = [hour.isoformat() for hour in hours], hours.tz_localize(None)
    for panel in (read(hours), read(written), read(naive, timezone="Europe/Berlin")):
        assert panel.calendar.text(panel.series[0].ds) == written
        assert panel.series[0].y.tolist() == [count + 0.5 for count in range(9)]
    assert following(read(hours[:3]), 6) == written[3:]
    with pytest.raises(InputError, match=r"row 6.*data\.timezone"):
        read(naive)
    days = pd.date_range("2021-10-29", periods=5, tz="Europe/Berlin")
    assert following(read([day.isoformat() for day in days])) == ["2021-11-03"]


def test_date_and_time_in_two_columns():
    frame = pd.DataFrame({"Date": ["31.12.2020", "01.01.2021"], "Time": ["23:00", "00:00"], "load": [5, 6]})
    for days in (frame["Date"], pd.to_datetime(frame["Date"], dayfirst=True)):
        assert following(series_from_frame(frame.assign(Date=days), ReadOptions())) == ["2021-01-01T01:00:00"]


MONTHS = list(pd.date_range("2020-01-01", periods=24, freq="MS").strftime("%Y-%m-%d"))


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["01/02/2020", "01/03/2020", "01/04/2020"], "row 1.*data.date_order"),
        (["13/01/2020", "14/01/2020", "01/15/2020"], "row 3.*data.date_order"),
        (["2021-02-27", "2021-02-28", "2021-02-29"], "row 3.*not a date"),
        (["Jan 01", "Jan 02", "Jan 03"], "year in full"),
        (["2020-01-01", "", "2020-01-03"], "row 2.*missing"),
        ([*MONTHS, "2202-01-01"], "row 25.*2202-01-01"),
        ([*MONTHS, "2021-12-15"], "row 25"),
        ([1, 2, 3, 10**12], "row 4"),
        (["2020-01-06", "2020-01-13", "2020-01-20", "2020-01-27", "2020-02-04"], "row 5.*weekly.*data.period"),
    ],
)
def test_doubtful_dates_are_refused(dates, message):
    with pytest.raises(InputError, match=message):
        read(dates)


def test_mixed_frequencies_are_refused():
    days = list(pd.date_range("2020-01-01", periods=700).strftime("%Y-%m-%d"))
    frame = pd.DataFrame({"id": ["a"] * 700 + ["b"] * 24, "ds": days + MONTHS, "y": 1.0})
    with pytest.raises(InputError, match="'b' has a lower frequency"):
        series_from_frame(frame, ReadOptions())


@pytest.mark.parametrize("season", [1, 4, 7, 12, 24])
@pytest.mark.parametrize("walks", [False, True])
def test_without_dates_the_season_comes_from_the_values(season, walks):
    for seed in range(10):
        noise = np.random.default_rng(seed).normal(size=200)
        y = (noise.cumsum() if walks else noise) + 6 * np.sin(2 * np.pi * np.arange(200) / season + 1)
        assert series_from_frame(pd.DataFrame({"y": y}), ReadOptions()).season_length == season


@pytest.mark.parametrize(("seasonal", "season"), [(3, 1), (4, 4)])
def test_a_season_that_few_of_many_series_show_is_found(seasonal, season):
    walks = np.random.default_rng(0).normal(size=(40, 50)).cumsum(axis=0)
    walks[:, :seasonal] += np.tile([5, 0, -8, 3], 10)[:, None]
    table = pd.DataFrame(walks).add_prefix("s").melt(var_name="unique_id", value_name="y", ignore_index=False)
    assert series_from_frame(table.reset_index(names="ds"), ReadOptions()).season_length == season
