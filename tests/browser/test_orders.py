"""A real shop: orders with due dates, on a date axis."""

import re
from datetime import datetime, timedelta

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from sched_core import check, read
from sched_core.analysis.words import duration, moment
from tests.browser import driving as user

_AXIS = "document.querySelector('.st-key-gantt .js-plotly-plot')?._fullLayout"


def test_the_pump_factory_from_its_late_orders_to_a_new_due_date(page, server):
    user.open_planner(page, server)
    user.open_sample(page, "Pump factory", "Pump factory")
    expect(user.status(page)).to_contain_text("Found by best")
    expect(page.get_by_role("combobox", name="P · ")).to_have_count(0)
    problem, result = read("pump-factory"), user.download_json(page, "Result as JSON")
    assert check(problem, result) == []
    late = [order for order in result["orders"] if order["late"]]
    expect(user.figure(page, "Orders on time")).to_have_text(f"{6 - len(late)} of 6")
    expect(user.figure(page, "Tardiness")).to_have_text(duration(problem, result["tardiness"]))
    latest, listed = max(late, key=lambda order: order["late"]), page.locator(".orders li")
    expect(listed).to_have_count(6)
    expect(listed.first).to_contain_text(latest["order"])
    expect(listed.first).to_contain_text(f"Done {moment(problem, latest['end'])}")
    expect(user.plot(page, "gantt")).to_contain_text("Tue 5 Jan")

    user.press(page, "Zoom in")
    page.wait_for_function(f"{_AXIS}?.dragmode == 'select'")
    user.settle(page)
    page.mouse.move(*user.pixel(page, "gantt", "2027-01-04 09:00", "Lathe 1"))
    page.mouse.down()
    page.mouse.move(*user.pixel(page, "gantt", "2027-01-04 15:00", "Lathe 1"), steps=5)
    page.mouse.up()
    expect(user.button(page, "Show all")).to_be_visible()
    page.wait_for_function(f"{_AXIS}?.dragmode == 'zoom'")
    user.settle(page)
    for shown, hour in zip(page.evaluate(f"{_AXIS}.xaxis.range"), (9, 15), strict=True):
        assert abs(datetime.fromisoformat(shown) - datetime(2027, 1, 4, hour)) < timedelta(hours=1)
    user.click_point(page, "gantt", "2027-01-04 12:00", "Lathe 1")
    user.settle(page)
    user.button(page, "Show all").hover()
    expect(page.get_by_text(re.compile(r"block \d+ of .* highlighted"))).to_be_visible()

    user.type_cell(page, "orders", 0, 4, "15.1.2027")
    expect(user.status(page)).to_contain_text("Out of date")
    user.settle(page)
    user.enter(page, "Time limit (s)", "1")
    user.settle(page)
    user.press(page, "Solve")
    expect(user.status(page)).to_contain_text("less tardiness")
    expect(listed.filter(has_text="SO-1041")).to_contain_text("due Fri 15 Jan")
