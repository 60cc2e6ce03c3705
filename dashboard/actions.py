"""What a person does to the work: open data, edit them, solve, change the plan, undo."""

import hashlib
import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

from dashboard import navigation
from dashboard.state import lot_moves, table_edits, typed_plan
from dashboard.state.cells import Row
from dashboard.state.choice import Choice
from dashboard.state.commands import RefusedError, command
from dashboard.state.draft import Draft, Question
from dashboard.state.jobs import Job
from dashboard.state.launch import FIRST_SAMPLE, Launch
from dashboard.state.session import workspace
from dashboard.state.work import BY_HAND, Work
from dashboard.state.workspace import SEARCH_JOB, Step, Workspace
from dashboard.widgets.objective import best_so_far
from dashboard.widgets.text import count, fault_lines
from sched_core import (
    InputError,
    Operation,
    Plan,
    Problem,
    Progress,
    Result,
    analysis,
    evaluate,
    read,
    solve,
)
from sched_core.analysis.measure import with_proofs
from sched_core.methods.registry import DEFAULT_METHOD
from sched_core.model.faults import quote
from sched_core.model.tables import TABLES
from sched_core.model.words import listed

# The names of the planner's jobs.
SOLVE, CURVE, SIMPLER, WHAT_IF = SEARCH_JOB, "curve", "simpler", "what if"
# The places where the page shows why a command was refused.
AT_CHART, AT_SIZES = "chart", "sizes"

# A search that ends this soon is drawn at once, without a progress bar in between.
_QUICK_SECONDS = 0.4
# The result of a longer search is effort that must not be lost.
_LONG_SECONDS = 10.0

_KEPT = "What you were working on is"


# --- Opening


def greet(space: Workspace, launch: Launch) -> None:
    """Restores saved work. Otherwise opens the command line's problem, or the worked example."""
    with space.lock:
        space.refresh()
        first_visit = launch.is_first_visit(space.store.folder.name)
        if space.is_empty:
            problem = launch.problem or read(FIRST_SAMPLE)
        elif first_visit and launch.problem and space.work.origin != _origin(launch.problem):
            problem = launch.problem
        else:
            return
        choice = space.work.choice
        if problem != read(FIRST_SAMPLE):
            choice = _for_planning(choice, problem)
        open_work(space, _fresh(problem, choice))
    start_solving(space)


def open_problem(space: Workspace, problem: Problem) -> None:
    """Replaces the data by the planner's own, and solves them."""
    _open(space, problem, _for_planning(space.work.choice, problem))


def open_example(space: Workspace, problem: Problem, result: Result | None = None) -> None:
    """The same for a sample or a generated problem, which keeps a method that the user picked."""
    choice = space.work.choice
    if problem.orders or (result is None and choice.method is None):
        choice = _for_planning(choice, problem)
    _open(space, problem, choice, result)


def _for_planning(choice: Choice, problem: Problem) -> Choice:
    """The published rules are there to be studied: they know no due dates, and find worse plans."""
    return choice if choice.resolve(problem).improves else replace(choice, method=DEFAULT_METHOD)


def _open(space: Workspace, problem: Problem, choice: Choice, result: Result | None = None) -> None:
    if result is None and choice.resolve(problem).unsuited(problem):
        choice = replace(choice, method=DEFAULT_METHOD)
    earlier = space.work.result
    open_work(space, _fresh(problem, choice).with_result(result))
    if result is None:
        # A file with the same machines is most likely the same shop, with today's orders.
        same_shop = earlier and earlier.problem.shop.machines.keys() == problem.shop.machines.keys()
        _start_search(space, None, earlier if same_shop else None)


def open_in_planner(problem: Problem, result: Result | None = None) -> NoReturn:
    """For the other pages. Streamlit cannot switch pages from a callback: call it from the page."""
    space = workspace()
    with space.lock:
        if result and problem == space.problem:
            keep_unkept(space)
            own_data = space.work.edited and space.work.origin != _origin(problem)
            opened = replace(space.work.with_result(result), edited=own_data, found_with={})
            space.change(lambda _: opened, "opening another plan")
        else:
            open_example(space, problem, result)
    navigation.go_to("planner")


def open_work(space: Workspace, work: Work) -> None:
    """Replaces everything on the Plan page. Effort that would be lost becomes a scenario."""
    with space.lock:
        for name in (SOLVE, CURVE, SIMPLER, WHAT_IF):
            space.cancel(name)
        keep_unkept(space)
        space.change(lambda _: work, f"opening {quote(work.draft.name)}")


