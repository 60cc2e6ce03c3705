"""Tries every way to run a few parts on a few machines, piece by piece, for one deadline.

Each machine counts its own working time, and always has its next piece chosen. The machine whose
piece is done first chooses another: of the same step, of another after a setup, or none. A branch
ends when the work that is left cannot fit, or when the assembly line runs short of kits.
"""

from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import helper, inlined, kernel
from sched_core.jit.records import (
    NONE,
    Floats,
    Ints,
    Record,
    Records,
)

IMPOSSIBLE, POSSIBLE, UNDECIDED = range(3)
CELLS = 2_048  # of a machine's working time, in `line_times`


class StepRecord(Record):
    work: float  # of a piece, at speed 1
    setup: float
    left: int  # pieces that are still to be chosen
    done: int
    runs: int  # how many more it may begin
    spared: int  # pieces that come from stock


class OptionRecord(Record):
    """A step on a machine."""

    time: float  # of a piece
    head: float  # no piece begins earlier
    latest: float  # or ends later
    is_eligible: bool
    on_arrival: bool  # its setup waits for the first piece


class MachineRecord(Record):
    speed: float
    worked: float  # its working time when its piece ends
    line_time: float  # the line's when that piece can be there; infinite once the machine stops
    step: int  # of that piece
    is_twin: bool  # it is like the machine before it


class ProductRecord(Record):
    work: float  # of a unit on the line
    demand: float
    units: float  # that have their kits


class ChoiceRecord(Record):
    """A node of the search, and what its machine was before the choice."""

    worked: float
    line_time: float
    supplied: float  # the line had at least so much work by then
    machine: int
    step: int
    number: int  # the next choice to try: NONE goes on, then come the steps, and last to stop


class RunTables(NamedTuple):
    steps: Records[StepRecord]
    machines: Records[MachineRecord]
    options: Records[OptionRecord]  # for each step in turn, one for each machine
    setups: Floats  # by machine, the step before (the last row is for none), and the step
    products: Records[ProductRecord]
    pieces: Floats  # by step and product: how many a unit needs
    by_worth: Ints  # by step: the products, most work on the line per piece first
    line_times: Floats  # by machine and cell: the line's working time when a piece can reach it
    cell: float
    line_work: float
    line_slack: float  # the line's working time until the deadline, less its work
    path: Records[ChoiceRecord]  # by depth


@inlined
def _option(tables: RunTables, step: int, machine: int) -> OptionRecord:
    return tables.options[step * len(tables.machines) + machine]


@helper
def _supplied(tables: RunTables) -> float:
    """At most so much of the line's work has its kits."""
    total = 0.0
    for number, product in enumerate(tables.products):
        product.units = product.demand
        for index, step in enumerate(tables.steps):
            if tables.pieces[index, number]:
                kits = np.floor((step.done + step.spared) / tables.pieces[index, number])
                product.units = min(product.units, kits)
        total += product.units * product.work
    least = total
    # Products that share a step cannot all have its pieces.
    for index, step in enumerate(tables.steps):
        left, work = float(step.done + step.spared), total
        for number in tables.by_worth[index]:
            product, pieces = tables.products[number], tables.pieces[index, number]
            if pieces:
                work -= product.work * max(product.units - left / pieces, 0.0)
                left = max(left - product.units * pieces, 0.0)
        least = min(least, work)
    return least


@helper
def _may_fit(tables: RunTables) -> bool:
    """Whether the machines have time for the pieces that are left and the setups that they need."""
    needed = room = 0.0
    for index, step in enumerate(tables.steps):
        if not step.left:
            continue
        setup, own_room = step.setup, 0.0
        for number, machine in enumerate(tables.machines):
            option, is_set_up = _option(tables, index, number), machine.step == index
            if option.is_eligible and machine.line_time < np.inf and (is_set_up or step.runs):
                own_room += machine.speed * max(option.latest - machine.worked, 0.0)
                setup = 0.0 if is_set_up else setup
        if own_room < step.left * step.work + setup:
            return False
        needed += step.left * step.work + setup
    for number, machine in enumerate(tables.machines):
        latest = machine.worked
        for index, step in enumerate(tables.steps):
            if step.left and machine.line_time < np.inf:
                latest = max(latest, _option(tables, index, number).latest)
        room += machine.speed * (latest - machine.worked)
    return room >= needed


@helper
def _choose(tables: RunTables, number: int, index: int) -> bool:
    """Gives a machine its next piece, if that can end in time."""
    machine = tables.machines[number]
    step = tables.steps[index]
    option = _option(tables, index, number)
    is_new = machine.step != index
    if not (option.is_eligible and step.left) or (is_new and not step.runs):
        return False
    setup = tables.setups[number, machine.step, index]
    end = max(machine.worked + setup, option.head + setup * option.on_arrival) + option.time
    if end > option.latest:
        return False
    machine.worked, machine.step = end, index
    machine.line_time = tables.line_times[number, min(int(end / tables.cell), CELLS - 1)]
    step.left -= 1
    step.runs -= is_new
    return True


@helper
def _take_back(tables: RunTables, depth: int) -> None:
    choice = tables.path[depth]
    machine = tables.machines[choice.machine]
    if machine.line_time < np.inf:
        tables.steps[machine.step].left += 1
        tables.steps[machine.step].runs += machine.step != choice.step
    machine.worked, machine.line_time, machine.step = choice.worked, choice.line_time, choice.step


@helper
def _next_choice(tables: RunTables, depth: int) -> bool:
    """Makes the next choice here that may fit: to go on, each other step in turn, and to stop."""
    choice, count = tables.path[depth], len(tables.steps)
    machine = tables.machines[choice.machine]
    while choice.number <= count:
        index = choice.step if choice.number == NONE else choice.number
        is_repeated = choice.number == choice.step
        choice.number += 1
        if choice.step == NONE and machine.is_twin:
            twin = tables.machines[choice.machine - 1]
            is_repeated |= index < (twin.step if twin.line_time < np.inf else count)
        if is_repeated:
            continue
        if index == count:
            machine.line_time = np.inf
        elif not _choose(tables, choice.machine, index):
            continue
        if _may_fit(tables):
            return True
        _take_back(tables, depth)
    return False


@kernel
def search_runs(tables: RunTables, most_nodes: int) -> tuple[int, int]:
    """The verdict, and the nodes that it took. Machines begin with a `line_time` below 0."""
    depth, supplied = 0, 0.0
    for node in range(most_nodes):
        first = 0
        for number in range(len(tables.machines)):
            if tables.machines[number].line_time < tables.machines[first].line_time:
                first = number
        machine, choice = tables.machines[first], tables.path[depth]
        if machine.line_time == np.inf:
            return POSSIBLE, node + 1
        # Before this piece, the line must have had enough to do.
        if supplied < machine.line_time - tables.line_slack:
            supplied = _supplied(tables)
        choice.machine, choice.step, choice.supplied = first, machine.step, supplied
        choice.worked, choice.line_time = machine.worked, machine.line_time
        is_short = supplied < min(machine.line_time - tables.line_slack, tables.line_work)
        choice.number = len(tables.steps) + 1 if is_short else NONE
        if choice.step != NONE:
            tables.steps[choice.step].done += 1
        while not _next_choice(tables, depth):
            if tables.path[depth].step != NONE:
                tables.steps[tables.path[depth].step].done -= 1
            depth -= 1
            if depth < 0:
                return IMPOSSIBLE, node + 1
            _take_back(tables, depth)
        supplied = tables.path[depth].supplied
        depth += 1
    return UNDECIDED, most_nodes
