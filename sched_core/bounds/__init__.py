"""Lower bounds: numbers that no schedule can beat. docs/bounds.md gives each one's argument."""

import math
from dataclasses import replace
from functools import lru_cache

from sched_core.bounds.blocks import block_bound
from sched_core.bounds.bound import Bound
from sched_core.bounds.pacing import pacing_bound
from sched_core.bounds.published import batch_bound, paper_bounds
from sched_core.bounds.reach import Reach, route_bound
from sched_core.bounds.workload import workload_bounds
from sched_core.model.problem import Problem
from sched_core.model.result import without_noise
from sched_core.model.shop import Shop

__all__ = ["Bound", "explain_bounds", "lower_bounds"]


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


def _has_whole_times(shop: Shop) -> bool:
    """Whether starting everything as early as possible gives whole times only."""
    steps = shop.workload
    times = [time for step in steps for time in (step.time, step.setup)]
    times += [time for m in shop.machines.values() for window in m.downtime for time in window]
    return not any(map(shop.ages, steps)) and all(
        float(time).is_integer() for time in (*times, *shop.changeovers.values())
    )


def _rounded_up(bound: Bound) -> Bound:
    noise = 1e-6 + 1e-12 * bound.value
    value = math.ceil(bound.value - noise)
    if value - bound.value > 0.005:
        return replace(bound, value=value, working=f"{bound.working}, rounded up to {value:,}")
    return replace(bound, value=value)
