"""Overrides: what they replace, what follows from them, and their record."""

import numpy as np
import pandas as pd
import pytest
from planning import CROSSED, forecast, largest_gap, series, shops

from forepool import InputError
from forepool._ensemble.overrides import Overrides
from forepool._reconcile.adjusting import Adjusting
from forepool._reconcile.places import Place

JULY, AUGUST = "2022-07-01", "2022-08-01"
GIVEN = [("i0", JULY, 500, "=a known order"), ("total", JULY, 1000, "target"), ("brand=a", AUGUST, 100, "recall")]
GIVEN += [("shop=x", AUGUST, 300, "fair")]


def overrides(*rows):
    return pd.DataFrame(rows, columns=["unique_id", "ds", "value", "reason"])


@pytest.fixture(scope="module")
def runs():
    settings = CROSSED | {"forecast.totals": [3]}
    return forecast(shops(), 3, settings), forecast(shops(), 3, settings, overrides=overrides(*GIVEN))


def test_each_value_replaces_its_forecast_and_all_still_adds_up(runs):
    plain, result = runs
    found = result.forecasts.set_index(["unique_id", "ds"])
    for name, date, value, reason in GIVEN:
        assert found.loc[(name, date), ["forecast", "reason"]].tolist() == [value, reason]
    assert max(largest_gap(result.forecasts), largest_gap(result.totals, "steps")) < 1e-9
    assert list(result.forecasts) == [*plain.forecasts, "untouched", "reason"]
    np.testing.assert_array_equal(found["untouched"], plain.forecasts["forecast"])
    for table in (found, result.totals):
        assert table["forecast"].between(table["lo-80"], table["hi-80"]).all()
    by_date = result.components.groupby(["unique_id", "ds"], sort=False)["value"].sum()
    np.testing.assert_allclose(by_date, found["forecast"])


def test_the_other_parts_share_a_change_by_their_forecasts_and_other_dates_stay(runs):
    plain, result = (one.forecasts for one in runs)
    others = result.query("level == 'series' and unique_id != 'i0' and ds == @JULY")
    np.testing.assert_allclose(others["forecast"], 500 * others["untouched"] / others["untouched"].sum())
    pd.testing.assert_frame_equal(result.query("ds > @AUGUST")[plain.columns], plain.query("ds > @AUGUST"))
    pd.testing.assert_frame_equal(runs[0].accuracy, runs[1].accuracy)


def test_any_overrides_that_can_hold_together_do():
    """They are read off other values that add up, with zeros among those and among the forecasts."""
    random, cells = np.random.default_rng(0), [[str(row), str(column)] for row in range(4) for column in range(5)]
    places = [
        Place("total", "total", ["", ""]),
        *(Place(row + column, "series", [row, column]) for row, column in cells),
    ]
    places += [Place(f"row {i}", "row", [str(i), ""]) for i in range(4)]
    places += [Place(f"column {i}", "column", ["", str(i)]) for i in range(5)]
    adjusting = Adjusting.of([(place, 0.0) for place in places], [[], ["row"], ["column"]], ["row", "column"])
    summing = adjusting.summing
    means, wanted = (summing.all_from(random.lognormal(3, 2, (20, 60)) * (random.random((20, 60)) < 0.6)) for _ in "ab")
    wanted[random.random(wanted.shape) < np.where(np.arange(30) < 10, 0.4, 0.8)[:, None]] = np.nan
    given = [Overrides(name, wanted[row], np.full(60, "")) for name, row in adjusting.rows.items()]
    after = adjusting.overridden(means, given)
    np.testing.assert_array_equal(after[np.isfinite(wanted)], wanted[np.isfinite(wanted)])
    assert np.abs(summing.gaps(after)).max() < 1e-9
    assert after.min() >= 0


