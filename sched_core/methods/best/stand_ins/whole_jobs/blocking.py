"""Times a graph in which lots block their machines, and finds its longest paths.

A blocked machine falls free when the lot's next operation starts. Lots that wait for each other's
machines in a ring swap them, so their operations start at one moment. No job is a tree here.
"""

from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import Ints
from sched_core.methods.best.stand_ins.whole_jobs.graph import NEVER, NOTHING, Graph

_ABSENT, _ARRIVED, _STARTED = range(3)
_LANES = 32  # rows are cut at multiples of this, which vector instructions handle without a rest


class Paths(NamedTuple):
    """A moment is the place in the order of the first operation that starts at it."""

    lengths: Ints  # from moment to moment, negative without a path; the last is the makespan
    moments: Ints  # by operation
    status: Ints  # by operation
    stack: Ints  # scratch


def new_paths(operations: int) -> Paths:
    width = -(-(operations + 1) // _LANES) * _LANES
    lengths = np.full((width, width), -NEVER, np.int32)
    lengths[-1, -1] = 0
    moments, status = np.zeros((2, operations), np.uint32)
    moments[0] = width - 1
    return Paths(lengths, moments, status, np.zeros(3 * operations, np.uint32))


@inlined
def blocks(graph: Graph, index: int) -> bool:
    return bool(graph.choices[graph.operations[index].choice].blocks)


@inlined
def _awaited(graph: Graph, index: int) -> int:
    """The operation that must start before this one's machine can fall free."""
    before: int = graph.operations[index].before
    return graph.operations[before].job_after if blocks(graph, before) else before


@inlined
def falls_free(graph: Graph, index: int) -> int:
    """When an operation gives up its machine."""
    operation = graph.operations[index]
    following = graph.operations[operation.job_after]
    return int(following.end - following.span if blocks(graph, index) else operation.end)


@inlined
def _swap_moment(graph: Graph, paths: Paths, index: int) -> int:
    """When the ring of lots that an operation closes can swap; NEVER if it closes none."""
    moment, member = 0, index
    while paths.status[member] == _ARRIVED:
        operation = graph.operations[member]
        if operation.ahead or not blocks(graph, operation.before):
            break
        moment, member = max(moment, operation.ready), graph.operations[operation.before].job_after
        if member == index:
            return moment
    return NEVER


@helper
def time_jobs(graph: Graph, paths: Paths, jobs: Ints, count: int) -> int:
    """Times the jobs, each given by its first operation, which have `count` operations in all.

    Returns their makespan, or NEVER if they deadlock.
    """
    operations, status, stack = graph.operations, paths.status, paths.stack
    for index in range(len(status)):
        status[index] = _ABSENT
    status[0], waiting = _STARTED, 0
    for first in jobs:
        status[first], operations[first].ready = _ARRIVED, operations[first].release
        stack[waiting] = first
        waiting += 1
    place = makespan = 0
    while waiting:
        waiting -= 1
        member = leader = stack[waiting]
        if status[leader] != _ARRIVED:
            continue
        operation = operations[leader]
        if status[_awaited(graph, leader)] == _STARTED:
            start = max(operation.ready, falls_free(graph, operation.before) + operation.ahead)
        else:
            start = _swap_moment(graph, paths, leader)
        moment = place + 1
        while start < NEVER and status[member] == _ARRIVED:
            operation = operations[member]
            place += 1
            graph.order[place], paths.moments[member], status[member] = member, moment, _STARTED
            operation.end = start + operation.span
            makespan = max(makespan, operation.end + operation.lag)
            if blocks(graph, operation.job_before):
                stack[waiting] = operations[operation.job_before].after
                waiting += status[stack[waiting]] == _ARRIVED
            if not blocks(graph, member):
                stack[waiting] = operation.after
                waiting += status[operation.after] == _ARRIVED
            if operation.job_after:
                following = operations[operation.job_after]
                following.ready = max(following.release, operation.end + operation.lag)
                status[operation.job_after], stack[waiting] = _ARRIVED, operation.job_after
                waiting += 1
            member = _awaited(graph, member)
    return makespan if place == count else NEVER


@helper
def find_paths(graph: Graph, paths: Paths, count: int) -> None:
    """Fills in the lengths of all paths between the moments that `time_jobs` has found."""
    operations, moments, lengths = graph.operations, paths.moments, paths.lengths
    for place in range(count, 0, -1):
        index = graph.order[place]
        operation = operations[index]
        # Three arcs leave a start: along the job, to the next lot on this machine, and to the next
        # on the machine that the lot has blocked until now.
        after = NOTHING if blocks(graph, index) else operation.after
        left = operation.job_before
        freed = operations[left].after if blocks(graph, left) else NOTHING
        to_job = np.int32(operation.span + operation.lag)
        to_after = np.int32(operation.span + operations[after].ahead)
        to_freed = operations[freed].ahead
        by_job, by_after = lengths[moments[operation.job_after]], lengths[moments[after]]
        by_freed = lengths[moments[freed]]
        if moments[freed] == moments[index]:  # in a swap, each row takes in the next member's
            is_last = place == count or moments[graph.order[place + 1]] != moments[index]
            by_freed = lengths[moments[0] if is_last else place + 1]
        row = lengths[place]
        for column in range(np.uint64(place // _LANES * _LANES), np.uint64(len(row))):
            longest = max(np.int32(by_job[column] + to_job), np.int32(by_after[column] + to_after))
            row[column] = max(longest, np.int32(by_freed[column] + to_freed))
        row[place] = 0
