"""A key may be named like a column of the results. All is then as under any other name."""

import json
import re

import pandas as pd
import pytest
from planning import forecast, quietly, shops

import forepool
from forepool._headings import distinct

NAMES = ["cutoff", "first_ds", "last_ds", "booked", "booked_", "y_", "at_stake", "untouched", "reason"]
PLAIN = [f"key {number}" for number in range(len(NAMES))]
ORDER = pd.DataFrame({"unique_id": ["i0"], "ds": ["2022-08"], "value": [99], "reason": ["an order"]})


def inputs(names, months=30):
    frame = shops(36).groupby("unique_id").head(months)
    keys = {name: frame["brand"] + str(number) for number, name in enumerate(names)}
    settings = {"hierarchy.levels": [names], "forecast.totals": [2, "quarter"]}
    return frame[["unique_id", "ds", "y"]].assign(**keys), 3, settings


def assert_alike(named, plain):
    """But for the headings, and the ids and levels that are made of them."""
    assert named.columns.is_unique
    named, plain = (table.drop(columns=["unique_id", "level"], errors="ignore") for table in (named, plain))
    pd.testing.assert_frame_equal(named.set_axis(plain.columns, axis=1), plain)


def test_the_later_of_two_headings_gives_way():
    assert distinct(["a", "b", "a", "a_", "a"]) == ["a", "b", "a__", "a_", "a___"]


def test_keys_keep_their_names_and_labels_in_the_frames():
    named, plain = (forecast(*inputs(names), overrides=ORDER) for names in (NAMES, PLAIN))
    for table in ("forecasts", "totals", "review"):
        assert_alike(getattr(named, table), getattr(plain, table))
    assert list(named.forecasts)[-len(NAMES) - 2 :] == [*NAMES, "untouched_", "reason_"]
    assert list(named.totals)[-len(NAMES) - 4 :] == [*NAMES, "total", "first_ds_", "last_ds_", "booked__"]


@pytest.mark.slow
def test_the_page_has_the_dates_of_each_total_and_what_is_booked(tmp_path):
    result = forecast(*inputs(NAMES, 31), overrides=ORDER)
    page = (result.save(tmp_path) / "report.html").read_text("utf-8")
    lines = re.search(r'<script id="lines"[^>]*>(.*?)</script>', page, re.DOTALL)[1].splitlines()
    quarters = [chart["totals"][1] for chart in map(json.loads, lines) if "totals" in chart]
    assert len(quarters) == result.totals["unique_id"].nunique()
    assert {tuple(total["dates"]) for total in quarters} == {("2022-07-01", "2022-09-01")}
    assert quarters[0]["booked"] == pytest.approx(shops(36).groupby("ds")["y"].sum()["2022-07-01"], abs=0.5)


@pytest.mark.slow
def test_a_replay_has_them_too():
    named, plain = (quietly(forepool.evaluate, *inputs(names), windows=1) for names in (NAMES, PLAIN))
    assert_alike(named.forecasts, plain.forecasts)
    assert_alike(named.totals, plain.totals)


def test_a_part_of_an_id_comes_back_under_its_name():
    frame = shops().drop(columns="unique_id").rename(columns={"brand": "booked"})
    totals = forecast(frame, 3, {"forecast.totals": [2]}, keep_types=True).totals
    assert set(totals["booked"]) == {"a", "b"} and set(totals["booked_"]) == {0}


@pytest.mark.slow
@pytest.mark.parametrize("overrides", [None, ORDER], ids=["plain", "overridden"])
def test_the_files_and_the_track_record_do_not_mistake_a_key_for_their_own_column(tmp_path, overrides):
    def tables(names, folder):
        forecast(*inputs(names, 31), overrides=overrides).save(folder / "july")
        frame, horizon, settings = inputs(names, 34)
        forecast(frame, horizon, settings | {"forecast.previous": [folder / "july"]}).save(folder / "october")
        yield from (pd.read_parquet(folder / f"july/{name}.parquet") for name in ("forecasts", "totals"))
        sheets = ["Forecasts", "Dates across", "Totals"]
        yield from pd.read_excel(folder / "july/forecast.xlsx", sheets, engine="openpyxl").values()
        for name in ("track_totals", "track_overrides"):
            yield pd.read_csv(folder / f"october/tables/{name}.csv").sort_values(["y", "forecast"], ignore_index=True)

    for named, plain in zip(tables(NAMES, tmp_path / "named"), tables(PLAIN, tmp_path / "plain"), strict=True):
        assert_alike(named, plain)
