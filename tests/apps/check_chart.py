"""What the chart and the table say of each date, in Chromium. `make test-apps` runs these."""

import numpy as np
import pandas as pd
import pytest
from pages import CHEAP, HOSTILE_MEMBER, SALES, dates_in_sight, focused, table, tip_after, visit
from playwright.sync_api import expect

import forepool
from forepool._report.forecast import charts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_hovering_gives_the_values_and_dragging_zooms(page, out, result):
    visit(page, out, series="jump")
    box = page.locator("#chart").bounding_box()
    right, middle = box["x"] + box["width"] - 12, box["y"] + box["height"] / 2
    page.mouse.move(right, middle)
    tip = page.inner_text("#tip").splitlines()
    last = result.forecasts.query("unique_id == 'jump'").iloc[-1]
    assert tip[:2] == ["Jun 2026", f"Forecast: {last['forecast']:,.0f}"]
    assert tip[2] == f"80% interval: {last['lo-80']:,.0f} to {last['hi-80']:,.0f}"

    assert dates_in_sight(page) == "Jan 2021 to Jun 2026"
    page.mouse.down()
    page.mouse.move(right - box["width"] / 4, middle, steps=3)
    page.mouse.up()
    assert dates_in_sight(page).endswith("2025 to Jun 2026")
    assert page.locator("#chart .date").count() >= 4
    page.get_by_role("button", name="All dates").click()
    assert dates_in_sight(page) == "Jan 2021 to Jun 2026"


def tab_to(page, name, most):
    for _ in range(most):
        page.keyboard.press("Tab")
        if focused(page) == name:
            return
    pytest.fail(f"{name} is over {most} Tabs away")


def test_the_keyboard_alone_finds_reads_and_zooms_a_series(page, out):
    visit(page, out)
    tab_to(page, "search", 40)
    page.keyboard.type("007\n")
    tab_to(page, "chart", 5)
    assert tip_after(page, "Home") == ["Jan 2021", f"Actual: {SALES['007'].iloc[0]:g}"]
    page.keyboard.press("+")
    assert dates_in_sight(page) == "Jan 2021 to Sep 2023"


def test_members_switch_on_and_the_backtest_is_drawn_only_where_it_is_scored(page, out):
    visit(page, out, series="jump")
    page.get_by_label(HOSTILE_MEMBER).check()
    expect(page.locator("#chart .member")).to_have_count(1)
    page.get_by_label(HOSTILE_MEMBER).uncheck()
    expect(page.locator("#chart .member")).to_have_count(0)
    assert "Tried on Jan 2025 to Dec 2025" in page.inner_text("#summary")
    assert "Tried on Jan 2025 to Dec 2025" in page.inner_text(".answers")
    tips = [tip_after(page, "ArrowLeft") for _ in range(30)]
    drawn = [tip[0] for tip in tips if any(line.startswith("Forecast from") for line in tip)]
    assert drawn[::-1] == list(SALES.index[-12:].strftime("%b %Y"))
    expect(page.locator("#chart .past")).to_have_count(2)
    page.uncheck("#show-past")
    expect(page.locator("#chart .past")).to_have_count(0)


def test_every_series_draws(page, out, result):
    visit(page, out)
    for _ in range(result.forecasts["unique_id"].nunique()):
        shown = page.evaluate("() => { const html = viewer.innerHTML; next.click(); return html }")
        assert not [word for word in ("NaN", "undefined", "null", "Infinity") if word in shown]
    expect(page.locator("#next")).to_be_disabled()


def test_each_date_of_the_bakery_is_explained_and_each_series_has_its_own_effects(page, bakery):
    components = pd.read_csv(bakery / "components.csv").set_index(["unique_id", "ds", "component"])["value"]
    effects = pd.read_csv(bakery / "effects.csv").set_index(["unique_id", "component", "when"])["effect"]
    for name in ("bread", "cake"):
        visit(page, bakery, series=name)
        why, parts = table(page, "#numbers")["Why"], components.sort_index()[name, "2024-04-13"]
        assert set(why[why.index.str.startswith("Sun")]) == {"closed on Sundays", "closed on Sundays, Easter Sunday"}
        assert why["Fri 29 Mar 2024"] == "closed for Good Friday"
        said = f"base {parts['base']:.1f}, leaflet {parts['leaflet']:+.1f}, weekday {parts['weekday']:+.1f}"
        assert why["Sat 13 Apr 2024"] == tip_after(page, "End")[-1] == said
        assert table(page, "#effects")["Effect"]["leaflet"] == f"{effects[name, 'leaflet', 'itself']:+.1f}%"
        week, year = (picture.get_attribute("aria-label") for picture in page.locator("#pictures svg").all())
        assert week.endswith(f"Sat {effects[name, 'weekday', 'Saturday']:+.0f}%, Sun closed")
        assert len(year.split(", ")) == 12
        assert [page.locator(f"#chart .{kind}").count() for kind in ("event", "holiday")] == [2, 7]
        assert page.locator("#chart .closed").count() >= 20


def test_all_dates_are_all_of_them_with_the_shock_ringed(page, bakery):
    visit(page, bakery, series="cake")
    assert "All dates run from Mon 3 Jan 2022" in page.inner_text("#in-sight")
    page.get_by_role("button", name="All dates").click()
    assert dates_in_sight(page) == "Mon 3 Jan 2022 to Sat 13 Apr 2024"
    ring, line = (page.locator(f"#chart .{kind}").bounding_box() for kind in ("unfit", "history"))
    assert ring["y"] < line["y"] + 3 < ring["y"] + ring["height"]  # the thinned line has kept its peak


def test_hours_are_those_of_the_local_clock(page, tmp_path):
    hours = pd.date_range("2025-02-20", "2025-03-29 23:00", freq="h", tz="Europe/Berlin")
    sales = pd.Series(np.random.default_rng(0).poisson(30, len(hours)) * (hours.hour >= 8), hours)
    result = forepool.forecast(sales, horizon=24, settings=CHEAP)
    visit(page, result.save(tmp_path))
    why = table(page, "#numbers")["Why"]
    assert list(why.index) == list(result.forecasts["ds"].dt.strftime("%a %d %b %Y %H:%M"))
    assert list(why == "closed at this time of day") == list(result.forecasts["forecast"] == 0)


def test_a_page_that_is_short_of_room_says_what_a_chart_leaves_out(page, result, tmp_path, monkeypatch):
    monkeypatch.setattr(charts, "_MOST_NUMBERS", 5500)
    monkeypatch.setattr(charts, "_FULL", 1)
    visit(page, result.save(tmp_path), series="007")
    assert page.inner_text("#count") == "Showing 25 of 34"
    assert dates_in_sight(page) == "Jan 2024 to Jun 2026"
    assert page.inner_text("#in-sight").endswith("it leaves out the first 36 months, from Jan 2021 on.")
