"""A bound on tardiness from orders that queue for the same machines, in any blocks.

By any time, a group of machines cannot have done more than it has been up for. Its time gets a
price that only falls, and each order buys its work as late as its own end allows: ending early
costs more for machines, and ending late for lateness. What the orders pay at least, less what the
machines' time is worth, is a bound at any prices (a Lagrangian relaxation).
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.capacity import OVERSHOOT
from sched_core.bounds.relaxation.machine_groups import Group
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, TimeScale
from sched_core.bounds.tardiness.order_work import Need
from sched_core.jit.compiled import kernel
from sched_core.jit.records import (
    Floats,
    Record,
    Records,
    records_from_rows,
)
from sched_core.model.shop import Order

_MOST_CELLS = 60_000_000  # needs x ticks x rounds
_MOST_ROUNDS, _ROUNDS_PER_ORDER = 250, 15
_MOST_TICKS, _TICKS_PER_ORDER = 500, 40
_MOST_NEEDS = 2_500  # beyond those of the most overloaded queue
_MARGIN = 1e-9  # for floating-point noise

_PRICED_TIME = 1.15  # times the end of the longest queue


class _OrderRecord(Record):
    weight: float
    due: float
    earliest: float
    first: int  # its needs are `first` ... `stop - 1`
    stop: int
    soonest: int  # the first tick in which it can end


class _NeedRecord(Record):
    """An order's work in one queue, as late as it can be."""

    rate: float  # work per tick
    begins: float  # in ticks before the order's end
    ends: float
    queue: int


class _Queue(NamedTuple):
    """The orders that need a group of machines."""

    group: Group
    needs: list[Need]  # their work includes their share of the setups


class _Tables(NamedTuple):
    orders: Records[_OrderRecord]
    needs: Records[_NeedRecord]
    clock: Floats  # the time at each tick
    paid: Floats  # by queue and tick: the price of all time before it
    bought: Floats  # by queue and tick
    costs: Floats  # of one order, by the tick in which it ends


@kernel
def _buy_all(tables: _Tables) -> float:
    """What all orders pay together. An order in tick k ends after k - 1 and by k."""
    total, last = 0.0, len(tables.clock) - 1
    for order in tables.orders:
        costs, clock = tables.costs[order.soonest : last], tables.clock[order.soonest - 1 :]
        for tick in range(len(costs)):
            costs[tick] = order.weight * max(max(clock[tick], order.earliest) - order.due, 0.0)
        for need in tables.needs[order.first : order.stop]:
            for before, rate in ((need.ends, need.rate), (need.begins, -need.rate)):
                whole = int(order.soonest - before)
                part, paid = order.soonest - before - whole, tables.paid[need.queue, whole:]
                onward = paid[1:]
                for tick in range(len(costs)):
                    costs[tick] += rate * (paid[tick] + part * (onward[tick] - paid[tick]))
        end = last  # past the priced time, where only lateness costs
        least = order.weight * max(max(tables.clock[last - 1], order.earliest) - order.due, 0.0)
        for tick in range(len(costs)):
            if costs[tick] < least:
                least, end = costs[tick], order.soonest + tick
        total += least
        for need in tables.needs[order.first : order.stop if end < last else 0]:
            begins, ends = end - need.begins, end - need.ends
            for tick in range(int(begins), int(ends) + 1):
                share = min(ends, tick + 1.0) - max(begins, float(tick))
                tables.bought[need.queue, tick] += need.rate * share
    return total


def queued_tardiness(
    relaxed: RelaxedShop, groups: list[tuple[Group, list[Need]]], ends: Sequence[float]
) -> float:
    """No plan has less tardiness. `ends` are the orders' earliest ends."""
    scale = relaxed.scale
    queues = _overloaded(groups)
    if not queues:
        return 0.0
    orders = {need.order.index: need.order for queue in queues for need in queue.needs}
    length = _PRICED_TIME * max(_all_done(scale, queue, ends) for queue in queues)
    ticks = min(_MOST_TICKS, _TICKS_PER_ORDER * len(orders))
    tables = _tables(scale, queues, ends, length / ticks, ticks)
    capacity = np.array([_capacity(queue, tables.clock) for queue in queues])
    others = (order for order in relaxed.shop.orders if order.index not in orders)
    return _best_value(tables, capacity) + sum(o.weight * o.late(ends[o.index]) for o in others)


def _queue(group: Group, needs: list[Need]) -> _Queue:
    """Each step's one setup is shared between its orders by their weights."""
    weights: dict[BestCase, float] = defaultdict(float)
    for need in needs:
        for best_case in need.best_cases:
            weights[best_case] += need.order.weight
    shares = {
        best_case: group.pool.slowest * best_case.setup / weight
        for best_case, weight in weights.items()
    }
    works = (
        need.work + need.order.weight * sum(map(shares.__getitem__, need.best_cases))
        for need in needs
    )
    pairs = zip(needs, works, strict=True)
    return _Queue(group, [need._replace(work=work) for need, work in pairs if work])


