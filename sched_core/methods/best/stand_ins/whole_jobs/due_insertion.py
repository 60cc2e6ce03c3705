"""Puts a job in among others with buffers, where it makes the orders least late.

The longest way from each operation to each deadline tells at once what pushing that operation
would cost (as Mati, Dauzere-Peres and Lahlou, 2011, judge a swap). The job's operations choose
their gaps one after another, each weighing that cost against its own job's delay.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple, cast

import numpy as np

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import Int32, Ints, Record, Records, UInt32, records_from_rows
from sched_core.methods.best.stand_ins.whole_jobs.graph import (
    NEVER,
    NOTHING,
    Graph,
    link,
    setup_between,
    signed,
)
from sched_core.methods.best.stand_ins.whole_jobs.paths import ready_time, time_operation
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.model.shop import Order, Shop

_HEAVIEST = 10_080  # whole weights are quicker, and this one keeps most ratios exact
_MAKESPAN_WEIGHT = 0.002  # of an order's mean weight: enough to decide among equals
_LANES = 8  # loops over a multiple of this many deadlines need no slow remainder


class AwaitedJob(Record):
    last: UInt32  # the job's last operation
    deadline: UInt32


class Deadlines(NamedTuple):
    """The first is the makespan, as if it were an order that is due at once."""

    dues: Ints
    weights: Ints
    awaited: Records[AwaitedJob]


def dated_orders(shop: Shop) -> list[Order]:
    orders = (order for product in shop.products.values() for order in product.orders)
    return [order for order in orders if order.due is not None and order.weight]


def deadlines_of(
    projection: Projection, shop: Shop, worked_by: Callable[[float], float]
) -> Deadlines:
    """An order is taken to wait for the whole of each block that serves it."""
    orders = dated_orders(shop)
    numbers = {order.index: number for number, order in enumerate(orders, 1)}
    sizes = defaultdict(list)
    for (product, _), block in projection.blocks.items():
        sizes[product].append(block.size)
    edges = {product: list(accumulate(own, initial=0)) for product, own in sizes.items()}
    awaited = []
    for last in projection.lasts.tolist():
        task = projection.kept[last - 1]
        name = task.block.product
        served = shop.products[name].served(*edges[name][task.number - 1 : task.number + 1])
        awaited += [(last, n) for n in {0, *(numbers.get(order.index, 0) for order in served)}]
    scale = _HEAVIEST / max(order.weight for order in orders)
    dues, weights = np.zeros((2, -(-(len(orders) + 1) // _LANES) * _LANES), np.int32)
    ticks = [worked_by(order.due or 0.0) * projection.ticks_per_unit for order in orders]
    dues[1 : len(orders) + 1] = np.clip(np.round(ticks), 0, NEVER // 2)
    weights[1 : len(orders) + 1] = [max(round(order.weight * scale), 1) for order in orders]
    weights[0] = _MAKESPAN_WEIGHT * scale * fmean(order.weight for order in orders)
    return Deadlines(dues, weights, records_from_rows(AwaitedJob, awaited))


NO_WAY = -NEVER
_STRETCH = 1.5  # a judgement: a job is in a hurry unless it has this many times the time it needs
# Keeps sums at 32 bits, of which a processor does twice as many at once.
narrow = cast(Callable[[int], int], np.int32)


class UrgencyRecord(Record):
    """Of an operation."""

    onward: UInt32  # the row of the ways from its job's next operation, or else `finish`
    finish: UInt32  # the row of the ways from its job's end
    remaining: Int32  # what the job needs after it
    due: Int32  # the first of the job's orders
    weight: Int32  # of them all


class InsertionCursor(Record):
    cost: float  # of the best gap so far, which `choice` and `before` name
    placed: int  # operations in the graph's order
    timed: int  # of those
    choice: int
    before: int


class DueInsertion(NamedTuple):
    cursor: Records[InsertionCursor]  # just one
    urgencies: Records[UrgencyRecord]
    ways: Ints  # from an operation's end, and then from a job's, by deadline
    ends: Ints  # by deadline, but never before it is due


@inlined
def _time_up_to(graph: Graph, insertion: DueInsertion, place: int) -> None:
    cursor = insertion.cursor[0]
    for index in graph.order[cursor.timed + 1 : place + 1]:
        time_operation(graph, index)
    cursor.timed = max(cursor.timed, place)


@helper
def lateness(graph: Graph, deadlines: Deadlines, insertion: DueInsertion) -> int:
    """Times the placed operations, and returns the weighted ticks by which deadlines are missed."""
    ends, total = insertion.ends, 0
    _time_up_to(graph, insertion, insertion.cursor[0].placed)
    for number in range(len(ends)):
        ends[number] = deadlines.dues[number]
    for awaited in deadlines.awaited:
        last = graph.operations[awaited.last]
        if last.place:
            ends[awaited.deadline] = max(ends[awaited.deadline], last.end + last.lag)
    for number in range(len(ends)):
        total += deadlines.weights[number] * (ends[number] - deadlines.dues[number])
    return total


@inlined
def _sort_by_start(graph: Graph, placed: int) -> None:
    """An operation can only go before those that come after its feeders in this order."""
    operations, order = graph.operations, graph.order
    for origin in range(2, placed + 1):
        index, place = order[origin], origin
        start, earlier = operations[index].end - operations[index].span, order[place - 1]
        while operations[earlier].end - operations[earlier].span > start:
            order[place], operations[earlier].place = earlier, place
            place, earlier = place - 1, order[place - 2]
        order[place], operations[index].place = index, place


@inlined
def _find_ways(graph: Graph, insertion: DueInsertion, placed: int) -> None:
    for place in range(placed, 0, -1):
        index = graph.order[place]
        following = graph.operations[graph.operations[index].job_after]
        _join_ways(graph, insertion.ways, index, insertion.urgencies[index].onward, following.span)


@inlined
def _join_ways(graph: Graph, ways: Ints, index: int, row: int, distance: int) -> None:
    """An operation's ways lead along its machine, or along its job to a row of ways."""
    operation = graph.operations[index]
    own, by_job, by_machine = ways[index], ways[row], ways[operation.after]
    after = graph.operations[operation.after]
    to_job, to_machine = distance + operation.lag, after.ahead + after.span
    for number in range(len(own)):
        own[number] = max(narrow(by_job[number] + to_job), narrow(by_machine[number] + to_machine))


