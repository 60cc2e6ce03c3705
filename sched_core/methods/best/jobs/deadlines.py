"""A projection's orders as deadlines: when each is due, its weight, and the jobs that it awaits."""

from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate
from statistics import fmean
from typing import NamedTuple

import numpy as np

from sched_core.jit.records import Ints, Record, Records, UInt32, records_from_rows
from sched_core.methods.best.jobs.graph import NEVER
from sched_core.methods.best.jobs.projection import Projection
from sched_core.model.shop import Order, Shop

_HEAVIEST = 10_080  # whole weights are quicker, and this one keeps most ratios exact
_MAKESPAN_WEIGHT = 0.002  # of an order's mean weight: enough to decide among equals
_LANES = 8  # loops over a multiple of this many deadlines need no slow remainder


class AwaitedJob(Record):
    last: UInt32  # the job's last operation
    deadline: UInt32


class Deadlines(NamedTuple):
    """The first is the makespan, as if it were an order that is due at once."""

    dues: Ints
    weights: Ints
    awaited: Records[AwaitedJob]


def dated_orders(shop: Shop) -> list[Order]:
    orders = (order for product in shop.products.values() for order in product.orders)
    return [order for order in orders if order.due is not None and order.weight]


def deadlines_of(
    projection: Projection, shop: Shop, worked_by: Callable[[float], float]
) -> Deadlines:
    """An order is taken to wait for the whole of each block that serves it."""
    orders = dated_orders(shop)
    numbers = {order.index: number for number, order in enumerate(orders, 1)}
    sizes = defaultdict(list)
    for (product, _), block in projection.blocks.items():
        sizes[product].append(block.size)
    edges = {product: list(accumulate(own, initial=0)) for product, own in sizes.items()}
    awaited = []
    for last in projection.lasts.tolist():
        task = projection.kept[last - 1]
        name = task.block.product
        served = shop.products[name].served(*edges[name][task.number - 1 : task.number + 1])
        awaited += [(last, n) for n in {0, *(numbers.get(order.index, 0) for order in served)}]
    scale = _HEAVIEST / max(order.weight for order in orders)
    dues, weights = np.zeros((2, -(-(len(orders) + 1) // _LANES) * _LANES), np.int32)
    ticks = [worked_by(order.due or 0.0) * projection.ticks_per_unit for order in orders]
    dues[1 : len(orders) + 1] = np.clip(np.round(ticks), 0, NEVER // 2)
    weights[1 : len(orders) + 1] = [max(round(order.weight * scale), 1) for order in orders]
    weights[0] = _MAKESPAN_WEIGHT * scale * fmean(order.weight for order in orders)
    return Deadlines(dues, weights, records_from_rows(AwaitedJob, awaited))
