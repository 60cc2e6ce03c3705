"""The Q slot's full NEH (Nawaz, Enscore and Ham, 1983)."""

from sched_core.methods.nsq.bench import Bench
from sched_core.methods.nsq.rules import longest_first
from sched_core.timing.dispatch import time_draft


def insert_parts(bench: Bench, number: int) -> None:
    """Takes a product's parts longest first, and puts each where its blocks alone end soonest."""
    timing = bench.timing
    product = timing.products[number]
    offsets = {part: offset for offset, part in enumerate(product.parts)}
    waiting = [offsets[part] for part in longest_first(timing.shop, product)]
    draft = bench.draft([number])
    shop = timing.arrays._replace(products=timing.arrays.products.copy())

    def makespan(order: list[int]) -> float:
        if bench.search.over():
            return 0.0
        shop.products["parts"][number] = len(order)
        shop.products["lots"][number] = len(order) + (product.assembly is not None)
        draft.order[:, : len(order)] = order
        return time_draft(shop, bench.floor, draft)

    order = waiting[:1]
    for part in waiting[1:]:
        if bench.search.over():
            order.append(part)
            continue
        order = min(
            ([*order[:at], part, *order[at:]] for at in range(len(order) + 1)), key=makespan
        )
    bench.orders[number, : len(order)] = order
