"""The Compare page's comparison of methods, each with several seeds, on the current problem."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import pandas as pd
import streamlit as st

from dashboard.actions import open_in_planner
from dashboard.state.jobs import Job
from dashboard.state.session import workspace
from dashboard.state.workspace import Workspace
from dashboard.views.compare import lineup
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import best_so_far
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import count, note, number, percent, sentence
from sched_core import InputError, Problem, Progress
from sched_core.charts import gantt_stack
from sched_core.charts.experiments import convergence_chart, difference_chart
from sched_core.experiments import Instance
from sched_core.experiments.race import Race, run_race
from sched_core.experiments.readable import readable_pairs, verdict_meanings
from sched_core.experiments.trials import Trial, plan_trials
from sched_core.io.exports.comparison import REPORT, comparison_report, table_csv

_JOB, _LINEUP, _START = "compare", "lineup", "start the race"
_SECONDS_BEFORE_OUTLOOK = 15
_PAIR_COLUMNS = {
    "better": "Ahead",
    "worse": "Behind",
    "lead in RPD": "Lead (%)",
    "verdict": "Verdict",
}
_INTRODUCTION = (
    "Pick methods on the left and press Compare. Each runs once for every seed, one run at a time "
    "on one core, on the problem that is open on the Plan page. You get their results, how fast "
    "each got there, their schedules on one time axis, and whether the differences are real."
)


def render() -> None:
    space = workspace()
    problem, job = space.problem, space.jobs.get(_JOB)
    race: Race | None = job.value if job and not job.running else None
    note(f"Compare methods on {space.work.draft.name}", "title")
    # After a reload, the sidebar matches the comparison beside it.
    started = cast(lineup.Lineup, job.subject) if job else lineup.Lineup()
    chosen = st.session_state.setdefault(_LINEUP, replace(started))
    with st.sidebar:
        if problem:
            _controls(space, problem, job, chosen)
    if job and problem and chosen.fixed_for(problem) != started:
        note("This comparison is of an earlier line-up, not of the one on the left.", "warning")
    show_job(job)
    if problem is None:
        note("The tables have faults. Mend them on the Plan page to compare methods.", "warning")
    if race:
        _show(race, problem)
    elif not job:
        note(_INTRODUCTION, "info")


def start_with(chosen: lineup.Lineup) -> None:
    """Lines these methods up, and has the next drawing of the page compare them."""
    st.session_state[_LINEUP], st.session_state[_START] = chosen, True


def _controls(space: Workspace, problem: Problem, job: Job | None, chosen: lineup.Lineup) -> None:
    lineup.render(chosen, problem)
    trials: list[Trial] = []
    try:
        instances, methods = [Instance(space.work.draft.name, problem)], chosen.methods_for(problem)
        trials = plan_trials(instances, methods, seeds=chosen.seeds, time_limit=chosen.time_limit)
    except InputError as error:
        note(str(error), "warning")
    is_busy = bool(job and job.running)
    # Not a callback, which would miss a number that is typed just before the click.
    is_pressed = st.button(
        "Compare",
        type="primary",
        icon=":material/play_arrow:",
        width="stretch",
        disabled=not trials or is_busy,
    )
    if (st.session_state.pop(_START, False) or is_pressed) and trials and not is_busy:
        space.start(_JOB, "Comparing methods", partial(_race, trials), chosen.fixed_for(problem))
        st.rerun()
    if trials and chosen.time_limit is None:
        note(f"{count(len(trials), 'run')}, each to its method's own end.", "quiet")
    elif trials and chosen.time_limit:
        longest = number(len(trials) * chosen.time_limit)
        note(f"{count(len(trials), 'run')}, at most {longest} s of search.", "quiet")


def _race(trials: Sequence[Trial], job: Job) -> Race:
    def report(index: int, progress: Progress) -> None:
        trial = trials[index]
        text = f"Run {index + 1} of {len(trials)} · {trial.contender.label}, seed {trial.seed}"
        best = best_so_far(trial.instance.problem, progress)
        job.report((index + progress.share) / len(trials), f"{text} · {best}{_outlook(progress)}")

    return run_race(trials, job.stop, report)


def _outlook(progress: Progress) -> str:
    """On a large shop, a published method's own end can be hours away."""
    if progress.seconds < _SECONDS_BEFORE_OUTLOOK or not progress.share:
        return ""
    minutes = round(progress.seconds * (1 / progress.share - 1) / 60)
    if minutes <= 1:
        return ""
    return f" · roughly {minutes:,} min more for this run; a time limit shortens it"


