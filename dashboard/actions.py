"""What the buttons do: open data, solve, take a plan."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

from dashboard import navigation
from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.jobs import Job
from dashboard.state.launch import FIRST_SAMPLE, Launch
from dashboard.state.session import workspace
from dashboard.state.work import BY_HAND, Work
from dashboard.state.workspace import Workspace
from dashboard.widgets.objective import best_so_far
from sched_core import (
    Fault,
    InputError,
    Plan,
    Problem,
    Progress,
    Result,
    analysis,
    evaluate,
    read,
    solve,
)
from sched_core.analysis.objective import with_proofs
from sched_core.methods.registry import DEFAULT_METHOD
from sched_core.model.faults import quote

# The names of the planner's jobs.
SOLVE, CURVE, SIMPLER, WHAT_IF = "solve", "curve", "simpler", "what if"

# A search that ends this soon is drawn at once, without a progress bar in between.
_QUICK_SECONDS = 0.4
# The result of a longer search is effort that must not be lost.
_LONG_SECONDS = 10.0

_KEPT = "What you were working on is"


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
    if result and problem == space.problem:
        take(space, result)
    else:
        open_example(space, problem, result)
    navigation.go_to("planner")


def open_work(space: Workspace, work: Work) -> None:
    """Replaces everything on the Plan page. Effort that would be lost becomes a scenario."""
    with space.lock:
        for name in (SOLVE, CURVE, SIMPLER, WHAT_IF):
            space.cancel(name)
        keep_unkept(space)
        space.change(lambda _: work)


def keep_unkept(space: Workspace) -> None:
    """Before data are replaced: undo could bring them back, but not after a restart."""
    if space.is_unkept:
        kept = space.keep(f"{space.work.draft.name}, {time.strftime('%d %b %H:%M')}", space.work)
        others = [notice for notice in space.notices if not notice.startswith(_KEPT)]
        state = "kept as" if space.is_saved(kept) else "now"
        space.notices[:] = [*others, f"{_KEPT} {state} the scenario {quote(kept)}."]


def take(space: Workspace, result: Result) -> None:
    """Shows another plan for the same data."""
    space.cancel(SOLVE)
    space.change(lambda work: replace(work.with_result(result), edited=True))


def take_plan(space: Workspace, problem: Problem, plan: Plan, method: str = BY_HAND) -> None:
    """Times a plan and shows it. Raises `InputError`."""
    timed = replace(evaluate(problem, plan), method=method)
    take(space, with_proofs(timed, space.work.current))


def edit_plan(
    space: Workspace, edit: Callable[[Problem, Plan], Plan], method: str = BY_HAND
) -> None:
    """Changes the plan, carried over first if the data have changed. Raises `InputError`."""
    problem, result = space.problem, space.work.result
    if problem is None or result is None:
        raise InputError(Fault("the shop data have faults", "Mend them under Shop data"))
    plan = result.plan if space.work.current else analysis.carry_over(result, problem)
    take_plan(space, problem, edit(problem, plan), method)


def adopt(space: Workspace, result: Result) -> None:
    """Takes over a variant of the data, with its plan."""
    space.cancel(SOLVE)
    keep_unkept(space)
    space.change(lambda work: work.with_draft(Draft.of(result.problem)).with_result(result))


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
    space.start(SOLVE, "Searching", search).wait(_QUICK_SECONDS)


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
    with space.lock:
        if space.jobs.get(SOLVE) is not job:  # something newer has taken its place
            return None
        stays = _better_one(space.work, result, options["parameters"])
        work = space.work.with_result(with_proofs(stays, result) if stays else result)
        edited = work.edited or result.seconds > _LONG_SECONDS
        work = replace(work, edited=edited, found_with=options["parameters"])
        # Undo skips the state of new data that has no plan yet.
        space.change(lambda _: work, undoable=space.work.result is not None)
        return work.result if stays else None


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
