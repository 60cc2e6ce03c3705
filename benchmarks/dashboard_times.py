"""Seconds from an action in the dashboard until Chromium has drawn the chart that it leads to.

Run as `python -m benchmarks.dashboard_times [launch] [actions] [ORDER_BOOK ...]`, from a checkout
with the `dev` extra, on a quiet machine. Each problem file with orders is opened, solved, and then
zoomed, clicked and edited. Actions are timed after all kernels are compiled.
"""

import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, expect, sync_playwright

from sched_core import Problem, io, read
from tests.browser import driving as user
from tests.browser.harness import LAPTOP, PATIENCE_MS, Server, launch_chromium

REPEATS = 5
_LARGE_ORDER_BOOK = 100  # products, from which an action may take 3 s
Row = tuple[str, list[float], float]  # what, the seconds of each repeat, the target

# Plotly replaces `_fullData` with every drawing, so a mark on it tells the old chart from the new.
_MARK = "() => document.querySelectorAll('.js-plotly-plot').forEach(p => p._fullData.old = true)"
_DRAWN = """keys => keys.every(key => {
    const plot = document.querySelector(`.st-key-${key} .js-plotly-plot`);
    return plot?._fullData && !plot._fullData.old && plot.querySelector('.trace')})"""
_PAINTED = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def wait_until_drawn(page: Page, *charts: str) -> None:
    page.wait_for_function(_DRAWN, arg=list(charts or ["gantt"]))
    page.evaluate(_PAINTED)


def timed(page: Page, action: Callable[[], Any], *charts: str) -> float:
    user.settle(page)
    return timed_from_now(page, action, *charts)


def timed_from_now(page: Page, action: Callable[[], Any], *charts: str) -> float:
    """Without waiting for the page to settle, which it does not while a lot is held."""
    page.evaluate(_MARK)
    started = time.perf_counter()
    action()
    wait_until_drawn(page, *charts)
    return time.perf_counter() - started


@contextmanager
def visit(browser: Browser, problem: Problem | None = None, **environment: str) -> Iterator[Page]:
    """Starts a server with no saved work, and opens its address in a browser with no cache."""
    with tempfile.TemporaryDirectory() as folder, browser.new_context(viewport=LAPTOP) as context:
        context.set_default_timeout(PATIENCE_MS)
        arguments = []
        if problem:
            io.write(problem, Path(folder, "shop.json"))
            arguments.append("shop.json")
        with Server(Path(folder), *arguments, **environment) as server:
            page = context.new_page()
            page.goto(server.url, wait_until="commit")
            yield page


def launches(browser: Browser) -> Iterator[Row]:
    def launch(**environment: str) -> float:
        started = time.perf_counter()
        with visit(browser, **environment) as page:
            wait_until_drawn(page)
            return time.perf_counter() - started

    with tempfile.TemporaryDirectory() as cache:
        yield "Very first launch, nothing compiled", [launch(NUMBA_CACHE_DIR=cache)], 15
        yield "Later launch", [launch(NUMBA_CACHE_DIR=cache) for _ in range(REPEATS)], 4


def press_shop(demand: int, copies: int) -> Problem:
    """The press shop with each of its ten parts so many times."""
    shop = read("press-shop")

    def copied(rows: Any) -> Any:
        return [row._replace(part=f"{row.part} {n + 1}") for n in range(copies) for row in rows]

    products = (shop.products[0]._replace(demand=demand),)
    return replace(shop, routes=copied(shop.routes), bom=copied(shop.bom), products=products)


