"""The what-if workbench."""

import re

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user


def test_split_a_block_undo_and_improve(page, server):
    user.open_planner(page, server)
    user.open_tab(page, "Edit blocks")
    user.press(page, "Split")
    expect(user.figure(page, "Block sizes")).to_have_text("2, 1, 1")
    expect(page.locator('[data-figure="Makespan"]')).to_contain_text(re.compile(r"\+\d+ from 44"))
    user.press(page, "Undo")
    expect(user.figure(page, "Block sizes")).to_have_text("3, 1")
    user.press(page, "Later")
    expect(user.figure(page, "Block sizes")).to_have_text("1, 3")
    user.settle(page)
    user.enter(page, "Size", "2")
    expect(user.figure(page, "Block sizes")).to_have_text("2, 2")
    user.press(page, "Improve from here")
    expect(user.figure(page, "Makespan")).to_have_text("43")
    expect(page.locator('[data-figure="Gap"]')).to_contain_text("optimal")


def test_click_a_point_on_the_curve_then_ask_why(page, server):
    user.open_planner(page, server)
    user.open_tab(page, "How many blocks?")
    curve = user.plot(page, "curve")
    expect(curve).to_be_visible()
    makespan = curve.evaluate("plot => plot._fullData[0].y[3]")
    user.click_point(page, "curve", 4, makespan)
    expect(user.figure(page, "Block sizes")).to_have_text("1, 1, 1, 1")
    expect(user.figure(page, "Makespan")).to_have_text(f"{makespan:g}")

    user.open_tab(page, "Why this long?")
    expect(user.plot(page, "gantt")).to_contain_text("Critical path")
    for chart in "critical-path", "machine-time", "stock":
        expect(user.plot(page, chart)).to_be_visible()
    user.settle(page)
    user.click_point(page, "gantt", makespan - 3, "Assembly M1")
    user.button(page, "Show all").hover()
    expect(page.get_by_text("block 4 of Product highlighted")).to_be_visible()
    expect(user.plot(page, "gantt")).not_to_contain_text("Critical path")


def test_a_time_window_brings_detail_back(page, server):
    user.open_planner(page, server)
    user.choose(page, "S · Block sizes", "Equal")
    user.open_sample(page, "Press shop", "Press shop")
    gantt = user.plot(page, "gantt")
    expect(gantt.locator(".xtitle")).to_contain_text("Each bar is a lot")
    user.press(page, "Zoom in")
    page.wait_for_function(
        "document.querySelector('.st-key-gantt .js-plotly-plot')?._fullLayout?.dragmode == 'select'"
    )
    user.settle(page)
    page.mouse.move(*user.pixel(page, "gantt", 100, "Press 1"))
    page.mouse.down()
    page.mouse.move(*user.pixel(page, "gantt", 122, "Press 1"), steps=5)
    page.mouse.up()
    expect(gantt.locator(".xtitle")).to_contain_text("Each bar is one piece")
    assert gantt.evaluate("plot => plot._fullLayout.xaxis.range") == pytest.approx(
        [100, 122], abs=5
    )
    user.press(page, "View")
    user.choose(page, "Stages", "Blanking")
    expect(gantt).not_to_contain_text("Press 1")
    assert {bar["machine"] for bar in user.bars(page)} == {"Blanking line"}


def test_the_view_menu_stays_open_while_a_time_window_is_typed(page, server):
    user.open_planner(page, server)
    user.press(page, "View")
    user.enter(page, "From (min)", "10")
    expect(user.button(page, "Show all")).to_be_visible()
    user.settle(page)
    user.enter(page, "To (min)", "20")
    page.wait_for_function(
        "document.querySelector('.st-key-gantt .js-plotly-plot')?._fullLayout?.xaxis.range[1] < 25"
    )


def test_stop_a_long_search_after_a_reload_and_keep_its_plan(page, server):
    user.open_planner(page, server)
    user.choose(page, "S · Block sizes", "Equal")
    user.open_sample(page, "Plant", "Pump plant")
    user.choose(page, "Method", "Best (recommended)")
    user.enter(page, "Time limit (s)", "60")
    user.press(page, "Solve")
    progress = page.get_by_text("best so far")
    expect(progress).to_be_visible()
    page.reload()
    so_far = re.search(r"best so far ([\d.]+)", progress.inner_text())[1]
    user.press(page, "Stop")
    expect(user.status(page)).to_contain_text("Found by best")
    assert float(user.figure(page, "Makespan").inner_text()) <= float(so_far)
    assert float(re.search(r"in ([\d.]+) s", user.status(page).inner_text())[1]) < 60
