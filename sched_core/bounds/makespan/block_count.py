"""The block-count bound, for one product whose parts all start on one machine.

More blocks cost that machine more setups; larger blocks keep assembly waiting for longer.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.relaxation.relaxed_shop import CLOCK, RelaxedShop, TimeScale, flat_parts
from sched_core.jit.records import (
    Floats,
    Ints,
)
from sched_core.model.shop import Product, Step

_EXACT_CELLS = 60_000  # sizes x parts for which the best part order is worked out
_MAIN_SHARE = 0.6
_MOST_BLOCKS = 3_000  # a target that is still on course after so many counts as reached


def main_product(relaxed: RelaxedShop) -> Product | None:
    """The product with most of the work. A bound for it alone holds with the others as well."""
    works: dict[Product, float] = defaultdict(float)
    for visit in relaxed.visits:
        works[visit.product] += visit.work
    product = max(works, key=works.__getitem__, default=None)
    return product if product and works[product] >= _MAIN_SHARE * sum(works.values()) else None


def first_steps(relaxed: RelaxedShop) -> list[Step]:
    """The main product's first steps, if all its parts start on one machine, lot by lot."""
    product = main_product(relaxed)
    steps = [part.steps[0] for part in flat_parts(product)] if product else []
    machines = {name for step in steps for name in step.machines}
    best_cases = [relaxed.best_cases[step] for step in steps]
    return [] if len(machines) > 1 or any(p.splits or p.has_loads for p in best_cases) else steps


class BlockProgramme:
    """The best split of the demand if nothing held a lot up between the first step and assembly."""

    def __init__(self, relaxed: RelaxedShop, steps: list[Step], scale: TimeScale = CLOCK) -> None:
        product = main_product(relaxed)
        assert product
        self.product, self._scale = product, scale
        self.assembly = (
            relaxed.best_cases[self.product.assembly].time if self.product.assembly else 0.0
        )
        best_cases = [relaxed.best_cases[step] for step in steps]
        self.setups = np.array([best_case.setup for best_case in best_cases])
        self.kit_times = np.array([p.time for p in best_cases]) * list(self.product.parts.values())
        self.tails, self.growths = np.array([self._tail(relaxed, step) for step in steps]).T
        # What a unit adds to the first machine's work, less what it takes off assembly's.
        self.drift = float(self.kit_times.sum()) - self.assembly
        self.sizes, self.costs = self._cost_table()

    @staticmethod
    def applies(relaxed: RelaxedShop) -> bool:
        """Whether the programme's split is one for the whole problem."""
        return len(relaxed.shop.products) == 1 and _keeps_order(relaxed)

    def _tail(self, relaxed: RelaxedShop, first: Step) -> tuple[float, float]:
        """From a lot's end on the first machine to its block's: at size 1, and per further unit."""
        assert first.part
        quantity = self.product.parts[first.part]
        own, *later = (relaxed.best_cases[step] for step in relaxed.shop.routes[first.part])
        in_a_row = (quantity * p.time for p in later if not (p.splits or p.has_loads))
        head_start = 0.0 if own.moves_whole else quantity * own.time
        way = self._scale.wait(own.wait) + sum(map(self._scale.passage, later)) + self.assembly
        return way, max(max([self.assembly, *in_a_row]) - head_start, 0.0)

    def part_orders(self, sizes: Ints) -> tuple[Ints, Floats]:
        """For blocks of these sizes: the best order, and how long they last after the machine."""
        tails = self.tails + np.outer(sizes - 1, self.growths)
        orders = np.argsort(-tails, axis=1, kind="stable")  # Jackson's rule: longest tail first
        lengths = np.take_along_axis(self.setups + np.outer(sizes, self.kit_times), orders, 1)
        later_lots = lengths.sum(axis=1, keepdims=True) - lengths.cumsum(axis=1)
        return orders, (np.take_along_axis(tails, orders, 1) - later_lots).max(axis=1)

    def _cost_table(self) -> tuple[list[float], list[float]]:
        """Sizes and what a block of each adds to the makespan, to be read by interpolation."""
        demand = self.product.demand
        sizes = np.arange(1, min(demand, max(_EXACT_CELLS // len(self.setups), 1)) + 1)
        after = self.part_orders(sizes)[1]
        if len(sizes) < demand:
            # The last part alone gives a concave function, which interpolation underestimates.
            large = np.unique(np.geomspace(len(sizes) + 1, demand, 100).round())
            sizes = np.concatenate((sizes, large))
            after = np.concatenate((after, (self.tails + np.outer(large - 1, self.growths)).min(1)))
        costs = _never_falling(_never_falling(after) + sizes * self.drift)
        return sizes.astype(float).tolist(), costs.tolist()

    def split(self, target: float) -> list[int] | None:
        """Sizes that meet a makespan, each as large as it can be; None if there are none."""
        demand, sizes = self.product.demand, list[int]()
        room = target - demand * self.assembly - float(self.setups.sum())
        per_block = float(self.setups.sum() - self.setups.max())  # one part carries over
        done = 0
        while done < demand and len(sizes) < _MOST_BLOCKS:
            size = self._largest(room - len(sizes) * per_block - done * self.drift)
            size = min(size, self.product.sizes.largest)
            if size == 0 or len(sizes) == self.product.max_blocks:
                return None
            sizes.append(min(size, demand - done))
            done += size
        return sizes

    def _largest(self, room: float) -> int:
        index = bisect_right(self.costs, room)
        if index in (0, len(self.costs)):
            return int(self.sizes[-1]) if index else 0
        low, high = self.sizes[index - 1 : index + 1]
        share = (room - self.costs[index - 1]) / (self.costs[index] - self.costs[index - 1])
        return int(min(low + share * (high - low) + 1e-6, high - 1))

    def solve(self) -> tuple[float, list[int]]:
        """The shortest makespan that any split allows, and that split."""
        low = 0.0
        high = (self.product.demand * self.assembly + self.setups.sum() + self.costs[-1]) * 2 + 1
        high += self.product.min_blocks * self.setups.sum() + self.product.demand * abs(self.drift)
        while low < (middle := (low + high) / 2) < high and high - low > 1e-12:
            low, high = (middle, high) if self.split(middle) is None else (low, middle)
        return low, self.split(high) or [self.product.demand]


def _never_falling(values: Floats) -> Floats:
    return np.minimum.accumulate(values[::-1])[::-1]


def _keeps_order(relaxed: RelaxedShop) -> bool:
    """Whether the main product's blocks both begin and are assembled one after another."""
    product = main_product(relaxed)
    stage = product.assembly.modes[0].stage if product and product.assembly else None
    in_a_row = stage is None or (len(stage.machines) == 1 and not stage.split)
    return relaxed.shop.keeps_block_order and in_a_row and bool(first_steps(relaxed))


def block_bound(relaxed: RelaxedShop) -> Iterator[Bound]:
    """The makespan of the best split that `BlockProgramme` finds, where it applies."""
    if not _keeps_order(relaxed):
        return
    steps = first_steps(relaxed)
    programme = BlockProgramme(relaxed, steps, relaxed.scale)
    time, sizes = programme.solve()
    value = relaxed.scale.on_the_clock(time)
    listed = ", ".join(f"{size:,}" for size in sizes[:12]) + (", ..." if len(sizes) > 12 else "")
    assembly = programme.product.assembly
    yield Bound(
        "blocks",
        value,
        "More blocks cost more setups, and larger ones keep the next stages waiting",
        f"with no queue after the first machine, the best split ({listed}) still takes "
        f"{shown(value)}",
        (assembly if assembly and programme.drift < 0 else steps[0]).modes[0].stage.name,
    )
