"""Lower bounds: numbers that no schedule can beat. docs/bounds.md gives each one's argument."""

import math
from dataclasses import replace
from functools import lru_cache

from sched_core.bounds.blocks import block_bound
from sched_core.bounds.bound import Bound
from sched_core.bounds.orders import OrderBounds, earliest_ends
from sched_core.bounds.pacing import pacing_bound
from sched_core.bounds.published import batch_bound, paper_bounds
from sched_core.bounds.reach import Reach, route_bound
from sched_core.bounds.workload import workload_bounds
from sched_core.model.problem import Problem
from sched_core.model.result import tardiness_of, without_noise
from sched_core.model.shop import Shop

__all__ = ["Bound", "OrderBounds", "explain_bounds", "lower_bounds", "order_bounds"]


def lower_bounds(problem: Problem) -> dict[str, float]:
    """Every lower bound on the makespan that applies, by name. The largest is the one to beat."""
    return {bound.name: bound.value for bound in explain_bounds(problem)}


@lru_cache(maxsize=8)  # a planner tries many plans on one problem
def explain_bounds(problem: Problem) -> tuple[Bound, ...]:
    """The bounds that apply, the published ones first, each with its reason and its working."""
    shop = problem.shop
    if not shop.products:
        return ()
    reach = Reach(shop)
    whole = _has_whole_times(shop)
    published = [*paper_bounds(shop), *batch_bound(shop, whole)]
    own = [*workload_bounds(reach), route_bound(reach), *block_bound(reach), *pacing_bound(reach)]
    if whole:
        own = [_rounded_up(bound) for bound in own]
    return tuple(replace(b, value=without_noise(float(b.value))) for b in (*published, *own))


@lru_cache(maxsize=8)
def order_bounds(problem: Problem) -> OrderBounds:
    """The least tardiness, and each order's earliest end."""
    if not problem.shop.orders:
        return OrderBounds(0.0, ())
    ends = tuple(map(without_noise, earliest_ends(Reach(problem.shop))))
    return OrderBounds(tardiness_of(problem.shop, ends), ends)


def _has_whole_times(shop: Shop) -> bool:
    """Whether starting everything as early as possible gives whole times only."""
    times = {*shop.changeovers.values(), *(order.release for order in shop.orders)}
    used = set[str]()
    for mode in (mode for step in shop.workload for mode in step.modes):
        times |= {mode.setup, mode.wait}
        times.update(mode.time / shop.machines[name].speed for name in mode.machines)
        used.update(mode.machines)
    for calendar in {
        id(m.calendar): m.calendar for m in map(shop.machines.__getitem__, used)
    }.values():
        times.update((calendar.week,), *calendar.downtime, *calendar.closed)
    for product in shop.products.values():
        times.update(supply.time for place in product.places for supply in place.supplies)
    ages = any(shop.machines[name].aging for name in used)
    return not ages and all(float(time).is_integer() for time in times)


def _rounded_up(bound: Bound) -> Bound:
    noise = 1e-6 + 1e-12 * bound.value
    value = math.ceil(bound.value - noise)
    if value - bound.value > 0.005:
        return replace(bound, value=value, working=f"{bound.working}, rounded up to {value:,}")
    return replace(bound, value=value)
