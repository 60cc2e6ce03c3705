"""Where a schedule's rows stand in their products' trees, and which pieces go into which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sched_core.model.plan import Block, numbered
from sched_core.model.schedule import Operation
from sched_core.model.shop import Order, Place, Product, Shop, Step, Supply

_RowKey = tuple[str | None, int, tuple[str, ...] | None]  # a row's part, step or 0, and `into`


@dataclass(frozen=True, eq=False)
class BlockUnits:
    """A block: its product's made units `first` ... `stop - 1`."""

    product: Product
    number: int  # within the product
    first: int
    stop: int

    @cached_property
    def release(self) -> float:
        return self.product.release(self.first, self.stop)

    def lot(self, place: Place) -> "Lot":
        return Lot(self, place, place.made(self.first), place.made(self.stop))

    def lots(self) -> Iterator["Lot"]:
        """Those with pieces and steps, each after the lots that it is made from."""
        lots = map(self.lot, self.product.places)
        return (lot for lot in lots if lot.pieces and lot.place.steps)


class Lot(NamedTuple):
    """A place's pieces `first` ... `stop - 1`. Its methods count pieces within the lot, from 0."""

    block: BlockUnits
    place: Place
    first: int
    stop: int

    @property
    def pieces(self) -> int:
        return self.stop - self.first

    def kit(self, first: int, stop: int) -> Iterator[tuple["Lot", int, int]]:
        """The lots that these pieces are made from, each with the range of its own pieces."""
        for index in self.place.feeds:
            feed = self.block.lot(self.block.product.places[index])
            quantity, skipped = feed.place.quantity, feed.place.spared + feed.first
            if (high := (self.first + stop) * quantity - skipped) > 0:
                yield feed, max((self.first + first) * quantity - skipped, 0), high

    def sources(self, step: Step, first: int, stop: int) -> Iterator[tuple["Lot", Step, int, int]]:
        """The pieces that these need at a step: their own at the step before, or their kits."""
        if before := self.step_beside(step, -1):
            yield self, before, first, stop
            return
        for feed, low, high in self.kit(first, stop):
            yield feed, feed.place.steps[-1], low, high

    def step_beside(self, step: Step, offset: int) -> Step | None:
        steps = self.place.steps
        index = step.number - steps[0].number + offset
        return steps[index] if 0 <= index < len(steps) else None

    def supplies(self, first: int, stop: int) -> Iterator[Supply]:
        """The deliveries of stock that these pieces wait for."""
        low, high = self.first + first, self.first + stop
        return (due for due in self.place.supplies if due.first < high and low < due.stop)

    def unit_of(self, piece: int) -> int:
        """The product's made unit that a piece goes into, from 0."""
        return (self.first + piece + self.place.offset) // self.place.per_unit

    def orders(self, first: int, stop: int) -> tuple[Order, ...]:
        return self.block.product.served(self.unit_of(first), self.unit_of(stop - 1) + 1)


class Lots:
    """The lots of a plan's blocks."""

    def __init__(self, shop: Shop, blocks: Sequence[Block]) -> None:
        self.blocks: list[BlockUnits] = []
        self._by_name: dict[tuple[str | None, int | None], BlockUnits] = {}
        for number, block in numbered(blocks):
            before = self._by_name.get((block.product, number - 1))
            first = before.stop if before else 0
            units = BlockUnits(shop.products[block.product], number, first, first + int(block.size))
            self.blocks.append(units)
            self._by_name[block.product, number] = units
        self._steps: dict[str, dict[_RowKey, tuple[Place, Step]]] = {
            name: {(s.part, s.number, place.into): (place, s) for place, s in product.steps}
            for name, product in shop.products.items()
        }

    def find(self, row: Operation) -> tuple[Lot, Step]:
        """The lot and the step of any row but a maintenance. Raises `KeyError`."""
        block = self._by_name[row.product, row.block]
        into = None if row.into is None else tuple(row.into)
        place, step = self._steps[block.product.name][row.part, row.step or 0, into]
        return block.lot(place), step