def test_an_override_goes_beyond_what_the_history_allows():
    """An order for a closed Sunday, and one for a slow item."""
    open_days = series(np.where(np.arange(70) % 7 == 6, 0, 50 + np.arange(70) % 5), "shop", "2024-01-01", "D")
    frame = pd.concat([open_days, series(1 * (np.arange(70) % 9 == 0), "slow", "2024-01-01", "D")])
    given = overrides(("shop", "2024-03-17", 80, ""), ("slow", "2024-03-12", 400, ""))
    result = forecast(frame, 7, {"forecast.totals": [7], "forecast.maximum": 100}, overrides=given)
    found = result.forecasts.query("reason != ''")
    assert found["forecast"].tolist() == [80, 400]
    for table in (found, result.totals):
        assert table["forecast"].between(table["lo-95"], table["hi-95"]).all()
        assert (table["lo-95"] > table["forecast"] / 2).all()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("i7", JULY, 1)], "row 2: no series 'i7' is forecast"),
        ([("i1", "2022-06-01", 1)], "row 2: 2022-06-01 is in the past"),
        ([("i1", "2022-10-01", 1)], "row 2: 2022-10-01 is beyond the horizon"),
        ([("i1", "2022Q3", 1)], "row 2: '2022Q3' is a whole quarter"),
        ([("i1", JULY, None)], "row 2: the override has no value"),
        ([("i0", "2022-07-31", 61)], "row 2: .* another value for 'i0' in row 1"),
        ([("i1", AUGUST, 1), ("total", JULY, 59)], r"row 1 \('i0'\), row 3 \('total'\) contradict"),
        ([("i3", JULY, 10), ("shop=x", JULY, 71)], r"row 1 .*, row 2 .*, row 3 \('shop=x'\) contradict"),
        ([("brand=a", JULY, 99), ("brand=b", JULY, 1), ("total", JULY, 101)], r"row 4 \('total'\) contradict"),
    ],
)
def test_a_wrong_override_is_refused_by_its_row(rows, message):
    given = overrides(*((*row, "why") for row in [("i0", JULY, 60), *rows]))
    with pytest.raises(InputError, match=message):
        forecast(shops(), 3, CROSSED, overrides=given)


def test_a_file_may_be_spelt_as_a_spreadsheet_saves_it(tmp_path):
    (file := tmp_path / "orders.csv").write_text("Comment;Month;Item;Value\nfair;Jul 2022;007;1.234,5\n")
    found = forecast(series(np.arange(30.0) % 7, "007"), overrides=file).forecasts
    assert found.loc[0, ["forecast", "reason"]].tolist() == [1234.5, "fair"]


@pytest.mark.slow
def test_the_track_record_says_whether_each_override_helped(runs, tmp_path):
    runs[1].save(tmp_path / "first")
    later = shops(32).assign(y=lambda frame: frame["y"].mask((frame["unique_id"] == "i0") & (frame["ds"] == JULY), 480))
    forecast(later, 3, CROSSED | {"forecast.previous": [tmp_path / "first"]}).save(tmp_path / "second")
    record = pd.read_csv(tmp_path / "second/tables/track_overrides.csv").set_index("unique_id")
    assert (record["gain"] > 0).to_dict() == {"brand=a": False, "i0": True, "shop=x": False, "total": True}
    assert record["gain"]["i0"] == pytest.approx(480 - record["untouched"]["i0"] - 20)
    assert record["reason"]["i0"] == "'=a known order"
    assert "2 of 4 helped" in (tmp_path / "second/report.html").read_text("utf-8")


@pytest.mark.parametrize("date", ["01/08/2022", "8/1/2022"])
def test_the_series_calendar_tells_the_day_from_the_month(date):
    overrides = pd.DataFrame({"unique_id": ["i0"], "ds": [date], "value": [99]})
    found = forecast(shops(), overrides=overrides).forecasts.set_index(["unique_id", "ds"])["forecast"]
    assert found["i0", pd.Timestamp("2022-08-01")] == 99
    with pytest.raises(InputError, match="may be 2022-"):
        forecast(series(np.arange(30) % 7, "i0", "2022-07-01", "D"), overrides=overrides)


@pytest.mark.parametrize(("value", "is_named"), [(100, True), (400, False)])
def test_an_override_below_what_is_booked_is_named(value, is_named):
    overrides = pd.DataFrame({"unique_id": ["a"], "ds": ["2024-08"], "value": [value]})
    log, settings = series(np.full(970, 10), "a", "2022", "D"), {"data.period": "monthly", "data.repeated": "sum"}
    result = forecast(log, 1, settings, overrides=overrides)
    assert any("'a', the override of the running period is below" in one for one in result.notices) == is_named
