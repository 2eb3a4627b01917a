"""Links, reload, Back, the search and the keyboard in a forecast's report. `make test-apps` runs these."""

import re
from urllib.parse import unquote

import pandas as pd
import pytest
from examples import HOSTILE_ID
from pages import CHEAP, HOSTILE_MEMBER, RESOURCES, cut_off, focused, listed, tip_after, travel, visit
from playwright.sync_api import expect

import forepool

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def state(page):
    return page.inner_text("#name"), page.input_value("#search"), page.input_value("#reason"), listed(page)


@pytest.mark.parametrize("name", ["Gift boxes", "a+b & 50% #1=x", "Crème brûlée", HOSTILE_ID])
def test_a_link_opens_its_series_and_a_row_gives_that_link(page, out, name):
    visit(page, out, series=name)
    assert page.text_content("#name") == name
    expect(page.locator("#name")).to_be_in_viewport()
    expect(page.locator("#chart")).to_be_in_viewport(ratio=1)
    assert page.locator("img:not([src^='data:'])").count() == 0
    address = page.url
    page.goto("about:blank")
    visit(page, out)
    page.click("#more")
    page.locator("#series").get_by_role("link", name=name, exact=True).click()
    assert unquote(page.url) == unquote(address)


@pytest.mark.parametrize("address", ["series=tea", "series=%E0%A4%A", "series=empty&sort=x&filter=y&section=z"])
def test_a_link_to_no_series_says_so(page, out, address):
    page.goto(f"{(out / 'report.html').as_uri()}#{address}")
    expect(page.locator("#unknown")).to_contain_text("no chart of a series called")
    expect(page.locator("#unknown")).to_be_in_viewport()


def test_reload_back_and_forward_restore_each_view(page, out):
    visit(page, out)
    steps = [
        lambda: page.select_option("#reason", "to check"),
        lambda: page.locator("#search").press_sequentially("stop"),
        lambda: page.get_by_role("button", name="Series", exact=True).click(),
        lambda: page.locator("#series").get_by_role("link", name="stopped", exact=True).click(),
        lambda: page.click("#previous"),
    ]
    states = [state(page)]
    for step in steps:
        step()
        states.append(state(page))
    assert len(set(map(repr, states))) == len(states)
    page.get_by_role("link", name="How it was made").click()
    page.reload()
    assert state(page) == states[-1]
    expect(page.get_by_role("heading", name="How it was made")).to_be_in_viewport()
    for expected in states[::-1]:
        travel(page, -1)
        assert state(page) == expected
    travel(page, 1)
    assert state(page) == states[1]


@pytest.mark.parametrize(
    ("words", "first"),
    [
        ("T1", "T1"),
        ("t1 ", "T1"),
        ("BOXES gift", "Gift boxes"),
        ("brulee", "Crème brûlée"),
        ("SPI", "spike"),
        ("onerror", HOSTILE_ID),
    ],
)
def test_the_search_puts_an_exact_name_first_and_takes_words_in_any_order(page, out, words, first):
    visit(page, out)
    page.fill("#search", words)
    assert len(listed(page)) == (21 if first == "T1" else 1)
    page.press("#search", "Enter")
    assert page.inner_text("#name") == first


def test_the_list_sorts_and_a_filter_finds_a_series_by_any_of_its_reasons(page, out, result):
    visit(page, out)
    by_size = result.forecasts.groupby("unique_id")["forecast"].mean().sort_values(ascending=False, kind="stable")
    assert listed(page) == list(by_size.index[:25])
    page.get_by_role("button", name="Forecast per month").click()
    assert by_size[listed(page)].is_monotonic_increasing
    review = result.review.query("unique_id != 'empty'").set_index("unique_id")
    page.fill("#search", "spike")
    page.get_by_role("link", name="List them all").click()
    assert listed(page) == list(review.index)
    assert (review["other_reasons"] != "").any()
    reasons = (review["reason"] + ", " + review["other_reasons"]).str.split(", ").explode()
    for reason in set(reasons) - {""}:
        page.select_option("#reason", reason)
        assert listed(page) == list(reasons.index[reasons == reason])


