"""A plan: the decisions that the timing turns into a schedule."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import ConfigDict, with_config

from sched_core.model import limits
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.records import parse_records, records_to_json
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

    `block` counts within the product. Assembly has no `part` and no `step`. A `maintenance`
    comes before the first of the pieces, on either side of the setup if there is one.
    """

    machine: str
    product: str
    block: int
    part: str | None = None
    step: int | None = None
    first: int = 1
    quantity: int = 1
    maintenance: Literal["before_setup", "after_setup"] | None = None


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
    return block.order or tuple(product.parts)


def block_faults(shop: Shop, blocks: tuple[Block, ...]) -> Iterator[Fault]:
    """Everything that keeps these blocks from being a plan for the shop."""
    units, counts = Counter[str](), Counter[str]()
    for number, block in enumerate(blocks, 1):
        product = shop.products.get(block.product)
        if product is None:
            message = f"there is no demand for {quote(block.product)}"
            remedy = suggest(block.product, shop.products, "Remove the block")
            yield Fault(message, remedy, "blocks", number, "product")
            continue
        if block.size < 1 or block.size != int(block.size):
            message = f"a block cannot have size {block.size}"
            yield Fault(message, "Enter a whole number from 1", "blocks", number, "size")
        if sorted(part_order(block, product)) != sorted(product.parts):
            message = f"the order must name each part of {quote(block.product)} once"
            remedy = f"Use {', '.join(map(quote, product.parts))} in any order"
            yield Fault(message, remedy, "blocks", number, "order")
        units[block.product] += block.size
        counts[block.product] += 1
    for name, product in shop.products.items():
        if units[name] != product.demand:
            message = f"the sizes of {quote(name)} add up to {units[name]:,}"
            remedy = f"Make them add up to its demand, {product.demand:,}"
            yield Fault(message, remedy, "blocks", column="size")
        elif counts[name] > product.max_blocks:
            message = f"{quote(name)} has {counts[name]:,} blocks"
            remedy = f"Use at most its max_blocks, {product.max_blocks:,}"
            yield Fault(message, remedy, "blocks", column="size")
    steps = sum(count * len(shop.steps_of(shop.products[name])) for name, count in counts.items())
    if steps > limits.MAX_LOT_STEPS:
        message = f"the plan's lots have {steps:,} steps; the limit is {limits.MAX_LOT_STEPS:,}"
        yield Fault(message, "Use fewer blocks", "blocks")


def most_blocks(shop: Shop) -> dict[str, int]:
    """The most blocks that a search gives each product, so that its plans stay within the limit."""
    steps = sum(len(shop.steps_of(product)) for product in shop.products.values())
    share = max(limits.MAX_SEARCHED_LOT_STEPS // max(steps, 1), 1)
    return {name: min(product.max_blocks, share) for name, product in shop.products.items()}


def equal_sizes(demand: int, count: int) -> list[int]:
    """Sizes that differ by at most 1, the larger ones first."""
    size, larger = divmod(demand, count)
    return [size + 1] * larger + [size] * (count - larger)
