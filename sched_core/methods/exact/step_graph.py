"""A product's steps as a graph: which step waits for which, and for how many of its pieces."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sched_core.model.shop import Mode, Place, Product, Shop, Step


@dataclass(eq=False)
class PlacedStep:
    """A step at one place of a product's tree."""

    product: Product
    place: Place
    step: Step
    sources: list["Source"] = field(default_factory=list)
    consumer: "PlacedStep | None" = None

    @property
    def is_first(self) -> bool:
        return self.step is self.place.steps[0]

    @property
    def pieces(self) -> int:
        return self.place.made(self.product.demand)

    @property
    def streams(self) -> bool:
        """Whether some of a lot's pieces may leave before others."""
        return self.pieces > 1 and not all(mode.stage.moves_whole for mode in self.step.modes)

    @property
    def may_split(self) -> bool:
        return any(mode.stage.split for mode in self.step.modes)

    @property
    def may_block(self) -> bool:
        return any(mode.blocks for mode in self.step.modes)

    @property
    def largest_load(self) -> int:
        return max(mode.load for mode in self.step.modes)

    @property
    def has_uneven_supplies(self) -> bool:
        """Whether stock that comes late holds back some of its pieces, but not all."""
        supplies = self.place.supplies if self.is_first else ()
        return any(supply.first > 0 or supply.stop < self.pieces for supply in supplies)


class Source(NamedTuple):
    """Piece j, from 0, needs the pieces of `maker` that `pieces_for(j)` gives."""

    maker: PlacedStep
    quantity: int = 1
    spared: int = 0

    def pieces_for(self, piece: int) -> range:
        first = piece * self.quantity - self.spared
        return range(max(first, 0), first + self.quantity)


class StepGraph(NamedTuple):
    steps: list[PlacedStep]  # each after its sources
    finals: list[Source]  # what a finished unit waits for


def step_graph(product: Product) -> StepGraph:
    steps: list[PlacedStep] = []
    outputs: list[Source] = []  # by place
    sources: list[Source] = []
    for place in product.places:
        sources = [outputs[feed] for feed in place.feeds]
        for step in place.steps:
            steps.append(PlacedStep(product, place, step, sources))
            for source in sources:
                source.maker.consumer = steps[-1]
            sources = [Source(steps[-1])]
        if place.steps:
            outputs.append(Source(steps[-1], place.quantity, place.spared))
    return StepGraph(steps, sources)


def numbering(shop: Shop, placed: PlacedStep, mode: Mode) -> Literal["start", "end"] | None:
    """The time by which a split lot's pieces can be numbered without losing any schedule's score.

    Pieces are alike. If they arrive in order and are wanted in order, the first to arrive can
    take the first turn, provided that this turn is also the first to end.
    """
    if not mode.stage.split or not mode.time or placed.has_uneven_supplies:
        return None
    streams = [s.maker for s in placed.sources if s.maker.streams or s.spared]
    consumer = None if mode.stage.moves_whole else placed.consumer
    if any(other and other.may_split for other in (*streams, consumer)):
        return None
    feeds_orders = not (placed.consumer or mode.stage.moves_whole) and placed.product.orders
    if feeds_orders and shop.minimises_tardiness:
        return None  # a later order may weigh more
    if not streams:
        return "end"
    machines = [shop.machines[name] for name in mode.machines]
    is_even = not any(m.aging or m.calendar or m.speed != machines[0].speed for m in machines)
    return "start" if (is_even or not consumer) and not mode.stage.setup_on_arrival else None
