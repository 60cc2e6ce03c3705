"""The first screen, and what a planner does to the worked example from there."""

import re

import pytest

pytest.importorskip("playwright")
from playwright.sync_api import expect

from sched_core import read, solve
from sched_core.methods.registry import find_method
from tests.browser import driving as user


def expect_makespan(page, value):
    expect(user.figure(page, "Makespan")).to_have_text(value)
    expect(user.plot(page, "gantt")).to_contain_text(f"Makespan {value}")
    user.settle(page)


def test_the_first_screen_and_the_published_plans_typed_by_hand(page, server):
    user.open_planner(page, server)
    first_screen(page)
    listening = [c for c in server.process.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    the_bars_are_the_schedule(page, solve(read("worked-example"), "SH/GA/Johnson"))

    user.open_tab(page, "Edit blocks")
    user.enter(page, "Part order in all blocks", "1, 2, 3")
    expect_makespan(page, "49")
    for sizes, makespan in ("1,1,1,1", "54"), ("2, 2", "50"), ("3, 1", "49"):
        user.type_sizes(page, sizes)
        expect_makespan(page, makespan)
    user.type_sizes(page, "3, 3")
    expect(page.get_by_role("alert")).to_contain_text("add up to 6")
    expect(page.get_by_role("textbox", name="Block sizes")).to_have_value("3, 3")
    user.press(page, "Split")
    expect(page.get_by_role("textbox", name="Block sizes")).to_have_value("2, 1, 1")
    expect(page.locator('[data-figure="Makespan"]')).to_contain_text(re.compile(r"\d from 49"))
    user.press(page, "Improve")
    expect_makespan(page, "43")
    expect(page.locator('[data-figure="Gap"]')).to_contain_text("optimal")

    # Inputs that were folded away during a redraw must still show the values in use.
    page.get_by_text("Limits and parameters").click()
    usual = {p.name: str(p.default) for p in find_method("SH/GA/Johnson").parameters}
    expect(page.get_by_role("spinbutton", name="Population")).to_have_value(usual["population"])
    user.button(page, "Solve").press("Enter")
    expect_makespan(page, "44")
    expect(user.button(page, "Solve")).to_be_focused()

    page.set_viewport_size({"width": 800, "height": 768})
    page.wait_for_function("document.querySelector('.gantt .main-svg').clientWidth > 520")
    assert page.locator(".note.title").evaluate("title => title.scrollWidth <= title.clientWidth")


def first_screen(page):
    for label, value in ("Makespan", "44"), ("Lower bound", "43"), ("Gap", "2.3%"):
        expect(user.figure(page, label)).to_have_text(value)
    expect(user.legend(page)).to_have_text(["Part 1", "Part 2", "Part 3", "Setup", "Assembly"])
    expect(user.plot(page, "bounds")).to_contain_text("Feeding assembly")
    text = page.locator(".note.title").evaluate("title => getComputedStyle(title).color")
    expect(user.plot(page, "bounds").locator(".ytick text").first).to_have_css("fill", text)
    expect(user.plot(page, "bounds").locator(".modebar-btn")).to_have_count(0)
    bounds = user.plot(page, "bounds").evaluate("p => [p._fullData[0].y, [...p._fullData[0].x]]")
    assert dict(zip(*bounds, strict=True)).items() >= {"LB1": 40, "LB2": 26.5, "LB3": 37}.items()
    for shown in [
        *(page.get_by_role("combobox", name=f"{slot} · ") for slot in "NSQ"),
        page.locator(".figures"),
        user.plot(page, "gantt"),
        user.plot(page, "bounds"),
        page.get_by_role("textbox", name="Block sizes"),
        page.get_by_text("bottleneck"),
        user.button(page, "Solve"),
    ]:
        expect(shown).to_be_in_viewport(ratio=1)


def the_bars_are_the_schedule(page, result):
    bars = user.bars(page)
    for row in result.operations:
        name = row.part if row.kind == "process" else row.kind.capitalize()
        own = [bar for bar in bars if (bar["machine"], bar["name"]) == (row.machine, name)]
        assert row.start in [bar["start"] for bar in own], row
        assert row.end in [bar["end"] for bar in own], row
    # The drawing itself: the rightmost bar ends where the axis shows the makespan.
    paths = user.plot(page, "gantt").locator(".bars .point path")
    ends = paths.evaluate_all("paths => paths.map(path => path.getBoundingClientRect().right)")
    right, _ = user.pixel(page, "gantt", result.makespan, "Assembly M1")
    assert max(ends) == pytest.approx(right, abs=2)


def test_zoom_pan_and_move_a_lot_by_keyboard(page, server):
    user.open_planner(page, server)
    page.mouse.move(*user.pixel(page, "gantt", 12, "Assembly M1"))
    for _ in range(6):
        page.mouse.wheel(0, -100)
    expect(user.button(page, "Show all")).to_be_visible()
    user.settle(page)
    start, end = user.window(page)
    assert 0 < start < 12 < end < 36
    assert max(bar["end"] for bar in user.bars(page)) == pytest.approx(end)
    beyond = "plot => plot.data.filter(trace => trace.meta == 'outside').flatMap(trace => trace.x)"
    assert 44 in user.plot(page, "gantt").evaluate(beyond)

    user.drag(page, (16, "Assembly M1"), (12, "Assembly M1"))
    user.settle(page)
    panned = user.window(page)
    assert panned == pytest.approx([start + 4, end + 4], abs=0.3)
    assert max(bar["end"] for bar in user.bars(page)) == pytest.approx(panned[1])

    user.click_point(page, "gantt", 15, "Stage 1 M1")
    picked = page.locator(".st-key-lot .note")
    expect(picked).to_have_text("3 × Part 1 (Block 1) 13 to 25 (12 min)")
    assert user.window(page) == panned
    expect(page.locator(".gantt")).to_have_css("outline-style", "none")
    page.keyboard.press("Shift+ArrowLeft")
    expect(picked).to_have_text("3 × Part 1 (Block 1) 6 to 18 (12 min)")
    expect_makespan(page, "49")
    page.keyboard.press("Shift+ArrowDown")
    expect(page.get_by_role("alert")).to_contain_text("No machine below Stage 1 M1")
    page.keyboard.press("Control+z")
    expect_makespan(page, "44")
    assert user.window(page) == panned

    user.press(page, "View")
    user.enter(page, "From (min)", "10")
    user.settle(page)
    user.choose(page, "Stages", "Assembly")
    expect(user.plot(page, "gantt")).not_to_contain_text("Stage 1 M1")
    assert user.window(page)[0] == 10
