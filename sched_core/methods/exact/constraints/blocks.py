"""How a product's demand is cut into blocks, and the order in which these run."""

from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate, pairwise

from sched_core.methods.exact.formulation import Activity, Flag, Formulation, Slot, Term
from sched_core.methods.exact.outline import smallest_sizes
from sched_core.model.shop import Product


def block_slots(cp: Formulation, product: Product) -> list[Slot]:
    """Blocks of any allowed size. Those that stay empty come last."""
    count, demand, rules = cp.outline.blocks[product.name], product.demand, product.sizes
    if count == 1 or product.name in cp.outline.in_smallest_blocks:
        cuts = pairwise([0, *accumulate([demand] if count == 1 else smallest_sizes(product))])
        return [Slot(product, n, a, b, b - a, cp.yes, cp.no) for n, (a, b) in enumerate(cuts)]
    slots: list[Slot] = []
    first: Term = 0
    for number in range(count):
        present = cp.yes if number < product.min_blocks else cp.flag()
        size, stop = cp.number(0, min(rules.largest, demand - number)), cp.number(1, demand)
        cp.require(stop == first + size)
        cp.require(size >= rules.smallest, present)
        cp.require(size == 0, ~present)
        slots.append(Slot(product, number, first, stop, size, present, cp.no))
        first = stop
    for slot, after in pairwise(slots):
        cp.model.add_implication(after.present, slot.present)
        if rules.pack > 1:
            cp.require(slot.size == rules.pack * cp.number(0, demand // rules.pack), after.present)
    cp.require(slots[-1].stop == demand)
    cp.require(sum(slot.size for slot in slots) == demand)
    return slots


def unit_slots(cp: Formulation, product: Product) -> list[Slot]:
    """Units in a row. Each one either joins the block of the one before or opens the next."""
    demand, rules, most = product.demand, product.sizes, cp.outline.blocks[product.name]

    def joins_before(unit: int) -> Flag:
        if most == 1 or unit % rules.pack or min(unit, demand - unit) < rules.smallest:
            return cp.yes
        return cp.no if product.name in cp.outline.in_smallest_blocks else cp.flag()

    joins = [cp.no, *map(joins_before, range(1, demand))]
    cp.require(demand - sum(joins) <= most)
    if rules.smallest > 1 or rules.largest < demand:
        _limit_block_sizes(cp, product, joins)
    return [Slot(product, n, n, n + 1, 1, cp.yes, joined) for n, joined in enumerate(joins)]


def _limit_block_sizes(cp: Formulation, product: Product, joins: list[Flag]) -> None:
    """`so_far` counts a block's units: never above `largest`, and `smallest` before a new one."""
    so_far: Term = 1
    for joined in joins[1:]:
        before, so_far = so_far, cp.number(1, product.sizes.largest)
        cp.require(so_far == before + 1, joined)
        cp.require(so_far == 1, ~joined)
        cp.require(before >= product.sizes.smallest, ~joined)


def keep_block_order(cp: Formulation, product: Product) -> None:
    """On each machine, a product's first steps and assemblies run in the order of its blocks."""
    if not cp.shop.keeps_block_order or cp.outline.blocks[product.name] == 1:
        return
    slots = cp.slots[product.name]
    activities_on: dict[str, list[Activity]] = defaultdict(list)
    for placed in cp.outline.graphs[product.name].steps:
        for name in placed.step.machines if placed.place.keeps_block_order(placed.step) else ():
            activities_on[name] += cp.activities_of[placed]
    for name, activities in activities_on.items():
        cp.keep_going()
        _in_order(
            cp,
            name,
            slots,
            activities,
            cp.number,
            lambda activity: (activity.begin, activity.leaves),
        )
        if instant := [activity for activity in activities if activity.rank is not None]:
            _in_order(
                cp,
                name,
                slots,
                instant,
                cp.rank,
                lambda activity: (activity.rank, activity.rank + 1),
            )


def _in_order(
    cp: Formulation,
    machine: str,
    slots: list[Slot],
    activities: list[Activity],
    new: Callable[[], Term],
    extent: Callable[[Activity], tuple[Term, Term]],
) -> None:
    """`done` is when all slots so far have ended, and `gate` when those of earlier blocks have."""
    by_slot = defaultdict(list)
    for activity in activities:
        by_slot[activity.slot].append(activity)
    gate: Term = 0
    done: Term = 0
    for slot in slots:
        last_gate, last_done, gate, done = gate, done, new(), new()
        cp.require(gate >= last_gate)
        cp.require(gate >= last_done, ~slot.joined)
        cp.require(done >= last_done)
        for activity in by_slot[slot]:
            low, high = extent(activity)
            cp.require(low >= gate, activity.on[machine])
            cp.require(done >= high, activity.on[machine])
