"""The sidebar of a parameter study: the method, its factors and their levels, and the limits."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.state.study_setup import StudySetup
from dashboard.views.compare.lineup import MOST_SEEDS, suggested_methods, time_limit_input
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.text import literal
from sched_core import InputError, Problem
from sched_core.experiments.orthogonal import FULL, ORTHOGONAL, kinds
from sched_core.experiments.study import PRESETS, Factor, fixed_in, parameters_in
from sched_core.experiments.trials import Contender
from sched_core.methods.method import ITERATIONS, Method
from sched_core.methods.registry import METHODS, PUBLISHED, find_method

Change = Callable[[StudySetup], None]

_FIRST_FACTORS = 3
_ARRAYS = {ORTHOGONAL: "Orthogonal (Taguchi), the smallest", FULL: "Every combination"}


def first_setup(problem: Problem) -> StudySetup:
    """A study of a method that suits the problem: a GA if one does, as it has most to tune."""
    tunable = [m for m in suggested_methods(problem) if len(find_method(m).parameters) > 1]
    return _with_method(StudySetup(""), next((m for m in tunable if "GA" in m), tunable[-1]))


def render(setup: StudySetup, problem: Problem, change: Change) -> None:
    def set_field(name: str, value: Any) -> None:
        change(replace(setup, **{name: value}))

    def field(name: str) -> dict[str, Any]:
        return bound(f"study {name}", getattr(setup, name), partial(set_field, name))

    def choice(name: str, options: list[Any], make: Callable[[Any], StudySetup]) -> dict[str, Any]:
        return bound_choice(
            f"study {name}", options, getattr(setup, name), lambda new: change(make(new))
        )

    st.selectbox(
        "Study",
        format_func=lambda name: f"Paper: {PRESETS[name].title}" if name else "My own",
        **choice("preset", ["", *PRESETS], lambda name: _with_preset(name, problem)),
    )
    if setup.preset:
        st.checkbox(
            "On the paper's kind of problems",
            help="Otherwise on the problem that is open on the Plan page",
            **field("on_papers_problems"),
        )
    else:
        st.selectbox(
            "Method",
            help="Or type any other, with parameters that stay fixed: Inner/GA/NEH:stall=30",
            accept_new_options=True,
            **choice("method", _methods(setup, problem), lambda name: _with_method(setup, name)),
        )
    _factors(setup, change)
    st.selectbox(
        "Design",
        format_func=lambda kind: _ARRAYS.get(kind, kind),
        help="An orthogonal array runs few combinations, in which all levels meet equally often",
        **choice("array", kinds(), lambda kind: replace(setup, array=kind)),
    )
    st.number_input("Seeds", 1, MOST_SEEDS, help="Runs of each variant", **field("seeds"))
    with st.expander("Limits for each run"):
        time_limit_input("study", setup.time_limit, partial(set_field, "time_limit"))
        st.number_input(
            "Iterations",
            0,
            int(ITERATIONS.high),
            placeholder="None",
            help="Unlike time, this limit gives the same results on every computer. 0 removes it",
            **bound(
                "study iterations", setup.iterations, lambda n: set_field("iterations", n or None)
            ),
        )


def _methods(setup: StudySetup, problem: Problem) -> list[str]:
    methods = map(find_method, (*METHODS, *PUBLISHED))
    suited = [m.name for m in methods if m.parameters and not m.unsuited(problem)]
    return list(dict.fromkeys([*suited, setup.method]))


def _method(name: str) -> Method | None:
    """None for a name that was mistyped, which the page reports."""
    try:
        return find_method(Contender.parse(name).method)
    except InputError:
        return None


def _factors(setup: StudySetup, change: Change) -> None:
    if (method := _method(setup.method)) is None:
        return
    taken = fixed_in(setup.method).union(*map(parameters_in, setup.levels))
    together = [factor for factor in setup.levels if "/" in factor]
    alone = [p.name for p in method.parameters if p.name in setup.levels or p.name not in taken]

    def pick(names: list[str]) -> None:
        levels = {name: setup.levels.get(name) or _usual_levels(method, name) for name in names}
        change(replace(setup, levels=levels))

    picked = bound("study factors", list(setup.levels), pick, "default")
    st.multiselect("Factors", [*together, *alone], help="The parameters to vary", **picked)
    for factor, levels in setup.levels.items():
        meaning = ". ".join(method.parameter(name).help for name in parameters_in(factor))

        def enter(text: str, factor: str = factor) -> None:
            change(replace(setup, levels=setup.levels | {factor: text}))

        st.text_input(
            literal(f"Levels of {factor.replace('/', ' / ')}"),
            help=literal(f"{meaning}. Put commas between the levels"),
            **bound(f"study levels {factor}", levels, enter),
        )


def _usual_levels(method: Method, name: str) -> str:
    return ", ".join(Factor.parse(name, method).levels)


def _with_method(setup: StudySetup, name: str) -> StudySetup:
    """Keeps the factors that the new method can vary too, or else takes its first few."""
    if (method := _method(name)) is None:
        return replace(setup, method=name)
    free = [parameter for parameter in method.parameters if parameter.name not in fixed_in(name)]
    before = _method(setup.method)
    shared = {p.name for p in free if before and p in before.parameters}
    kept = {factor: levels for factor, levels in setup.levels.items() if factor in shared}
    usual = {p.name: _usual_levels(method, p.name) for p in free[:_FIRST_FACTORS]}
    return replace(setup, method=name, levels=kept or usual)


def _with_preset(name: str, problem: Problem) -> StudySetup:
    if not name:
        return first_setup(problem)
    preset = PRESETS[name]
    factors = (factor.partition("=") for factor in preset.factors)
    levels = {factor: listing.replace(",", ", ") for factor, _, listing in factors}
    return StudySetup(preset.method, levels, name, True, seeds=preset.design.seeds)
