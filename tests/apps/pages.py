"""Reports for the tests in Chromium, and ways to read them."""

import shutil
import subprocess
from urllib.parse import quote, urlencode

import numpy as np
import pandas as pd
from examples import awkward_sales

import forepool
from forepool._run.bundle import ROOT

SALES, HOSTILE_MEMBER = awkward_sales(), "<img src=//example.invalid/x>"
CHEAP = {"models": ["TSLM", "SNAIVE", "NAIVE"], "figures.dpi": 30}
RESOURCES = ROOT / "resources"


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    assert found, f"{names[0]} is not on the PATH"
    return found


def awkward_forecast(folder):
    """With an earlier run and a planner, and more series than the list shows at first."""
    noise = np.random.default_rng(1).normal(1, 0.01, (len(SALES), 24))
    names = [*(f"T{number}" for number in range(130, 150)), "T1", "Gift boxes", "Crème brûlée", "a+b & 50% #1=x"]
    sales = SALES.join(pd.DataFrame(noise * np.arange(64, 40, -1), SALES.index, names))
    earlier = forepool.forecast(sales[:-1], horizon=6, settings=CHEAP).save(folder)
    plan = {"unique_id": "jump", "ds": pd.date_range("2026-01-01", periods=3, freq="MS"), HOSTILE_MEMBER: 6000}
    settings = CHEAP | {"forecast.previous": earlier}
    return forepool.forecast(sales, horizon=6, forecasts=pd.DataFrame(plan), settings=settings)


def bakery_forecast():
    settings = {"data.period": "daily", "data.repeated": "sum", "calendar.country": "DE-BY"}
    settings |= {"calendar.events": RESOURCES / "promotions.csv"}
    return forepool.forecast(RESOURCES / "orders.csv", horizon=28, settings=CHEAP | settings)


def visit(page, folder, **view):
    page.goto((folder / "report.html").as_uri() + f"#{urlencode(view, quote_via=quote)}" * bool(view))


def travel(page, steps):
    """Back, or forward, until the page has heard of it. Playwright's `go_back` returns before that."""
    page.evaluate(
        "steps => new Promise(done => (addEventListener('hashchange', () => done(), {once: true}), history.go(steps)))",
        steps,
    )


def table(page, selector):
    """Its cells as text, by the first column. A cell's smaller second line is left out."""
    header, *rows = page.eval_on_selector_all(
        f"{selector} tr", "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild?.textContent ?? ''))"
    )
    return pd.DataFrame(rows, columns=header).set_index(header[0])


def listed(page):
    return page.locator("#series tbody td:first-child").all_text_contents()


def dates_in_sight(page):
    return page.locator("#chart svg").get_attribute("aria-label").rpartition("from ")[2]


def tip_after(page, *keys):
    for key in keys:
        page.press("#chart", key)
    return page.inner_text("#tip").splitlines()


def focused(page):
    return page.evaluate("document.activeElement.id || document.activeElement.textContent")


def cut_off(page):
    """The cells that reach beyond the screen, or beyond the box that holds them."""
    return page.eval_on_selector_all(
        ".table td, .table th",
        """cells => cells.filter(cell => cell.offsetParent && (cell.scrollWidth > cell.clientWidth + 1
            || cell.getBoundingClientRect().right > cell.closest('.table').getBoundingClientRect().right + 1
            || cell.getBoundingClientRect().right > innerWidth)).map(cell => cell.textContent)""",
    )


def printed(page, file, paper="A4"):
    """The text of each sheet."""
    page.pdf(path=file, format=paper)
    text = subprocess.run([program("pdftotext"), "-layout", file, "-"], capture_output=True, text=True, check=True)
    return text.stdout.split("\f")[:-1]