def test_next_follows_the_list_that_the_reader_came_from(page, out, result):
    to_check = [name for name in result.review["unique_id"] if name != "empty"]
    visit(page, out, search="T1")
    page.locator("#to-check a").nth(1).click()
    for place, name in list(enumerate(to_check, 1))[1:]:
        assert (page.text_content("#name"), page.inner_text("#place")) == (name, f"{place} of {len(to_check)} to check")
        page.press("#next", "Enter")
    assert page.text_content("#name") == to_check[-1]
    expect(page.locator("#next")).to_be_disabled()
    assert focused(page) == "next"


def test_the_keyboard_goes_from_a_row_to_its_chart_and_to_the_next_row(page, out):
    visit(page, out)
    names = listed(page)
    page.locator("#series tbody a").nth(20).focus()
    page.keyboard.press("Enter")
    assert (focused(page), page.text_content("#name")) == ("name", names[20])
    expect(page.locator("#name")).to_be_in_viewport()
    expect(page.locator("#chart")).to_be_in_viewport(ratio=1)
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.text_content("#name") == names[21]
    for key in ("Tab", "Enter", "Tab"):
        page.keyboard.press(key)
    assert focused(page) == names[22]
    travel(page, -1)
    travel(page, -1)
    expect(page.locator("#series tbody a").nth(20)).to_be_focused()
    expect(page.locator("#series tbody a").nth(20)).to_be_in_viewport()


def test_on_a_phone_the_list_has_each_reason_and_nothing_is_cut(page, out, result):
    page.set_viewport_size({"width": 400, "height": 800})
    visit(page, out, filter="to check")
    for row in result.review.query("unique_id != 'empty'").itertuples():
        cell = page.locator("#series tbody td:last-child").nth(row.Index).inner_text()
        assert cell == f"{row.Index + 1}. {row.reason}{', ' * bool(row.other_reasons)}{row.other_reasons}\n{row.detail}"
    assert (page.evaluate("document.documentElement.scrollWidth"), cut_off(page)) == (400, [])
    assert page.locator("#chart .date").count() >= 3


def test_a_hierarchy_opens_at_the_total_and_leads_down_along_and_up(page, tmp_path):
    shops = pd.read_csv(RESOURCES / "shops.csv").replace({"South": HOSTILE_MEMBER})
    settings = CHEAP | {"hierarchy.levels": [["region"], ["region", "shop"], ["product"]]}
    visit(page, forepool.forecast(shops, horizon=2, settings=settings).save(tmp_path))
    parts = page.locator("#parts tbody a")
    expect(page.locator("#name")).to_have_text("total")
    expect(parts).to_have_text([HOSTILE_MEMBER, "North"])
    first = re.search(r"Tried on (Q. \d+)", page.inner_text("#summary"))[1]
    tips = [tip_after(page, "ArrowLeft") for _ in range(20)]
    assert [tip[0] for tip in tips if any(line.startswith("Forecast from") for line in tip)][-1] == first
    parts.last.click()
    expect(parts).to_have_text(["Alby", "Brigg"])
    page.get_by_role("button", name="series (4)").click()
    names = parts.all_text_contents()
    parts.first.click()
    page.reload()
    page.click("#next")
    assert (page.inner_text("#name"), page.inner_text("#place")) == (names[1], "2 of 4 in region=North")
    travel(page, -1)
    travel(page, -1)
    expect(parts).to_have_text(names)
    page.locator("#parts").get_by_role("link", name="North/Alby/bikes").click()
    expect(page.locator("#parts")).to_be_hidden()
    wholes = page.locator("#wholes a")
    expect(wholes).to_have_text(["total", "region=North", "region=North/shop=Alby", "product=bikes"])
    wholes.last.click()
    expect(parts).to_have_count(5)


def test_two_quick_steps_back_end_where_two_slow_ones_do(page, out):
    visit(page, out)
    names = listed(page)
    page.locator("#series tbody a").nth(20).click()
    page.click("#next")
    # Both events come when the location has made both steps.
    page.evaluate(
        """name => {
          history.replaceState(null, "", location.pathname);
          for (const newURL of [`${location}#series=${name}`, `${location}`])
            dispatchEvent(new HashChangeEvent("hashchange", { newURL }));
        }""",
        names[20],
    )
    assert focused(page) == names[20]
