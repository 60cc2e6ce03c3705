"""Keeping two states of work, comparing them, and taking them to another browser."""

import json

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from tests.browser import driving as user


def test_compare_two_scenarios_and_load_them_elsewhere(page, new_page, server):
    user.open_planner(page, server)
    user.keep(page, "Today")
    user.type_cell(page, "products", 0, 1, "1")
    user.press(page, "Solve")
    expect(user.figure(page, "Makespan")).not_to_have_text("44")
    makespan = user.figure(page, "Makespan").inner_text()
    user.keep(page, "../<b>Changed</b>")

    user.go_to(page, "Scenarios")
    expect(page.locator(".st-key-figures tbody tr")).to_contain_text(["Today44 min", makespan])
    expect(page.locator(".st-key-differences tbody tr")).to_contain_text("Demand41")
    expect(user.plot(page, "stack")).to_contain_text("../<b>Changed</b>")
    with page.expect_download() as download:
        user.press(page, "Save scenarios")

    colleague = new_page()
    colleague.goto(f"{server.url}/scenarios")
    user.press(colleague, "Load scenarios")
    saved = json.loads(download.value.path().read_text())
    saved["scenarios"][0]["result"]["bounds"]["exact"] = 44
    file = {"name": "s.json", "mimeType": "text/json", "buffer": json.dumps(saved).encode()}
    colleague.locator("input[type=file]").set_input_files(file)
    expect(colleague.get_by_text("Loaded 2 scenarios")).to_be_visible()
    expect(colleague.get_by_text("A proof in a file")).to_contain_text('it was for "Today".')
    expect(colleague.locator(".st-key-figures tbody tr")).to_contain_text(["Today44 min", makespan])