@inlined
def _push_cost(deadlines: Deadlines, ways: Ints, ends: Ints, old_end: int, end: int) -> int:
    """What it costs if an operation ends at another time. A shorter setup can make it a gain."""
    cost, weights, dues = 0, deadlines.weights, deadlines.dues
    if end > old_end:
        for number in range(len(ends)):
            cost += weights[number] * max(narrow(end + ways[number] - ends[number]), narrow(0))
    elif end < old_end:
        for number in range(len(ends)):
            if narrow(old_end + ways[number]) == ends[number]:
                gain = min(narrow(old_end - end), narrow(ends[number] - dues[number]))
                cost -= weights[number] * gain
    return cost


@inlined
def _end_after(graph: Graph, earlier: int, free: int, choice: int, ready: int) -> int:
    setup, chosen = setup_between(graph, earlier, choice), graph.choices[choice]
    return int(max(free + setup, ready + setup * chosen.on_arrival) + chosen.time)


@inlined
def _try_gaps(
    graph: Graph, deadlines: Deadlines, insertion: DueInsertion, choice: int, fed: int, haste: float
) -> None:
    """Tries a machine's gaps whose later operation comes after the place `fed`."""
    operations, chosen, cursor = graph.operations, graph.choices[choice], insertion.cursor[0]
    ready, urgency = operations[chosen.operation].ready, insertion.urgencies[chosen.operation]
    slack = urgency.due - chosen.lag - urgency.remaining * _STRETCH
    weight = urgency.weight * (haste if urgency.remaining else 1.0)
    before, after = NOTHING, graph.first_on[chosen.machine]
    while after and operations[after].place <= fed:
        before, after = after, operations[after].after
    while True:
        earlier, later = operations[before], operations[after]
        _time_up_to(graph, insertion, signed(max(earlier.place, later.place)))
        end = _end_after(graph, earlier.choice, earlier.end, choice, ready)
        cost = weight * max(end - slack, 0) + deadlines.weights[0] * haste * (end + chosen.lag)
        if cost >= cursor.cost and not graph.has_setups:
            return
        if after:
            pushed = _end_after(graph, choice, end, later.choice, later.ready)
            cost += _push_cost(deadlines, insertion.ways[after], insertion.ends, later.end, pushed)
        if cost < cursor.cost:
            cursor.cost, cursor.choice, cursor.before = cost, choice, before
        if not after:
            return
        before, after = after, later.after


@inlined
def _put(graph: Graph, insertion: DueInsertion, index: int, fed: int) -> None:
    operations, order, cursor = graph.operations, graph.order, insertion.cursor[0]
    link(graph, cursor.choice, cursor.before)
    operation, target = operations[index], max(fed, operations[cursor.before].place) + 1
    cursor.placed += 1
    for place in range(cursor.placed, target, -1):
        order[place] = order[place - 1]
        operations[order[place]].place = place
    order[target], operation.place, cursor.timed = index, target, target - 1
    _time_up_to(graph, insertion, target)
    urgency, ends, end = insertion.urgencies[index], insertion.ends, operation.end
    _join_ways(graph, insertion.ways, index, urgency.finish, urgency.remaining)
    for number, way in enumerate(insertion.ways[index]):
        ends[number] = max(ends[number], narrow(end + way))


@helper
def insert_job(
    graph: Graph, deadlines: Deadlines, insertion: DueInsertion, job: Ints, haste: float
) -> None:
    """Follows `lateness`. Before its last operation, the job's own delay counts `haste` times."""
    operations, cursor = graph.operations, insertion.cursor[0]
    _sort_by_start(graph, cursor.placed)
    _find_ways(graph, insertion, cursor.placed)
    for index in job:
        operation, fed = operations[index], 0
        feeder = operation.job_before
        while feeder:
            fed, feeder = max(fed, operations[feeder].place), operations[feeder].sibling
        _time_up_to(graph, insertion, fed)
        operation.ready, cursor.cost = ready_time(graph, index), math.inf
        for choice in range(signed(operation.first_choice), signed(operation.stop_choice)):
            _try_gaps(graph, deadlines, insertion, choice, fed, haste)
        _put(graph, insertion, index, fed)
