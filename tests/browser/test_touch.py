"""The chart and the tables under a finger."""

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user
from tests.browser.harness import LAPTOP, PATIENCE_MS


@pytest.fixture
def tablet(browser, new_page):
    with browser.new_context(viewport=LAPTOP, has_touch=True) as context:
        context.set_default_timeout(PATIENCE_MS)
        yield context.new_page()


def swipe(page, *fingers):
    """Each finger goes from one pixel to another."""
    device = page.context.new_cdp_session(page)
    for step in range(5):
        points = [
            {"id": number, "x": x + (to_x - x) * step / 4, "y": y + (to_y - y) * step / 4}
            for number, ((x, y), (to_x, to_y)) in enumerate(fingers)
        ]
        kind = "touchMove" if step else "touchStart"
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_pick_and_move_a_lot_zoom_and_delete_a_row(tablet, server):
    user.open_planner(tablet, server)

    def at(time):
        return user.pixel(tablet, "gantt", time, "Stage 1 M1")

    tablet.touchscreen.tap(*at(15))
    picked = tablet.locator(".st-key-lot .note")
    expect(picked).to_have_text("3 × Part 1 (Block 1) 13 to 25 (12 min)")
    user.settle(tablet)
    swipe(tablet, (at(15), at(6)))
    expect(picked).to_have_text("3 × Part 1 (Block 1) 6 to 18 (12 min)")
    expect(user.figure(tablet, "Makespan")).to_have_text("49")
    user.settle(tablet)
    start, end = user.window(tablet)
    swipe(tablet, (at(15), at(10)), (at(25), at(30)))
    expect(user.button(tablet, "Show all")).to_be_visible()
    user.settle(tablet)
    left, right = user.window(tablet)
    assert right - left == pytest.approx((end - start) / 2, rel=0.05)
    expect(user.figure(tablet, "Makespan")).to_have_text("49")

    number = tablet.locator(".st-key-table-routes tbody th").first
    number.tap(position={"x": number.bounding_box()["width"] - 6, "y": 15})
    user.settle(tablet)
    expect(user.cell(tablet, "routes", 0, 0)).to_have_text("Part 1")
    tablet.wait_for_timeout(700)  # two quicker taps are a double tap, which deletes nothing
    number.get_by_role("button").tap()
    expect(user.cell(tablet, "routes", 0, 0)).to_have_text("Part 2")
