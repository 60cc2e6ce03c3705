"""Times a graph with buffers: its ends, its tails and a critical path.

The graph keeps its operations in an order that can be run. A move mends that order locally, and
only the ends after the move and the tails before it are timed again.
"""

import numpy as np

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import Ints
from sched_core.methods.best.stand_ins.whole_jobs.graph import NOTHING, Graph, link, signed, unlink
from sched_core.methods.chance import Chance, below


@inlined
def ready_time(graph: Graph, index: int) -> int:
    operations = graph.operations
    feeder = operations[operations[index].job_before]
    ready = max(operations[index].release, feeder.end + feeder.lag)
    while feeder.sibling:
        feeder = operations[feeder.sibling]
        ready = max(ready, feeder.end + feeder.lag)
    return int(ready)


@inlined
def time_operation(graph: Graph, index: int) -> None:
    operation = graph.operations[index]
    operation.ready = ready = ready_time(graph, index)
    free = graph.operations[operation.before].end + operation.ahead
    operation.end = max(ready, free) + operation.span


@helper
def time_between(graph: Graph, earliest: int, latest: int) -> None:
    """Times the ends from place `earliest` on, and the tails up to place `latest`."""
    operations = graph.operations
    for index in graph.order[earliest:]:
        time_operation(graph, index)
    for place in range(latest, 0, -1):
        operation = operations[graph.order[np.uint64(place)]]
        after = operations[operation.after]
        rest = max(after.ahead + after.tail, operation.lag + operations[operation.job_after].tail)
        operation.tail = operation.span + rest


@inlined
def makespan_of(graph: Graph, lasts: Ints) -> int:
    """`lasts` are the operations that end a job."""
    makespan = 0
    for index in lasts:
        makespan = max(makespan, graph.operations[index].end + graph.operations[index].lag)
    return makespan


@inlined
def _is_tied_to(graph: Graph, index: int, marks: Ints, forward: bool) -> bool:
    """Whether an operation waits for a marked one; going backward, whether one waits for it."""
    operation = graph.operations[index]
    if not forward:
        return bool(marks[operation.after] | marks[operation.job_after])
    is_tied, feeder = marks[operation.before], operation.job_before
    while feeder:
        is_tied, feeder = is_tied | marks[feeder], graph.operations[feeder].sibling
    return bool(is_tied)


@inlined
def _carry_past(graph: Graph, index: int, passed: int, marks: Ints, carried: Ints) -> bool:
    """Reorders an operation, and all that is tied to it, past another, unless that is tied too."""
    operations, order = graph.operations, graph.order
    origin, target = signed(operations[index].place), signed(operations[passed].place)
    step, count, free = 1 if origin < target else -1, 0, origin
    for place in range(origin, target + step, step):
        other = order[place]
        marks[other] = place == origin or _is_tied_to(graph, other, marks, origin < target)
        carried[count] = other
        count += marks[other]
    is_possible = not marks[passed]
    for place in range(origin, target + step if is_possible else origin, step):
        other = order[place]
        if not marks[other]:
            order[free], operations[other].place = other, free
            free += step
    for other in carried[:count]:
        marks[other] = False
        if is_possible:
            order[free], operations[other].place = other, free
            free += step
    return is_possible


@helper
def move_operation(graph: Graph, choice: int, before: int, marks: Ints, scratch: Ints) -> bool:
    """Puts a choice's operation next after `before`, unless that would close a cycle."""
    operations, chosen = graph.operations, graph.choices[choice]
    index = signed(chosen.operation)
    operation = operations[index]
    old_choice, old_before, old_after = operation.choice, operation.before, operation.after
    unlink(graph, index)
    after = operations[before].after if before else graph.first_on[chosen.machine]
    passed = before if operations[before].place > operation.place else 0
    passed = after if after and operations[after].place < operation.place else passed
    if passed and not _carry_past(graph, index, passed, marks, scratch):
        link(graph, signed(old_choice), signed(old_before))
        return False
    link(graph, choice, before)
    earliest = latest = signed(operation.place)
    for other in (old_before, old_after, operation.after):
        latest = max(latest, operations[other].place)
    if old_after:
        earliest = min(earliest, operations[old_after].place)
    time_between(graph, earliest, latest)
    return True


@inlined
def critical_path(graph: Graph, lasts: Ints, makespan: int, path: Ints, chance: Chance) -> int:
    """Fills the end of `path` with a random longest path. Returns the index where it begins."""
    operations, index, ties = graph.operations, NOTHING, 0
    for last in lasts:
        if operations[last].end + operations[last].lag == makespan:
            ties += 1
            index = last if below(chance, ties) == 0 else index
    begin = len(path)
    while index:
        begin -= 1
        path[begin], operation = index, operations[index]
        start, feeder = operation.end - operation.span, operation.job_before
        is_tight = operations[operation.before].end + operation.ahead == start
        index = operation.before if is_tight else NOTHING
        ties = 1 if index else 0
        while feeder:
            if operations[feeder].end + operations[feeder].lag == start:
                ties += 1
                index = feeder if ties == 1 or below(chance, ties) == 0 else index
            feeder = operations[feeder].sibling
    return begin
