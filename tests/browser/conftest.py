"""One dashboard server and one Chromium for all browser tests."""

import os

import pytest

from tests.browser.harness import LAPTOP, PATIENCE_MS, THRIFTY, Server, launch_chromium

# Without a graphics card, a spinner keeps a core busy for as long as the test waits.
_NO_ANIMATIONS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`*, ::before, ::after {
        animation-duration: 0s !important; transition-duration: 0s !important;
        caret-color: transparent !important}`);
    document.adoptedStyleSheets.push(sheet);
}"""


def pytest_itemcollected(item):
    # Under pytest-xdist's loadgroup, this keeps them on the one worker that has the server.
    item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="session")
def browser():
    give_up = pytest.fail if os.environ.get("BLOCKSHOP_REQUIRE_BROWSER") == "1" else pytest.skip
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        give_up("the browser tests need playwright: pip install playwright")
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright, *THRIFTY)
        except Error as error:
            reason = error.message.splitlines()[0]
            give_up(
                "no browser: install Chromium, name it in BLOCKSHOP_CHROMIUM, "
                f"or run `playwright install chromium` ({reason})"
            )
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """A shared one, so that each test's browser has work of its own."""
    with Server(tmp_path_factory.mktemp("server"), BLOCKSHOP_SHARED="1") as running:
        yield running


@pytest.fixture(scope="session")
def spare_pages():
    """Pages of earlier tests. One that has compiled Streamlit's scripts loads in half the time."""
    return []


@pytest.fixture
def new_page(browser, spare_pages):
    """Gives pages that each have their own cookies, as two people's browsers have.

    They serve later tests too. Close one that has been changed in a way that `_wipe` leaves.
    """
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE_MS)
    taken = []

    def take():
        taken.append(spare_pages.pop() if spare_pages else _first_use(browser))
        return taken[-1]

    yield take
    crashes = [
        text
        for page in taken
        for tab in page.context.pages
        for text in tab.get_by_test_id("stException").all_inner_texts()
    ]
    for page in reversed(taken):
        if page.is_closed():
            page.context.close()
        else:
            _wipe(page)
            spare_pages.append(page)
    assert not crashes


def _first_use(browser):
    context = browser.new_context(viewport=LAPTOP)
    context.set_default_timeout(PATIENCE_MS)
    context.add_init_script(_NO_ANIMATIONS)
    return context.new_page()


def _wipe(page):
    for tab in page.context.pages:
        if tab is not page:
            tab.close()
    if page.url.startswith("http"):
        page.evaluate("() => { localStorage.clear(); sessionStorage.clear() }")
    page.goto("about:blank")
    page.context.clear_cookies()
    page.context.clear_permissions()
    page.emulate_media(color_scheme="light", media="null")
    page.set_viewport_size(LAPTOP)


@pytest.fixture
def page(new_page):
    return new_page()
