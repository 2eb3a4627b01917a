"""The reports of a combination and of a replay, in Chromium. `make test-apps` runs these."""

import re

import numpy as np
import pytest
from examples import HOSTILE_ID
from pages import CHEAP, HOSTILE_MEMBER, SALES, cut_off, printed, table, travel, visit
from playwright.sync_api import expect
from pools import LEVELS, pool

import forepool

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def made_at(result, name, cutoff):
    return result.forecasts[(result.forecasts["unique_id"] == name) & (result.forecasts["cutoff"] == cutoff)]


def values(column):
    return column.str.replace(",", "").astype(float).to_numpy()


@pytest.mark.parametrize(("levels", "scale", "decimals"), [(LEVELS, 1e-5, 6), (None, 1e7, 0)])
def test_a_combination_shows_links_and_prints_each_series_at_each_cutoff(page, tmp_path, levels, scale, decimals):
    forecasts, actuals = pool({"a": 0.05, HOSTILE_MEMBER: 0.1}, series=2, cutoffs=8, levels=levels)
    tables = forecasts.assign(value=scale * forecasts["value"]), actuals.assign(y=scale * actuals["y"])
    result = forepool.combine(*(one.replace({"01": HOSTILE_ID}) for one in tables))
    visit(page, result.save(tmp_path / "out"))
    expect(page.locator(".members")).to_contain_text(HOSTILE_MEMBER)
    first, last = forecasts["cutoff"].astype(str).agg(["min", "max"])
    assert f"The scores cover the cutoffs from {first} to {last}." in page.inner_text("main")
    assert not re.search(r"\de-\d", page.inner_text(".members"))
    page.fill("#search", "alert onerror")
    page.press("#search", "Enter")
    page.press("#cutoff", "ArrowLeft")
    page.reload()
    assert (page.text_content("#name"), page.inner_text("#date")) == (HOSTILE_ID, "Sat 17 Feb 2024")
    made = made_at(result, HOSTILE_ID, "2024-02-17")
    shown = table(page, "#numbers")["Forecast"]
    np.testing.assert_allclose(
        values(shown), made["forecast"], rtol=0, atol=max(0.5, 5 * bool(decimals)) / 10**decimals
    )
    assert page.locator("#chart polygon").count() == (2 if levels else 0)
    (sheet,) = printed(page, tmp_path / "series.pdf")
    assert all(text in sheet for text in [*shown, "Sat 17 Feb 2024"])
    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function("document.querySelector('#chart svg').viewBox.baseVal.width <= 400")
    assert (page.evaluate("document.documentElement.scrollWidth"), cut_off(page)) == (400, [])
    travel(page, -1)
    travel(page, -1)
    expect(page.locator("#name")).to_have_text("02")
    page.fill("#search", "")
    page.select_option("#series", label=HOSTILE_ID)
    assert page.text_content("#name") == HOSTILE_ID


def test_a_replay_shows_each_past_forecast_beside_its_outcomes(page, tmp_path):
    result = forepool.evaluate(SALES[["007", "jump"]], horizon=3, windows=2, settings=CHEAP)
    visit(page, result.save(tmp_path), series="jump", cutoff="2025-06-01")
    made, shown = made_at(result, "jump", "2025-06-01"), table(page, "#numbers")
    assert list(shown.index) == ["Jul 2025", "Aug 2025", "Sep 2025"]
    np.testing.assert_array_equal(values(shown["Forecast"]), made["forecast"].round())
    np.testing.assert_array_equal(values(shown["Outcome"]), made["y"])
    assert page.inner_text("#place") == "2 of 2"
