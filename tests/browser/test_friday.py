"""A planner's Friday: from the week's workbook to the lists for the shop floor."""

from datetime import datetime
from io import BytesIO

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from sched_core import Problem, io
from tests.browser import driving as user

# From Friday 06:00. The planer has 10 h of work from 06:30, and the shift ends at 14:00.
SAWMILL = Problem(
    name="Sawmill",
    start="2027-01-08T06:00",
    machines=[
        {"machine": "Saw 1", "stage": "Sawing"},
        {"machine": "Saw 2", "stage": "Sawing"},
        {"machine": "Planer", "stage": "Planing"},
    ],
    routes=[
        {"part": part, "stage": stage, "time": time}
        for part, times in {"Beam": (30, 60), "Post": (30, 30)}.items()
        for stage, time in zip(("Sawing", "Planing"), times, strict=True)
    ],
    products=[{"product": part, "max_blocks": 1} for part in ("Beam", "Post")],
    shifts=[{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}],
    orders=[
        {"order": "SO-1", "product": "Beam", "quantity": 6, "due": "2027-01-08T14:00"},
        {"order": "<b>SO-2", "product": "Post", "quantity": 8, "due": "2027-01-08T20:00"},
    ],
)


def expect_headline(page, on_time, all_done, tardiness):
    for label, value in {"Orders on time": on_time, "All done": all_done}.items():
        expect(user.figure(page, label)).to_have_text(value)
    expect(user.figure(page, "Tardiness")).to_have_text(tardiness)
    user.settle(page)


def test_a_planners_friday(page, server):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    user.open_planner(page, server)
    user.upload(page, "week.xlsx", io.export(SAWMILL, "xlsx"))
    user.press(page, "Open and solve")
    expect_headline(page, "1 of 2", "Mon 11 Jan 08:30", "2 d 12 h")
    expect(user.status(page)).to_contain_text("Found by best")

    find_the_late_order(page)
    user.keep(page, "One shift")
    add_a_shift(page)
    user.keep(page, "Two shifts")
    compare(page)
    drag_a_lot_and_undo(page)
    download_the_lists(page)
    assert [url for url in requests if not url.startswith((server.url, "data:", "blob:"))] == []


def find_the_late_order(page):
    orders, chart = page.locator(".orders li"), user.plot(page, "gantt")
    expect(orders).to_contain_text(
        ["<b>SO-2 8 × Post2 d 12 h late", "SO-1 6 × Beam1 h 30 min slack"]
    )
    expect(chart).to_contain_text("Mon 11 Jan")
    assert user.window(page)[1] == pytest.approx(10.5 * 60, rel=0.01)  # without the weekend

    orders.first.click()
    reasons = page.locator(".st-key-reasons")
    expect(reasons).to_contain_text("<b>SO-2 is done Mon 11 Jan 08:30, 2 d 12 h late.")
    expect(reasons).to_contain_text("6 h 30 min of waiting behind work for SO-1 (mostly on Planer)")
    expect(user.legend(page)).to_contain_text(["What the order waits for"])
    bright = "plot => plot.data.filter(t => t.base && t.marker.opacity == 1).map(t => t.name)"
    assert chart.evaluate(bright) == ["Post"]
    for shown in chart, reasons, page.get_by_role("textbox", name="Block sizes of Post"):
        expect(shown).to_be_in_viewport(ratio=1)

    page.get_by_role("radio", name="Orders").click()
    expect(chart.locator(".ytick")).to_have_text(["<b>SO-2 · Post", "SO-1 · Beam"])
    page.get_by_role("radio", name="Machines").click()
    expect(chart).to_contain_text("Planer")


def add_a_shift(page):
    page.get_by_text("Shifts · 1 row").click()
    user.paste_cell(page, "shifts", 1, 0, "Mon-Fri\t14:00\t22:00")
    expect(user.status(page)).to_contain_text("Out of date")
    user.settle(page)
    user.press(page, "Solve")
    expect_headline(page, "2 of 2", "Fri 8 Jan 16:30", "none")
    expect(user.status(page)).to_contain_text("2 d 12 h less tardiness")


def compare(page):
    user.go_to(page, "Scenarios")
    rows = page.locator(".st-key-figures tbody tr")
    expect(rows).to_contain_text(["One shift", "Two shifts"])
    expect(rows).to_contain_text(["2 d 12 h", "Fri 8 Jan 16:30"])
    user.go_to(page, "Plan")
    expect(user.plot(page, "gantt")).to_contain_text("Planer")
    user.settle(page)


def drag_a_lot_and_undo(page):
    user.drag(page, (500, "Planer"), (60, "Planer"))
    expect_headline(page, "1 of 2", "Fri 8 Jan 16:30", "2 h 30 min")
    expect(user.status(page)).to_have_text("Edited by hand · 2 h 30 min more tardiness")
    expect(page.locator(".orders li").first).to_contain_text("Done Fri 8 Jan 16:30 · 4 h later")
    user.drag(page, (100, "Planer"), (100, "Saw 1"))
    expect(page.get_by_role("alert")).to_contain_text('It runs only on "Planer"')
    user.press(page, "Undo")
    expect_headline(page, "2 of 2", "Fri 8 Jan 16:30", "none")


def download_the_lists(page):
    book = CalamineWorkbook.from_filelike(
        BytesIO(user.download(page, "Workbook with a list per machine"))
    )
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    half_past_four = datetime(2027, 1, 8, 16, 30)
    assert {"<b>SO-2", half_past_four} <= set(sheets["Deliveries"][2])
    [last_lot] = [row for row in sheets["Dispatch lists"] if half_past_four in row]
    assert {"Post", 8, "<b>SO-2"} <= set(last_lot)
