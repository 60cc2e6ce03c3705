"""A shop with moulds and setters, and one without."""

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user


def test_tools_and_crews_show_only_in_a_shop_that_has_them(page, server):
    user.open_planner(page, server)
    expect(page.get_by_text("Tools and crews")).to_have_count(0)
    expect(page.get_by_text("Set up for")).to_have_count(0)

    user.press(page, "Open")
    user.press(page, "Moulding shop")
    expect(user.status(page)).to_contain_text("Found by best")
    expect(page.get_by_text("Tools and crews ·")).to_be_visible()
    page.get_by_role("radio", name="Tools").click()
    expect(user.plot(page, "gantt").locator(".ytick").first).to_have_text("T01")
    expect(page.get_by_text("A bar shows which machine has the tool")).to_be_visible()

    page.get_by_role("radio", name="Machines").click()
    user.press(page, "View")
    user.choose(page, "Colour by", "Family")
    expect(user.legend(page).filter(has_text="BLK")).to_have_count(1)
    page.keyboard.press("Escape")

    user.open_tab(page, "Load")
    expect(user.plot(page, "load").get_by_text("Setter (crew)")).to_be_visible()
