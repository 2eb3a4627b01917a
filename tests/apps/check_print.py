"""What Chromium prints. `make test-apps` runs these."""

import re

import numpy as np
import pandas as pd
import pytest
from pages import CHEAP, printed, table, visit
from playwright.sync_api import expect

import forepool

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def lacking(numbers, sheet):
    """The dates whose row is not on the sheet."""
    rows = numbers[["Forecast", "80% interval", "95% interval"]].reset_index().to_numpy()
    return [row[0] for row in rows if not re.search(r"\s+".join(map(re.escape, " ".join(row).split())), sheet)]


@pytest.mark.parametrize(("paper", "width"), [("A4", 1400), ("Letter", 400)])
def test_a_series_prints_on_one_sheet_with_its_numbers(page, bakery, tmp_path, paper, width):
    page.set_viewport_size({"width": width, "height": 800})
    visit(page, bakery, series="cake")
    numbers, before = table(page, "#numbers"), page.inner_text("main")
    (sheet,) = printed(page, tmp_path / "cake.pdf", paper)
    assert lacking(numbers, sheet) == []
    assert all(words in sheet for words in ("cake", "orders.csv", "closed on Sundays", "Its week"))
    assert not any(words in sheet for words in ("bread", "Next", "How it was made"))
    assert page.inner_text("main") == before
    page.emulate_media(media="print")
    expect(page.locator("#search")).to_be_hidden()
    expect(page.locator("#chart .forecast")).to_be_visible()


def test_the_buttons_print_the_series_or_the_whole_report(page, bakery, tmp_path):
    page.add_init_script("window.print = () => {}")
    visit(page, bakery)
    assert "How it was made" in "".join(printed(page, tmp_path / "unasked.pdf"))
    page.get_by_role("button", name="Print this series").click()
    assert len(printed(page, tmp_path / "series.pdf")) == 1
    page.click("#next")
    page.get_by_role("button", name="Print the whole report").click()
    whole = "".join(printed(page, tmp_path / "whole.pdf"))
    assert "How it was made" in whole
    assert lacking(table(page, "#numbers"), whole) == []


@pytest.mark.parametrize("horizon", [168, 500])
def test_a_long_horizon_fits_the_sheet_or_says_what_it_leaves_out(page, tmp_path, horizon):
    hours = pd.date_range("2025-01-01", periods=1500, freq="h")
    load = pd.DataFrame({"load": np.random.default_rng(0).normal(5000 + 40 * hours.hour, 100)}, hours)
    visit(page, forepool.forecast(load, horizon=horizon, settings=CHEAP).save(tmp_path / "out"), series="load")
    numbers = table(page, "#numbers")
    assert page.inner_text("#scrolls") == f"Scroll the table for all {horizon} dates."
    (sheet,) = printed(page, tmp_path / "load.pdf", "Letter")
    count = len(lacking(numbers, sheet))
    assert count == 0 if horizon == 168 else f"the last {count} dates" in sheet