def with_blocks(page: Page, demand: int, count: int) -> None:
    """Ends the opening search, and types equal blocks in place of what it found."""
    stop = user.button(page, "Stop")
    expect(stop.or_(user.plot(page, "gantt")).first).to_be_visible()
    stop.evaluate_all("buttons => buttons.forEach(button => button.click())")
    wait_until_drawn(page)
    user.open_tab(page, "Edit blocks")
    user.type_sizes(page, ", ".join([str(demand // count)] * count))
    expect(user.status(page)).to_have_text("Edited by hand")
    wait_until_drawn(page)


def splits(page: Page) -> list[float]:
    seconds = []
    for _ in range(REPEATS):
        seconds.append(timed(page, lambda: user.press(page, "Split")))
        timed(page, lambda: user.press(page, "Undo"))
    return seconds


def stops(page: Page) -> list[float]:
    """From a poor plan, so that what the search has found always looks different."""
    user.choose(page, "Method", "Best (recommended)")
    user.enter(page, "Time limit (s)", "60")
    seconds = []
    for _ in range(REPEATS):
        user.settle(page)
        user.press(page, "Solve")
        expect(page.get_by_text(re.compile(r"^[1-9]\d* s · best so far"))).to_be_visible()
        page.evaluate(_MARK)
        started = time.perf_counter()
        user.press(page, "Stop")
        wait_until_drawn(page)
        seconds.append(time.perf_counter() - started)
        timed(page, lambda: user.press(page, "Undo"))
    return seconds


def large_charts(page: Page, size: str) -> Iterator[Row]:
    yield f"Block edit, {size}", splits(page), 3
    why = []
    for _ in range(REPEATS):
        charts = "gantt", "critical-path", "machine-time", "stock"
        why.append(timed(page, lambda: user.open_tab(page, "Why this long?"), *charts))
        timed(page, lambda: user.open_tab(page, "Edit blocks"))
    yield f"Why this long? (four charts), {size}", why, 3
    user.press(page, "View")
    ends = [str(100 * n) for n in range(1, REPEATS + 1)]
    zooms = [timed(page, partial(user.enter, page, "To (min)", end)) for end in ends]
    yield f"Time window, {size}", zooms, 3


def compile_kernels() -> None:
    subprocess.run([sys.executable, "-m", "sched_core.warm_up"], check=True, capture_output=True)


def work_in_chart(page: Page) -> Iterator[tuple[str, list[float]]]:
    """Each edit is undone, and each zoom starts from the whole plan, where most is to be drawn."""

    def repeated(prepare: Callable[[int], Callable[[], Any]], back: str) -> list[float]:
        seconds = []
        for number in range(REPEATS):
            user.settle(page)
            seconds.append(timed_from_now(page, prepare(number)))
            timed(page, lambda: user.press(page, back))
        return seconds

    def zoom(number: int) -> Callable[[], None]:
        page.mouse.move(*user.lot_pixel(page, 3 * number))

        def turn_wheel() -> None:
            page.mouse.wheel(0, -100)
            expect(page.locator(".gantt")).to_have_attribute("aria-busy", "true")
            page.wait_for_function("() => document.querySelector('.gantt[aria-busy=false]')")

        return turn_wheel

    def click_lot(number: int) -> Callable[[], None]:
        return partial(page.mouse.click, *user.lot_pixel(page, 3 * number))

    def drag_lot(number: int) -> Callable[[], None]:
        start, end = user.swap_pixels(page, number)
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=3)
        return page.mouse.up

    def merge_blocks(number: int) -> Callable[[], None]:
        fields = page.locator(".sizes li input")
        values = fields.evaluate_all("fields => fields.map(field => field.value)")
        index = [index for index, value in enumerate(values) if "," in value][number]
        fields.nth(index).fill(str(sum(map(int, values[index].split(",")))))
        return partial(page.keyboard.press, "Enter")

    orders = page.locator(".orders li button")
    yield "Zoom", repeated(zoom, "Show all")
    yield "Click an order", repeated(lambda number: orders.nth(number).click, "Show all")
    yield "Click a lot", repeated(click_lot, "Show all")
    yield "Drag a lot", repeated(drag_lot, "Undo")
    yield "Type block sizes", repeated(merge_blocks, "Undo")


def order_book(file: str, browser: Browser) -> Iterator[Row]:
    compile_kernels()
    problem = read(file)
    target = 3 if len(problem.shop.products) >= _LARGE_ORDER_BOOK else 1
    with visit(browser, problem) as page:
        wait_until_drawn(page)
        for what, seconds in work_in_chart(page):
            yield f"{what}, {Path(file).name}", seconds, target


def actions(browser: Browser) -> Iterator[Row]:
    compile_kernels()
    with visit(browser, read("press-shop")) as page:
        with_blocks(page, 200, 10)
        yield "Block edit, press shop", splits(page), 1
        yield "Stop, press shop", stops(page), 1
    with visit(browser, press_shop(500, 2)) as page:
        with_blocks(page, 500, 10)
        yield "Block edit, demand 500 and 20 parts", splits(page), 2
    for demand, copies, blocks in (5_000, 2, 100), (500, 20, 10):
        with visit(browser, press_shop(demand, copies)) as page:
            with_blocks(page, demand, blocks)
            yield from large_charts(
                page, f"demand {demand:,}, {10 * copies} parts, {blocks} blocks"
            )


def main() -> None:
    parts = {"launch": launches, "actions": actions}
    expect.set_options(timeout=PATIENCE_MS)
    print("| action | median (s) | slowest (s) | target (s) |\n| --- | ---: | ---: | ---: |")
    with sync_playwright() as playwright, launch_chromium(playwright) as browser:
        for name in sys.argv[1:] or parts:
            for what, seconds, target in parts.get(name, partial(order_book, name))(browser):
                median = statistics.median(seconds)
                print(f"| {what} | {median:.2f} | {max(seconds):.2f} | {target} |", flush=True)


if __name__ == "__main__":
    main()
