"""The plan that the slots of a P/N/S/Q method work on."""

from collections.abc import Sequence

import numpy as np

from sched_core.jit.records import Floats, Ints
from sched_core.methods.search import Search
from sched_core.methods.variants import offer_best, time_variants, variants
from sched_core.model.plan import Plan
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.timetable import Timetable


class Candidate:
    """Products in P order, each with its block sizes and its one part order, by product number."""

    def __init__(
        self, search: Search, products: Sequence[str], orders: list[list[str]], keep_order: bool
    ) -> None:
        self.search, self.keep_order = search, keep_order
        self.shop = shop = compile_shop(search.shop)
        self.products = [shop.product_index[name] for name in products]
        limits = shop.arrays.products[["fewest_blocks", "most_blocks"]].tolist()
        self.counts = [range(fewest, most + 1) for fewest, most in limits]
        self.sizes = [product.sizes.equal(product.min_blocks) for product in shop.products]
        self.orders: list[list[int]] = []
        for product, order in zip(shop.products, orders, strict=True):
            offsets = {part: offset for offset, part in enumerate(product.parts)}
            self.orders.append([offsets[part] for part in order])
        self.reorders_parts = False

    def cut(self, product: int, count: int) -> None:
        self.sizes[product] = self.shop.products[product].sizes.equal(count)

    def has_size_choice(self, product: int) -> bool:
        return 1 < len(self.sizes[product]) < self.shop.products[product].demand

    def has_choices(self, product: int) -> bool:
        several_parts = len(self.shop.products[product].parts) > 1
        return self.has_size_choice(product) or (self.reorders_parts and several_parts)

    def timetable(self, products: Sequence[int] | None = None) -> Timetable:
        """The current plan, or the blocks of some products alone. Slots are in plan order."""
        products = self.products if products is None else products
        owners = [product for product in products for _ in self.sizes[product]]
        table = Timetable(self.shop, owners)
        table.state.blocks["size"] = [size for product in products for size in self.sizes[product]]
        table.state.part_orders[:] = [part for owner in owners for part in self.orders[owner]]
        if self.keep_order:
            table.keep_product_order()
        return table

    def slots(self, product: int) -> slice:
        before = self.products[: self.products.index(product)]
        first = sum(len(self.sizes[other]) for other in before)
        return slice(first, first + len(self.sizes[product]))

    def time(self, table: Timetable, sizes: Ints) -> Floats:
        """Costs for rows of sizes, one for every slot. Each counts as an iteration."""
        costs = np.full(len(sizes), np.inf)
        rows = sizes[: max(self.search.iterations_left, 1)]
        costs[: len(rows)] = time_variants(self.search, table, variants(sizes=rows))
        self.search.iterations += len(rows)
        self.offer(table, sizes, costs)
        return costs

    def cost(self) -> float:
        table = self.timetable()
        return float(self.time(table, table.state.blocks["size"][None].copy())[0])

    def offer(self, table: Timetable, sizes: Ints, costs: Floats) -> None:
        offer_best(self.search, table, variants(sizes=sizes), costs, self._plan)

    def _plan(self, table: Timetable) -> Plan:
        return Plan(table.blocks(), self.keep_order)
