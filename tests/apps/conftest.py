import pytest
from pages import awkward_forecast, bakery_forecast, program


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright  # `make test` passes through here without it

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium", "chromium-browser", "google-chrome"))


@pytest.fixture
def page(browser):
    """Whatever a test does must cause no error, dialog or request."""
    page, faults = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda fault: faults.append(fault))
    page.on("request", lambda one: one.url.startswith("data:") or one.is_navigation_request() or faults.append(one))
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="session")
def result(tmp_path_factory):
    return awkward_forecast(tmp_path_factory.mktemp("earlier"))


@pytest.fixture(scope="session")
def out(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("out"))


@pytest.fixture(scope="session")
def bakery(tmp_path_factory):
    return bakery_forecast().save(tmp_path_factory.mktemp("bakery"))
