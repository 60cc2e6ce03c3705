"""Nothing is lost, and nobody sees another's work."""

import sys
from pathlib import Path

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

import dashboard
from tests.browser import driving as user
from tests.browser.harness import Server

STREAMLIT_RUN = [sys.executable, "-m", "streamlit", "run", Path(*dashboard.__path__, "app.py")]


def test_the_one_user_finds_the_work_after_a_kill_with_no_cookie_and_another_name(page, tmp_path):
    def all_is_there():
        expect(user.cell(page, "products", 0, 1)).to_have_text("7")
        expect(user.cell(page, "routes", 1, 1)).to_have_text("half")
        expect(user.status(page)).to_contain_text("Out of date")

    with Server(tmp_path, "streaming-example") as server:
        user.open_planner(page, server)
        expect(page.locator(".note.title")).to_have_text("Worked example: lot streaming")
        user.keep(page, "Before")
        user.type_cell(page, "products", 0, 1, "7")
        user.type_cell(page, "routes", 1, 1, "half")
        expect(page.get_by_role("alert")).to_be_visible()

    page.context.clear_cookies()
    with Server(tmp_path, program=STREAMLIT_RUN) as server:
        page.goto(server.url.replace("127.0.0.1", "localhost"))
        all_is_there()
        user.go_to(page, "Scenarios")
        expect(page.get_by_role("heading", name="Before")).to_be_visible()
        (server.data / "local/current.json").write_text("{")
        user.go_to(page, "Plan")
        expect(page.get_by_text("could not be read")).to_contain_text("current.damaged-")
        all_is_there()


def test_two_people_are_apart_until_one_gives_the_other_the_key(new_page, server):
    ana, ben = new_page(), new_page()
    # A cookie that is no key, as another program on the same host might leave.
    ben.context.add_cookies([{"name": "blockshop", "value": "../outside", "url": server.url}])
    user.open_planner(ana, server)
    user.type_cell(ana, "products", 0, 1, "7")
    user.keep(ana, "Ana's")
    ben.goto(f"{server.url}/scenarios")
    expect(ben.get_by_text("A scenario keeps the data")).to_be_visible()
    assert sorted(path.name for path in server.data.parent.iterdir()) == ["data", "server.log"]

    key = cookie(ana)
    user.press(ben, "Your work key")
    expect(ben.get_by_test_id("stCode")).to_have_text(cookie(ben))
    user.enter(ben, "A key from another browser", key[::-1])
    expect(ben.get_by_text("No work on this server has that key")).to_be_visible()
    user.enter(ben, "A key from another browser", key)
    expect(ben.get_by_role("heading", name="Ana's")).to_be_visible()
    ben.wait_for_function("key => document.cookie.includes(key)", arg=key)

    # They are now two tabs of one person, and one that is behind must not overwrite the other.
    user.go_to(ben, "Plan")
    expect(user.cell(ben, "products", 0, 1)).to_have_text("7")
    user.type_cell(ben, "routes", 0, 1, "8")
    user.settle(ben)
    user.select_cell(ana, "routes", 0, 1)
    ana.keyboard.press("Delete")
    expect(ana.get_by_text("perhaps in another tab")).to_be_visible()
    expect(user.cell(ana, "routes", 0, 1)).to_have_text("8")


def cookie(page):
    return next(own["value"] for own in page.context.cookies() if own["name"] == "blockshop")
