"""Times every plan of a small one-product shop: each split, with each part order in each block."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, permutations, product

import numpy as np

from sched_core.jit.records import Floats
from sched_core.methods.search import Search
from sched_core.methods.variants import time_variants, variants
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.teaching.one_product import plan_of, the_product
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.timetable import Timetable

Split = tuple[int, ...]  # the blocks' sizes
Orders = Sequence[tuple[int, ...]]  # one for each block, by the parts' numbers


def splits(demand: int, blocks: int) -> Iterator[Split]:
    """Every way to cut the demand into so many blocks, large first blocks first."""
    for cuts in reversed(list(combinations(range(1, demand), blocks - 1))):
        yield tuple(end - start for start, end in pairwise((0, *cuts, demand)))


def _makespans(problem: Problem, sizes: list[Split], choices: Sequence[Orders]) -> Floats:
    """A row for each choice of orders, and a column for each split."""
    table = Timetable(compile_shop(problem.shop), [0] * len(sizes[0]))
    unlimited, rows, makespans = Search(problem.shop, {}, {}), variants(sizes=np.array(sizes)), []
    for orders in np.array(choices) - 1:
        table.state.part_orders[:] = orders.ravel()
        makespans.append(time_variants(unlimited, table, rows))
    return np.array(makespans)


def shortest_split(problem: Problem, orders: Orders) -> float:
    """The least makespan that any sizes give blocks with these part orders."""
    sizes = list(splits(the_product(problem).demand, len(orders)))
    return float(_makespans(problem, sizes, [orders]).min())


class AllPlans:
    """The work grows as (parts!) to the power of the most blocks, so keep both small."""

    def __init__(self, problem: Problem) -> None:
        own = the_product(problem)
        self._problem = problem
        self._orders = list(permutations(range(1, len(own.parts) + 1)))
        self._makespans: dict[Split, Floats] = {}  # one for each choice of the blocks' orders
        for blocks in range(1, own.max_blocks + 1):
            sizes = list(splits(own.demand, blocks))
            timed = _makespans(problem, sizes, list(product(self._orders, repeat=blocks)))
            self._makespans.update(zip(sizes, timed.T, strict=True))
        self.makespans: Floats = np.concatenate(list(self._makespans.values()))

    def shortest_with_sizes(self, sizes: Sequence[int]) -> float:
        return float(self._makespans[tuple(sizes)].min())

    def shortest_with_count(self, blocks: int) -> float:
        return min(self.shortest_with_sizes(s) for s in self._makespans if len(s) == blocks)

    def shortest_plan(self) -> Plan:
        """Among equals, one with the fewest blocks and the fewest different orders."""
        sizes = min(self._makespans, key=self.shortest_with_sizes)
        choices, own = list(product(self._orders, repeat=len(sizes))), self._makespans[sizes]
        tied = (choices[index] for index in np.flatnonzero(own == own.min()))
        return plan_of(self._problem, sizes, *min(tied, key=lambda orders: len(set(orders))))
