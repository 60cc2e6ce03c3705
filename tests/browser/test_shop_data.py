"""Entering a shop from nothing, as fast as the browser takes keys."""

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user


def type_rows(page, table, *rows):
    user.select_cell(page, table, 0, 0)
    for key in "".join(f"{row}\n" for row in rows):
        page.keyboard.press("Tab" if key == "\t" else key)


def test_a_new_shop_from_empty_tables_to_its_plan(page, server):
    user.open_planner(page, server)
    user.press(page, "Open")
    user.press(page, "New shop")
    expect(page.get_by_role("heading", name="1. Machines")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
    type_rows(page, "machines", "Saw\tCut", "Oops\tCut", "Booth\tPaint", "Bench\tAssembly")
    page.locator(".st-key-table-machines").get_by_role("button", name="Delete row 2").click()
    expect(page.get_by_role("columnheader", name="Paint time")).to_be_visible()
    type_rows(page, "routes", "Leg\t10\t1,234\t5\t.5", "Lid\t9\t9\t9\t9")
    expect(page.get_by_role("alert").first).to_contain_text('Row 1 (Leg), Cut time: "1,234" is')
    expect(user.cell(page, "routes", 0, 2)).to_have_attribute("aria-invalid", "true")
    user.type_cell(page, "routes", 0, 2, "320 s")
    user.paste_cell(page, "routes", 1, 0, "Top\t15\t2,5\t\t\r\nRail\t\t\t4\t1\r\n")
    expect(user.cell(page, "routes", 2, 4)).to_have_text("1")
    type_rows(page, "products", "Table\t6\t12")
    user.press(page, "Make Table of one of each part")
    expect(user.cell(page, "bom", 2, 1)).to_have_text("Rail")

    page.get_by_text("Stage rules", exact=True).click()
    user.select_cell(page, "stages", 0, 1)
    expect(user.cell(page, "stages", 0, 1)).to_have_text("lot")
    page.get_by_text("Changeovers", exact=True).click()
    user.type_cell(page, "changeover-grid", 0, 2, "7,5")
    page.get_by_text("Settings", exact=True).click()
    user.enter(page, "Time unit", "s")
    expect(page.get_by_text("converted from min to s")).to_be_visible()
    user.press(page, "Make the first plan")
    expect(user.figure(page, "Makespan")).to_be_visible()
    expect(page.get_by_text("had changed meanwhile")).to_have_count(0)
    data = user.download_json(page, "Data as JSON")
    assert [row["machine"] for row in data["machines"]] == ["Saw", "Booth", "Bench"]
    assert [tuple(row.values()) for row in data["routes"]] == [
        ("Leg", "Cut", 320, 600),
        ("Leg", "Paint", 30, 300),
        ("Top", "Cut", 150, 900),
        ("Rail", "Paint", 60, 240),
    ]
    assert data["products"] == [{"product": "Table", "demand": 6, "assembly_time": 720}]
    assert data["stages"] == [{"stage": "Cut", "transfer": "lot"}]
    assert data["changeovers"] == [{"stage": "Cut", "from": "Leg", "to": "Top", "setup": 450}]


def test_an_edit_does_what_it_shows_and_no_more(page, server):
    user.open_planner(page, server)
    page.get_by_text("Bill of materials").click()
    user.type_cell(page, "bom", 0, 2, "4")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.locator(".st-key-table-routes tbody th").first.click(position={"x": 5, "y": 15})
    page.keyboard.press("ControlOrMeta+X")
    expect(user.cell(page, "bom", 0, 1)).to_have_text("Part 2")
    user.select_cell(page, "routes", 2, 0)
    page.keyboard.press("ControlOrMeta+V")
    expect(user.cell(page, "bom", 2, 1)).to_have_text("Part 1")
    expect(user.cell(page, "bom", 2, 2)).to_have_text("4")

    user.paste_cell(page, "routes", 0, 3, "7\t8\t9")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was pasted. It has 3 columns")
    expect(user.cell(page, "routes", 0, 3)).not_to_have_text("7")
    page.locator(".st-key-table-routes").get_by_role("button", name="Delete row 1").dblclick()
    user.settle(page)
    expect(user.cell(page, "routes", 0, 0)).to_have_text("Part 3")

    # Each of these moves tables to another place on the page.
    page.get_by_text("More tables and columns").click()
    sizes = "Block size rules"
    for option in sizes, "Orders", sizes, "Loads and waits", "Orders", sizes:
        page.get_by_test_id("stCheckbox").filter(has_text=f"{option}:").locator("label").click()
        expect(user.cell(page, "products", 0, 1)).to_be_visible()
        page.wait_for_function("document.querySelector('[data-test-script-state=notRunning]')")
        user.settle(page)
        for table in "routes", "products", "machines", "bom":
            expect(user.cell(page, table, 0, 0)).to_be_visible()

    user.type_cell(page, "routes", 0, 0, "Lid")
    expect(page.get_by_text('Is "Lid" a new name for "Part 3"')).to_be_visible()
    expect(user.button(page, "Solve")).to_be_disabled()
    user.press(page, "Rename everywhere")
    expect(user.cell(page, "routes", 1, 0)).to_have_text("Lid")
    expect(user.cell(page, "bom", 0, 1)).to_have_text("Lid")
