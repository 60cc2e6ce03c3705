"""First plans for `best`: the papers' rules over a range of block counts, and the bound's split."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product as combinations

import numpy as np

from sched_core.bounds.makespan.block_count import BlockProgramme, first_steps
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.methods.best.parameters import Freedom, StartParameters
from sched_core.methods.nsq import rules
from sched_core.methods.nsq.sizes import repair_sizes
from sched_core.model.plan import Block, most_blocks
from sched_core.model.shop import Product, Shop


def allowed_count(product: Product, most: int, wanted: int) -> int:
    return max(min(wanted, most), product.min_blocks)


def usual_plan(shop: Shop, count: int) -> list[Block]:
    """The blocks of `EDD/Fixed/Equal/Given`, the rule that most shops work by."""
    most, products = (
        most_blocks(shop),
        map(shop.products.__getitem__, rules.earliest_due_first(shop)),
    )
    return [
        Block(product.name, size, tuple(product.parts))
        for product in products
        for size in product.sizes.equal(allowed_count(product, most[product.name], count))
    ]


def paper_orders(shop: Shop, count: int) -> Iterator[list[Block]]:
    """Every product order and part order of the papers, with equal blocks."""
    most = most_blocks(shop)
    sizes = {n: p.sizes.equal(allowed_count(p, most[n], count)) for n, p in shop.products.items()}
    product_orders = [tuple(rules.johnson_products(shop, rule)) for rule in rules.MAKING_TIME]
    part_orders = [
        {name: tuple(rule(shop, product)) for name, product in shop.products.items()}
        for rule in (rules.longest_first, rules.johnson_parts)
    ]
    if part_orders[0] == part_orders[1]:
        part_orders.pop()
    for parts, names in combinations(part_orders, dict.fromkeys(product_orders)):
        yield [Block(name, size, parts[name]) for name in names for size in sizes[name]]


def _most_worth_trying(shop: Shop, tuned: StartParameters) -> int:
    divisible = [product for product in shop.products.values() if product.max_blocks > 1]
    steps = sum(len(product.steps) for product in divisible)
    return min(max(most_blocks(shop).values()), max(tuned.most_lot_steps // max(steps, 1), 4))


def counts_to_try(shop: Shop, tuned: StartParameters) -> Iterator[int]:
    count, most = 2, _most_worth_trying(shop, tuned)
    while count <= most:
        yield count
        count = max(count + 1, min(round(count * tuned.count_growth), most))


def recut(
    shop: Shop, start: Sequence[Block], count: int, freedom: Freedom, tuned: StartParameters
) -> Iterator[list[Block]]:
    """A plan's products cut into so many blocks that are equal, shrink or grow; products mixed."""
    most, orders = most_blocks(shop), {block.product: block.order for block in start}
    for ratio in tuned.size_ratios:
        shares: list[tuple[float, Block]] = []
        for name, order in orders.items():
            product = shop.products[name]
            blocks = allowed_count(product, most[name], count)
            weights = np.geomspace(1, ratio, blocks) * 1000
            sizes = repair_sizes(weights.astype(np.int64)[None] + 1, product.demand)[0].tolist()
            for number, size in enumerate(product.sizes.fit(sizes)):
                shares.append(((number + 0.5) / blocks, Block(name, size, order)))
        by_product = [block for _, block in shares]
        yield by_product if freedom.same_order else _linked(by_product)
        if not freedom.same_order:
            yield _zigzag(by_product)
        if len(orders) > 1:
            yield [block for _, block in sorted(shares, key=lambda entry: entry[0])]


def from_block_bound(shop: Shop, freedom: Freedom, tuned: StartParameters) -> Iterator[list[Block]]:
    """The split and the part orders that the block-count bound finds best."""
    reach = RelaxedShop(shop)
    if not BlockProgramme.applies(reach):
        return
    programme = BlockProgramme(reach, first_steps(reach))
    product, (_, sizes) = programme.product, programme.solve()
    most = min(_most_worth_trying(shop, tuned), product.max_blocks)
    if sum(sizes) < product.demand or not product.min_blocks <= len(sizes) <= most:
        return
    sizes = product.sizes.fit(sizes)
    parts = list(product.parts)
    orders = programme.part_orders(np.array(sizes))[0]
    if freedom.same_order:
        orders[:] = orders[np.argmax(sizes)]
    blocks = [
        Block(product.name, size, tuple(parts[index] for index in order))
        for size, order in zip(sizes, orders, strict=True)
    ]
    yield blocks
    if not freedom.same_order:
        yield _linked(blocks)


def _linked(blocks: Sequence[Block]) -> list[Block]:
    """Begins each block with the part that the one before ends with."""
    linked = list(blocks[:1])
    for block in blocks[1:]:
        order, before = block.order, linked[-1]
        if order and before.order and before.product == block.product:
            order = (before.order[-1], *(part for part in order if part != before.order[-1]))
        linked.append(Block(block.product, block.size, order))
    return linked


def _zigzag(blocks: Sequence[Block]) -> list[Block]:
    """Reverses every other block's order, so that parallel machines can all keep their setups."""
    return [
        Block(block.product, block.size, block.order[::-1]) if block.order and number % 2 else block
        for number, block in enumerate(blocks)
    ]


def obeys(shop: Shop, blocks: Sequence[Block], freedom: Freedom) -> bool:
    """Whether a plan has the block counts and the one part order that the user may have fixed."""
    counts = Counter(block.product for block in blocks)
    if freedom.same_order and len({(block.product, block.order) for block in blocks}) > len(counts):
        return False
    if not freedom.blocks:
        return len(blocks) <= (freedom.most_blocks or len(blocks))
    most = most_blocks(shop)
    return counts == {
        n: allowed_count(p, most[n], freedom.blocks) for n, p in shop.products.items()
    }
