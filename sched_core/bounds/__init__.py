"""Lower bounds: numbers that no schedule can beat. docs/bounds.md gives each one's argument."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.earliest_ends import delivery_bound, made_ends, route_bound
from sched_core.bounds.makespan.block_count import block_bound
from sched_core.bounds.makespan.blocking import blocking_bound
from sched_core.bounds.makespan.pacing import pacing_bound
from sched_core.bounds.makespan.published import batch_bound, paper_bounds
from sched_core.bounds.makespan.runs import runs_bound
from sched_core.bounds.makespan.sharing import sharing_bound
from sched_core.bounds.makespan.stage import stage_bounds
from sched_core.bounds.prices.lagrangian import price_bound
from sched_core.bounds.relaxation.machine_groups import Group, groups_of
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.bounds.resources import resource_bounds, without_resources
from sched_core.bounds.rounding import granularity_of, rounded_up
from sched_core.bounds.tardiness import tardiness_bound
from sched_core.model.objective import tardiness_of, without_noise
from sched_core.model.problem import Problem
from sched_core.model.shop import Shop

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
    shop = without_resources(problem.shop)
    relaxed, granularity = RelaxedShop(shop), granularity_of(shop)
    made = {row: rounded_up(end, granularity) for row, end in made_ends(relaxed).items()}
    ends = tuple(without_noise(max(o.earliest, made.get(o.index, 0.0))) for o in shop.orders)
    if not shop.products:
        return (), OrderBounds(tardiness_of(shop, ends), ends)
    groups = groups_of(relaxed)
    bounds = _makespan_bounds(problem.shop, relaxed, groups, granularity, made)
    tardiness = tardiness_bound(relaxed, groups, granularity, ends, _largest(bounds))
    loads = resource_bounds(problem.shop, shop)
    bounds += tuple(replace(bound, value=without_noise(bound.value)) for bound in loads)
    return bounds, OrderBounds(without_noise(tardiness), ends)


def _makespan_bounds(
    shop: Shop,
    relaxed: RelaxedShop,
    groups: list[Group],
    granularity: float,
    made: dict[int, float],
) -> tuple[Bound, ...]:
    """The published bounds get the true `shop`, as they hold in their papers' settings only."""
    rounded = partial(_rounded, granularity=granularity)
    bounds = [
        *paper_bounds(shop),
        *batch_bound(shop, bool(granularity) and granularity.is_integer()),
    ]
    own = [*stage_bounds(relaxed, groups), route_bound(relaxed), *delivery_bound(relaxed, made)]
    own += [*block_bound(relaxed), *pacing_bound(relaxed), *blocking_bound(relaxed)]
    bounds += map(rounded, own)
    # These go on from the best so far, and are listed only if they beat it.
    bounds += map(rounded, sharing_bound(relaxed, _largest(bounds)))
    bounds += map(rounded, runs_bound(relaxed, groups, granularity, _largest(bounds)))
    bounds += map(rounded, price_bound(relaxed, granularity, _largest(bounds)))
    return tuple(replace(bound, value=without_noise(float(bound.value))) for bound in bounds)


def _largest(bounds: Iterable[Bound]) -> float:
    return max(bound.value for bound in bounds)


def _rounded(bound: Bound, granularity: float) -> Bound:
    value = rounded_up(bound.value, granularity)
    if value - bound.value <= 0.005:
        return replace(bound, value=value)
    working = f"{bound.working}, rounded up to {shown(value)}"
    if granularity != 1:
        working += f" as all times are multiples of {granularity:g}"
    return replace(bound, value=value, working=working)
