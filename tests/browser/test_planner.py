"""The main job: edit a shop, pick a method, see the chart beside the gap."""

from dataclasses import replace

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from sched_core import read, solve
from sched_core.methods.registry import find_method
from tests.browser import driving as user


def test_the_first_screen_shows_the_solved_example_and_asks_no_other_host(page, server):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    user.open_planner(page, server)
    for label, value in ("Makespan", "44"), ("Lower bound", "43"), ("Gap", "2.3%"):
        expect(user.figure(page, label)).to_have_text(value)
    expect(user.figure(page, "Block sizes")).to_have_text("3, 1")
    expect(user.plot(page, "bounds")).to_contain_text("26.5")
    bounds = user.plot(page, "bounds").evaluate("p => [p._fullData[0].y, [...p._fullData[0].x]]")
    assert dict(zip(*bounds, strict=True)).items() >= {"LB1": 40, "LB2": 26.5, "LB3": 37}.items()
    for shown in [
        *(page.get_by_role("combobox", name=f"{slot} · ") for slot in "NSQ"),
        page.get_by_text("Quick starters first"),
        page.locator(".figures"),
        user.plot(page, "gantt"),
        user.plot(page, "bounds"),
        page.get_by_text("bottleneck"),
        user.button(page, "Solve"),
    ]:
        expect(shown).to_be_in_viewport(ratio=1)
    assert [url for url in requests if not url.startswith((server.url, "data:", "blob:"))] == []
    listening = [c for c in server.process.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}

    # Inputs that were folded away during a redraw must still show the values in use.
    user.choose(page, "Q · Part order", "NEH")
    page.get_by_text("Limits and parameters").click()
    usual = {p.name: str(p.default) for p in find_method("SH/GA/NEH").parameters}
    expect(page.get_by_role("spinbutton", name="Population")).to_have_value(usual["population"])
    user.press(page, "View")
    expect(page.get_by_role("spinbutton", name="To (min)")).to_have_value("44")


def test_edit_four_cells_and_the_demand_then_solve(page, server):
    user.open_planner(page, server)
    for column, text in enumerate(["3", "2.5", "2", "5"], 1):
        user.type_cell(page, "routes", 0, column, text)
    user.type_cell(page, "products", 0, 1, "6")
    expect(user.status(page)).to_contain_text("Out of date")
    user.choose(page, "S · Block sizes", "Equal")
    user.choose(page, "S · Block sizes", "GA")
    user.press(page, "Solve")
    expect(user.status(page)).to_contain_text("Found by SH/GA/Johnson")

    example = read("worked-example")
    first, second, *others = example.routes
    routes = (first._replace(setup=3, time=2.5), second._replace(setup=2, time=5), *others)
    edited = replace(example, routes=routes, products=[example.products[0]._replace(demand=6)])
    result = solve(edited, "SH/GA/Johnson")
    expect(user.figure(page, "Makespan")).to_have_text(f"{result.makespan:g}")
    expect(user.plot(page, "gantt")).to_contain_text(f"Makespan {result.makespan:g}")
    bars = user.bars(page)
    for row in result.operations:
        name = row.part if row.kind == "process" else row.kind.capitalize()
        own = [bar for bar in bars if (bar["machine"], bar["name"]) == (row.machine, name)]
        assert row.start in [bar["start"] for bar in own], row
        assert row.end in [bar["end"] for bar in own], row
    # The drawing itself: the rightmost bar ends where the axis shows the makespan.
    ends = (
        user.plot(page, "gantt")
        .locator(".bars .point path")
        .evaluate_all("paths => paths.map(path => path.getBoundingClientRect().right)")
    )
    right, _ = user.pixel(page, "gantt", result.makespan, "Assembly M1")
    assert max(ends) == pytest.approx(right, abs=2)


def test_the_four_published_plans_typed_by_hand(page, server):
    user.open_planner(page, server)
    user.open_tab(page, "Edit blocks")
    for label, text, makespan in [
        ("Part order in all blocks", "1, 2, 3", "49"),
        ("Block sizes", "1,1,1,1", "54"),
        ("Block sizes", "2, 2", "50"),
        ("Block sizes", "3, 1", "49"),
        ("Part order in all blocks", "Part 2, Part 3, Part 1", "44"),
    ]:
        user.enter(page, label, text)
        expect(user.plot(page, "gantt")).to_contain_text(f"Makespan {makespan}")
        user.settle(page)
    user.enter(page, "Block sizes", "3, 3")
    expect(page.get_by_role("alert")).to_contain_text("add up to 6")
    expect(page.get_by_role("textbox", name="Block sizes")).to_have_value("3, 3")
    expect(user.figure(page, "Makespan")).to_have_text("44")
