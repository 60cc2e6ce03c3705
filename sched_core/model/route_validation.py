"""Checks the routes against the machines and the stages' rules."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from sched_core.model.bom import Bom
from sched_core.model.faults import Fault, quote
from sched_core.model.shop_builder import route_rows

if TYPE_CHECKING:
    from sched_core.model.problem import Problem


def route_faults(problem: "Problem", bom: Bom) -> Iterator[Fault]:
    members: dict[str, list[str]] = defaultdict(list)
    for row in problem.machines:
        members[row.stage].append(row.machine)
    steps = route_rows(problem)
    yield from _rows(problem, members)
    yield from _alternatives(problem, members, steps)
    yield from _buffers(problem, bom, steps)


def _rows(problem: "Problem", members: dict[str, list[str]]) -> Iterator[Fault]:
    """Cells of one row that contradict its stage or its machines."""
    stage_of = {row.machine: row.stage for row in problem.machines}
    numbered = {row.part for row in problem.routes if row.part and row.step is not None}
    aging = {row.machine for row in problem.machines if row.aging}
    split = {row.stage for row in problem.stages if row.split}
    unbuffered = {row.stage for row in problem.stages if row.buffer == "none"}
    for number, row in enumerate(problem.routes, 1):
        stage = quote(row.stage) if row.machines or row.load or row.wait else ""
        if row.step is None and row.part in numbered:
            message = f"other steps of {quote(row.part)} are numbered, but this one is not"
            yield Fault(message, "Number all its steps or none", "routes", number, "step")
        for machine in row.machines or ():
            if row.stage in members and stage_of.get(machine) != row.stage:
                message = f"{quote(machine)} is not a machine of stage {stage}"
                remedy = "Name machines of that stage, or leave the cell blank for all"
                yield Fault(message, remedy, "routes", number, "machines")
        if row.load and row.stage in split:
            message = f"stage {stage} splits lots into single pieces, so it cannot take loads"
            yield Fault(message, "Turn the stage's split off", "routes", number, "load")
        eligible = (row.machines or members.get(row.stage, ())) if row.load else ()
        if worn := next((name for name in eligible if name in aging), None):
            message = f"{quote(worn)} ages with each piece, so it cannot take loads"
            yield Fault(message, "Clear that machine's aging", "routes", number, "load")
        if row.wait and row.stage in unbuffered:
            message = f"stage {stage} has no buffer in which the pieces could wait"
            yield Fault(message, "Set its buffer to unlimited", "routes", number, "wait")


def _alternatives(
    problem: "Problem", members: dict[str, list[str]], steps: dict[str, list[list[int]]]
) -> Iterator[Fault]:
    """No machine may be in two rows of one step."""
    for rows in (rows for route in steps.values() for rows in route if len(rows) > 1):
        taken: set[str] = set()
        for index in rows:
            row = problem.routes[index]
            eligible = row.machines or members.get(row.stage, [])
            if row.part and (twice := next((name for name in eligible if name in taken), None)):
                message = f"duplicate: an earlier row also has step {row.step} of "
                message += f"{quote(row.part)} on {quote(twice)}"
                remedy = "Give it a step of its own or, if it is an alternative, other machines"
                yield Fault(message, remedy, "routes", index + 1, "step")
            taken.update(eligible)


def _buffers(problem: "Problem", bom: Bom, steps: dict[str, list[list[int]]]) -> Iterator[Fault]:
    """Stages without a buffer whose lots no next step could take."""
    unbuffered = [(n, row) for n, row in enumerate(problem.stages, 1) if row.buffer == "none"]
    split = {row.stage for row in problem.stages if row.split}
    moves = _moves(problem, bom, steps) if unbuffered else {}
    for number, row in unbuffered:
        reasons = ["a split lot has no one machine to block"] if row.split else []
        for after, part in moves.get(row.stage, {}).items():
            if after == row.stage:
                reasons.append(f"{quote(part)} has two steps in a row here and would block itself")
            elif after in split:
                reasons.append(f"the split stage {quote(after)} follows and takes no lot whole")
        for reason in reasons:
            message = f"stage {quote(row.stage)} cannot do without a buffer: {reason}"
            yield Fault(message, "Set its buffer to unlimited", "stages", number, "buffer")


def _moves(
    problem: "Problem", bom: Bom, steps: dict[str, list[list[int]]]
) -> dict[str, dict[str, str]]:
    """For each stage: the stages that can come next, each with a part that goes that way."""
    moves: dict[str, dict[str, str]] = defaultdict(dict)
    for part, route in steps.items():
        stages = [[problem.routes[index].stage for index in rows] for rows in route]
        if part in bom.assembly_times and part not in bom.components.get(part, [part]):
            stages.insert(0, [problem.assembly_stage])
        for before, after in ((a, b) for x, y in pairwise(stages) for a in x for b in y):
            moves[before].setdefault(after, part)
    return moves
