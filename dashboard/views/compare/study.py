"""The Compare page's parameter study: which of a method's parameters matter, and at what level."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import pandas as pd
import streamlit as st

from dashboard.state.jobs import Job
from dashboard.state.session import workspace
from dashboard.state.study_setup import StudyOutcome, StudySetup, run_study
from dashboard.state.workspace import Workspace
from dashboard.views.compare import study_form
from dashboard.views.compare.lineup import Lineup
from dashboard.views.compare.race import downloads
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import count, note, sentence
from sched_core import InputError
from sched_core.charts.experiments import Response, main_effects_chart
from sched_core.experiments import Instance
from sched_core.experiments.effects import Effects, level_table
from sched_core.experiments.readable import EFFECT_TERMS, readable_effects, verdict_meanings
from sched_core.experiments.study import PRESETS, Study
from sched_core.experiments.trials import plan_trials
from sched_core.io.exports.comparison import study_report

_JOB, _SETUP = "study", "study setup"
_MOST_ROWS = 27  # a longer table scrolls
_INTRODUCTION = (
    "Which of a method's parameters matter, and what should they be? On the left, pick those to "
    "vary (the factors) and the values to try (their levels), or take a paper's study. Each row "
    "below is one variant of the method, and runs once for every seed."
)
_PLOT_NOTES = {
    "S/N": "Each point is the mean of the variants with that level. The ratio rewards results that "
    "are both short and steady. The dotted line is the mean of all variants.",
    "RPD": "RPD is the % above the best value found. Bars are 95% intervals for comparing the "
    "levels of one factor.",
}


def render(line_up: Callable[[Lineup], None]) -> None:
    """`line_up` leads on to a comparison of methods."""
    space = workspace()
    job, problem = space.jobs.get(_JOB), space.problem
    if problem is None:
        note("Parameter study", "title")
        note("The tables have faults. Mend them on the Plan page to study a method.", "warning")
        show_job(job)
        return
    if _SETUP not in st.session_state:  # after a reload, the sidebar matches the results beside it
        st.session_state[_SETUP] = job.subject if job else study_form.first_setup(problem)
    setup: StudySetup = st.session_state[_SETUP]
    opened = Instance(space.work.draft.name, problem)
    with st.sidebar:
        study_form.render(setup, problem, partial(st.session_state.__setitem__, _SETUP))
    where = "the paper's kind of problems" if setup.on_papers_problems else opened.name
    note(f"Parameter study of {setup.method} on {where}", "title")
    study = _controls(space, setup, opened, job)
    show_job(job)
    # The results of other settings come back with them, or at once when they are run again.
    if job and not job.running and job.value and job.subject == setup:
        _show(job.value, setup, opened, line_up)
    elif study and not (job and job.running):
        note(PRESETS[setup.preset].summary if setup.preset else _INTRODUCTION, "info")
        _table(level_table(study), "array", headings=False)


def _controls(
    space: Workspace, setup: StudySetup, opened: Instance, job: Job | None
) -> Study | None:
    """The Run button, beside what it would run or why it cannot."""
    try:
        study = setup.study()
        if not setup.on_papers_problems:
            plan_trials([opened], [setup.method])
    except InputError as error:
        study, fault = None, str(error)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        # Not a callback, which would miss what is typed just before the click.
        if st.button(
            "Run the study",
            type="primary",
            icon=":material/play_arrow:",
            disabled=not study or bool(job and job.running),
        ):
            task = partial(run_study, setup, opened, space.store.folder)
            space.start(_JOB, "Running the study", task, setup)
            st.rerun()
        if study:
            runs = count(len(set(study.variants)) * setup.problem_count * setup.seeds, "run")
            on = f"{count(setup.problem_count, 'problem')} and {count(setup.seeds, 'seed')}"
            note(f"{study.describe()} With {on}, that is {runs}.", "quiet")
        else:
            note(fault, "error")
    return study


def _show(
    outcome: StudyOutcome, setup: StudySetup, opened: Instance, line_up: Callable[[Lineup], None]
) -> None:
    effects, first = outcome.effects, outcome.instances[0]
    if outcome.shortfall:
        note(f"{outcome.shortfall} Run the study again to go on.", "warning")
    if effects is None:
        return
    if not setup.on_papers_problems and first.problem != opened.problem:
        note(f"These results are for earlier data ({first.name}). Run the study again.", "warning")
    with st.container(key="conclusion"):
        note(effects.conclusion(), "info")
    factors = readable_effects(effects.factors).drop(columns="S/N range")
    _table(factors.rename(columns={"default": "the paper's"} if setup.preset else {}), "factors")
    _tabs(effects)
    reused = f" {outcome.reused:,} of the runs were kept from before." if outcome.reused else ""
    note(f"{outcome.protocol}{reused}", "quiet")
    with st.container(horizontal=True):
        base = effects.study.base.label
        if not setup.on_papers_problems and effects.best_variant != base:
            st.button(
                "Compare the best levels with the defaults",
                help="The best levels may never have run together. A comparison confirms them",
                on_click=line_up,
                args=(Lineup([base, effects.best_variant], setup.seeds, setup.time_limit),),
            )
        ran = f"{outcome.shortfall} {outcome.protocol}".strip()
        downloads(effects.runs, partial(study_report, effects, ran))


def _tabs(effects: Effects) -> None:
    names = ["Signal-to-noise", "Main effects", "Variants", "Terms"]
    ratios, means, variants, terms = st.tabs(names, key="study tab", on_change="rerun")
    responses: tuple[Response, ...] = ("S/N", "RPD")
    for tab, response in zip((ratios, means), responses, strict=True):
        if tab.open:
            with tab:
                draw = partial(main_effects_chart, effects, response, height=320)
                show_chart(remembered("effects", (effects, response), draw), "effects")
                note(_PLOT_NOTES[response], "quiet")
    if variants.open:
        with variants:
            _table(readable_effects(effects.variants), "variants", headings=False)
    if terms.open:
        with terms:
            for line in (*EFFECT_TERMS, *verdict_meanings(effects.factors)):
                note(sentence(line))


def _table(table: pd.DataFrame, key: str, headings: bool = True) -> None:
    """Without `headings`, the columns are parameters and keep their spelling."""
    if headings:
        table = table.rename(columns=lambda name: name if name == "p" else sentence(name))
    with st.container(key=f"table-{key}"):
        height: Literal["auto", "content"] = "content" if len(table) <= _MOST_ROWS else "auto"
        st.dataframe(table, hide_index=True, row_height=28, height=height)
