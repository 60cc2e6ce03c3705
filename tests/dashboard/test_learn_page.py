"""The Learn page without a browser: every lesson draws, and the exercise answers a student."""

import re
from dataclasses import replace
from html import unescape
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.lessons import LESSONS
from dashboard.lessons.common.examples import PLANNERS_DATA
from dashboard.state.draft import Draft
from dashboard.state.work import Work
from sample_data import SAMPLES
from sched_core import read, solve
from tests.dashboard.test_workspace import opened

SHOWN = {
    "blocks": "Fewer blocks save 4 min",
    "step-by-step": "Stage 1 M1 is set up for Part 2 of block 1",
    "your-turn": "Finish 4 units as early as you can",
    "johnson": "The rule saves 6 min",
    "neh": "where does Part 3 fit best?",
    "block-count": "of the 40 counts",
    "annealing": "Move 1, at temperature 1,000",
    "genetic": "Generation 0 is drawn at random",
    "bounds": "(LB2): 26.5 min",
    "block-bound": "No plan is shorter than 43 min",
    "lot-streaming": "This saves 2 min on the paper's best plan",
    "due-dates": "Done at 94: 24 min late",
    "batches": "= 73",
    "aging": "Wear costs 117 min",
    "blocking": "Another order wins back 5 min",
}


def learn_page():
    from dashboard.views.learn import page as learn

    learn.render()


@pytest.fixture
def visit(tmp_path, monkeypatch):
    """Opens an address, for someone without OR-Tools whose Plan page holds a factory."""
    monkeypatch.setattr("sched_core.methods.exact.find_spec", lambda name: None)
    factory, space = read("pump-factory"), opened(tmp_path)
    space.change(lambda _: Work(Draft.of(factory)))

    def open_address(**address):
        page = AppTest.from_function(learn_page, default_timeout=300)
        page.session_state["workspace"] = space
        page.query_params.update(address)
        return page.run()

    return open_address


def text(page):
    assert not page.exception, page.exception[0].stack_trace
    return unescape(" ".join(element.proto.body for element in page.get("html")))


def press(page, label):
    return text(next(b for b in page.button if b.label.startswith(label)).click().run())


def answer(page, sizes, order):
    fields = {field.label: field for field in page.text_input}
    fields["Block sizes"].set_value(sizes)
    fields["Part order"].set_value(order)
    return press(page, "Try my plan")


def test_next_leads_through_all_lessons_each_on_its_own_example(visit):
    assert list(SHOWN) == list(LESSONS)
    page = visit()
    for index, passage in enumerate(SHOWN.values()):
        assert passage in (press(page, "Next") if index else text(page))


@pytest.mark.parametrize(
    ("lesson", "says"),
    [
        ("step-by-step", "At Mon 4 Jan 06:00"),
        ("johnson", "they aim at due dates"),
        ("block-count", "they aim at due dates"),
        ("bounds", "your data put due dates first"),
    ],
)
def test_a_lesson_takes_a_real_shop_or_says_why_not(visit, lesson, says):
    page = visit(lesson=lesson)
    assert says in text(page.radio(f"{lesson}-numbers").set_value(PLANNERS_DATA).run())


@pytest.mark.parametrize("name", SAMPLES)
def test_every_lesson_that_takes_data_draws_on_every_sample(visit, name):
    for lesson in ("step-by-step", "johnson", "block-count", "bounds"):
        page = visit(lesson=lesson)
        page.session_state["workspace"].change(lambda _: Work(Draft.of(read(name))))
        shown = text(page.radio(f"{lesson}-numbers").set_value(PLANNERS_DATA).run())
        assert not re.search(r"\b(nan|inf|None)\b|(saves|loses) 0 ", shown.split("<style>")[0])
        assert page.get("plotly_chart")


def test_the_searches_go_step_by_step(visit):
    assert "This time it is refused" in press(visit(lesson="annealing"), "Refused")
    page = visit(lesson="genetic")
    assert "<dt>Crossover</dt>" in press(page, "Forward")
    assert "the GA stops here" in text(page.slider[0].set_value(page.slider[0].max).run())
    assert "(seed 1)" in press(page, "Run it with another seed")


