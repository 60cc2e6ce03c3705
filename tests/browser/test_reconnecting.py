"""A tab outlives its session. Each edit is still taken once, and the page shows what is saved."""

import json
import time

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user
from tests.browser.harness import Server

PARTS = ["Part 1", "Part 2", "Part 3"]
_SESSION = "document.querySelector('.gantt')?.parentElement.gantt.latest.tab"
_CUT_THE_LINE = """() => {
    const {send} = WebSocket.prototype;
    WebSocket.prototype.send = function () { WebSocket.prototype.send = send; this.close() };
    blockshopLink.ask()}"""


def saved(server, table, column):
    [work] = json.loads((server.data / "local/current.json").read_text())["scenarios"]
    return [row[column] for row in work["data"]["tables"][table]]


def expect_connection(page, *, is_up):
    page.wait_for_selector(
        "[data-test-connection-state=CONNECTED]", state="attached" if is_up else "detached"
    )


def restart(page, server, meanwhile):
    server.kill()
    expect_connection(page, is_up=False)
    meanwhile()
    server.start()


def sleep_past_the_session(page, server, meanwhile):
    page.context.set_offline(True)
    page.evaluate(_CUT_THE_LINE)
    expect_connection(page, is_up=False)
    meanwhile()
    time.sleep(1.5)  # the server keeps a session for a second
    page.context.set_offline(False)


def test_a_tab_stays_open_across_an_expired_session_and_a_restart(page, tmp_path):
    with Server(tmp_path, "--server.disconnectedSessionTTL=1") as server:
        user.open_planner(page, server)
        for demand, interrupt in (5, sleep_past_the_session), (7, restart):
            user.delete_row(page, "routes", 0)
            user.settle(page)
            assert saved(server, "routes", "part") == PARTS[1:]
            user.press(page, "Undo")
            expect(user.cell(page, "routes", 0, 0)).to_have_text("Part 1")
            user.click_point(page, "gantt", 15, "Stage 1 M1")
            page.keyboard.press("0")
            user.settle(page)
            session = page.evaluate(_SESSION)

            def type_offline(demand=demand):
                user.select_cell(page, "products", 0, 1)
                page.keyboard.type(f"{demand}\n")

            interrupt(page, server, type_offline)
            page.wait_for_function(f"old => ({_SESSION} ?? old) !== old", arg=session)
            user.settle(page)
            assert saved(server, "products", "demand") == [str(demand)]
            assert user.button(page, "Undo").get_attribute("disabled") is None

            user.type_cell(page, "products", 0, 1, str(demand + 1))
            assert saved(server, "products", "demand") == [str(demand + 1)]
            for _ in range(2):
                user.press(page, "Solve")
                user.settle(page)
            assert saved(server, "routes", "part") == saved(server, "bom", "part") == PARTS
            expect(user.cell(page, "routes", 0, 0)).to_have_text("Part 1")
            expect(user.status(page)).not_to_contain_text("Out of date")
            makespan = float(user.figure(page, "Makespan").inner_text())
            assert max(bar["end"] for bar in user.bars(page)) == makespan > 44


def test_what_is_typed_without_enter_reaches_a_reload_solve_and_a_download(page, server):
    user.open_planner(page, server)
    user.select_cell(page, "products", 0, 1)
    page.keyboard.type("six")
    page.reload()
    expect(user.cell(page, "products", 0, 1)).to_have_text("six")
    expect(user.button(page, "Solve")).to_be_disabled()
    for demand in "6", "2":  # Solve is still disabled when it is clicked the first time
        user.settle(page)
        user.select_cell(page, "products", 0, 1)
        page.keyboard.type(demand)
        user.button(page, "Solve").click(force=True)
        expect(page.locator(".entries.sizes em")).to_contain_text(f"{demand} in ")
        expect(user.status(page)).to_contain_text("Found by")

    user.go_to(page, "Generate")
    expect(user.figure(page, "Parts")).to_be_visible()
    user.settle(page)
    page.get_by_role("spinbutton", name="Seed").fill("77")
    with page.expect_download() as download:
        user.press(page, "Download as a workbook")
    assert "77" in download.value.suggested_filename


def test_a_tab_that_is_behind_takes_nothing_away_from_another(page, server):
    user.open_planner(page, server)
    other = page.context.new_page()
    page.get_by_text("Settings", exact=True).click()
    user.enter(page, "Time unit", "s")
    expect(user.button(page, "Keep the numbers instead")).to_be_visible()
    user.open_planner(other, server)
    for demand, label in ("5", "Keep the numbers instead"), ("6", "Undo"):
        user.settle(page)
        user.type_cell(other, "products", 0, 1, demand)
        user.press(page, label)
        expect(page.get_by_text("perhaps in another tab")).to_be_visible()
        expect(user.cell(page, "products", 0, 1)).to_have_text(demand)
        user.press(page, "Dismiss")
        expect(page.get_by_text("perhaps in another tab")).to_have_count(0)
    expect(page.locator(".st-key-last-change")).to_have_text('Last: entering "6" in Products')

    # An edit finds its row, although the other tab has deleted one above it.
    user.delete_row(other, "routes", 0)
    user.settle(other)
    user.type_cell(page, "routes", 1, 0, "Lid", lands_in=0)
    expect(user.cell(page, "routes", 1, 0)).to_have_text("Part 3")

    user.keep(page, "Here")
    user.go_to(page, "Scenarios")
    expect(page.get_by_role("heading", name="Here")).to_be_visible()
    user.type_cell(other, "products", 0, 1, "7")
    user.keep(other, "There")
    with page.expect_download() as download:
        user.press(page, "Save scenarios")
    scenarios = json.loads(download.value.path().read_text())["scenarios"]
    assert [scenario["name"] for scenario in scenarios] == ["Here", "There"]
