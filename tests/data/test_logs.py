"""Logs of events and readings: counts, serial numbers, empty readings and the running period."""

import numpy as np
import pandas as pd
import pytest
from reading import advice, contents, read
from shops import forecast

from forepool._backtest.rewind import rewound
from forepool._data.options import ReadOptions
from forepool._data.read import series_from_frame
from forepool._data.read_forecast_rows import read_forecast_rows
from forepool._data.read_forecasts import forecasts_from_frame
from forepool._errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MONTHLY = {"data__period": "monthly", "data__repeated": "sum"}


def till(heading="Transaction"):
    """Receipts of one to three lines, at random times of 40 days, and none on the tenth."""
    random = np.random.default_rng(0)
    times = pd.Timestamp("2024-03-04") + pd.to_timedelta(np.sort(random.integers(40 * 86400, size=300)), "s")
    times = times[times.normalize() != "2024-03-13"]
    lines = np.repeat(np.arange(len(times)), random.integers(1, 4, len(times)))
    items = random.choice(["Tea", "Bun"], len(lines))
    return pd.DataFrame({"Date": times[lines], heading: 5000 + lines, "Item": items})


def by_day(log, values):
    days = values.groupby([log["Item"], log["Date"].dt.normalize()]).sum().unstack(0)
    days = days.asfreq("D").fillna(0)
    return {item: days[item][days[item].gt(0).idxmax() :].tolist() for item in days}


def values_of(panel):
    return {one.id: one.y.tolist() for one in panel.series}


@pytest.mark.parametrize("heading", ["Transaction", "Receipt No", "order_id", "Bon #", "Vorgang", "text", None])
def test_the_advice_for_a_till_counts_its_rows(tmp_path, heading):
    log = till(heading)
    if heading == "text":
        log = log.assign(invoice_id="R" + log.pop("text").astype(str))
    text = (log if heading else log[["Date", "Item"]]).to_csv(index=False)
    with pytest.raises(InputError) as error:
        read(tmp_path, text)
    assert {settings["repeated"] for settings in advice(error.value)} == {"count"}
    assert (daily := {"period": "daily", "repeated": "count"}) in advice(error.value)
    assert values_of(read(tmp_path, text, **daily)) == by_day(log, pd.Series(1, log.index))
    with pytest.raises(InputError, match=r"data\.repeated=count"):
        read(tmp_path, text, period="daily", repeated="sum")


def test_amounts_are_summed_beside_serial_numbers_and_a_named_column_is_trusted():
    log = till().assign(Price=lambda log: log.index % 7 + 1)
    daily = {"period": "daily", "repeated": "sum"}
    assert values_of(series_from_frame(log, ReadOptions(**daily))) == by_day(log, log["Price"])
    named = series_from_frame(log, ReadOptions(**daily, value="Transaction"))
    assert values_of(named) == by_day(log, log["Transaction"])


@pytest.mark.parametrize("form", ["{:,}", "{:.1f}", "{:07}"])
def test_serial_numbers_are_known_however_they_are_written_and_with_a_gap(tmp_path, form):
    log = till()
    log["Transaction"] = log["Transaction"].map(form.format).mask(log.index == 7)
    with pytest.raises(InputError, match="holds serial numbers"):
        read(tmp_path, log.to_csv(index=False), period="daily", repeated="sum")


def test_an_item_in_two_spellings_is_named():
    log = till()
    log.loc[log.index[-1], "Item"] = "TEA"
    notes = series_from_frame(log, ReadOptions(period="daily", repeated="count")).notes
    assert "The series 'Tea', 'TEA' are kept apart. If they are one, spell them alike." in notes


def test_a_rising_series_is_no_serial_number():
    frame = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=21), "sales": range(21)})
    assert values_of(series_from_frame(frame, ReadOptions(period="weekly", repeated="sum"))) == {"sales": [21, 70, 119]}


def test_a_count_needs_no_period_and_takes_the_filled_cells_of_a_named_column(tmp_path):
    text = "date,coupon\n2024-01-01,A\n2024-01-01,\n2024-01-02,B\n2024-01-03,C\n2024-01-05,A\n2024-01-05,D\n"
    assert contents(read(tmp_path, text, repeated="count", layout="columns", absent="zero")) == {
        "count": ("2024-01-01", [2, 1, 1, 0, 2])
    }
    counted = read(tmp_path, text, repeated="count", value="coupon", period="daily")
    assert contents(counted) == {"coupon": ("2024-01-01", [1, 1, 1, 0, 2])}


def test_what_cannot_be_counted_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no dates"):
        read(tmp_path, "y\n1\n2\n", repeated="count")
    table = pd.DataFrame({"ds": pd.date_range("2024-01-01", periods=4), "y": 1.0, "a": 2.0, "b": 3.0})
    for reader in (forecasts_from_frame, lambda frame, options: read_forecast_rows(frame, None, options)):
        with pytest.raises(InputError, match="not for a table of forecasts"):
            reader(table, ReadOptions(repeated="count"))


def test_empty_readings_take_the_value_of_their_time_of_the_week():
    hours = pd.date_range("2023-01-02", periods=24 * 35, freq="h")
    truth = pd.Series(np.where(hours.day_of_week == 6, np.nan, 1.0 + hours.hour), hours)
    truth[hours.hour < 6] = np.nan  # closed
    meter = truth.mask((hours.day == 18) & (hours.hour > 16) | (hours.day == 24)).rename("kwh").to_frame()
    for absent, expected in {"auto": truth.mask(hours.day == 24), "zero": meter["kwh"]}.items():
        panel = series_from_frame(meter, ReadOptions(period="daily", repeated="sum", absent=absent))
        np.testing.assert_array_equal(panel.series[0].y, expected.resample("D").sum(min_count=1)[:-1])
        assert any("interpolated" in note for note in panel.notes) == (absent == "auto")


