"""A bound on tardiness from trying every sequence in which the first few orders can end.

When an order ends, the work of all that ended before it is done too. That time depends on the set
alone, so a dynamic programme over sets finds the best sequence.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np

from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.capacity import Pool
from sched_core.bounds.relaxation.machine_groups import Group
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.bounds.tardiness.order_work import Need
from sched_core.jit.records import (
    Floats,
    Ints,
)

MOST_ORDERS = 13


def sequenced_tardiness(
    relaxed: RelaxedShop, groups: list[tuple[Group, list[Need]]], ends: tuple[float, ...]
) -> float:
    """The least tardiness over all sequences of the most urgent orders.

    The others count as late as they are with the shop to themselves.
    """
    dues = {need.order.index: need.due for _, needs in groups for need in needs}
    bits = {row: bit for bit, row in enumerate(sorted(dues, key=dues.__getitem__)[:MOST_ORDERS])}
    orders = [relaxed.shop.orders[row] for row in bits]
    done = _by_set([ends[row] for row in bits], np.maximum, 0.0)
    for group, needs in groups:
        own = {bits[need.order.index]: need for need in needs if need.order.index in bits}
        if len(own) > 1:
            done = np.maximum(done, _all_done(relaxed, group.pool, own, len(bits)))
    weights, due = np.array([(order.weight, order.due) for order in orders]).reshape(-1, 2).T
    least = np.zeros(len(done))
    for sets, members in _layers(len(bits)):
        last = weights[members] * np.maximum(done[sets, None] - due[members], 0.0)
        least[sets] = (least[sets[:, None] - (1 << members)] + last).min(axis=1)
    others = (order for order in relaxed.shop.orders if order.index not in bits)
    return float(least[-1]) + sum(order.weight * order.late(ends[order.index]) for order in others)


@cache
def _layers(orders: int) -> list[tuple[Ints, Ints]]:
    """For each size from 1: the sets as bit masks, and their members."""
    has = (np.arange(1 << orders)[:, None] >> np.arange(orders)) & 1
    by_size = (np.flatnonzero(has.sum(axis=1) == size) for size in range(1, orders + 1))
    return [(sets, np.nonzero(has[sets])[1].reshape(len(sets), -1)) for sets in by_size]


def _by_set(values: list[float], join: Callable[[Floats, float], Floats], empty: float) -> Floats:
    """For each set of orders, its members' values joined."""
    table = np.full(1 << len(values), empty)
    for bit, value in enumerate(values):
        table[1 << bit : 2 << bit] = join(table[: 1 << bit], value)
    return table


def _all_done(relaxed: RelaxedShop, pool: Pool, needs: dict[int, Need], orders: int) -> Floats:
    """For each set of orders: its last one ends no earlier, as far as this group goes."""

    def least(figure: Callable[[Need], float]) -> Floats:
        values = [figure(needs[bit]) if bit in needs else math.inf for bit in range(orders)]
        return np.where(uses, _by_set(values, np.minimum, math.inf), 0.0)

    sets = np.arange(1 << orders)
    uses = sets & sum(1 << bit for bit in needs) > 0
    work = _by_set([needs[bit].work if bit in needs else 0.0 for bit in range(orders)], np.add, 0.0)
    users: dict[BestCase, int] = defaultdict(int)
    for bit, need in needs.items():
        for best_case in need.best_cases:
            users[best_case] |= 1 << bit
    by_users: dict[int, float] = defaultdict(float)
    for best_case, mask in users.items():
        by_users[mask] += best_case.setup * pool.slowest
    setups = np.zeros(len(sets))
    for mask, setup in by_users.items():
        if setup:
            setups += np.where(sets & mask, setup, 0.0)
    # Each machine can be set up for one of the steps before the first piece is there.
    ahead = sum(sorted(best_case.setup for best_case in users)[-len(pool.speeds) :]) * pool.slowest
    heads = least(lambda need: need.head)
    curve = pool.curve(pool.finish(float(heads.max()), float(work[-1] + setups[-1])))
    after_head = curve.finish(heads, work + np.maximum(setups - ahead, 0.0))
    end = np.maximum(curve.finish(np.zeros(len(sets)), work + setups), after_head)
    on_machines = least(lambda need: need.tail.work)
    any_up = relaxed.any_machine
    shifts = any_up.curve(any_up.finish(float(end.max()), float(on_machines.max())))
    elapsed: Floats = end + least(lambda need: need.tail.elapsed)
    return elapsed.clip(shifts.finish(end, on_machines))
