"""First plans for tardiness: a block for each order or product, in the order of their urgency."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sched_core.jit.records import Floats, Ints
from sched_core.methods.best.parameters import Freedom, StartParameters
from sched_core.methods.best.start.block_plans import allowed_count
from sched_core.methods.nsq.rules import longest_first, piece_time
from sched_core.model.plan import Block, most_blocks
from sched_core.model.shop import Product, Shop


def by_due_dates(shop: Shop, freedom: Freedom, tuned: StartParameters) -> Iterator[list[Block]]:
    if not shop.minimises_tardiness:
        return
    most = most_blocks(shop)
    orders = {name: tuple(longest_first(shop, product)) for name, product in shop.products.items()}
    loads, seen = _unit_loads(shop), []
    for by_order in (True, False):
        cuts = {
            name: _cut(product, most[name], freedom.blocks or (0 if by_order else 1))
            for name, product in shop.products.items()
        }
        if cuts in seen:
            continue
        seen.append(cuts)
        blocks = [Block(name, size, orders[name]) for name, sizes in cuts.items() for size in sizes]
        dues, weights = np.array(
            [pair for name, sizes in cuts.items() for pair in _urgency(shop.products[name], sizes)]
        ).T
        work = np.array([loads[block.product] * block.size for block in blocks]) + 1e-9
        owners = np.repeat(np.arange(len(cuts)), [len(sizes) for sizes in cuts.values()])
        yield [blocks[index] for index in dues.argsort(kind="stable")]
        for ahead in tuned.looks_ahead if len(blocks) <= tuned.most_weighed_blocks else ():
            yield [blocks[index] for index in _weighed(dues, weights, work, owners, ahead)]


def _cut(product: Product, most: int, count: int) -> list[int]:
    """So many blocks or, for 0, one for each order; as near to that as the rules allow."""
    edges = sorted({0, product.demand, *(order.stop for order in product.orders)})
    count = allowed_count(product, most, count or len(edges) - 1)
    if count >= len(edges):
        return product.sizes.equal(count)
    kept = [edges[round(n * (len(edges) - 1) / count)] for n in range(count + 1)]
    return product.sizes.fit(np.diff(kept).tolist())


def _urgency(product: Product, sizes: list[int]) -> Iterator[tuple[float, float]]:
    """For each block, its first due date and the weight of the orders that it serves."""
    first = 0
    for size in sizes:
        dated = [order for order in product.served(first, first + size) if order.due is not None]
        yield min((o.due or 0.0 for o in dated), default=math.inf), sum(o.weight for o in dated)
        first += size


def _unit_loads(shop: Shop) -> dict[str, float]:
    """The clock time by which a unit of each product holds up the shop: busy stages count most."""
    rates = {
        name: sum(shop.machines[m].speed * shop.machines[m].calendar.share_up for m in s.machines)
        for name, s in shop.stages.items()
    }
    uses = {name: defaultdict[str, float](float) for name in shop.products}
    totals = defaultdict[str, float](float)
    for name, product in shop.products.items():
        for place, step in product.steps:
            mode, lots = step.modes[0], max(len(product.orders), 1)
            time = place.made(product.demand) * piece_time(step) + lots * mode.setup
            uses[name][mode.stage.name] += time / rates[mode.stage.name] / product.demand
            totals[mode.stage.name] += time / rates[mode.stage.name]
    busiest = max(totals.values(), default=0.0) or 1.0
    shares = {stage: (total / busiest) ** 4 for stage, total in totals.items()}
    scale = busiest / (sum(shares[stage] * total for stage, total in totals.items()) or 1.0)
    return {name: scale * sum(shares[s] * t for s, t in own.items()) for name, own in uses.items()}


def _weighed(dues: Floats, weights: Floats, work: Floats, owners: Ints, ahead: float) -> list[int]:
    """Takes the block with the most weight for its work, less the more time it has to spare."""
    is_next = np.diff(owners, prepend=-1) > 0
    worth, now, turns = np.log((weights + 1e-9) / work), 0.0, []
    spare = np.minimum(dues, 1e15) - work
    for _ in range(len(dues)):
        index = np.where(
            is_next, worth - np.maximum(spare - now, 0) / (ahead * work.mean()), -np.inf
        ).argmax()
        turns.append(int(index))
        now, is_next[index] = now + work[index], False
        is_next[index + 1 : index + 2] |= owners[index + 1 : index + 2] == owners[index]
    return turns
