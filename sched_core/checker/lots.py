"""The lots that a schedule's blocks call for, and the rows that belong to them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from sched_core.checker.uptime import Uptime
from sched_core.model.plan import Block
from sched_core.model.schedule import Operation
from sched_core.model.shop import Machine, Mode, Place, Product, Shop, Step, Supply


@dataclass(slots=True, eq=False)
class Row:
    """An operation. Process and assembly rows belong to a `lot`, and only they have pieces."""

    index: int
    operation: Operation
    machine: Machine
    uptime: Uptime
    lot: "LotStep | None" = None
    first: int = 0
    last: int = 0
    age: int = 0  # the pieces that the machine has made since it was new or maintained
    setup: "Row | None" = None
    length: float = 0.0  # of a setup or a maintenance, as the problem has it
    keeps_tools: bool = False  # those that it shares with the machine's last row have stayed on

    def work(self, first: int, last: int) -> float:
        """The working time of the lot's pieces `first` ... `last`, which lie in this row."""
        if self.lot is None:
            return self.length
        mode = self.lot.mode
        loads = (last - 1) // mode.load - (first - 1) // mode.load + 1
        mean_rank = self.age + 1 + (first + last) / 2 - self.first
        return loads * mode.time / self.machine.speed * (1 + self.machine.aging * mean_rank)

    @property
    def first_load_last(self) -> int:
        """The last of the pieces that the row starts with."""
        return min(self.first + self.lot.mode.load - 1, self.last) if self.lot else 0

    @property
    def setup_on_arrival(self) -> "Row | None":
        """Its setup, if that has to wait for the row's first piece."""
        waits = self.setup and self.setup.length and self.lot
        return self.setup if waits and self.lot and self.lot.mode.stage.setup_on_arrival else None


@dataclass(slots=True, eq=False)
class LotStep:
    """One step of one lot, or its assembly, with its rows in the order of their pieces."""

    step: Step
    mode: Mode  # that of the machine which has the first piece
    whole: "Lot"
    product: str
    block: int
    pieces: int
    following: "LotStep | None" = None  # of the same lot
    rows: list[Row] = field(default_factory=list)

    def taker(self) -> Row:
        """The row whose start takes this lot off a machine that it blocks."""
        return self.rows[0].setup_on_arrival or self.rows[0]


@dataclass(slots=True, eq=False)
class Lot:
    """What one block makes at one place of its product's tree. It has at least one piece."""

    place: Place
    pieces: int
    release: float
    supplies: list[Supply]  # counted from the lot's own first piece, which is 0
    steps: list[LotStep] = field(default_factory=list)
    parent: "Lot | None" = None
    feeds: list["Lot"] = field(default_factory=list)

    @property
    def spared(self) -> int:
        """How many pieces the parent's first kits take from stock, before this lot's."""
        return self.parent.pieces * self.place.quantity - self.pieces if self.parent else 0


@dataclass(slots=True)
class BlockLots:
    """The lots for the product's made units `first` ... `stop - 1`, components first."""

    product: Product
    first: int
    stop: int
    lots: list[Lot]


def lots_of(shop: Shop, blocks: Sequence[Block]) -> list[BlockLots]:
    """For blocks that add up to the demand, in their order."""
    sizes = defaultdict(list)
    for block in blocks:
        sizes[block.product].append(int(block.size))
    by_product = {name: _blocks(shop.products[name], own) for name, own in sizes.items()}
    return [next(by_product[block.product]) for block in blocks]


def _blocks(product: Product, sizes: list[int]) -> Iterator[BlockLots]:
    cuts = [0, *accumulate(sizes)]
    supplies = [_supplies_by_block(place, cuts) for place in product.places]
    for number, (first, stop) in enumerate(pairwise(cuts), 1):
        release, lots = product.release(first, stop), dict[int, Lot]()
        for index, place in enumerate(product.places):
            if pieces := place.made(stop) - place.made(first):
                lot = lots[index] = Lot(place, pieces, release, supplies[index].get(number, []))
                _add_steps(lot, product.name, number)
                lot.feeds = [lots[feed] for feed in place.feeds if feed in lots]
                for feed in lot.feeds:
                    feed.parent = lot
        yield BlockLots(product, first, stop, list(lots.values()))


def _add_steps(lot: Lot, product: str, block: int) -> None:
    for step in lot.place.steps:
        added = LotStep(step, step.modes[0], lot, product, block, lot.pieces)
        if lot.steps:
            lot.steps[-1].following = added
        lot.steps.append(added)


def _supplies_by_block(place: Place, cuts: list[int]) -> dict[int, list[Supply]]:
    found = defaultdict(list)
    edges = [place.made(units) for units in cuts] if place.supplies else []
    for first, stop, time, item in place.supplies:
        last_block = min(bisect_left(edges, stop), len(edges) - 1)
        for number in range(bisect_right(edges, first), last_block + 1):
            low, high = edges[number - 1], edges[number]
            found[number].append(Supply(max(first - low, 0), min(stop, high) - low, time, item))
    return found