def keep_unkept(space: Workspace) -> None:
    """Before data are replaced: undo could bring them back, but not after a restart."""
    if space.is_unkept:
        kept = space.keep(f"{space.work.draft.name}, {time.strftime('%d %b %H:%M')}", space.work)
        others = [notice for notice in space.notices if not notice.startswith(_KEPT)]
        state = "kept as" if space.is_saved(kept) else "now"
        space.notices[:] = [*others, f"{_KEPT} {state} the scenario {quote(kept)}."]


# --- Editing the data


def edit_draft(space: Workspace, what: str, change: Callable[[Draft], Draft]) -> None:
    space.change(lambda work: work.with_draft(change(work.draft)), what)


def frame_of(work: Work, table: str) -> str:
    """What gives a table's cells their meaning: the shop, its time unit and the table's layout."""
    by_part = table == "routes" and work.draft.route_stages is not None
    return f"{work.origin} {work.draft.time_unit} {by_part}"


@command("nothing")
def edit_table(
    space: Workspace,
    table: str,
    frame: str,
    stage: str = "",
    cells: Sequence[Sequence[str]] = (),
    added: Sequence[str] = (),
    removed: Mapping[str, Row] | None = None,
) -> None:
    """It rests only on the rows that it touches, so two tabs can work in one table."""
    edit = table_edits.Edit([table_edits.CellEdit(*cell) for cell in cells], added, removed or {})
    title = TABLES[table].title if table in TABLES else TABLES["changeovers"].title
    what = f"{_in_words(edit)} in {title}"
    is_same_frame = frame == frame_of(space.work, table)
    draft = table_edits.edited(space.work.draft, table, edit, stage) if is_same_frame else None
    if draft is None:
        raise RefusedError(
            f"That table had changed meanwhile, perhaps in another tab, so {what} was not "
            "carried out. The table is up to date now."
        )
    edit_draft(space, what, lambda _: draft)


def _in_words(edit: table_edits.Edit) -> str:
    if edit.removed:
        first, *others = edit.removed.values()
        if others or not first:
            return f"deleting {count(len(edit.removed), 'row')}"
        return f"deleting the row {quote(next(iter(first.values())))}"
    if len(edit.cells) != 1:
        return f"changing {count(len(edit.cells), 'cell')}"
    [cell] = edit.cells
    return f"entering {quote(cell.text)}" if cell.text else f"clearing {quote(cell.was)}"


@command("work")
def answer(space: Workspace, questions: Sequence[Sequence[str]], is_rename: bool) -> None:
    asked = [Question(*question) for question in questions]
    names = listed([quote(question.new) for question in asked], most=3)
    what = f"renaming to {names}" if is_rename else f"taking {names} as new"
    edit_draft(space, what, partial(table_edits.answered, questions=asked, is_rename=is_rename))


def adopt(space: Workspace, result: Result) -> None:
    """Takes over a variant of the data, with its plan."""
    keep_unkept(space)
    space.change(
        lambda work: _with_plan(work.with_draft(Draft.of(result.problem)), result),
        "taking over other data with their plan",
    )


# --- Changing the plan


def take(space: Workspace, result: Result, what: str = "showing another plan") -> None:
    """Shows another plan for the same data."""
    space.change(partial(_with_plan, result=result), what)


def _with_plan(work: Work, result: Result) -> Work:
    return replace(work.with_result(result), edited=True, found_with={})


def take_plan(
    space: Workspace,
    problem: Problem,
    plan: Plan,
    method: str = BY_HAND,
    what: str = "showing another plan",
) -> None:
    """Times a plan and shows it. Raises `InputError`."""
    timed = replace(evaluate(problem, plan), method=method)
    take(space, with_proofs(timed, space.work.current), what)


def edit_plan(
    space: Workspace, what: str, edit: Callable[[Problem, Plan], Plan], method: str = BY_HAND
) -> None:
    """Changes the plan, carried over first if the data have changed."""
    problem, result = space.problem, space.work.result
    if problem is None or result is None:
        raise RefusedError("The shop data have faults. Mend them under Shop data.")
    with _refusing():
        plan = result.plan if space.work.current else analysis.carry_over(result, problem)
        take_plan(space, problem, edit(problem, plan), method, what)


@command("work", AT_SIZES)
def set_sizes(space: Workspace, name: str, text: str) -> None:
    edit = partial(typed_plan.with_sizes, product=name, text=text)
    edit_plan(space, f"the block sizes typed for {quote(name)}", edit)


