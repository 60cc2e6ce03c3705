"""The problem with every default applied: what timing, checking and bounds work from."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from operator import attrgetter
from typing import Literal, NamedTuple

from sched_core.model.calendars import Calendar
from sched_core.model.clock import Clock
from sched_core.model.sizes import Sizes

Objective = Literal["makespan", "tardiness"]
SLACK = 1e-6  # by which needs may pass a count, so that three thirds of a person fit one


@dataclass(frozen=True)
class Machine:
    name: str
    stage: str
    aging: float
    maintenance: float | None
    calendar: Calendar
    speed: float  # pieces and assembly take time / speed
    set_up_for: "Step | None" = None  # as if it had just run this, with the tools on
    free_from: float = 0.0  # it holds those tools until then, and its calendar has it down


class Level(NamedTuple):
    size: float
    calendar: Calendar  # is down while there are fewer


@dataclass(frozen=True)
class Resource:
    """A tool with its copies, or a crew."""

    name: str
    is_tool: bool
    mount: float
    levels: tuple[Level, ...]  # each count that there is at some time, from the lowest above 0

    @property
    def count(self) -> float:
        """The most that there are at any time."""
        return self.levels[-1].size if self.levels else 0.0

    def level_for(self, amount: float) -> Level | None:
        return next((level for level in self.levels if level.size >= amount - SLACK), None)


class Need(NamedTuple):
    """How much of a resource a lot needs. For a tool the two amounts are the same."""

    resource: str
    in_setup: float
    in_run: float

    def amount(self, in_setup: bool) -> float:
        return self.in_setup if in_setup else self.in_run


@dataclass(frozen=True)
class Stage:
    """Machines that do the same work in parallel, with their rules."""

    name: str
    machines: tuple[str, ...]
    moves_whole: bool  # transfer is `lot`, or there is no buffer
    no_buffer: bool
    setup_on_arrival: bool
    split: bool

    def __hash__(self) -> int:
        return hash(self.name)


@dataclass(frozen=True)
class Mode:
    """One way to do a step: a row of the routes table, for its machines with equal needs."""

    stage: Stage
    time: float  # per good piece, or per load
    setup: float
    machines: tuple[str, ...]  # the eligible ones, in table order
    blocks: bool  # the lot holds its machine until the next step takes it
    load: int = 1  # pieces that are worked on together
    wait: float = 0.0  # from a piece's end until it arrives
    needs: tuple[Need, ...] = ()


@dataclass(frozen=True)
class Step:
    """One step of an item's route, or its assembly, whose `number` is 0.

    `part` is None for the assembly of a product at the top of its tree.
    """

    part: str | None
    number: int
    modes: tuple[Mode, ...]  # the alternatives; no machine is in two
    good_share: float = 1.0  # of the pieces that it begins, those that the route's end lets pass

    def __hash__(self) -> int:
        return hash((self.part, self.number, self.modes[0].time))  # looked up all the time

    @property
    def is_assembly(self) -> bool:
        return self.number == 0

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The eligible machines of all its modes."""
        return tuple(name for mode in self.modes for name in mode.machines)

    def mode_on(self, machine: str) -> Mode | None:
        return next((mode for mode in self.modes if machine in mode.machines), None)


class Supply(NamedTuple):
    """A place's pieces `first` ... `stop - 1` need stock of `item` that comes at `time` > 0."""

    first: int
    stop: int
    time: float
    item: str


