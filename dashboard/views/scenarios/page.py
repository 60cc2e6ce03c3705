"""The Scenarios page: keep states of work under a name, and compare them."""

import re
from collections.abc import Mapping
from functools import partial

import pandas as pd
import streamlit as st

from dashboard import actions, navigation
from dashboard.state import scenario_file
from dashboard.state.session import workspace
from dashboard.state.work import Work
from dashboard.state.workspace import Workspace
from dashboard.views.keep_scenario import keep_form
from dashboard.views.planner.shop_data.tables import label
from dashboard.views.scenarios.work_key import work_key_button
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import score, timespan
from dashboard.widgets.text import Kind, count, note, percent
from sched_core import Delivery, InputError, Result, analysis, charts
from sched_core.analysis.comparison import on_time
from sched_core.model.faults import quote
from sched_core.model.tables import TABLES
from sched_core.model.words import listed, moment, work_time

_COMPARED_AT_FIRST = 3
_UNPROVEN = (
    "A proof in a file cannot be checked, so the gap is now wider than it was for {}. "
    "The plans are the same. Open and solve a scenario to prove its bound again."
)
_ENDLESS = re.compile(r"(\d\.0*\d{3})\d{6,}")  # decimals, as of 320 s in minutes


def render() -> None:
    space = workspace()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        note("Scenarios", "title")
        with st.popover("Keep the current plan", icon=":material/bookmark_add:"):
            keep_form(space)
        with st.popover("Load scenarios", icon=":material/folder_open:"):
            _upload(space)
        work_key_button()
        st.download_button(
            "Save scenarios",
            partial(_saved, space),
            "blockshop-scenarios.json",
            "application/json",
            on_click="ignore",
            icon=":material/download:",
            disabled=not space.scenarios,
        )
    if not space.scenarios:
        note(
            "A scenario keeps the data, the method and the plan under a name. Keep the current "
            "plan, change something on the Plan page and keep that too: they are compared here.",
            "info",
        )
        return
    with st.container(gap="xsmall", border=True):
        ticked = compared_at_first(space.scenarios)
        chosen = {
            name: result
            for name, work in space.scenarios.items()
            if (result := _row(space, name, work, ticked=name in ticked))
        }
    if chosen:
        _comparison(chosen)


def _saved(space: Workspace) -> bytes:
    """All scenarios as of the click, which may be more than the page lists."""
    space.refresh()
    return scenario_file.dump(space.scenarios)


def compared_at_first(scenarios: Mapping[str, Work]) -> list[str]:
    """The latest ones of the latest shop. Another shop is one with none of its machines."""
    solved = {name: own.problem.shop for name, work in scenarios.items() if (own := work.current)}
    machines = [set(shop.machines) for shop in solved.values()]
    alike = [name for name, own in zip(solved, machines, strict=True) if own & machines[-1]]
    return alike[-_COMPARED_AT_FIRST:]


def _row(space: Workspace, name: str, work: Work, *, ticked: bool) -> Result | None:
    """Lists a scenario, and returns its result if it is ticked for comparison."""
    result = work.current
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        compared = st.checkbox("Compare", ticked, key=f"compare {name}", disabled=not result)
        with st.container(gap=None):
            note(name, "heading")
            state = [result.method, on_time(result), score(result)] if result else ["not solved"]
            note(" · ".join(filter(None, [work.draft.name, *state])), "quiet")
        if st.button("Open", key=f"open {name}"):
            actions.open_work(space, work)
            navigation.go_to("planner")
        with st.popover("Delete", key=f"ask {name}"):
            delete = partial(_delete, space, name, work)
            st.button("Delete for good", key=f"delete {name}", on_click=delete)
    return result if compared else None


def _delete(space: Workspace, name: str, work: Work) -> None:
    """Another tab may have given the name to other work."""
    with space.lock:
        if work.same_as(space.scenarios.get(name, work)):
            space.forget(name)