def test_a_student_mends_a_mistake_improves_and_keeps_the_plan_pages_work(visit):
    page = visit(lesson="your-turn")
    space = page.session_state["workspace"]
    space.change(lambda work: work.with_result(solve(space.problem, "J1")))
    before = space.work
    assert "The sizes add up to 5, but the demand is 4" in answer(page, "3 + 2", "1-2-3")
    assert "6 min (13.6%) longer than the paper's plan, and 7 min (16.3%) longer than the opt" in (
        answer(page, "2 + 2", "1-2-3")
    )
    solved = answer(page, "3 + 1", "2-3-1 then 1-3-2")
    assert (
        "Solved! Your plan is 1 min (2.3%) shorter than the paper's plan. It is optimal" in solved
    )
    assert "<td>2 + 2</td><td>1-2-3</td>" in solved
    assert "Solved" not in press(page, "The streaming example")
    assert space.work is before


def test_the_word_optimum_needs_a_proof(visit):
    page = visit(problem="streaming-example")  # its best plan takes 52, and its bound is 49
    page.toggle[0].set_value(True)
    solved = answer(page, "3 + 1", "2-3-1")
    assert "None of the 2,058 plans that can be typed here is shorter" in solved
    assert "optim" not in solved
    assert "it needs OR-Tools" in solved


def test_a_proof_names_the_block_order_as_another_lesson_beats_it_without(visit):
    page = visit(problem="streaming-example")
    assert "blocks, which run in turn" in text(page)
    page.session_state["exact streaming-example"] = replace(
        solve(read("streaming-example"), iterations=5000), bounds={"exact": 52}
    )
    solved = answer(page, "3 + 1", "2-3-1")
    assert "so no schedule whose blocks run in turn is shorter" in solved
    assert "the shortest schedule whose blocks run in turn takes 52 min" in solved


def test_step_by_step_says_whose_plan_it_shows_and_what_that_fixes(visit):
    page = visit(lesson="step-by-step")
    assert "At 44:" in text(page.slider[0].set_value(page.slider[0].max).run())
    shown = text(page.radio("step-by-step-numbers").set_value(PLANNERS_DATA).run())
    assert "no plan for these data" in shown
    space = page.session_state["workspace"]
    space.change(lambda work: work.with_result(solve(space.problem, iterations=2000, workers=1)))
    shown = text(page.run())
    assert "also fixes each lot's machine and turn" in shown
    assert "no plan for these data" not in shown


def test_the_exact_solver_can_supply_that_proof(visit, monkeypatch):
    monkeypatch.undo()
    page = visit(problem="1003")  # its best plan takes 58, and its bound is 57
    assert "longer than the best plan here" in answer(page, "3 + 3", "1-2-3")
    settled = press(page, "Let the exact solver")
    assert "proven that the shortest schedule whose blocks run in turn takes 58 min" in settled
    assert "longer than the optimum" in settled


def test_a_new_problem_gets_an_address_that_opens_it_again(visit, monkeypatch):
    monkeypatch.setattr("sched_core.teaching.exercises._SHORT_NUMBERS", [2] * 30)
    page = visit(lesson="your-turn")
    task = press(page, "A new problem")
    assert "Problem 2" in task
    assert page.code[0].value.endswith("?lesson=your-turn&problem=2")
    assert text(visit(lesson="your-turn", problem="002")) == task


@pytest.mark.parametrize(
    "name", ["0", "1000000", "47a", "", "-3", "²", "<b>x", "9" * 5000], ids=lambda n: n[:8]
)
def test_a_bad_address_says_so_and_sets_no_other_problem(visit, name):
    page = visit(lesson="your-turn", problem=name)
    assert f'There is no problem "{name[:60]}' in text(page)
    assert [field.label for field in page.text_input] == ["Problem number"]
    assert "Problem 1" in text(page.text_input[0].set_value(" 1").run())


def test_an_unknown_lesson(visit):
    assert 'There is no lesson "nope"' in text(visit(lesson="nope"))


def test_the_teachers_page_lists_every_lesson_and_its_addresses_open(visit):
    manual = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `([a-z-]+)` \|", manual, re.MULTILINE) == list(LESSONS)
    addresses = [dict(parse_qsl(query)) for query in re.findall(r"/learn\?([^`]+)", manual)]
    assert addresses
    for address in addresses:
        shown = text(visit(**address))
        assert LESSONS[address["lesson"]].title in shown
        assert "There is no" not in shown