@dataclass(frozen=True)
class Place:
    """A place in a product's tree where something is made. Each block has a lot for it.

    Its pieces count from 0 through all the product's blocks, and only those that are made count.
    The block of units u ... v - 1 has pieces made(u) ... made(v) - 1, which may be none.
    Piece j of the parent is made from pieces j x quantity - spared ... (j + 1) x quantity - spared
    - 1, as far as those are 0 or more.
    """

    item: str
    path: tuple[str, ...]  # the items above it, from the product down
    into: tuple[str, ...] | None  # what its rows carry: the path, if the item has several places
    steps: tuple[Step, ...]  # assembly first; only the product's own place can have none
    has_components: bool  # made or bought ones; without any, its first step keeps the block order
    feeds: tuple[int, ...]  # the places that it is made from, as indices into `product.places`
    parent: int | None
    quantity: int
    spared: int  # by stock, of this item or of sub-assemblies without steps above it
    per_unit: int
    offset: int
    supplies: tuple[Supply, ...]  # they may overlap, and an early piece may be the one to wait

    def __hash__(self) -> int:
        return hash((self.item, self.path))

    def made(self, units: int) -> int:
        """The pieces made here for the product's first so many made units."""
        return max(units * self.per_unit - self.offset, 0)

    def keeps_block_order(self, step: Step) -> bool:
        """Whether, on one machine, the step runs in block order with all such of its product."""
        return step.is_assembly or (step.number == 1 and not self.has_components)


@dataclass(frozen=True)
class Order:
    """An order line. It gets made units `first` ... `stop - 1`, and the rest from stock."""

    index: int  # in the orders table, from 0
    name: str | None
    customer: str | None
    product: str
    quantity: int
    due: float | None
    release: float  # 0 or later
    weight: float
    first: int
    stop: int
    earliest: float  # its release, or when its units from stock are there if that is later

    def late(self, end: float) -> float:
        return 0.0 if self.due is None else max(end - self.due, 0.0)


@dataclass(frozen=True)
class Product:
    """A product with units to make, its tree, and the orders that it serves."""

    name: str
    demand: int  # the units to make: those from stock do not count
    min_blocks: int
    max_blocks: int  # every count in between has sizes that are allowed
    sizes: Sizes
    places: tuple[Place, ...]  # components before what they go into; the product's own is last
    orders: tuple[Order, ...]  # those with made units, as they are served; other units come last
    items: frozenset[str]  # all in its tree, made or not

    def __hash__(self) -> int:
        return hash(self.name)

    @cached_property
    def parts(self) -> dict[str, int]:
        """The items whose lots wait for no other lot, with their pieces per unit before stock.

        These are what a block's `order` lists.
        """
        parts: dict[str, int] = defaultdict(int)
        for place in self.places:
            if place.steps and not place.feeds:
                parts[place.item] += place.per_unit
        return dict(parts)

    @property
    def assembly(self) -> Step | None:
        """The product's own assembly. Its sub-assemblies may have theirs."""
        return next((step for step in self.places[-1].steps if step.is_assembly), None)

    @cached_property
    def steps(self) -> tuple[tuple[Place, Step], ...]:
        """Every step of a block, each after those that it waits for."""
        return tuple((place, step) for place in self.places for step in place.steps)

    def served(self, first: int, stop: int) -> tuple[Order, ...]:
        """The orders that get any of the made units `first` ... `stop - 1`."""
        low = bisect_right(self.orders, first, key=attrgetter("stop"))
        return self.orders[low : bisect_left(self.orders, stop, key=attrgetter("first"))]

    def release(self, first: int, stop: int) -> float:
        """When the block of these units may begin."""
        return max((order.release for order in self.served(first, stop)), default=0.0)


