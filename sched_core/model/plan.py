"""A plan: the decisions that the timing turns into a schedule."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import ConfigDict, with_config

from sched_core.model import limits
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.json_records import parse_records, records_to_json
from sched_core.model.shop import Product, Shop

_NAMES_ARE_TEXT = with_config(ConfigDict(coerce_numbers_to_str=True))


@_NAMES_ARE_TEXT
@dataclass(frozen=True, slots=True)
class Block:
    """`size` units of a product. Its parts start in `order`; None is the table's order."""

    product: str
    size: int
    order: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.order is not None:
            object.__setattr__(self, "order", tuple(self.order))


@_NAMES_ARE_TEXT
@dataclass(frozen=True, slots=True)
class Run:
    """Pieces `first` ... `first + quantity - 1` of a lot's step, put next on a machine.

    `block` counts within the product. Assembly has no `step`, and a `part` only for a
    sub-assembly. A `maintenance` comes before the first of the pieces, on either side of the setup
    if there is one. `into` tells an item's lots apart if it has several places in the tree.
    """

    machine: str
    product: str
    block: int
    part: str | None = None
    step: int | None = None
    first: int = 1
    quantity: int = 1
    maintenance: Literal["before_setup", "after_setup"] | None = None
    into: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if self.into is not None:
            object.__setattr__(self, "into", tuple(self.into))


@dataclass(frozen=True)
class Plan:
    """Blocks in plan order, and how to dispatch them.

    Blocks alone are dispatched by the default rule. With `keep_product_order`, no stage starts a
    product before it has started all lots of the one before. `runs` replaces dispatching: it fixes
    every machine, order and maintenance, each run listed after those that make its pieces.
    """

    blocks: tuple[Block, ...]
    keep_product_order: bool = False
    runs: tuple[Run, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "blocks", tuple(self.blocks))
        object.__setattr__(self, "runs", tuple(self.runs))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Plan":
        """The plan in a JSON document: a result, or its `plan` alone."""
        plan = data.get("plan", data) if isinstance(data, Mapping) else None
        if not isinstance(plan, Mapping) or "blocks" not in plan:
            raise InputError(Fault("there are no blocks", "Give a result or its plan", "plan"))
        return cls(
            parse_records(Block, "blocks", plan["blocks"]),
            plan.get("keep_product_order") is True,
            parse_records(Run, "runs", plan.get("runs") or ()),
        )

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"blocks": records_to_json(self.blocks)}
        if self.keep_product_order:
            data["keep_product_order"] = True
        if self.runs:
            data["runs"] = records_to_json(self.runs)
        return data


def part_order(block: Block, product: Product) -> tuple[str, ...]:
    """The product's parts as the block starts them. A sub-assembly stands for all of its own."""
    order = block.order
    if not order or product.parts.keys() == set(order):
        return order or tuple(product.parts)
    turns = {name: turn for turn, name in enumerate(order)}
    found = [
        (turns[named], place.item)
        for place in product.places
        if place.steps and not place.feeds
        if (named := next((n for n in (place.item, *place.path[::-1]) if n in turns), None))
    ]
    return tuple(dict.fromkeys(item for _, item in sorted(found, key=lambda entry: entry[0])))


def numbered(blocks: Sequence[Block]) -> Iterator[tuple[int, Block]]:
    """Each block with its number within its product."""
    counts = Counter[str]()
    for block in blocks:
        counts[block.product] += 1
        yield counts[block.product], block


def block_faults(shop: Shop, blocks: tuple[Block, ...]) -> Iterator[Fault]:
    """Everything that keeps these blocks from being a plan for the shop."""
    rows: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for number, block in enumerate(blocks, 1):
        product = shop.products.get(block.product)
        if product is None:
            in_stock = shop.stock_used.get(block.product)
            reason = "stock covers the demand" if in_stock else "there is no demand"
            remedy = suggest(block.product, shop.products, "Remove the block")
            yield Fault(f"{reason} for {quote(block.product)}", remedy, "blocks", number, "product")
            continue
        if block.size < 1 or block.size != int(block.size):
            message = f"a block cannot have size {block.size}"
            yield Fault(message, "Enter a whole number from 1", "blocks", number, "size")
        if not _has_valid_order(block, product):
            message = f"the order must name each part of {quote(block.product)} once"
            remedy = f"Use {', '.join(map(quote, product.parts))} in any order"
            yield Fault(message, remedy, "blocks", number, "order")
        rows[block.product].append((number, block.size))
    for name, product in shop.products.items():
        yield from _size_faults(shop, product, rows[name])
    steps = sum(len(own) * len(shop.products[name].steps) for name, own in rows.items())
    if steps > limits.MAX_LOT_STEPS:
        message = f"the plan's lots have {steps:,} steps; the limit is {limits.MAX_LOT_STEPS:,}"
        yield Fault(message, "Use fewer blocks", "blocks")


def _has_valid_order(block: Block, product: Product) -> bool:
    if not block.order:
        return True
    named = set(block.order)
    known = named <= product.items and (product.name not in named or product.name in product.parts)
    complete = len(part_order(block, product)) == len(product.parts)
    return known and complete and len(named) == len(block.order)


def _size_faults(shop: Shop, product: Product, rows: list[tuple[int, int]]) -> Iterator[Fault]:
    """Faults of one product's blocks, each given as its row in the plan and its size."""
    name, rule, units = quote(product.name), product.sizes, sum(size for _, size in rows)
    if units != product.demand:
        what = "demand less stock" if shop.stock_used.get(product.name) else "demand"
        remedy = f"Make them add up to its {what}, {product.demand:,}"
        yield Fault(f"the sizes of {name} add up to {units:,}", remedy, "blocks", column="size")
        return
    faults = []
    for number, size in () if rule.are_free else rows:
        if size > rule.largest:
            remedy = f"Use at most its max_size, {rule.largest:,}"
        elif size < rule.smallest and len(rows) > 1:
            remedy = f"Use at least its min_size, {rule.smallest:,}"
        elif size % rule.pack and number != rows[-1][0]:
            remedy = f"Use a multiple of its pack, {rule.pack:,}, in all blocks but the last"
        else:
            continue
        message = f"this block of {name} cannot have size {size:,}"
        faults.append(Fault(message, remedy, "blocks", number, "size"))
    yield from faults
    if not faults and len(rows) > product.max_blocks:
        remedy = f"Use at most its max_blocks, {product.max_blocks:,}"
        yield Fault(f"{name} has {len(rows):,} blocks", remedy, "blocks", column="size")


def most_blocks(shop: Shop) -> dict[str, int]:
    """The most blocks that a search gives each product, so that its plans stay within the limit."""
    steps = sum(len(product.steps) for product in shop.products.values())
    share = max(limits.MAX_SEARCHED_LOT_STEPS // max(steps, 1), 1)
    return {n: max(min(p.max_blocks, share), p.min_blocks) for n, p in shop.products.items()}


def fewest_blocks(shop: Shop) -> tuple[Block, ...]:
    """Every product in as few blocks as it may have, in table order."""
    return tuple(
        Block(name, size, tuple(product.parts))
        for name, product in shop.products.items()
        for size in product.sizes.equal(product.min_blocks)
    )
