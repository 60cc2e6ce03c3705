"""The genetic algorithm of Ghafari and Sahraeian (2014). A chromosome is the batches' order.

A generation, which is an iteration, has one pair of parents, each the better of two members. A
child begins like one parent and has the other batches in the order of the second, and two
neighbours in it may change places. It replaces the worst member unless it is worse.
"""

from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import inlined, kernel
from sched_core.jit.records import Flags, Floats, Ints
from sched_core.methods.chance import Chance, below, new_chance, uniform
from sched_core.methods.method import Method, Parameter
from sched_core.methods.search import Search
from sched_core.methods.variants import offer_best, put_in_order, time_variants, variants
from sched_core.model.plan import Plan, fewest_blocks
from sched_core.model.problem import Problem
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.dispatch import dispatch
from sched_core.timing.queues import Queues
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import Flows, State
from sched_core.timing.timetable import Timetable


class _Pool(NamedTuple):
    orders: Ints
    costs: Floats
    children: Ints  # two orders
    taken: Flags  # scratch, by batch
    chance: Chance
    mutation: float


@kernel
def cross(left: Ints, right: Ints, point: int, child: Ints, taken: Flags) -> None:
    """The child has `left` up to the point, then the other batches in the order of `right`."""
    for position in range(len(left)):
        child[position] = left[position]
        taken[left[position]] = position < point
    for batch in right:
        if not taken[batch]:
            child[point] = batch
            point += 1


@kernel
def mutate(order: Ints, point: int) -> None:
    """Exchanges the batches on either side of the point."""
    order[point - 1], order[point] = order[point], order[point - 1]


@inlined
def _tournament(pool: _Pool) -> int:
    one, other = below(pool.chance, len(pool.orders)), below(pool.chance, len(pool.orders))
    return one if pool.costs[one] <= pool.costs[other] else other


@inlined
def _known_cost(pool: _Pool, child: Ints) -> float:
    """The cost of a member that the child equals, else -1. A settled pool has many."""
    for member in range(len(pool.orders)):
        position = 0
        while position < len(child) and pool.orders[member, position] == child[position]:
            position += 1
        if position == len(child):
            return float(pool.costs[member])
    return -1.0


@kernel
def _breed(
    shop: ShopArrays,
    state: State,
    flows: Flows | None,
    queues: Queues,
    pool: _Pool,
    generations: int,
) -> None:
    batches = pool.orders.shape[1]
    for _ in range(generations):
        mother, father = pool.orders[_tournament(pool)], pool.orders[_tournament(pool)]
        point = 1 + below(pool.chance, batches - 1)
        cross(mother, father, point, pool.children[0], pool.taken)
        cross(father, mother, point, pool.children[1], pool.taken)
        for child in pool.children:
            if uniform(pool.chance) < pool.mutation:
                mutate(child, 1 + below(pool.chance, batches - 1))
            cost = _known_cost(pool, child)
            if cost < 0:
                put_in_order(state, child)
                cost = dispatch(shop, state, flows, queues)
            worst = below(pool.chance, len(pool.orders))  # so that ties fall on any member
            for member in range(len(pool.orders)):
                worst = member if pool.costs[member] > pool.costs[worst] else worst
            if cost <= pool.costs[worst]:
                pool.costs[worst] = cost
                for position in range(batches):
                    pool.orders[worst, position] = child[position]


def _run(search: Search) -> None:
    shop, settings = search.shop, search.settings
    table, batches = (
        Timetable.of_blocks(compile_shop(shop), fewest_blocks(shop)),
        len(shop.products),
    )
    table.dispatch()
    orders = np.array([search.rng.permutation(batches) for _ in range(settings["population"])])
    costs = time_variants(search, table, variants(product_orders=orders))
    scratch = orders[:2].copy(), np.zeros(batches, bool)
    pool = _Pool(orders, costs, *scratch, new_chance(search.rng), settings["mutation"])
    generations = search.iteration_limit or settings["generations"]
    while True:
        offer_best(search, table, variants(orders), costs, lambda best: Plan(best.blocks()))
        search.own_share = search.iterations / generations
        if search.over() or search.iterations == generations:
            return
        count = min(table.timings_per_slice, generations - search.iterations)
        _breed(table.shop.arrays, table.state, table.flows, table.queues, pool, count)
        table.make_room()
        search.iterations += count


def _unsuited(problem: Problem) -> str | None:
    if len(problem.shop.products) < 2:
        return "it puts batches in order, each product as one batch, so it needs at least two"
    return None


BATCH_GA = Method(
    "BatchGA",
    "Genetic algorithm over the order of the batches; each product is one batch",
    _run,
    (
        Parameter("generations", 100_000, "Pairs of children to breed", 1, 1e12),
        Parameter("population", 15, "Orders in the population", 2, 1_000),
        Parameter("mutation", 0.4, "Chance that two neighbours in a child change places", 0, 1),
    ),
    _unsuited,
)
