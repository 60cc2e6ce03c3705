"""The exercise: the student types a plan, and learns how good it is. The Plan page is not used.

The address names the problem, so that a teacher can hand it out.
"""

import random
import re
from dataclasses import replace
from functools import cache
from urllib.parse import urlsplit

import streamlit as st

from dashboard.lessons.common.controls import exact_button, exact_result
from dashboard.lessons.common.examples import sample
from dashboard.lessons.common.plan_cards import Card, show_cards
from dashboard.lessons.common.plan_facts import plan_title, schedule_kind, timespan
from dashboard.lessons.common.tables import Row, show_table, time_rows
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import Figure, count, fault_lines, figures, note, number, percent
from sched_core import InputError, Result, evaluate
from sched_core.charts import gantt_stack
from sched_core.model.faults import quote
from sched_core.teaching.answers import order_text, sizes_text, typed_plan
from sched_core.teaching.exercises import (
    NUMBERS,
    PAPERS_METHOD,
    Exercise,
    new_number,
    numbered_exercise,
    papers_exercise,
)
from sched_core.teaching.one_product import SECOND, assembly_time, the_product

PARAMETER = "problem"
_SAMPLES = {"worked-example": "The worked example", "streaming-example": "The streaming example"}
_FIELD = "problem-number"


def render() -> None:
    if (chosen := _choose_exercise()) is None:
        return
    name, exercise = chosen
    is_open = exercise.best.status != "optimal"
    if exact := exact_result(name):
        exercise = exercise.with_bounds_of(exact)
    tries: list[Result] = st.session_state.setdefault(f"tries {name}", [])
    left, right = st.columns([1.15, 1], gap="medium")
    with left:
        _show_task(exercise)
    with right:
        is_valid = _ask(name, exercise, tries)
    if tries and is_valid:
        _show_answer(exercise, tries)
        if is_open:
            if not exact:
                question = f"Could any {schedule_kind(exercise.problem)} beat the best plan here?"
                note(f"{question} The bounds leave it open.", "quiet")
            exact_button(name, exercise.best)
    if st.toggle("Show the solution", key=f"solution {name}"):
        show_cards(solution(exercise), "solution", can_open=False)


def _show_task(exercise: Exercise) -> None:
    problem = exercise.problem
    product, second = the_product(problem), len(problem.shop.stages[SECOND].machines)
    note(problem.name, "heading")
    note(
        f"Finish {product.demand} units as early as you can, in at most {product.max_blocks} "
        f"blocks, which run in turn. A unit needs one of each part. Stage 1 has one machine and "
        f"Stage 2 has {'one' if second == 1 else 'two'}. One bench assembles a unit in "
        f"{timespan(assembly_time(problem), problem)}. The parts' times are in minutes too:"
    )
    show_table(time_rows(problem))


def _ask(name: str, exercise: Exercise, tries: list[Result]) -> bool:
    """Adds a new answer to the tries. False if it has mistakes, which it then shows."""
    problem, demand = exercise.problem, the_product(exercise.problem).demand
    keys = f"sizes {name}", f"order {name}"
    if tries:  # Streamlit forgets a field while another lesson is open
        st.session_state.setdefault(keys[0], sizes_text(tries[-1].plan))
        st.session_state.setdefault(keys[1], order_text(problem, tries[-1].plan))
    with st.form(f"answer {name}"):
        left, right = st.columns([1, 1.7], gap="xsmall")
        example = f"such as {demand - demand // 2} + {demand // 2}"
        sizes = left.text_input("Block sizes", key=keys[0], placeholder=example)
        order = right.text_input("Part order", key=keys[1], placeholder="such as 1-2-3")
        note("One order serves all blocks. Or give each its own: 1-2-3 then 3-2-1.", "quiet")
        if not st.form_submit_button("Try my plan", type="primary"):
            return True
    try:
        plan = typed_plan(problem, sizes, order)
    except InputError as error:
        note(fault_lines(error), "error")
        return False
    tries[:] = [*(own for own in tries if own.plan != plan), evaluate(problem, plan)]
    return True


def _show_answer(exercise: Exercise, tries: list[Result]) -> None:
    answer, unit = replace(tries[-1], bounds=exercise.best.bounds), exercise.problem.time_unit
    left, right = st.columns([1.9, 1], gap="medium")
    with left:
        makespans = {"Your plan": answer, _papers_name(exercise): exercise.papers}
        makespans[_best_name(exercise)] = exercise.best
        figures(Figure(label, number(own.makespan), unit) for label, own in makespans.items())
        show_chart(gantt_stack({plan_title(answer): answer}, height=260), "lesson")
    with right:
        hint = exercise.hint(answer)
        note(verdict(exercise, answer), "info" if hint else "good")
        if hint:
            with st.expander("A hint"):
                note(hint)
        if len(tries) > 1:
            rows: list[Row] = [
                {
                    "Your tries": sizes_text(own.plan),
                    "Order": order_text(own.problem, own.plan),
                    "Makespan": own.makespan,
                }
                for own in reversed(tries)
            ]
            show_table(rows, [0])


