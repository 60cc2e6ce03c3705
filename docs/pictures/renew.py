"""Takes the manual's pictures from the real dashboard, by walking through the tutorial.

Run `python -m docs.pictures.renew` from a checkout with the `dev` extra.
"""

import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, expect, sync_playwright

from sched_core import io, read
from tests.browser import driving as user
from tests.browser.harness import LAPTOP, PATIENCE_MS, Server, launch_chromium

FOLDER = Path(__file__).parent
_ANIMATION_MS = 800
# Without these, letters get coloured fringes, and small words run together.
_TRUE_TO_THE_PAGE = (
    "--force-color-profile=srgb",
    "--disable-lcd-text",
    "--font-render-hinting=none",
)


def take(page: Page, name: str, part: Locator | None = None) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(_ANIMATION_MS)
    (part or page).screenshot(path=FOLDER / f"{name}.png")


def open_workbook(page: Page) -> None:
    user.upload(page, "pumps.xlsx", io.export(read("pump-factory"), "xlsx"))
    expect(user.button(page, "Open and solve")).to_be_visible()
    take(page, "open", page.get_by_role("dialog"))
    user.press(page, "Open and solve")
    expect(user.figure(page, "Orders on time")).to_have_text("5 of 6")
    user.settle(page)
    take(page, "pump-factory")


def find_the_late_order(page: Page) -> None:
    page.locator(".orders li").first.click()
    expect(page.locator(".st-key-reasons")).to_contain_text("SO-1043")
    user.settle(page)
    take(page, "late-order", page.locator(".st-key-result"))


def adopt_overtime(page: Page) -> None:
    user.open_tab(page, "What would help most?")
    user.press(page, "Try them all")
    expect(user.plot(page, "what-if")).to_be_visible()
    user.settle(page)
    take(page, "what-would-help", user.plot(page, "what-if"))
    ranked = page.locator(".st-key-ranking").get_by_test_id("stHorizontalBlock")
    ranked.filter(has_text="Overtime for all").get_by_role("button", name="Adopt").first.click()
    expect(user.figure(page, "Orders on time")).to_have_text("6 of 6")
    user.settle(page)


def print_a_list(page: Page) -> None:
    report = user.download(page, "Report to read or print").decode()
    paper = page.context.new_page()
    paper.set_viewport_size({"width": 1000, "height": 700})
    paper.set_content(report)
    mill = paper.get_by_role("heading", name="Mill 1")
    take(paper, "dispatch-list", paper.locator("#dispatch section").filter(has=mill))


def main() -> None:
    expect.set_options(timeout=PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        launch_chromium(playwright, *_TRUE_TO_THE_PAGE) as browser,
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
    ):
        page = browser.new_context(viewport=LAPTOP).new_page()
        page.set_default_timeout(PATIENCE_MS)
        user.open_planner(page, server)
        take(page, "worked-example")
        for step in open_workbook, find_the_late_order, adopt_overtime, print_a_list:
            step(page)


if __name__ == "__main__":
    main()
