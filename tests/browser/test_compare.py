import re

from playwright.sync_api import expect

from tests.browser.driving import (
    button,
    cell,
    choose,
    enter,
    figure,
    go_to,
    open_planner,
    open_tab,
    plot,
    press,
    settle,
)


def test_a_generated_problem_is_opened_compared_and_studied(page, server):
    page.goto(f"{server.url}/generate")
    enter(page, "Parts of the product", "9-2")
    expect(page.get_by_role("alert")).to_contain_text('parts cannot be "9-2"')
    enter(page, "Parts of the product", "12")
    expect(figure(page, "Parts")).to_have_text("12")
    press(page, "Open in the planner")
    expect(page.locator(".note.title")).to_have_text("blocks demand=50 parts=12 machines=3 seed=0")

    go_to(page, "Compare methods")
    enter(page, "Time limit for each run (s)", "600")
    expect(page.get_by_text("20 runs, at most 12,000 s")).to_be_visible()
    press(page, "Compare")
    expect(page.get_by_text("Run 1 of 20")).to_be_visible()
    page.reload()
    expect(page.get_by_text("20 runs, at most 12,000 s")).to_be_visible()
    press(page, "Stop")
    expect(page.get_by_text("Stopped before the first run had finished")).to_be_visible()
    expect(button(page, "Compare")).to_be_enabled()
    enter(page, "Time limit for each run (s)", "0")
    expect(page.get_by_text("20 runs, each to its method's own end")).to_be_visible()

    page.get_by_text("Parameters", exact=True).click()
    enter(page, "Method", "Fixed/GA/NEH:blocks=5,stall=2")
    expect(page.get_by_text("L9: 9 variants. With 1 problem and 5 seeds")).to_be_visible()
    enter(page, "Levels of population", "2, 1")
    expect(page.get_by_role("alert")).to_contain_text('population cannot be "1"')
    enter(page, "Levels of population", "2, 60")
    expect(button(page, "Run the study")).to_be_enabled()
    press(page, "Run the study")
    expect(page.locator(".st-key-conclusion")).to_contain_text("clearly matters for “population”")
    expect(cell(page, "factors", 0, 1)).to_have_text("60")
    expect(plot(page, "effects").locator(".xtick")).to_have_count(2 + 3 + 3)
    open_tab(page, "Main effects")
    expect(plot(page, "effects").locator(".yerror")).to_have_count(2 + 3 + 3)
    press(page, "Compare the best levels with the defaults")
    expect(page.get_by_text("10 runs, each to")).to_be_visible()
    expect(page.locator(".st-key-conclusion")).to_contain_text("mean makespan")


def test_a_comparison_ranks_the_methods_and_shows_their_schedules(page, server):
    open_planner(page, server)
    go_to(page, "Compare methods")
    enter(page, "Seeds", "2")
    expect(page.get_by_text("8 runs, each to its method's own end")).to_be_visible()
    press(page, "Add a variant")
    choose(page, "Number of blocks", "Fixed")
    expect(page.get_by_text("Fixed/GA/Johnson", exact=True)).to_be_visible()
    press(page, "Add")
    expect(page.get_by_text("10 runs, each to")).to_be_visible()
    page.keyboard.press("Escape")
    press(page, "Compare")

    conclusion = page.locator(".st-key-conclusion")
    expect(conclusion).to_contain_text(
        "“best” has the shortest mean makespan: 43 min, proven optimal"
    )
    expect(cell(page, "standings", 0, 0)).to_have_text("best")
    expect(cell(page, "standings", 4, 1)).to_have_text("2")
    legend = plot(page, "convergence").locator(".legendtext")
    expect(legend).to_have_count(6)
    expect(legend.last).to_have_text("Lower bound 43")

    page.reload()
    expect(page.get_by_text("10 runs, each to")).to_be_visible()
    open_tab(page, "All pairs")
    expect(plot(page, "pairs").locator(".ytick")).to_have_count(10)
    open_tab(page, "Schedules")
    choose(page, "Lower chart", "SH/SA/NEH")
    expect(plot(page, "schedules")).to_contain_text(re.compile("best, seed.*SH/SA/NEH, seed"))
    settle(page)
    press(page, "Open in the planner")
    expect(figure(page, "Makespan")).to_have_text("43")
