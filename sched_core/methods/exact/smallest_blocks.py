"""Products for which no block sizes need be tried, as the smallest blocks do as well as any.

Cut a block in two, and let the halves follow each other on every machine. That needs no setup, and
no piece starts later. It fails only where a lot is split, loaded or blocks a machine, or where the
block order then forbids what two steps of the block did on one machine.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import accumulate

from sched_core.model.plan import Block, Plan, Run
from sched_core.model.shop import Product, Shop


def smallest_sizes(product: Product) -> list[int]:
    packs, rest = divmod(product.demand, product.sizes.pack)
    return [product.sizes.pack] * packs + [rest] * (rest > 0)


def smallest_blocks_suffice(shop: Shop, product: Product) -> bool:
    """Whether some optimal schedule has the product in blocks of one pack each."""
    count = -(-product.demand // product.sizes.pack)
    if not product.steps or not 1 < count <= product.max_blocks:
        return False
    modes = (mode for _, step in product.steps for mode in step.modes)
    if any(mode.stage.split or mode.blocks or mode.load > 1 for mode in modes):
        return False
    in_order = Counter(
        name
        for place, step in product.steps
        if shop.keeps_block_order and place.keeps_block_order(step)
        for name in step.machines
    )
    return max(in_order.values(), default=0) <= 1


def cut_into_smallest(shop: Shop, plan: Plan, names: Collection[str]) -> Plan:
    """A plan with runs, with these products in their smallest blocks and all sequences kept."""
    starts = {
        name: [0, *accumulate(block.size for block in plan.blocks if block.product == name)]
        for name in names
    }
    blocks = [block for block in plan.blocks if block.product not in names]
    blocks += (Block(name, size) for name in starts for size in smallest_sizes(shop.products[name]))
    runs: list[Run] = []
    for run in plan.runs:
        if run.product in names:
            runs += _cut(run, shop.products[run.product], starts[run.product][run.block - 1])
        else:
            runs.append(run)
    return Plan(tuple(blocks), runs=tuple(runs))


def _cut(run: Run, product: Product, first_unit: int) -> Iterator[Run]:
    place = next(
        place
        for place, step in product.steps
        if (step.part, step.number or None, place.into) == (run.part, run.step, run.into)
    )
    piece = place.made(first_unit) + run.first - 1
    stop, pack, maintenance = piece + run.quantity, product.sizes.pack, run.maintenance
    while piece < stop:
        block = (piece + place.offset) // place.per_unit // pack
        quantity = min(place.made((block + 1) * pack), stop) - piece
        first = piece - place.made(block * pack) + 1
        yield replace(run, block=block + 1, first=first, quantity=quantity, maintenance=maintenance)
        piece, maintenance = piece + quantity, None
