"""Workbooks as they are kept, from the Open dialog to a dated plan."""

import datetime as dt
import json
import re
from pathlib import Path

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from sched_core.io import read_files
from tests.browser import driving as user
from tests.io.shops import workbook

PUMPS = Path(__file__).parents[1] / "io" / "as_kept" / "pumps.xlsx"


def polish_workbook(*orders):
    [data] = workbook(
        **dict.fromkeys(("machines", "routes", "products", "bom")),
        Zlecenia=[["Nr zlecenia", "Wyrób", "Ilość", "Na kiedy"], *orders],
        Technologia=[
            ["Detal", "Lp", "Gniazdo", "Norma", "Tpz"],
            ["Oś", 10, "Piła", 60, 15],
            ["Oś", 20, "<b>Tokarka</b>", 20, 30],
            ["Wózek", 10, "Składanie", 10, 5],
        ],
        Struktura=[["Wyrób", "Składnik", "Ile"], ["Wózek", "Oś", 2], ["Wózek", "Koło", 4]],
        Zmiany=[
            ["Dni", "Od", "Do godz."],
            ["1-5", (dt.time(6), "h:mm"), (dt.time(14), "h:mm")],
        ],
    ).values()
    return data


def pick(page, label, option):
    page.get_by_role("dialog").get_by_role("combobox", name=label).first.click()
    page.get_by_role("option", name=option, exact=True).click()
    user.settle(page)


def confirm(page, heading):
    """Accepts the sheet that has this heading."""
    expect(page.get_by_role("dialog").get_by_role("columnheader", name=heading)).to_be_visible()
    user.settle(page)
    user.press(page, "This is right")


def opens_with_dates(page, order):
    user.press(page, "Open and solve")
    expect(page.get_by_role("dialog")).to_have_count(0)
    weekday = re.compile(r"(Mon|Tue|Wed|Thu|Fri|Sat|Sun) \d+ [A-Z]")
    expect(user.plot(page, "gantt").locator(".xtick").first).to_contain_text(weekday)
    expect(page.get_by_text(order).first).to_be_attached()


def test_a_kept_workbook_is_a_dated_plan_after_one_click(page, server):
    user.open_planner(page, server)
    user.upload(page, "pumps.xlsx", PUMPS.read_bytes())
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("Read 6 orders, 3 products (530 units), 11 parts")
    expect(dialog).to_contain_text("The plan starts on")
    expect(dialog.locator("[data-work]")).to_contain_text("Test 16.6 h")
    opens_with_dates(page, "SO-1045")


def test_unknown_headings_are_mapped_once(page, server):
    user.open_planner(page, server)
    data = polish_workbook(["Z-1", "Wózek", 30, "06.01.2027"], ["Z-2", "Wózek", 10, "08.01.2027"])
    user.upload(page, "tydzień 1.xlsx", data)
    dialog = page.get_by_role("dialog")
    confirm(page, "Na kiedy")
    expect(dialog.get_by_role("cell", name="<b>Tokarka</b>")).to_be_visible()
    pick(page, "Norma", "Time or rate")
    pick(page, "Tpz", "Setup time")
    pick(page, "Unit of Norma", "pieces per hour")
    for heading in ("Norma", "Składnik", "Dni"):
        confirm(page, heading)
    user.press(page, "Treat as bought")
    expect(dialog).to_contain_text("6 January 2027 or 1 June 2027")
    dialog.get_by_text("Day first").click()
    expect(dialog.locator("[data-work]")).to_contain_text("<b>Tokarka</b> 4 h")
    with page.expect_download() as download:
        user.press(page, "Save the mapping")
    mapping = json.loads(Path(download.value.path()).read_bytes())
    problem = read_files({"a.xlsx": data}, mapping=mapping, start="2027-01-04").problem
    assert [row[2:4] for row in problem.routes] == [(1, 15), (3, 30), (6, 5)]
    opens_with_dates(page, "Z-2")

    user.upload(page, "tydzień 2.xlsx", polish_workbook(["Z-3", "Wózek", 5, "02.02.2027"]))
    expect(dialog).to_contain_text("the mapping that you made last time")
    expect(dialog).to_contain_text("Read 1 order, 1 product (5 units)")
    expect(user.button(page, "Open and solve")).to_be_visible()
