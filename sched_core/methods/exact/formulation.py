"""The variables of the CP-SAT model, and the figures that it minimises."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ortools.sat.python.cp_model import CpModel

from sched_core.methods.exact.outline import Outline
from sched_core.methods.exact.step_graph import PlacedStep
from sched_core.methods.exact.ticks import Ticks
from sched_core.model.shop import Mode, Order, Product, Step

# OR-Tools' variables, sums and negations, which mix freely with whole numbers.
Term: TypeAlias = Any
Flag: TypeAlias = Any


class InterruptedBuildError(Exception):
    """The search ended while its model was being built."""


class Arrival(NamedTuple):
    """When something is there that a piece needs."""

    time: Term
    rank: Term = None  # of the work that made it, if that may have length 0


@dataclass(eq=False)
class Slot:
    """A block that may stay empty, or one unit of a product that is timed piece by piece."""

    product: Product
    number: int  # from 0
    first: Term  # it holds the product's units first ... stop - 1
    stop: Term
    size: Term
    present: Flag
    joined: Flag  # it belongs to the same block as the slot before


@dataclass(eq=False)
class Activity:
    """A lot's step, or one piece of it, whose machine and times the solver chooses.

    Its setup or maintenance begins at `begin`, its work runs from `start` to `end`, and it frees
    its machine at `leaves`.
    """

    placed: PlacedStep
    slot: Slot
    first: Term  # its first piece, counted from 0 through all the product's blocks
    pieces: Term
    present: Flag
    on: dict[str, Flag]  # by machine
    modes: list[tuple[Mode, Flag]]
    start: Term
    end: Term
    leaves: Term
    begin: Term = None
    span: Term = None  # from `begin` to `leaves`
    taken: Term = None  # when it takes its lot off a machine that the lot blocks
    setup: Term = 0
    age: Term = None  # 1 for the first piece after a maintenance
    maintained: dict[str, Flag] = field(default_factory=dict)  # by the side of the setup
    rank: Term = None  # orders work of length 0 within one instant
    follows: tuple["Activity", Flag] | None = None  # the piece before, and if they share a lot
    opens_slot: bool = True
    closes_slot: bool = True

    @property
    def step(self) -> Step:
        return self.placed.step


@dataclass
class Formulation:
    """The model and its variables, called `cp` everywhere. `over` says when to give up building."""

    outline: Outline
    ticks: Ticks
    over: Callable[[], bool]
    model: CpModel = field(default_factory=CpModel)
    slots: dict[str, list[Slot]] = field(default_factory=dict)
    activities: list[Activity] = field(default_factory=list)
    activities_of: dict[PlacedStep, list[Activity]] = field(default_factory=dict)
    arcs: dict[tuple[str, Activity, Activity], Flag] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.shop = self.outline.shop
        self.yes, self.no = self.model.new_constant(1), self.model.new_constant(0)
        self.makespan = self.number()
        self.most_activities = self.outline.activities.total()
        self.late = {  # by order: how long after its deadline it ends
            index: self.number(high=max(self.ticks.horizon - deadline.due, 0))
            for index, deadline in self.ticks.deadlines.items()
        }

    def tardiness(self) -> Term:
        """The sum of weight x time late, less what no plan can avoid."""
        return sum(self.ticks.deadlines[index].weight * late for index, late in self.late.items())

    def setups_then_blocks(self) -> Term:
        """One figure in which the setup time decides, and the number of blocks breaks ties."""
        more_than_all_blocks = sum(self.outline.blocks.values()) + 1
        blocks = sum(slot.present - slot.joined for slots in self.slots.values() for slot in slots)
        return more_than_all_blocks * sum(activity.setup for activity in self.activities) + blocks

    def number(self, low: int = 0, high: int | None = None) -> Term:
        """A new variable; by default a time."""
        return self.model.new_int_var(low, self.ticks.horizon if high is None else high, "")

    def rank(self) -> Term:
        return self.number(high=self.most_activities)

    def flag(self) -> Flag:
        return self.model.new_bool_var("")

    def require(self, condition: Any, *when: Flag) -> None:
        """Adds a constraint, which holds only where all the flags in `when` are true."""
        constraint = self.model.add(condition)
        if flags := [flag for flag in when if flag is not self.yes]:
            constraint.only_enforce_if(flags)

    def order_ends_after(self, order: Order, time: Term, *when: Flag) -> None:
        """One of the order's units is done at this time."""
        if order.index in self.late:
            due = self.ticks.deadlines[order.index].due
            self.require(self.late[order.index] >= time - due, *when)

    def by_machine(
        self, activity: Activity, values: Mapping[str, Term], high: int | None = None
    ) -> Term:
        """The value for the machine that the activity gets."""
        first, *others = values.values()
        if all(is_same(first, other) for other in others):
            return first
        value = self.number(high=high)
        for name, on in activity.on.items():
            self.require(value == values[name], on)
        return value

    def piece_times(self, activity: Activity) -> dict[str, int]:
        """The ticks of one piece or load, on each machine when it is new."""
        return {
            name: self.ticks.count(mode.time / self.shop.machines[name].speed)
            for mode in activity.step.modes
            for name in mode.machines
        }

    def keep_going(self) -> None:
        """Raises `InterruptedBuildError` if the search is over."""
        if self.over():
            raise InterruptedBuildError


def is_same(term: Term, other: Term) -> bool:
    """Whether two terms are known to be equal. `==` would make a constraint of them."""
    return term is other or (isinstance(term, int) and isinstance(other, int) and term == other)