@dataclass(frozen=True)
class Shop:
    """Everything by name and in table order, except stages, which follow the flow."""

    machines: dict[str, Machine]
    stages: dict[str, Stage]
    routes: Mapping[str, tuple[Step, ...]]  # also of parts that the plan does not make
    products: dict[str, Product]  # only those with units to make
    changeovers: dict[tuple[str, str, str], float]  # by (stage, from, to), for two made parts
    orders: tuple[Order, ...]
    shortages: dict[str, float]  # bought items, and how much more of each is needed
    stock_used: dict[str, float]  # what was allocated of each item that anything asked for
    objective: Objective
    keeps_block_order: bool
    clock: Clock | None
    resources: dict[str, Resource] = field(default_factory=dict)
    # By (machine, from, to). These go before the stage's.
    machine_changeovers: dict[tuple[str, str, str], float] = field(default_factory=dict)

    @cached_property
    def minimises_tardiness(self) -> bool:
        """Whether the objective is tardiness and a plan can change it."""
        made = (order for product in self.products.values() for order in product.orders)
        can_be_late = any(order.due is not None and order.weight for order in made)
        return self.objective == "tardiness" and can_be_late

    @cached_property
    def calendars(self) -> list[Calendar]:
        """Each of the machines' calendars once. Equal ones are one object, and slow to hash."""
        return list({id(own.calendar): own.calendar for own in self.machines.values()}.values())

    @cached_property
    def workload(self) -> dict[Step, int]:
        """The pieces that each step has to make for the whole demand."""
        pieces: dict[Step, int] = defaultdict(int)
        for product in self.products.values():
            for place, step in product.steps:
                pieces[step] += place.made(product.demand)
        return dict(pieces)

    def ages(self, step: Step) -> bool:
        return any(self.machines[name].aging for name in step.machines)

    @cached_property
    def first_modes(self) -> dict[str, Mode]:
        """For each machine that is set up at the start, the mode that it is set up for."""
        steps = ((name, own.set_up_for) for name, own in self.machines.items())
        return {name: mode for name, step in steps if step and (mode := step.mode_on(name))}

    @cached_property
    def _joined_calendars(self) -> dict[tuple[int, ...], Calendar]:
        return {}

    def calendar_of(self, machine: str, mode: Mode, in_setup: bool = False) -> Calendar:
        """When the work pauses: its machine is down, or there is less than it needs by itself."""
        calendars = [self.machines[machine].calendar]
        for need in mode.needs:
            amount = need.amount(in_setup)
            if amount and (level := self.resources[need.resource].level_for(amount)):
                calendars += [level.calendar] if level.calendar else []
        if len(calendars) == 1:
            return calendars[0]
        key = tuple(map(id, calendars))
        if key not in self._joined_calendars:
            self._joined_calendars[key] = reduce(Calendar.joined, calendars)
        return self._joined_calendars[key]

    def tools_of(self, mode: Mode | None) -> dict[str, float]:
        needs = mode.needs if mode else ()
        return {
            need.resource: need.in_run for need in needs if self.resources[need.resource].is_tool
        }

    def with_modes(self, change: Callable[[Step, Mode], Mode]) -> "Shop":
        """The same shop with each mode changed, and without its idle routes."""
        # Steps are told apart by identity, so each is replaced once.
        first_steps = filter(None, (machine.set_up_for for machine in self.machines.values()))
        steps = {
            step: replace(step, modes=tuple(change(step, mode) for mode in step.modes))
            for step in (*self.workload, *first_steps)
        }

        def changed(route: tuple[Step, ...]) -> tuple[Step, ...]:
            return tuple(steps.get(step, step) for step in route)

        parts = (step.part for step in steps if step.part and not step.is_assembly)
        return replace(
            self,
            machines={
                name: replace(own, set_up_for=own.set_up_for and steps[own.set_up_for])
                for name, own in self.machines.items()
            },
            routes={part: changed(self.routes[part]) for part in parts},
            products={
                name: replace(
                    own, places=tuple(replace(p, steps=changed(p.steps)) for p in own.places)
                )
                for name, own in self.products.items()
            },
        )

    def setup_time(self, before: Step | None, step: Step, mode: Mode, machine: str = "") -> float:
        """The setup for a step in this mode, on a machine that last ran `before`, tools apart."""
        if before is step:
            return 0.0
        if before is None or before.is_assembly or step.is_assembly:
            return mode.setup
        pair = before.part or "", step.part or ""
        by_stage = self.changeovers.get((mode.stage.name, *pair), mode.setup)
        return self.machine_changeovers.get((machine, *pair), by_stage)