def _overloaded(groups: list[tuple[Group, list[Need]]]) -> list[_Queue]:
    """The queues that cannot do all their work in time, the worst first. No other earns a price."""
    queues = (_queue(group, needs) for group, needs in groups)
    found = [(excess, queue) for queue in queues if (excess := _excess(queue)) > 0]
    found.sort(key=lambda entry: -entry[0])
    counts = np.cumsum([len(queue.needs) for _, queue in found])
    return [
        queue
        for (_, queue), count in zip(found, counts, strict=True)
        if count <= _MOST_NEEDS + counts[0]
    ]


def _excess(queue: _Queue) -> float:
    """How late the orders are in all, if the group serves them by due date."""
    if len(queue.needs) < 2:
        return 0.0
    pool = queue.group.pool
    rows = sorted((max(n.due - n.tail.elapsed, 0), n.work, n.order.weight) for n in queue.needs)
    dues, works, weights = np.array(rows).T
    ends = pool.curve(dues[-1]).finish(np.zeros(len(dues)), np.cumsum(works))
    return float(weights @ np.maximum(ends - dues, 0.0))


def _all_done(scale: TimeScale, queue: _Queue, ends: Sequence[float]) -> float:
    """About when the queue's last order can end."""
    work = sum(need.work for need in queue.needs)
    end = queue.group.pool.finish(max(need.head for need in queue.needs), work)
    end = max(end, *(ends[need.order.index] for need in queue.needs))
    return scale.uptime.worked_by(end) + max(scale.tail(need.tail) for need in queue.needs)


def _tables(
    scale: TimeScale, queues: list[_Queue], ends: Sequence[float], tick: float, ticks: int
) -> _Tables:
    by_order: dict[int, list[tuple[float, float, float, int]]] = defaultdict(list)
    known: dict[int, Order] = {}
    for number, queue in enumerate(queues):
        for need in queue.needs:
            tail = scale.tail(need.tail)
            begins = tail + need.work / need.speed
            known[need.order.index] = need.order
            by_order[need.order.index].append(
                (need.speed * tick, begins / tick, tail / tick, number)
            )
    orders, first = [], 0
    for index, needs in by_order.items():
        soonest = max(scale.uptime.worked_by(ends[index]) / tick - 1e-6, *(n[1] for n in needs))
        order, stop = known[index], first + len(needs)
        orders.append(
            (order.weight, order.due, ends[index], first, stop, min(math.ceil(soonest), ticks))
        )
        first = stop
    clock = np.array([scale.on_the_clock(number * tick) for number in range(ticks + 1)])
    table = records_from_rows(_NeedRecord, [need for needs in by_order.values() for need in needs])
    paid, bought = np.zeros((2, len(queues), ticks + 1))
    return _Tables(
        records_from_rows(_OrderRecord, orders), table, clock, paid, bought, np.zeros(ticks)
    )


def _capacity(queue: _Queue, clock: Floats) -> Floats:
    """The work that the queue can have had by the end of each tick."""
    pool = queue.group.pool
    worked = (
        np.array(list(map(pool.worked_by, clock[1:]))) if pool.pauses else pool.speed * clock[1:]
    )
    return np.asarray(worked + OVERSHOOT * pool.speed)


def _best_value(tables: _Tables, capacity: Floats) -> float:
    """A price is the sum of the later `falls`, which grow while too much is bought before them."""
    orders, needs, ticks = tables.orders, tables.needs, capacity.shape[1]
    works = needs["rate"] * (needs["begins"] - needs["ends"])
    usual = (np.bincount(needs["queue"], works) / np.bincount(needs["queue"]))[:, None]
    lateness = orders["weight"].mean() * tables.clock[-1] / ticks
    falls = np.tile(0.5 * lateness / usual / len(capacity), ticks)
    spread = 0.05 * capacity + usual
    rounds = min(
        _MOST_CELLS // (ticks * (len(needs) + len(orders))) + 10,
        _MOST_ROUNDS,
        _ROUNDS_PER_ORDER * len(orders),
    )
    best = 0.0
    for number in range(rounds):
        prices = np.cumsum(falls[:, ::-1], axis=1)[:, ::-1]
        np.cumsum(prices, axis=1, out=tables.paid[:, 1:])
        tables.bought.fill(0.0)
        worth = float((falls * capacity).sum())
        best = max(best, _buy_all(tables) * (1 - _MARGIN) - worth * (1 + _MARGIN))
        excess = (np.cumsum(tables.bought[:, :-1], axis=1) - capacity) / spread
        falls *= 1 + 0.8 * 0.1 ** (number / rounds) * np.clip(excess, -1, 1)
    return best
