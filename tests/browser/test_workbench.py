"""The questions under the chart, and a long search."""

import re

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user


def test_pick_a_block_count_ask_why_then_stop_a_long_search_after_a_reload(page, server):
    user.open_planner(page, server)
    user.open_tab(page, "How many blocks?")
    curve = user.plot(page, "curve")
    expect(curve).to_be_visible()
    makespan = curve.evaluate("plot => plot._fullData[0].y[3]")
    user.click_point(page, "curve", 4, makespan)
    expect(user.figure(page, "Block sizes")).to_have_text("1, 1, 1, 1")
    expect(user.figure(page, "Makespan")).to_have_text(f"{makespan:g}")

    user.open_tab(page, "Why this long?")
    expect(user.legend(page).last).to_have_text("Critical path")
    for chart in "critical-path", "machine-time", "stock":
        expect(user.plot(page, chart)).to_be_visible()

    user.choose(page, "Method", "Best (recommended)")
    user.enter(page, "Time limit (s)", "60")
    user.settle(page)
    user.press(page, "Open")
    user.press(page, "Plant")
    progress = page.get_by_text("best so far")
    expect(progress).to_be_visible()
    page.reload()
    so_far = re.search(r"best so far ([\d.]+)", progress.inner_text())[1]
    user.press(page, "Stop")
    expect(user.status(page)).to_contain_text("Found by best")
    assert float(user.figure(page, "Makespan").inner_text()) <= float(so_far)
    assert float(re.search(r"in ([\d.]+) s", user.status(page).inner_text())[1]) < 60
