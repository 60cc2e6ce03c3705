"""Planners' own files, in and out of the dashboard."""

import csv
import io
import json
from dataclasses import replace

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from sched_core import read
from sched_core.io import export, read_files
from tests.browser import driving as user

AWKWARD = ["007", "Tür", "冲压件", "=1+1", "<b>x</b>", "%{x}", "![a](b)"]


def awkward_shop():
    example = read("worked-example")
    return replace(
        example,
        name="![a](b) <i>:smile:</i>",
        routes=[
            {"part": part, "stage": stage, "time": 1 + number % 3, "setup": 1}
            for number, part in enumerate(AWKWARD)
            for stage in ("Stage 1", "Stage 2")
        ],
        bom=[{"product": "Product", "part": part} for part in AWKWARD],
    )


def test_upload_a_workbook_solve_and_download_twice(page, server):
    problem = awkward_shop()
    user.open_planner(page, server)
    user.choose(page, "S · Block sizes", "SA")
    user.upload(page, "shop.xlsx", export(problem, "xlsx"))
    user.press(page, "Open and solve")
    expect(page.locator(".note.title")).to_have_text(problem.name)
    expect(user.legend(page)).to_contain_text(AWKWARD)
    user.settle(page)
    saved = {path: path.stat().st_mtime_ns for path in server.data.glob("*/current.json")}
    drawn = user.bars(page)

    rows = list(csv.DictReader(io.StringIO(user.download(page, "Schedule as CSV").decode())))
    workbook = user.download(page, "Workbook with a list per machine")
    expect(user.figure(page, "Makespan")).to_have_text(max((r["end"] for r in rows), key=float))
    assert read_files({"again.xlsx": workbook}).problem.shop == problem.shop
    assert user.bars(page) == drawn
    # A new result would have been saved.
    assert {path: path.stat().st_mtime_ns for path in saved} == saved

    user.type_cell(page, "routes", 6, 2, "<b>x</b>")
    message = 'Row 7 (![a](b)), Stage 1 time: "<b>x</b>" is not a number'
    expect(page.get_by_role("alert")).to_contain_text(message)


def test_a_bad_file_changes_nothing_and_one_csv_replaces_one_table(page, server):
    user.open_planner(page, server)
    user.type_cell(page, "products", 0, 1, "5")
    broken = read("worked-example").to_dict()
    broken["routes"][1]["time"] = -2
    user.upload(page, "shop.json", json.dumps(broken).encode())
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("row 2, column time")
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    expect(user.cell(page, "products", 0, 1)).to_have_text("5")

    user.upload(page, "Products.csv", b"Product;Qty;Assembly time (min)\nProduct;9;2,5\n")
    user.press(page, "Replace products")
    expect(user.cell(page, "products", 0, 2)).to_have_text("2.5")
    expect(user.cell(page, "routes", 2, 0)).to_have_text("Part 3")
    expect(page.get_by_text("is kept as the scenario")).to_be_visible()
