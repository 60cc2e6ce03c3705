"""Undo, the lot buttons and the chart's keys, while a search runs and while the page lags."""

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user


def test_undo_goes_back_one_step_and_ends_the_search(page, server):
    user.open_planner(page, server)
    user.choose(page, "Method", "Best (recommended)")
    user.enter(page, "Time limit (s)", "60")
    user.settle(page)
    title = page.locator(".note.title")
    example = title.inner_text()
    user.press(page, "Open")
    user.press(page, "Plant")
    expect(user.button(page, "Stop")).to_be_visible()
    user.press(page, "Undo")
    expect(title).to_have_text(example)
    user.settle(page)
    expect(user.figure(page, "Makespan")).to_have_text("44")
    user.press(page, "Redo")
    expect(page.get_by_text("There is no plan for these data yet")).to_be_visible()

    setups = [user.cell(page, "routes", 0, 3).inner_text(), "21", "22", "23"]
    for setup in setups[1:]:
        user.type_cell(page, "routes", 0, 3, setup)
    for setup in reversed(setups[:-1]):
        user.press(page, "Solve")
        expect(page.get_by_text("best so far")).to_be_visible()
        user.press(page, "Undo")
        user.settle(page)
        expect(user.cell(page, "routes", 0, 3)).to_have_text(setup)


def test_every_move_of_a_lot_counts_during_a_what_if(page, server):
    user.open_planner(page, server)
    user.open_tab(page, "What would help most?")
    user.choose(page, "Effort", "Search for 2 min")
    user.click_point(page, "gantt", 15, "Stage 1 M1")
    picked = page.locator(".st-key-lot .note")
    expect(picked).to_contain_text("3 × Part 1 (Block 1) 13 to 25")
    user.press(page, "Try them all")
    expect(user.button(page, "Stop")).to_be_visible()

    def expect_turn(turn):
        page.wait_for_function(
            """turn => {
                const {picked, lots} = document.querySelector('.gantt').parentElement.gantt;
                return blockshopLink.isSettled && lots.indexOf(picked) === turn }""",
            arg=turn,
        )
        makespan = user.figure(page, "Makespan").inner_text()
        expect(user.plot(page, "gantt")).to_contain_text(f"Makespan {makespan}")

    expect_turn(2)
    user.button(page, "Sooner").dblclick()
    expect_turn(0)
    user.press(page, "Later")
    expect_turn(1)
    page.locator(".gantt").focus()
    for key in "Shift+ArrowRight", "Shift+ArrowLeft", "Shift+ArrowLeft", "Control+z":
        page.keyboard.press(key)
    expect_turn(1)
    for key in "ArrowRight", "ArrowRight", "ArrowRight":
        page.keyboard.press(key)
    expect(picked).to_contain_text("(Block 2)")
    expect_turn(4)
    expect(page.get_by_role("alert")).to_have_count(0)
    # On a busy machine, the search may have ended by itself.
    user.button(page, "Stop").evaluate_all("buttons => buttons.forEach(button => button.click())")
