"""Whole jobs as a graph of operations, linked along their routes and along the machines.

Times are whole ticks, and no operation takes less than one. Operations and choices count from 1:
number 0 is an empty record that stands for "none", so that kernels can follow a link unasked.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE, Int32, Ints, Record, Records, UInt32

NEVER = 2**30  # later than any schedule ends
NOTHING = cast(int, np.uint32(0))  # in place of an operation
# Widens a field, so that a helper is compiled for one type only and sums cannot wrap around.
signed = cast(Callable[[int], int], np.int64)


class ChoiceRecord(Record):
    """One machine that can do an operation."""

    operation: UInt32
    machine: UInt32
    time: Int32
    lag: Int32  # between its end and the job's next operation, or the job's end
    setup: Int32
    kind: Int32  # no setup comes between choices of one kind
    row: Int32  # a changeover lies at the earlier choice's row plus the later one's column
    column: Int32
    on_arrival: Int32
    blocks: Int32


class OperationRecord(Record):
    """It starts when its machine takes the lot."""

    job_before: UInt32  # one of the operations that feed it
    sibling: UInt32  # leads on to the others
    job_after: UInt32
    first_choice: UInt32
    stop_choice: UInt32
    choice: UInt32
    before: UInt32  # its neighbours on the machine are this and `after`
    after: UInt32
    place: UInt32  # its index in `Graph.order`
    release: Int32
    lag: Int32
    ahead: Int32  # the setup before its start
    span: Int32  # from its start to its end
    ready: Int32
    end: Int32
    tail: Int32  # the longest way from its start to the makespan


class ListedChoice(Record):
    choice: UInt32
    start: Int32


# A whole solution: a choice for each operation, in an order that can be run.
Listing = Records[ListedChoice]


class Graph(NamedTuple):
    operations: Records[OperationRecord]
    choices: Records[ChoiceRecord]
    changeovers: Ints  # NONE where the choice's own setup holds
    first_on: Ints  # by machine
    order: Ints  # the operations, each after all that it waits for; place 0 is unused
    has_setups: bool


@inlined
def setup_between(graph: Graph, earlier: int, later: int) -> int:
    """The setup between two choices that follow each other on a machine."""
    if not graph.has_setups:
        return 0
    one, other = graph.choices[earlier], graph.choices[later]
    if one.kind == other.kind:
        return 0
    if one.row != NONE and other.column != NONE:
        changeover: int = graph.changeovers[one.row + other.column]
        if changeover != NONE:
            return changeover
    return int(other.setup)


@inlined
def _set_up(graph: Graph, index: int) -> None:
    operation = graph.operations[index]
    choice = graph.choices[operation.choice]
    setup = setup_between(graph, graph.operations[operation.before].choice, operation.choice)
    operation.span = choice.time + setup * choice.on_arrival
    operation.ahead = setup - setup * choice.on_arrival


@helper
def unlink(graph: Graph, index: int) -> None:
    """Takes an operation off its machine."""
    operations, operation = graph.operations, graph.operations[index]
    if operation.before:
        operations[operation.before].after = operation.after
    else:
        graph.first_on[graph.choices[operation.choice].machine] = operation.after
    if operation.after:
        operations[operation.after].before = operation.before
        _set_up(graph, operation.after)


@helper
def link(graph: Graph, choice: int, before: int) -> None:
    """Puts a choice's operation on its machine, next after `before`."""
    operations, chosen = graph.operations, graph.choices[choice]
    operation = operations[chosen.operation]
    operation.choice, operation.lag, operation.before = choice, chosen.lag, before
    if before:
        operation.after, operations[before].after = operations[before].after, chosen.operation
    else:
        operation.after = graph.first_on[chosen.machine]
        graph.first_on[chosen.machine] = chosen.operation
    _set_up(graph, chosen.operation)
    if operation.after:
        operations[operation.after].before = chosen.operation
        _set_up(graph, operation.after)


@helper
def write_listing(graph: Graph, listing: Listing) -> None:
    for place, entry in enumerate(listing):
        operation = graph.operations[graph.order[place + 1]]
        entry.choice, entry.start = operation.choice, operation.end - operation.span


@helper
def read_listing(graph: Graph, listing: Listing) -> None:
    for machine in range(len(graph.first_on)):
        graph.first_on[machine] = 0
    for place in range(len(listing), 0, -1):
        choice = signed(listing[place - 1].choice)
        link(graph, choice, signed(0))
        graph.order[place] = graph.choices[choice].operation
        graph.operations[graph.order[place]].place = place
