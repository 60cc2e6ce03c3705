"""The stored format: named states of work, as JSON. Later releases must go on reading each format.

A result is stored as its plan and timed again when it is read, so what is shown is always checked.
A file is written as format 1 unless its data use something that format 1 lacks.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from pydantic import BaseModel, ValidationError

from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.ledger import Ledger
from dashboard.state.stored_plans import blocks_alone, left_out_work
from dashboard.state.work import TIMED_AGAIN, Work
from sched_core import Fault, InputError, Plan, Problem, Result, evaluate
from sched_core.methods.registry import METHODS, SLOTS
from sched_core.model.tables import FORMATS

_REMEDY = "Use a file that Save scenarios wrote"
_OF_EDITS = ("questions", "row_ids", "cleared", "unlisted")
_WITH_ORDERS = ("tardiness", "tardiness_bound", "earliest_ends", "makespan_bound_at_best")


class _Solved(BaseModel, allow_inf_nan=False):
    problem: dict[str, Any] | None = None  # left out when it is the scenario's own data
    plan: dict[str, Any]
    makespan: float
    bounds: dict[str, float]
    method: str
    seed: int
    seconds: float
    tardiness: float = 0.0
    tardiness_bound: float = 0.0
    earliest_ends: tuple[float, ...] = ()
    makespan_bound_at_best: float = 0.0
    parameters: dict[str, bool | int | float | str] = {}


class _Scenario(BaseModel, allow_inf_nan=False):
    name: str
    data: Draft
    method: Choice
    result: _Solved | None = None
    edited: bool = True
    origin: str = ""


class _File(BaseModel):
    scenarios: list[_Scenario]
    ledger: Ledger | None = None


class Content(NamedTuple):
    scenarios: dict[str, Work]
    ledger: Ledger | None  # only a workspace's current work has one
    unproven: list[str]  # the scenarios that claim better bounds than they were given


def dump(scenarios: Mapping[str, Work], ledger: Ledger | None = None) -> bytes:
    entries = [_entry(name, work) for name, work in scenarios.items()]
    formats = [work.draft.format for work in scenarios.values()]
    formats += [work.result.problem.format for work in scenarios.values() if work.result]
    document = {"format": max(formats, default=1), "scenarios": entries}
    return json.dumps(document | ({"ledger": ledger.model_dump()} if ledger else {})).encode()


def load(data: bytes, *, trusted: bool = False) -> dict[str, Work]:
    return read(data, trusted=trusted).scenarios


def read(data: bytes, *, trusted: bool = False) -> Content:
    """Only a `trusted` file keeps the bounds that a search proved: others could claim anything."""
    try:
        document = json.loads(data)
        json.dumps(document, ensure_ascii=False).encode()  # half a character would break the page
    except (ValueError, RecursionError):
        raise InputError(Fault("the file is not complete JSON", _REMEDY)) from None
    if not isinstance(document, dict) or "scenarios" not in document:
        remedy = f"{_REMEDY}. Shop data is opened with Open, on the Plan page"
        raise InputError(Fault("the file holds no scenarios", remedy))
    if (version := document.get("format")) not in FORMATS:
        remedy = "Upgrade Blockshop if a newer release wrote it"
        raise InputError(Fault("the file is not in a format that this release reads", remedy))
    try:
        file = _File.model_validate(document)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(Fault(f"the file is damaged at {place}", _REMEDY)) from None
    works = {scenario.name: _work(scenario, version, trusted) for scenario in file.scenarios}
    claims = {scenario.name: scenario.result for scenario in file.scenarios}
    unproven = [name for name, work in works.items() if _claims_more(claims[name], work.result)]
    return Content(works, file.ledger, unproven)


def _claims_more(solved: _Solved | None, result: Result | None) -> bool:
    if solved is None or result is None or result.method == TIMED_AGAIN:
        return False
    claimed = _with_proofs(result, solved)
    figures = ("status", "lower_bound", "tardiness_bound")
    return any(getattr(claimed, name) != getattr(result, name) for name in figures)


def _entry(name: str, work: Work) -> dict[str, Any]:
    draft, result = work.draft, work.result
    data = {"settings": draft.settings, "tables": draft.tables, "route_stages": draft.route_stages}
    data |= {name: value for name in _OF_EDITS if (value := getattr(draft, name))}
    entry: dict[str, Any] = {"name": name, "edited": work.edited, "origin": work.origin}
    entry |= {"data": data, "method": asdict(work.choice)}
    if result:
        entry["result"] = {
            "problem": None if work.current else result.problem.to_dict(),
            "plan": result.plan.to_dict(),
            "bounds": dict(result.bounds),
        } | {name: getattr(result, name) for name in ("makespan", "method", "seed", "seconds")}
        if work.found_with:
            entry["result"]["parameters"] = work.found_with
        if result.problem.orders:
            entry["result"] |= {name: getattr(result, name) for name in _WITH_ORDERS}
    return entry


def _work(scenario: _Scenario, version: int, trusted: bool) -> Work:
    result, solved = None, scenario.result
    if solved and (problem := _problem(solved, scenario.data)):
        if version == 1 and left_out_work(problem):
            plan = blocks_alone(problem, Plan.from_dict(solved.plan))
            result = replace(evaluate(problem, plan), method=TIMED_AGAIN)
        else:
            result = _result(solved, problem, trusted)
    work = Work(scenario.data, _usable(scenario.method), result, scenario.edited, scenario.origin)
    return replace(work, found_with=solved.parameters) if solved else work


def _problem(solved: _Solved, draft: Draft) -> Problem | None:
    """None for data that only an earlier release took, such as a bill that goes in a circle.

    They open with their faults, and without the plan.
    """
    try:
        return draft.problem if solved.problem is None else Problem.from_dict(solved.problem)
    except InputError:
        return None


def _result(solved: _Solved, problem: Problem, trusted: bool) -> Result:
    result = evaluate(problem, solved.plan)
    if trusted and (result.makespan, result.tardiness) == (solved.makespan, solved.tardiness):
        result = _with_proofs(result, solved)
    return replace(result, method=solved.method, seed=solved.seed, seconds=solved.seconds)


def _with_proofs(result: Result, solved: _Solved) -> Result:
    """With the bounds that its search proved, as far as the plan itself does not refute them."""
    proven = {name: value for name, value in solved.bounds.items() if value <= result.makespan}
    result = replace(result, bounds=proven | dict(result.bounds))
    if result.tardiness_bound <= solved.tardiness_bound <= result.tardiness:
        at_best = max(solved.makespan_bound_at_best, result.makespan_bound_at_best)
        result = replace(
            result, tardiness_bound=solved.tardiness_bound, makespan_bound_at_best=at_best
        )
    orders = result.orders
    if len(solved.earliest_ends) == len(orders) > 0:
        ends = zip(solved.earliest_ends, orders, strict=True)
        earliest = (max(end, o.earliest) if end <= o.end else o.earliest for end, o in ends)
        result = replace(result, earliest_ends=tuple(earliest))
    return result


def _usable(choice: Choice) -> Choice:
    """Without what this release does not offer. The data matter more than the picker's state."""
    known = {slot: name for slot, name in choice.slots.items() if name in SLOTS.get(slot, ())}
    return replace(
        choice,
        method=choice.method if choice.kind in (*METHODS, Choice().kind) else None,
        slots=Choice().slots | known,
        time_limit=choice.time_limit if 0 < (choice.time_limit or 0) <= 1e9 else None,
        seed=choice.seed if 0 <= choice.seed <= 10**15 else 0,
    )