def _comparison(results: dict[str, Result]) -> None:
    inputs = (tuple(results.items()),)
    comparison = remembered("comparison", inputs, lambda: analysis.compare_scenarios(results))
    note("Figures", "heading")
    with_orders = any(result.problem.orders for result in results.values())
    rows = [
        {"Scenario": name}
        | (_order_figures(results[name]) if with_orders else {})
        | _figures(results[name], key)
        for name, key in comparison.figures.items()
    ]
    right = st.column_config.TextColumn(alignment="right")
    numbers = dict.fromkeys(list(rows[0])[1:], right)
    if any(result.problem.start for result in results.values()):
        numbers["Makespan"] = st.column_config.TextColumn("All done", alignment="right")
    if with_orders:  # beside the tardiness, these could be taken for its figures
        numbers["Lower bound"] = st.column_config.TextColumn("Not before", alignment="right")
        numbers["Gap"] = st.column_config.TextColumn("Makespan gap", alignment="right")
    st.container(key="figures").dataframe(rows, hide_index=True, column_config=numbers)
    if comparison.orders:
        _late_orders(comparison, results)
    if len(results) > 1:
        _differences(comparison, list(results))
    note("Schedules on one time axis", "heading")
    show_chart(remembered("stack", inputs, lambda: charts.gantt_stack(results)), "stack")


def _order_figures(result: Result) -> dict[str, str]:
    dated = [line for line in result.orders if line.due is not None]
    figures = {
        "On time": f"{sum(not line.late for line in dated):,} of {len(dated):,}",
        "Tardiness": timespan(result.problem, result.tardiness),
        "Tardiness bound": timespan(result.problem, result.tardiness_bound),
    }
    return figures if dated else dict.fromkeys(figures, "")


def _figures(result: Result, key: analysis.KeyFigures) -> dict[str, str]:
    problem, dated = result.problem, result.problem.shop.clock is not None
    end, length = (moment, work_time) if dated else (timespan, timespan)
    return {
        "Makespan": end(problem, key.makespan),
        "Lower bound": end(problem, key.lower_bound),
        "Gap": percent(key.gap),
        "Blocks": f"{key.blocks:,}",
        "Setups": f"{key.setups:,}",
        "Setup time": length(problem, key.setup_time),
        "Machines working": percent(key.working_share),
    }


def _late_orders(comparison: analysis.ScenarioComparison, results: dict[str, Result]) -> None:
    note("Late orders", "heading")
    late = [own for own in comparison.orders if any(d.late for d in own.deliveries.values())]
    if not late:
        note("None, in any of these scenarios.", "quiet")
        return
    rows = [
        [own.order, own.product]
        + [_lateness(result, own.deliveries.get(name)) for name, result in results.items()]
        for own in late
    ]
    _table("late-orders", ["Order", "Product", *results], rows)


def _lateness(result: Result, line: Delivery | None) -> str:
    if line is None:
        return "(no such order)"
    if line.late:
        return f"{timespan(result.problem, line.late)} late"
    return "no due date" if line.due is None else "on time"


def _table(key: str, headings: list[str], rows: list[list[str]]) -> None:
    """Columns go by position, as a scenario may have any name."""
    titles = {f"c{i}": title for i, title in enumerate(headings)}
    table = pd.DataFrame(rows, columns=list(titles))
    st.container(key=key).dataframe(table, hide_index=True, column_config=titles)


def _differences(comparison: analysis.ScenarioComparison, names: list[str]) -> None:
    note("What differs in the data", "heading")
    if not comparison.differences:
        note("Nothing: the data are the same, and only the plans may differ.", "quiet")
        return
    rows = [
        [
            TABLES[found.table].title if found.table in TABLES else found.table.capitalize(),
            found.row,
            label(found.column or ""),
            *(_ENDLESS.sub(r"\1…", found.values[name]) for name in names),
        ]
        for found in comparison.differences
    ]
    _table("differences", ["Table", "Row", "Column", *names], rows)


def _upload(space: Workspace) -> None:
    upload = st.file_uploader("A file that Save scenarios wrote", type="json")
    if upload is None:
        return

    def add() -> list[tuple[str, Kind]]:
        try:
            loaded, _, unproven = scenario_file.read(upload.getvalue())
        except InputError as error:
            return [(str(error), "error")]
        is_new = {
            name: not (name in space.scenarios and work.same_as(space.scenarios[name]))
            for name, work in loaded.items()
        }
        names = {name: space.keep(name, work) for name, work in loaded.items() if is_new[name]}
        messages: list[tuple[str, Kind]] = [(f"Loaded {count(len(loaded), 'scenario')}.", "good")]
        if weaker := [quote(names[name]) for name in unproven if name in names]:
            messages.append((_UNPROVEN.format(listed(weaker, most=5)), "warning"))
        return messages

    for message, kind in remembered("scenario upload", (upload.file_id,), add):
        note(message, kind)
