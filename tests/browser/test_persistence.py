"""Nothing is lost, and nobody sees another's work."""

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user
from tests.browser.harness import Server


def test_work_survives_a_page_switch_a_reload_and_a_killed_server(page, tmp_path):
    with Server(tmp_path, "streaming-example") as server:
        user.open_planner(page, server)
        expect(page.locator(".note.title")).to_have_text("Worked example: lot streaming")
        user.keep(page, "Before")
        user.type_cell(page, "products", 0, 1, "7")
        user.type_cell(page, "routes", 1, 1, "half")
        expect(page.get_by_role("alert")).to_be_visible()

        def all_is_there():
            expect(user.cell(page, "products", 0, 1)).to_have_text("7")
            expect(user.cell(page, "routes", 1, 1)).to_have_text("half")
            expect(user.status(page)).to_contain_text("Out of date")

        user.go_to(page, "Scenarios")
        expect(page.get_by_role("heading", name="Before")).to_be_visible()
        user.go_to(page, "Plan")
        all_is_there()
        page.reload()
        all_is_there()

        server.kill()
        server.start()
        page.reload()
        all_is_there()
        user.go_to(page, "Scenarios")
        expect(page.get_by_role("heading", name="Before")).to_be_visible()

        [saved] = server.data.glob("*/current.json")
        saved.write_text("{")
        page.reload()
        expect(page.get_by_text("could not be read")).to_contain_text("current.damaged-")


def test_two_people_at_once(new_page, server):
    ana, ben = new_page(), new_page()
    # A cookie that is no token, as another program on the same host might leave.
    ben.context.add_cookies([{"name": "blockshop", "value": "../outside", "url": server.url}])
    user.open_planner(ana, server)
    user.type_cell(ana, "products", 0, 1, "7")
    user.keep(ana, "Ana's")
    user.open_planner(ben, server)
    expect(user.cell(ben, "products", 0, 1)).to_have_text("4")
    user.type_cell(ben, "products", 0, 1, "9")
    user.go_to(ben, "Scenarios")
    expect(ben.get_by_text("A scenario keeps the data")).to_be_visible()
    ana.reload()
    expect(user.cell(ana, "products", 0, 1)).to_have_text("7")
    assert sorted(path.name for path in server.data.parent.iterdir()) == ["data", "server.log"]


def test_a_tab_that_is_behind_does_not_overwrite_the_other(page, server):
    user.open_planner(page, server)
    expect(user.cell(page, "routes", 0, 1)).to_have_text("2")
    other = page.context.new_page()
    user.open_planner(other, server)
    user.type_cell(other, "routes", 0, 1, "8")
    expect(user.status(other)).to_contain_text("Out of date")
    user.select_cell(page, "routes", 1, 1)
    page.keyboard.press("Delete")
    expect(page.get_by_text("perhaps in another tab")).to_be_visible()
    expect(user.cell(page, "routes", 0, 1)).to_have_text("8")
