"""What needs a real browser. tests/dashboard/test_learn_page.py draws every lesson."""

from playwright.sync_api import expect

from dashboard.lessons import LESSONS
from tests.browser.driving import bars, enter, figure, plot, settle


def text(page):
    return page.get_by_test_id("stMain")


def arrive(page, address):
    expect(page.locator(".note.title")).to_have_text(LESSONS[address].title)
    expect(page.locator(".note.title")).to_be_in_viewport()
    settle(page)


def test_a_student_solves_the_exercise_that_a_teacher_handed_out(page, server):
    address = f"{server.url}/learn?lesson=your-turn&problem=1"
    page.goto(address)
    arrive(page, "your-turn")
    for sizes, order, verdict in (
        ("3 + 3", "1-2-2", "has part 2 more than once"),
        ("3 + 3", "2-3-1", "longer than the optimum"),
        ("4 + 2", "2-3-1 then 1-3-2", "It is optimal"),
    ):
        page.get_by_label("Block sizes").fill(sizes)
        enter(page, "Part order", order)
        expect(text(page)).to_contain_text(verdict)
        settle(page)
    expect(figure(page, "Your plan")).to_have_text("65")
    expect(plot(page, "lesson")).to_contain_text("Makespan 65")
    page.get_by_role("button", name="Hand it out").click()
    expect(page.get_by_test_id("stCode")).to_have_text(address)


def test_a_slider_builds_the_schedule_and_a_lessons_plan_opens_on_the_plan_page(page, server):
    page.goto(f"{server.url}/learn?lesson=step-by-step")
    expect(plot(page, "lesson").locator(".bars .point").first).to_be_attached()
    arrive(page, "step-by-step")
    assert {(bar["name"], bar["end"]) for bar in bars(page, "lesson")} == {("Setup", 1)}
    page.get_by_role("slider").press("End")
    expect(text(page)).to_contain_text("All is done after 44 min")
    settle(page)
    assert max(bar["end"] for bar in bars(page, "lesson")) == 44

    page.get_by_test_id("stSidebar").get_by_text(LESSONS["block-bound"].title).click()
    expect(page).to_have_url(f"{server.url}/learn?lesson=block-bound")
    arrive(page, "block-bound")
    text(page).evaluate("main => main.scrollTo(0, main.scrollHeight)")
    page.go_back()
    arrive(page, "step-by-step")
    page.locator(".st-key-open-plan button").click()
    expect(page).to_have_url(f"{server.url}/")
    expect(figure(page, "Makespan")).to_have_text("44")
