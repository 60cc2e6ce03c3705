from playwright.sync_api import expect

from dashboard.lessons import LESSONS
from tests.browser.driving import (
    bars,
    figure,
    plot,
    press,
    settle,
)


def text(page):
    return page.get_by_test_id("stMain")


def arrive(page, address):
    expect(page.locator(".note.title")).to_have_text(LESSONS[address].title)
    expect(plot(page, "lesson").locator(".bars .point").first).to_be_attached()
    settle(page)


def test_walking_through_the_lessons(page, server):
    shown = {
        "blocks": [f"Makespan {makespan}" for makespan in (54, 50, 49, 44, 43)],
        "step-by-step": ["Stage 1 M1 is set up for Part 2 of block 1"],
        "johnson": ["The rule saves 4 min"],
        "block-count": ["of the 200 counts"],
        "bounds": ["LB1, as published: 40 min", "LB2, as published: 26.5", "LB3, as published: 37"],
        "lot-streaming": [f"Makespan {makespan}" for makespan in (67, 61, 52)],
        "batches": ["= 73", "Makespan 92"],
        "aging": ["Wear costs 117 min"],
        "blocking": ["Another order wins back 5 min"],
    }
    assert list(shown) == list(LESSONS)
    page.goto(f"{server.url}/learn")
    for index, (address, passages) in enumerate(shown.items()):
        if index:
            press(page, f"Next: {LESSONS[address].title}")
            expect(page).to_have_url(f"{server.url}/learn?lesson={address}")
        arrive(page, address)
        for passage in passages:
            expect(text(page)).to_contain_text(passage)
        assert page.locator("[class*=st-key-open-] button").count()

    page.get_by_test_id("stSidebar").get_by_text(LESSONS["blocks"].title).click()
    arrive(page, "blocks")
    page.locator(".st-key-open-4 button").click()
    expect(figure(page, "Makespan")).to_have_text("43")


def test_a_lesson_has_its_own_address_and_its_slider_builds_the_schedule(page, server):
    page.goto(f"{server.url}/learn?lesson=step-by-step")
    arrive(page, "step-by-step")
    assert {(bar["name"], bar["end"]) for bar in bars(page, "lesson")} == {("Setup", 1)}
    press(page, "Forward")
    expect(text(page)).to_contain_text("At 1:")
    page.get_by_role("slider").press("End")
    expect(text(page)).to_contain_text("All is done after 44 min")
    settle(page)
    assert max(bar["end"] for bar in bars(page, "lesson")) == 44
