"""The stored format: named states of work, as JSON. Later releases must go on reading format 1.

A result is stored as its plan and timed again when it is read, so what is shown is always checked.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from pydantic import BaseModel, ValidationError

from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.work import Work
from sched_core import Fault, InputError, Problem, Result, evaluate
from sched_core.methods.registry import METHODS, SLOTS

FORMAT = 1
_REMEDY = "Use a file that Save scenarios wrote"


class _Solved(BaseModel, allow_inf_nan=False):
    problem: dict[str, Any] | None = None  # left out when it is the scenario's own data
    plan: dict[str, Any]
    makespan: float
    bounds: dict[str, float]
    method: str
    seed: int
    seconds: float


class _Scenario(BaseModel, allow_inf_nan=False):
    name: str
    data: Draft
    method: Choice
    result: _Solved | None = None
    edited: bool = True
    origin: str = ""


class _File(BaseModel):
    scenarios: list[_Scenario]


def dump(scenarios: Mapping[str, Work]) -> bytes:
    entries = [_entry(name, work) for name, work in scenarios.items()]
    return json.dumps({"format": FORMAT, "scenarios": entries}).encode()


def load(data: bytes, *, trusted: bool = False) -> dict[str, Work]:
    """Only a `trusted` file keeps the bounds that a search proved: others could claim anything."""
    try:
        document = json.loads(data)
        json.dumps(document, ensure_ascii=False).encode()  # half a character would break the page
    except (ValueError, RecursionError):
        raise InputError(Fault("the file is not complete JSON", _REMEDY)) from None
    if not isinstance(document, dict) or "scenarios" not in document:
        remedy = f"{_REMEDY}. Shop data is opened with Open, on the Plan page"
        raise InputError(Fault("the file holds no scenarios", remedy))
    if document.get("format") != FORMAT:
        remedy = "Upgrade Blockshop if a newer release wrote it"
        raise InputError(Fault("the file is not in a format that this release reads", remedy))
    try:
        scenarios = _File.model_validate(document).scenarios
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(Fault(f"the file is damaged at {place}", _REMEDY)) from None
    return {scenario.name: _work(scenario, trusted) for scenario in scenarios}


def _entry(name: str, work: Work) -> dict[str, Any]:
    draft, result = work.draft, work.result
    data = {"settings": draft.settings, "tables": draft.tables, "route_stages": draft.route_stages}
    entry = {"name": name, "edited": work.edited, "origin": work.origin, "data": data}
    entry["method"] = asdict(work.choice)
    if result:
        entry["result"] = {
            "problem": None if work.current else result.problem.to_dict(),
            "plan": result.plan.to_dict(),
            "bounds": dict(result.bounds),
        } | {name: getattr(result, name) for name in ("makespan", "method", "seed", "seconds")}
    return entry


def _work(scenario: _Scenario, trusted: bool) -> Work:
    result = _result(scenario.result, scenario.data, trusted) if scenario.result else None
    return Work(scenario.data, _usable(scenario.method), result, scenario.edited, scenario.origin)


def _result(solved: _Solved, draft: Draft, trusted: bool) -> Result:
    problem = draft.problem if solved.problem is None else Problem.from_dict(solved.problem)
    if problem is None:
        raise InputError(*draft.faults)
    result = evaluate(problem, solved.plan)
    if trusted and result.makespan == solved.makespan:
        proven = {name: value for name, value in solved.bounds.items() if value <= result.makespan}
        result = replace(result, bounds=proven | dict(result.bounds))
    return replace(result, method=solved.method, seed=solved.seed, seconds=solved.seconds)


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
