"""The earliest end of each order, and the tardiness that no plan avoids."""

from dataclasses import dataclass

from sched_core.bounds.reach import Reach, smallest_block
from sched_core.bounds.uptime import finish
from sched_core.model.shop import Order, Product


@dataclass(frozen=True)
class OrderBounds:
    """No plan has less tardiness, or ends an order before its entry, in table order."""

    tardiness: float
    earliest_ends: tuple[float, ...]


def earliest_ends(reach: Reach) -> list[float]:
    ends = [order.earliest for order in reach.shop.orders]
    for product in reach.shop.products.values():
        any_block = reach.travel(product, smallest_block(product))[-1].kit if product.orders else 0
        for order in product.orders:
            ends[order.index] = max(order.earliest, any_block, _alone(reach, product, order))
    return ends


def _alone(reach: Reach, product: Product, order: Order) -> float:
    ends: list[float] = []
    for place in product.places:
        first, stop = place.made(order.first), place.made(order.stop)
        supplies = (s.time for s in place.supplies if s.first < stop and first < s.stop)
        last = max(order.release, 0.0, *supplies, *(ends[index] for index in place.feeds))
        for step in place.steps:
            pace = reach.paces[step]
            one = min(finish(way.calendar, last, way.time) for way in pace.ways)
            every = reach.pool(step.machines).finish(order.release, pace.work(stop - first))
            last = max(one, every) + pace.wait
        ends.append(last if stop > first else 0.0)
    return ends[-1]
