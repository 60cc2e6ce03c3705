"""The plan that the slots of a P/N/S/Q method work on."""

from collections.abc import Sequence

import numpy as np

from sched_core.methods.search import Search
from sched_core.methods.variants import time_variants, variants
from sched_core.model.plan import Plan
from sched_core.model.sizes import equal_sizes
from sched_core.timing.arrays import Timing
from sched_core.timing.layout import Array, Draft
from sched_core.timing.schedule import keep_product_order


class Bench:
    """Products in P order, each with its block sizes and its one part order, by product number."""

    def __init__(
        self, search: Search, products: Sequence[str], orders: list[list[str]], keep_order: bool
    ) -> None:
        self.search, self.keep_order = search, keep_order
        self.timing = timing = Timing(search.problem.shop)
        self.products = [timing.product_index[name] for name in products]
        self.most_blocks: list[int] = timing.arrays.products["most_blocks"].tolist()
        self.sizes = [[product.demand] for product in timing.products]
        self.orders = timing.new_draft(len(products)).order
        for row, product, order in zip(self.orders, timing.products, orders, strict=True):
            offsets = {part: offset for offset, part in enumerate(product.parts)}
            row[: len(order)] = [offsets[part] for part in order]
        self.reorders_parts = False
        self._capacity = len(products)
        self.floor = timing.new_floor(self._capacity)

    def cut(self, product: int, count: int) -> None:
        self.sizes[product] = equal_sizes(self.timing.products[product].demand, count)

    def has_size_choice(self, product: int) -> bool:
        return 1 < len(self.sizes[product]) < self.timing.products[product].demand

    def has_choices(self, product: int) -> bool:
        several_parts = len(self.timing.products[product].parts) > 1
        return self.has_size_choice(product) or (self.reorders_parts and several_parts)

    def draft(self, products: Sequence[int] | None = None) -> Draft:
        """The current plan, or the blocks of some products alone. Slots are in plan order."""
        products = self.products if products is None else products
        owners = np.repeat(products, [len(self.sizes[product]) for product in products])
        draft = self.timing.new_draft(len(owners))
        draft.head["count"] = len(owners)
        draft.blocks["product"] = owners
        draft.blocks["size"] = [size for product in products for size in self.sizes[product]]
        draft.order[:] = self.orders[owners]
        if self.keep_order:
            keep_product_order(self.timing, draft)
        if len(owners) > self._capacity:
            self._capacity = 2 * len(owners)
            self.floor = self.timing.new_floor(self._capacity)
        return draft

    def slots(self, product: int) -> slice:
        before = self.products[: self.products.index(product)]
        first = sum(len(self.sizes[other]) for other in before)
        return slice(first, first + len(self.sizes[product]))

    def time(self, draft: Draft, sizes: Array) -> Array:
        """Makespans for rows of sizes, one for every slot. Each counts as an iteration."""
        makespans = np.full(len(sizes), np.inf)
        rows = sizes[: max(self.search.iterations_left, 1)]
        table = variants(sizes=rows)
        makespans[: len(rows)] = time_variants(self.search, self.timing, self.floor, draft, table)
        self.search.iterations += len(rows)
        self.offer(draft, sizes[makespans.argmin()], float(makespans.min()))
        return makespans

    def makespan(self) -> float:
        draft = self.draft()
        return float(self.time(draft, draft.blocks["size"][None].copy())[0])

    def offer(self, draft: Draft, sizes: Array, makespan: float) -> None:
        if makespan < self.search.makespan:
            kept = draft._replace(blocks=draft.blocks.copy())
            kept.blocks["size"] = sizes
            self.search.offer(makespan, lambda: Plan(self.timing.blocks(kept), self.keep_order))
