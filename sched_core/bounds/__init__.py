"""Lower bounds: numbers that no schedule can beat. docs/bounds.md gives each one's argument."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from sched_core.bounds.blocking import blocking_bound
from sched_core.bounds.blocks import block_bound
from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.grain import common_factor, grain_of, rounded_up
from sched_core.bounds.groups import Group, groups_of
from sched_core.bounds.needs import contested
from sched_core.bounds.orders import delivery_bound, made_ends, route_bound
from sched_core.bounds.pacing import pacing_bound
from sched_core.bounds.pricing import price_bound, priced_tardiness
from sched_core.bounds.published import batch_bound, paper_bounds
from sched_core.bounds.queues import queued_tardiness
from sched_core.bounds.reach import Reach
from sched_core.bounds.runs import runs_bound
from sched_core.bounds.sequences import MOST_ORDERS, sequenced_tardiness
from sched_core.bounds.sharing import sharing_bound
from sched_core.bounds.workload import workload_bounds
from sched_core.model.problem import Problem
from sched_core.model.result import tardiness_of, without_noise

__all__ = ["Bound", "OrderBounds", "explain_bounds", "lower_bounds", "order_bounds"]


@dataclass(frozen=True)
class OrderBounds:
    """No plan has less tardiness, or ends an order before its entry, in table order."""

    tardiness: float
    earliest_ends: tuple[float, ...]


def lower_bounds(problem: Problem) -> dict[str, float]:
    """Every lower bound on the makespan that applies, by name. The largest is the one to beat."""
    return {bound.name: bound.value for bound in explain_bounds(problem)}


def explain_bounds(problem: Problem) -> tuple[Bound, ...]:
    """The bounds that apply, the published ones first, each with its reason and its working."""
    return _all_bounds(problem)[0]


def order_bounds(problem: Problem) -> OrderBounds:
    """The least tardiness, and each order's earliest end."""
    return _all_bounds(problem)[1]


@lru_cache(maxsize=8)  # a planner tries many plans on one problem
def _all_bounds(problem: Problem) -> tuple[tuple[Bound, ...], OrderBounds]:
    shop = problem.shop
    reach, grain = Reach(shop), grain_of(shop)
    made = {row: rounded_up(end, grain) for row, end in made_ends(reach).items()}
    ends = tuple(without_noise(max(o.earliest, made.get(o.index, 0.0))) for o in shop.orders)
    if not shop.products:
        return (), OrderBounds(tardiness_of(shop, ends), ends)
    groups = groups_of(reach)
    bounds = _makespan_bounds(reach, groups, grain, made)
    tardiness = _tardiness_bound(reach, groups, grain, ends, _largest(bounds))
    return bounds, OrderBounds(without_noise(tardiness), ends)


def _makespan_bounds(
    reach: Reach, groups: list[Group], grain: float, made: dict[int, float]
) -> tuple[Bound, ...]:
    shop, rounded = reach.shop, partial(_rounded, grain=grain)
    bounds = [*paper_bounds(shop), *batch_bound(shop, bool(grain) and grain.is_integer())]
    own = [*workload_bounds(reach, groups), route_bound(reach), *delivery_bound(reach, made)]
    own += [*block_bound(reach), *pacing_bound(reach), *blocking_bound(reach)]
    bounds += map(rounded, own)
    # These go on from the best so far, and are listed only if they beat it.
    bounds += map(rounded, sharing_bound(reach, _largest(bounds)))
    bounds += map(rounded, runs_bound(reach, groups, grain, _largest(bounds)))
    bounds += map(rounded, price_bound(reach, grain, _largest(bounds)))
    return tuple(replace(bound, value=without_noise(float(bound.value))) for bound in bounds)


def _tardiness_bound(
    reach: Reach, groups: list[Group], grain: float, ends: tuple[float, ...], makespan: float
) -> float:
    shop = reach.shop
    values = [tardiness_of(shop, ends)]
    dated = [order for order in shop.orders if order.due is not None]
    if not dated or not (needs := contested(groups, ends)):
        return values[0]
    values += (
        sequenced_tardiness(reach, needs, ends),
        priced_tardiness(reach, grain, ends, makespan),
    )
    if len(dated) > MOST_ORDERS or any(order.release for order in dated):
        values.append(queued_tardiness(reach, needs, ends))
    times = [grain, *(time for order in dated for time in (order.due or 0.0, order.earliest))]
    weights = [order.weight for order in dated]
    noise = 1e-13 * sum(weights) * max(makespan, *map(abs, times))
    step = common_factor(times) * common_factor(weights) if grain else 0.0
    return max(rounded_up(max(values) - noise, step) if step else max(values), values[0])


def _largest(bounds: Iterable[Bound]) -> float:
    return max(bound.value for bound in bounds)


def _rounded(bound: Bound, grain: float) -> Bound:
    value = rounded_up(bound.value, grain)
    if value - bound.value <= 0.005:
        return replace(bound, value=value)
    working = f"{bound.working}, rounded up to {shown(value)}"
    if grain != 1:
        working += f" as all times are multiples of {grain:g}"
    return replace(bound, value=value, working=working)