def _show(race: Race, current: Problem | None) -> None:
    instance = race.trials[0].instance
    if shortfall := race.shortfall():
        note(shortfall, "warning")
    if not race.runs:
        return
    if instance.problem != current:
        note(f"These results are for earlier data ({instance.name}). Compare again.", "warning")
    with st.container(key="conclusion"):
        note(race.conclusion(), "info")
    _standings(race, instance.problem.time_unit)
    names = ["Convergence", "Schedules", "All pairs"]
    convergence, schedules, pairs = st.tabs(names, key="compare tab", on_change="rerun")
    if convergence.open:
        with convergence:
            draw = partial(convergence_chart, race.runs, instance.problem.time_unit, height=330)
            show_chart(remembered("convergence", (race,), draw), "convergence")
            note(
                "Lines are the mean of the seeds; bands run from the best seed to the worst.",
                "quiet",
            )
    if schedules.open:
        with schedules:
            _schedules(race)
    if pairs.open:
        with pairs:
            _pairs(race)
    report = partial(comparison_report, race.table, (), race.protocol(), race.conclusion())
    with st.container(horizontal=True):
        downloads(race.table, report)


def downloads(runs: pd.DataFrame, report: Callable[[], bytes]) -> None:
    button = partial(
        st.download_button, on_click="ignore", type="tertiary", icon=":material/download:"
    )
    button("Download the report", report, REPORT, "text/html")
    button("Download every run as CSV", partial(table_csv, runs), "runs.csv", "text/csv")


def _standings(race: Race, unit: str) -> None:
    rows = [
        {
            "Method": row.method,
            "Seeds": row.seeds,
            "Mean": row.mean,
            "Against the first": row.verdict,
            "Best": row.best,
            "Worst": row.worst,
            "Spread": row.spread,
            "Gap": percent(row.gap / 100),
            "Time (s)": row.seconds,
        }
        for row in race.standings.itertuples()
    ]
    figures = st.column_config.NumberColumn
    is_whole = (race.standings[["best", "mean", "worst"]] % 1 == 0).all(axis=None)
    values = partial(figures, format="%,d" if is_whole else "%,.2f")
    columns: dict[str, Any] = {
        name: values(help=f"{name} {race.measure}") for name in ("Best", "Worst")
    }
    columns |= {
        "Mean": values(f"Mean ({unit})", help=f"Mean {race.measure}"),
        "Spread": figures(help="Standard deviation between seeds", format="%,.2f"),
        "Gap": st.column_config.TextColumn(help="Mean above the lower bound", alignment="right"),
        "Time (s)": figures(help="Mean search time", format="%.3f"),
    }
    if race.measure == "tardiness":
        columns["Mean"] = values(f"Mean tardiness ({unit})")
        columns["Gap"] = None  # hidden, as it is the gap of the makespan
    with st.container(key="table-standings"):
        st.dataframe(rows, hide_index=True, column_config=columns, row_height=28, placeholder="")


def _schedules(race: Race) -> None:
    ranked = list(race.standings["method"])
    shown = []
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for place, label in enumerate(("Upper chart", "Lower chart")[: len(ranked)]):
            shown.append(st.selectbox(label, ranked, place, width=250))
            if st.button("Open in the planner", key=f"open {label}"):
                result = race.best[shown[-1]]
                open_in_planner(result.problem, result)
    results = {f"{name}, seed {race.best[name].seed}": race.best[name] for name in shown}
    show_chart(remembered("two charts", (race, shown), lambda: gantt_stack(results)), "schedules")
    note("Each chart is the method's best run.", "quiet")


def _pairs(race: Race) -> None:
    if race.pairs.empty:
        note("It takes two methods to make a pair.", "quiet")
        return
    is_of_worst = race.measure == "tardiness" and race.standings["best"].min() == 0
    show_chart(difference_chart(race.pairs, of="worst" if is_of_worst else "best"), "pairs")
    table = readable_pairs(race.pairs).rename(columns=_PAIR_COLUMNS)
    st.dataframe(table, hide_index=True, row_height=28)
    test = "The test is Welch's t-test of the seeds. Bars are each pair's own 95% interval"
    lines = (*verdict_meanings(race.pairs), test)
    note("\n".join(f"{sentence(line)}." for line in lines), "quiet")
