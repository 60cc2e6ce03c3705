"""A job shop as a graph of operations: its heads, tails and critical path."""

from typing import NamedTuple

import numpy as np

from sched_core.compiled import helper, inlined
from sched_core.methods.chance import below
from sched_core.timing.layout import NONE, Array, record
from sched_core.timing.machines import setup_time

# Links that lead nowhere are NONE, which indexes a last, empty operation.
OPERATION = record(
    # `end` is its earliest end; `tail` the longest way from its start to the makespan.
    floats="time setup end tail",
    ints="step machine job_before job_after before after waiting",
)


class Graph(NamedTuple):
    operations: Array
    first_on: Array  # by machine
    order: Array  # scratch: operations in an order that respects every arc
    steps: Array
    changeovers: Array
    eligible: Array
    has_setups: bool


@inlined
def setup_between(graph: Graph, before: int, after: int) -> float:
    if not graph.has_setups or after == NONE:
        return 0.0
    operations = graph.operations
    return setup_time(
        graph.steps, graph.changeovers, operations[before].step, operations[after].step
    )


@helper
def time_graph(graph: Graph) -> float:
    """Sets every end and tail. Returns the makespan, or infinity if the orders form a cycle."""
    operations, order = graph.operations, graph.order
    ready = 0
    for index in range(len(order) - 1):
        operation = operations[index]
        operation.waiting = (operation.job_before != NONE) + (operation.before != NONE)
        order[ready] = index
        ready += operation.waiting == 0
    operations[NONE].waiting = -1
    done, makespan = 0, 0.0
    while done < ready:
        operation = operations[order[done]]
        operation.setup = setup_between(graph, operation.before, order[done])
        start = operations[operation.before].end + operation.setup
        operation.end = max(start, operations[operation.job_before].end) + operation.time
        makespan = max(makespan, operation.end)
        for successor in (operation.job_after, operation.after):
            operations[successor].waiting -= 1
            order[ready] = successor
            ready += operations[successor].waiting == 0
        done += 1
    if done < len(order) - 1:
        return np.inf
    for position in range(done - 1, -1, -1):
        operation = operations[order[position]]
        after = operations[operation.after]
        rest = max(after.setup + after.tail, operations[operation.job_after].tail)
        operation.tail = operation.time + rest
    return makespan


@inlined
def critical_path(graph: Graph, makespan: float, path: Array, chance: Array) -> int:
    """Fills `path` with a random longest path, from its start. Returns its length."""
    operations, slack = graph.operations, 1e-12 * makespan
    index, seen = NONE, 0
    for first in graph.first_on:
        operation = operations[first]
        begins = first != NONE and operation.setup + operation.tail >= makespan - slack
        if begins:
            seen += 1
            index = first if below(chance, seen) == 0 else index
    length = 0
    while index != NONE:
        path[length] = index
        length += 1
        operation = operations[index]
        rest, after = operation.tail - operation.time - slack, operations[operation.after]
        by_job = operation.job_after != NONE and operations[operation.job_after].tail >= rest
        by_machine = operation.after != NONE and after.setup + after.tail >= rest
        if by_job and (not by_machine or below(chance, 2) == 0):
            index = operation.job_after
        else:
            index = operation.after if by_machine else NONE
    return length


@inlined
def relink(graph: Graph, index: int, machine: int, before: int) -> None:
    """Takes an operation off its machine and puts it after `before` on `machine`."""
    operations, operation = graph.operations, graph.operations[index]
    if operation.before == NONE:
        graph.first_on[operation.machine] = operation.after
    operations[operation.before].after = operation.after
    operations[operation.after].before = operation.before
    after = graph.first_on[machine] if before == NONE else operations[before].after
    if before == NONE:
        graph.first_on[machine] = index
    operation.machine, operation.before, operation.after = machine, before, after
    operations[before].after = operations[after].before = index
