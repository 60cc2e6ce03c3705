"""One dashboard server and one Chromium for all browser tests."""

import os

import pytest

from tests.browser.harness import LAPTOP, THRIFTY, Server, launch_chromium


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


@pytest.fixture
def new_page(browser):
    """Makes pages that each have their own cookies, as two people's browsers have."""
    from playwright.sync_api import expect

    from tests.browser.harness import PATIENCE_MS

    expect.set_options(timeout=PATIENCE_MS)
    contexts = []

    def make():
        contexts.append(browser.new_context(viewport=LAPTOP))
        contexts[-1].set_default_timeout(PATIENCE_MS)
        return contexts[-1].new_page()

    yield make
    crashes = [
        text
        for context in contexts
        for page in context.pages
        for text in page.get_by_test_id("stException").all_inner_texts()
    ]
    for context in contexts:
        context.close()
    assert not crashes


@pytest.fixture
def page(new_page):
    return new_page()