def test_a_pivots_many_empty_cells_add_nothing():
    days = pd.date_range("2023-01-01", "2023-06-30")
    sales = pd.DataFrame({"tea": np.where(np.random.default_rng(0).random(len(days)) < 0.5, 2, np.nan)}, days)
    panel = series_from_frame(sales, ReadOptions(period="monthly", repeated="sum"))
    assert panel.series[0].y.tolist() == sales["tea"].resample("MS").sum().tolist()
    assert "Empty values add nothing to the sum of their period." in panel.notes


def orders(name, start, end, seed=0):
    days = pd.date_range(start, end)
    return pd.DataFrame({"unique_id": name, "ds": days, "y": np.random.default_rng(seed).poisson(10, len(days)) * 1.0})


@pytest.mark.parametrize(("last", "pace"), [("2024-08-26", 2), ("2024-08-12", 1), ("2024-08-30", 0.5)])
def test_the_running_month_starts_from_what_is_booked(last, pace):
    log = orders("a", "2022-01-01", last)
    log.loc[log["ds"] >= "2024-08-01", "y"] *= pace
    booked, rest = log["y"][log["ds"] >= "2024-08-01"].sum(), 31 - pd.Timestamp(last).day
    august, september = (row for _, row in forecast(log, 2, **MONTHLY).forecasts.iterrows())
    assert booked <= august["lo-95"] <= august["forecast"] <= august["hi-95"]
    assert august["forecast"] == pytest.approx(booked + 10 * pace * rest, rel=0.05)
    assert august["hi-80"] - august["lo-80"] < september["hi-80"] - september["lo-80"]
    assert september["forecast"] == pytest.approx(300, rel=0.1)


def test_the_open_share_is_that_of_earlier_periods():
    log = orders("a", "2022-01-01", "2024-08-20")
    log["y"] = np.where(log["ds"].dt.day <= 25, 1, 0) + 75 * log["ds"].dt.is_month_end
    running = series_from_frame(log, ReadOptions(period="monthly", repeated="sum")).series[0].running
    assert (running.booked, running.open_share) == (20, pytest.approx(0.8, abs=0.015))


def test_totals_have_what_their_parts_booked_and_a_parts_late_first_month():
    east, west = orders("East", "2022-01-01", "2023-12-24"), orders("West", "2022-01-10", "2023-12-24", 1)
    west.loc[west["ds"] >= "2023-12-01", "y"] *= 3
    log = pd.concat([east, west])
    result = forecast(log, 2, **MONTHLY, hierarchy__levels=[[]])
    december = result.forecasts[result.forecasts["ds"] == "2023-12-01"].set_index("unique_id")
    booked = log[log["ds"] >= "2023-12-01"].groupby("unique_id")["y"].sum()
    booked["total"] = booked.sum()
    assert (december["lo-95"] >= booked[december.index]).all()
    assert december["forecast"]["total"] == pytest.approx(december["forecast"][["East", "West"]].sum())
    assert december["forecast"]["total"] == pytest.approx(booked["total"] + 7 * 40, rel=0.05)
    said = " ".join([*result.notices, *result.series["note"].dropna()])
    assert "shock" not in said
    assert "start late" not in said


def test_a_running_total_is_not_below_what_is_booked():
    log = orders("a", "2022-01-01", "2024-08-26")
    log.loc[log["ds"] >= "2024-08-01", "y"] *= 3
    total = forecast(log, 2, **MONTHLY, forecast__totals=["quarter"]).totals.iloc[0]
    so_far = log["y"][log["ds"] >= "2024-07-01"].sum()
    assert so_far <= total["lo-95"] < total["forecast"] == pytest.approx(so_far + 5 * 30 + 300, rel=0.05)


def test_a_replay_knows_nothing_of_what_was_booked_later():
    panel = series_from_frame(orders("a", "2022-01-01", "2024-08-26"), ReadOptions(period="monthly", repeated="sum"))
    assert panel.series[0].running
    assert rewound(panel, 1, False).series[0].running is None


@pytest.mark.parametrize("amount", ["1,00{}.25", "-1,00{}.25", "1'00{}.25"])
def test_amounts_with_thousands_are_no_dates(amount):
    days = pd.date_range("2024-01-01", periods=9)
    frame = pd.DataFrame({"day": days, "units": 2, "paid": [amount.format(number) for number in range(1, 10)]})
    paid = {one.id: one.y for one in series_from_frame(frame, ReadOptions()).series}["paid"]
    assert np.abs(paid).tolist() == [1000.25 + number for number in range(1, 10)]


@pytest.mark.parametrize("heading", ["Receipt", "Customer ID"])
def test_numbers_in_no_order_are_not_summed_either(tmp_path, heading):
    log = till(heading)
    log[heading] = log[heading] * 7919 % 100003
    with pytest.raises(InputError, match="holds serial numbers"):
        read(tmp_path, log.to_csv(index=False), period="daily", repeated="sum")


@pytest.mark.parametrize(("most_delay", "expected"), [(20, 240), (3000, 180)], ids=["readings", "events"])
def test_empty_readings_of_a_clock_that_is_some_seconds_off(most_delay, expected):
    delays = pd.to_timedelta(np.random.default_rng(0).integers(most_delay, size=24 * 30), "s")
    meter = pd.DataFrame({"kwh": 10.0}, pd.date_range("2023-01-01", periods=24 * 30, freq="h") + delays)
    meter.iloc[-16:-10] = np.nan
    assert series_from_frame(meter, ReadOptions(period="daily", repeated="sum")).series[0].y[-1] == expected
