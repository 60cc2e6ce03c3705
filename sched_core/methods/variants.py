"""Dispatches many variants of a plan, and offers the best, for the published methods.

A variant's cost is the objective as one number: its makespan, or its tardiness.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import inlined, kernel
from sched_core.jit.records import Flags, Floats, Ints
from sched_core.methods.search import Search
from sched_core.model.objective import Score
from sched_core.model.plan import Plan
from sched_core.timing.dispatch import TIE_WEIGHT, dispatch
from sched_core.timing.queues import Queues
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import Flows, State
from sched_core.timing.timetable import Timetable


class Variants(NamedTuple):
    """A row for each variant of a timetable. A table without columns changes nothing."""

    product_orders: Ints  # for a timetable whose slots follow the products
    sizes: Ints  # by slot
    first_machines: Ints  # by product: which of its first step's machines it takes


def variants(
    product_orders: Ints | None = None,
    sizes: Ints | None = None,
    first_machines: Ints | None = None,
) -> Variants:
    tables = (product_orders, sizes, first_machines)
    unchanged = np.zeros((max(len(table) for table in tables if table is not None), 0))
    return Variants(
        *(np.ascontiguousarray(unchanged if t is None else t, np.int64) for t in tables)
    )


@inlined
def put_in_order(state: State, products: Ints) -> None:
    """Runs the products' blocks in this order. The state must have been dispatched before."""
    position = 0
    for number in products:
        for slot in range(
            state.products[number].first_block, state.products[number].last_block + 1
        ):
            state.sequence[position] = slot
            position += 1


@kernel
def _time_rows(
    shop: ShopArrays,
    state: State,
    flows: Flows | None,
    queues: Queues,
    rows: Variants,
    costs: Floats,
) -> None:
    for row in range(len(costs)):
        put_in_order(state, rows.product_orders[row])
        for slot in range(rows.sizes.shape[1]):
            state.blocks[slot].size = rows.sizes[row, slot]
        for slot in range(len(state.blocks) if rows.first_machines.shape[1] else 0):
            state.blocks[slot].machine = rows.first_machines[row, state.blocks[slot].product]
        costs[row] = dispatch(shop, state, flows, queues)


def time_variant(table: Timetable, rows: Variants, row: int) -> None:
    """Leaves the timetable with one of the variants, timed."""
    _time_slice(table, rows, slice(row, row + 1), np.zeros(len(rows.sizes)))


def _time_slice(table: Timetable, rows: Variants, chosen: slice, costs: Floats) -> None:
    part = Variants(*(column[chosen] for column in rows))
    while True:
        _time_rows(table.shop.arrays, table.state, table.flows, table.queues, part, costs[chosen])
        if not table.make_room(bool(np.isinf(costs[chosen]).any())):
            return


def time_variants(search: Search, table: Timetable, rows: Variants) -> Floats:
    """Each variant's cost; infinity for those that the search had no time left for."""
    costs, step = np.full(len(rows.sizes), np.inf), table.timings_per_slice
    for first in range(0, len(costs), step):
        if first and search.over():
            break
        _time_slice(table, rows, slice(first, first + step), costs)
    return costs


def offer_best(
    search: Search,
    table: Timetable,
    rows: Variants,
    costs: Floats,
    plan: Callable[[Timetable], Plan],
) -> None:
    """Offers the cheapest variant. The papers know no preference among equal plans."""
    row, known = int(costs.argmin()), search.score
    by_tardiness = search.shop.minimises_tardiness
    if costs[row] >= (known.tardiness + TIE_WEIGHT * known.makespan if by_tardiness else known[1]):
        return
    chosen = Variants(*(column[row : row + 1].copy() for column in rows))
    score = Score(float(table.shop.arrays.rules["fixed_tardiness"][0]), float(costs[row]))
    if by_tardiness:
        time_variant(table, chosen, 0)
        score = Score(*table.score().goals)

    def build() -> Plan:
        time_variant(table, chosen, 0)
        return plan(table)

    search.offer(score, build)


def cross_segment(rng: np.random.Generator, pairs: int, genes: int, cuts: int) -> Flags:
    """For each pair of parents, the genes that one-point or two-point crossover exchanges."""
    low, high = np.sort(rng.integers(genes + 1, size=(2, pairs, 1)), axis=0)
    if cuts == 1:
        low, high = rng.integers(1, max(genes, 2), size=(pairs, 1)), genes
    return np.asarray((low <= np.arange(genes)) & (np.arange(genes) < high))


def move_gene(genes: Ints | Floats, origin: int, target: int) -> None:
    """Takes a gene out and puts it in elsewhere; those in between move along."""
    low, high = sorted((origin, target))
    genes[low : high + 1] = np.roll(genes[low : high + 1], 1 if target < origin else -1)
