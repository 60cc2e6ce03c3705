"""The papers' bounds, exactly as published, where their assumptions hold."""

import math
from collections.abc import Iterator

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.relaxation.relaxed_shop import flat_parts
from sched_core.model.rules import Rule, rules_in
from sched_core.model.shop import Mode, Shop

# Any other rule switches these bounds off. Some of these do too, depending on where they apply.
_KNOWN_RULES = {
    *(Rule.SETUPS, Rule.CHANGEOVERS, Rule.SETUP_ON_ARRIVAL, Rule.LOT_TRANSFER, Rule.SPLIT_LOTS),
    *(Rule.STOCK, Rule.RELEASES, Rule.DUE_DATES, Rule.SIZE_LIMITS, Rule.BLOCK_ORDER),
}


def _two_stage_routes(shop: Shop) -> list[tuple[Mode, ...]]:
    """The routes, if all go through the same two stages with no rule that the papers lack."""
    products, steps = shop.products.values(), shop.workload
    if not all(map(flat_parts, products)) or rules_in(shop) - _KNOWN_RULES:
        return []
    parts = [part for product in products for part in flat_parts(product)]
    routes = [tuple(step.modes[0] for step in part.steps) for part in parts]
    paths = {tuple(mode.stage.name for mode in route) for route in routes}
    path = min(paths)
    plain = (
        len(paths) == 1
        and len(path) == len(set(path)) == 2
        and all(part.per_unit == 1 for part in parts)
        and not any(step.is_assembly and step.modes[0].stage.name in path for step in steps)
        and not any(stage in path for stage, _, _ in shop.changeovers)
        and all(step.machines == step.modes[0].stage.machines for step in steps)
        and not any(order.release for order in shop.orders)
        and not any(place.supplies for product in products for place in product.places)
    )
    return routes if plain else []


def paper_bounds(shop: Shop) -> Iterator[Bound]:
    """LB1, LB2 and LB3 of Fattahi et al. (2013), their equations 1 to 7."""
    routes = _two_stage_routes(shop)
    product, *others = shop.products.values()
    if not routes or others or not product.assembly:
        return
    firsts, seconds = zip(*routes, strict=True)
    stages = one, two, last = firsts[0].stage, seconds[0].stage, product.assembly.modes[0].stage
    if len(one.machines) > 1 or len(last.machines) > 1:
        return
    if any(stage.moves_whole or stage.split or stage.setup_on_arrival for stage in stages):
        return
    demand, assembly, machines = product.demand, product.assembly.modes[0].time, len(two.machines)
    setups_1, times_1 = sum(s.setup for s in firsts), sum(s.time for s in firsts)
    setups_2, times_2 = sum(s.setup for s in seconds), sum(s.time for s in seconds)
    soonest, shortest = min(s.setup + s.time for s in firsts), min(s.time for s in seconds)

    value = setups_1 + demand * times_1 + shortest + assembly
    yield Bound(
        "LB1",
        value,
        "All work and one setup per part in the first stage, then the last piece and its assembly",
        f"setups {shown(setups_1)} + {demand:,} units × {shown(times_1)} + shortest second step "
        f"{shown(shortest)} + one assembly {shown(assembly)} = {shown(value)}",
        one.name,
        published=True,
    )

    def second_stage(units: int) -> float:
        work = units * times_2
        return float(max((work + setups_2) / machines, soonest + work / machines))

    value = second_stage(demand) + assembly
    shared = f"{demand:,} × {shown(times_2)}"
    yield Bound(
        "LB2",
        value,
        "The second stage's work shared evenly between its machines, then one assembly",
        f"the larger of ({shared} + setups {shown(setups_2)}) / {machines} and first arrival "
        f"{shown(soonest)} + {shared} / {machines}, + one assembly {shown(assembly)} "
        f"= {shown(value)}",
        two.name,
        published=True,
    )

    first_kit = (
        setups_1 + times_1 + shortest,
        max(max(a.setup + a.time, b.setup) + b.time for a, b in routes),
        second_stage(1),
    )
    value = max(first_kit) + demand * assembly
    yield Bound(
        "LB3",
        value,
        "The wait for the first unit's parts, then every assembly without a pause",
        f"the first unit's parts take the largest of {shown(first_kit[0])} (first stage), "
        f"{shown(first_kit[1])} (slowest part) and {shown(first_kit[2])} (second stage), "
        f"+ {demand:,} assemblies × {shown(assembly)} = {shown(value)}",
        last.name,
        published=True,
    )


def batch_bound(shop: Shop, whole_times: bool) -> Iterator[Bound]:
    """The bound of Ghafari and Sahraeian (2014), their equation 2."""
    routes = _two_stage_routes(shop)
    products = shop.products.values()
    if not routes or any(p.assembly or p.max_blocks > 1 or len(p.parts) > 1 for p in products):
        return
    one, two = (mode.stage for mode in routes[0])
    if not (one.moves_whole and two.split) or one.split or any(m.setup for r in routes for m in r):
        return
    work = sum(p.demand * route[0].time for p, route in zip(products, routes, strict=True))
    share = work / len(one.machines)
    shortest = min(second.time for _, second in routes)
    value = (math.ceil(share) if whole_times else share) + shortest
    yield Bound(
        "batch",
        value,
        "The first stage's work shared evenly between its machines, then one piece's second step",
        f"work {shown(work)} / {len(one.machines)} machines{', rounded up,' * whole_times} "
        f"+ shortest second step {shown(shortest)} = {shown(value)}",
        one.name,
        published=True,
    )