def _papers_name(exercise: Exercise) -> str:
    return "The paper's method" if exercise.papers.method == PAPERS_METHOD else "The paper's plan"


def _best_name(exercise: Exercise) -> str:
    return "The optimum" if exercise.best.status == "optimal" else "The best plan here"


def verdict(exercise: Exercise, answer: Result) -> str:
    def against(other: Result, name: str) -> str:
        if not (longer := answer.makespan - other.makespan):
            return f"level with {name.lower()}"
        by = f"{timespan(abs(longer), answer.problem)} ({percent(abs(longer) / other.makespan)})"
        return f"{by} {'longer' if longer > 0 else 'shorter'} than {name.lower()}"

    papers = against(exercise.papers, _papers_name(exercise))
    if shorter := exercise.shorter_plans(answer):
        return (
            f"Your plan is {papers}, and {against(exercise.best, _best_name(exercise))}. Of the "
            f"{count(len(exercise.all_plans.makespans), 'plan')} that can be typed here, "
            f"{shorter:,} {'is' if shorter == 1 else 'are'} shorter."
        )
    return f"Solved! Your plan is {papers}. {_proof(exercise)}"


def _proof(exercise: Exercise) -> str:
    best, kind = exercise.best, schedule_kind(exercise.problem)
    if best.status == "optimal":
        return f"It is optimal: it meets a lower bound, so no {kind} is shorter."
    return (
        f"None of the {len(exercise.all_plans.makespans):,} plans that can be typed here is "
        "shorter. A schedule that also chooses each lot's machine and turn might be, but no "
        f"{kind} is below the lower bound of {timespan(best.lower_bound, best.problem)}."
    )


def solution(exercise: Exercise) -> list[Card]:
    papers, best = exercise.papers, exercise.best
    source = "The best of the paper's four plans."
    if papers.method == PAPERS_METHOD:
        source = f"What {PAPERS_METHOD} finds, the method of Fattahi et al. (2013)."
    return [
        Card(
            _papers_name(exercise),
            papers,
            f"{plan_title(papers)}. {source} The paper keeps one order for all blocks.",
        ),
        Card(_best_name(exercise), best, f"{plan_title(best)}. {_proof(exercise)}"),
    ]


def _choose_exercise() -> tuple[str, Exercise] | None:
    """Shows the ways to another problem. Returns the address's name for this one, if it has one."""
    asked = st.query_params.get(PARAMETER, next(iter(_SAMPLES))).strip()
    name = problem_name(asked)
    st.session_state[_FIELD] = "" if name in _SAMPLES else name or asked[:20]
    with st.container(horizontal=True, vertical_alignment="center"):
        for own, label in _SAMPLES.items():
            st.button(label, on_click=_go_to, args=(own,), disabled=own == name)
        st.button("A new problem", icon=":material/casino:", on_click=_go_to_new)
        st.text_input(
            "Problem number",
            key=_FIELD,
            placeholder="Problem number",
            label_visibility="collapsed",
            width=140,
            on_change=lambda: _go_to(st.session_state[_FIELD].strip() or next(iter(_SAMPLES))),
        )
        if name is not None:
            _hand_out(name)
    if name is None:
        # No other problem stands in: a student would solve it and take it for the one that was set.
        note(
            f"There is no problem {quote(asked)}. Check the address, type a whole number from "
            f"{NUMBERS[0]} to {NUMBERS[-1]} above, or pick another problem.",
            "error",
        )
        return None
    with st.spinner("Working out every plan"):
        return name, _sample_exercise(name) if name in _SAMPLES else numbered_exercise(int(name))


def problem_name(asked: str) -> str | None:
    """The one spelling of a problem that exists."""
    if asked.lower() in _SAMPLES:
        return asked.lower()
    is_number = re.fullmatch("[0-9]{1,20}", asked) and int(asked) in NUMBERS
    return f"{int(asked)}" if is_number else None


def _hand_out(name: str) -> None:
    page = urlsplit(st.context.url or "/learn")._replace(fragment="")
    with st.popover("Hand it out", icon=":material/link:"):
        note("This address opens the problem, without your answers:")
        st.code(page._replace(query=f"lesson=your-turn&{PARAMETER}={name}").geturl(), language=None)
        if page.hostname in ("localhost", "127.0.0.1", "::1"):
            note("It names the computer that it is opened on, which must be running Blockshop.")
        note("It gives the same problem on every computer and in every release.", "quiet")


@cache
def _sample_exercise(name: str) -> Exercise:
    return papers_exercise(sample(name))


def _go_to(name: str) -> None:
    st.query_params[PARAMETER] = name


def _go_to_new() -> None:
    _go_to(f"{new_number(random.Random())}")