@command("plan", AT_CHART)
def move_lot(
    space: Workspace,
    version: int,
    row: int,
    turns: int = 0,
    machines: int = 0,
    machine: str = "",
    beside: int | None = None,
    is_after: bool = False,
) -> None:
    """By one turn, by one machine, or to a place. Rows are those of the plan in `version`."""
    result = space.work.current
    if result is None:
        raise RefusedError("The data have changed. Press Solve before you move a lot.")

    def lot_in(row: int) -> Operation:
        if lot := lot_moves.same_lot(space.result_at(version), row, result):
            return lot
        raise RefusedError("The plan has changed. Pick the lot again.")

    lot = lot_in(row)
    with _refusing():
        if turns:
            plan = lot_moves.by_turns(result, lot, turns)
        elif machines:
            plan = lot_moves.by_machines(result, lot, machines)
        else:
            other = None if beside is None else lot_in(beside)
            plan = lot_moves.to(result, lot, machine, other, is_after=is_after)
        what = f"moving a lot of {quote(lot.part or lot.product)}"
        take_plan(space, result.problem, plan, what=what)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise RefusedError(fault_lines(error)) from None


# --- Undo


@command("work")
def undo(space: Workspace) -> None:
    if not space.past:
        raise RefusedError("There is nothing more to undo.")
    space.undo()


@command("work")
def redo(space: Workspace) -> None:
    if not space.undone:
        raise RefusedError("There is nothing more to redo.")
    space.redo()


@command("work", AT_CHART)
def undo_in_chart(space: Workspace, is_redo: bool) -> None:
    """Only changes of the plan: a key that is pressed once too often must not swap the data."""
    steps: Sequence[Step] = space.undone if is_redo else space.past
    if steps and steps[-1].work.draft != space.work.draft:
        button = "Redo" if is_redo else "Undo"
        raise RefusedError(
            f"In the chart, the keys change only the plan. For {steps[-1].what}, press {button}."
        )
    (redo if is_redo else undo)(space)


# --- Searching


@command("nothing")
def press_solve(space: Workspace) -> None:
    """A second click leaves a search of the same data alone."""
    job = space.jobs.get(SOLVE)
    if not (job and job.running and job.subject == space.problem):
        start_solving(space)


def await_quick_search(space: Workspace) -> None:
    if job := space.jobs.get(SOLVE):
        job.wait(job.began + _QUICK_SECONDS - time.monotonic())


def start_solving(space: Workspace, start: Plan | None = None) -> None:
    """Runs the chosen method, or improves the plan `start`."""
    _start_search(space, start, earlier=space.work.result)


def _start_search(space: Workspace, start: Plan | None, earlier: Result | None) -> None:
    """Best goes on from an `earlier` result of other data, unless parameters confine its plans."""
    problem, choice = space.problem, space.work.choice
    if problem is None:
        return
    if start and not choice.resolve(problem).improves:
        choice = replace(choice, method=DEFAULT_METHOD)
    options = _search_options(choice, problem) | {"start": start}
    is_free = choice.kind == DEFAULT_METHOD and not (start or options["parameters"])
    carried = earlier if is_free and earlier and earlier.problem != problem else None
    search = partial(_search, space, problem, options, carried)
    space.start(SOLVE, "Searching", search, subject=problem)


def _search_options(choice: Choice, problem: Problem) -> dict[str, Any]:
    """The picker's state as arguments for `solve`."""
    method = choice.resolve(problem)
    return {
        "method": method.name,
        "parameters": choice.changed_parameters(method),
        "time_limit": choice.time_limit,
        "seed": choice.seed,
    }


def _search(
    space: Workspace, problem: Problem, options: dict[str, Any], carried: Result | None, job: Job
) -> Result | None:
    """Returns the plan shown if that stays, being the better one of the same data and method."""

    def report(progress: Progress) -> None:
        job.report(progress.share, f"{progress.seconds:.0f} s · {best_so_far(problem, progress)}")

    if carried:
        options = options | {"start": analysis.carry_over(carried, problem)}
    result = solve(problem, **options, workers=job.workers, stop=job.stop, progress=report)
    stays: Result | None = None

    def with_plan(work: Work) -> Work:
        nonlocal stays
        stays = _better_one(work, result, options["parameters"])
        work = work.with_result(with_proofs(stays, result) if stays else result)
        edited = work.edited or result.seconds > _LONG_SECONDS
        return replace(work, edited=edited, found_with=options["parameters"])

    with space.lock:
        return space.work.result if space.finish_search(job, with_plan) and stays else None


def _better_one(work: Work, found: Result, parameters: dict[str, Any]) -> Result | None:
    shown = work.result
    if shown is None or shown.problem != found.problem or shown.rank >= found.rank:
        return None
    if (shown.method, work.found_with) == (found.method, parameters):
        return shown
    # Best without parameters may return any plan, so it has no reason to give up a better one.
    return shown if found.method == DEFAULT_METHOD and not parameters else None


def _fresh(problem: Problem, choice: Choice) -> Work:
    return Work(Draft.of(problem), choice, origin=_origin(problem))


def _origin(problem: Problem) -> str:
    return hashlib.sha256(json.dumps(problem.to_dict()).encode()).hexdigest()[:16]
