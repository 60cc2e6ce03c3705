"""The planner's sidebar: pick a method and solve."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.state.blank_shop import is_being_entered
from dashboard.state.choice import RULES, slots_for
from dashboard.state.work import Work
from dashboard.state.workspace import Workspace
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.link import command_button
from dashboard.widgets.parameters import can_be_automatic, parameter_input
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import count, literal, note
from sched_core.methods.method import Method, Parameter
from sched_core.methods.registry import DEFAULT_METHOD, METHODS, SLOTS
from sched_core.model.faults import quote
from sched_core.model.words import listed

_SLOT_LABELS = {
    "P": "P · Product order",
    "N": "N · Number of blocks",
    "S": "S · Block sizes",
    "Q": "Q · Part order",
}
_TITLES = {
    DEFAULT_METHOD: "Best (recommended)",
    RULES: "N/S/Q rules",
    "exact": "Exact (small problems)",
}
_KINDS = list(dict.fromkeys([DEFAULT_METHOD, RULES, *METHODS]))
_MOST_SECONDS = 1e9


def render(space: Workspace) -> None:
    choice, problem = space.work.choice, space.problem
    method = choice.resolve(problem)
    reason = problem and method.unsuited(problem)
    with st.container(gap="xsmall"):
        st.selectbox(
            "Method",
            format_func=lambda name: _TITLES.get(name, name),
            help=_glossary({name: known.summary for name, known in METHODS.items()}),
            **bound_choice("method", _KINDS, choice.kind, lambda name: choose(space, method=name)),
        )
        published = "Published rules, one for each decision."
        note(published if choice.kind == RULES else _sentence(method.summary), "quiet")
        if reason:
            note(f"It cannot solve this problem: {reason}.", "warning")
        if space.work.draft.questions:
            note("Answer the question under Shop data to solve.", "warning")
        elif problem is None and is_being_entered(space.work):
            note("Enter machines, parts and demand to solve.", "info")
        elif problem is None:
            note("Mend the faults under Shop data to solve.", "warning")
    with st.container(gap="xsmall"):
        job = space.jobs.get(actions.SOLVE)
        is_solving = bool(job and job.running)
        # It stays in place and enabled during the search, or the keyboard's focus would be lost.
        command_button(
            space,
            "Solving…" if is_solving else "Solve",
            actions.press_solve,
            key="solve",
            type="secondary" if is_solving else "primary",
            icon=":material/play_arrow:",
            width="stretch",
            disabled=problem is None or bool(reason),
        )
        show_job(job)
        if unmet := unmet_count(space.work):
            note(unmet, "warning")
    if choice.kind == RULES:
        for slot in slots_for(problem):
            _slot(space, slot, method)
    with st.expander("Limits and parameters", expanded=choice.kind != RULES):
        _settings(space, method)


def unmet_count(work: Work) -> str:
    """Says so if the plan shown has other block counts than its search was asked for."""
    result = work.current
    method = work.choice.resolve(work.draft.problem)
    if result is None or result.method != method.name:
        return ""
    asked = {own.name: own.default for own in method.parameters} | work.found_with
    counts = Counter(block.product for block in result.plan.blocks)
    wanted, most = int(asked.get("blocks", 0)), int(asked.get("most_blocks", 0))
    if wanted and (others := [f"{quote(n)} has {c:,}" for n, c in counts.items() if c != wanted]):
        return (
            f"You asked for {count(wanted, 'block')} of each product, but "
            f"{listed(others, most=3)}. Demand and block size rules limit the count."
        )
    if not wanted and 0 < most < counts.total():
        return (
            f"You asked for at most {count(most, 'block')}, "
            f"but the products need {counts.total():,}."
        )
    return ""


def choose(space: Workspace, **changes: Any) -> None:
    space.change(lambda work: replace(work, choice=replace(work.choice, **changes)), undoable=False)


def _slot(space: Workspace, slot: str, method: Method) -> None:
    def pick(name: str) -> None:
        choose(space, method=RULES, slots=space.work.choice.slots | {slot: name})

    picked = space.work.choice.slots[slot]
    with st.container(gap="xxsmall"):
        st.selectbox(
            _SLOT_LABELS[slot],
            help=_glossary(SLOTS[slot]),
            **bound_choice(f"slot {slot}", list(SLOTS[slot]), picked, pick),
        )
        note(_sentence(SLOTS[slot][picked]), "quiet")
        for parameter in method.parameters:
            if slot == "N" and _is_beside_slot(space, parameter):
                _parameter(space, method, parameter)


def _settings(space: Workspace, method: Method) -> None:
    choice = space.work.choice
    placeholder = "Automatic"
    if space.problem:
        usual = method.time_limit(space.problem)
        placeholder = "None" if usual is None else f"{usual:g}"
    st.number_input(
        "Time limit (s)",
        0.01,
        _MOST_SECONDS,
        step=1.0,
        format="%g",
        placeholder=placeholder,
        **bound("time limit", choice.time_limit, lambda value: choose(space, time_limit=value)),
    )

    for parameter in method.parameters:
        if not _is_beside_slot(space, parameter):
            _parameter(space, method, parameter)
    st.number_input(
        "Seed",
        0,
        10**15,
        help="Starts the search's random choices. Another seed may find another plan",
        **bound("seed", choice.seed, lambda value: choose(space, seed=value)),
    )
    if choice.changed_parameters(method) or choice.time_limit or choice.seed:
        others = {kind: given for kind, given in choice.parameters.items() if kind != choice.kind}
        reset = partial(choose, space, parameters=others, time_limit=None, seed=0)
        st.button("Back to the defaults", on_click=reset)


def _is_beside_slot(space: Workspace, parameter: Parameter) -> bool:
    """A fixed number of blocks means nothing without the number, so that is not folded away."""
    return space.work.choice.kind == RULES and parameter.name == "blocks"


def _parameter(space: Workspace, method: Method, parameter: Parameter) -> None:
    choice, name = space.work.choice, parameter.name

    def enter(value: Any) -> None:
        known = space.work.choice.parameters
        value = parameter.default if value is None else value
        choose(space, parameters=known | {choice.kind: known.get(choice.kind, {}) | {name: value}})

    usual = None if can_be_automatic(parameter) else parameter.default
    value = choice.changed_parameters(method).get(name, usual)
    parameter_input(parameter, **bound(f"parameter {choice.kind} {name}", value, enter))


def _glossary(lines: dict[str, str]) -> str:
    return "\n".join(f"- **{name}**: {literal(line)}" for name, line in lines.items())


def _sentence(line: str) -> str:
    return f"{line[:1].upper()}{line[1:].rstrip('.')}."
