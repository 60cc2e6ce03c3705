"""The CP-SAT model under construction, and the parts that it is made of."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ortools.sat.python.cp_model import CpModel

from sched_core.methods.exact.outline import Outline
from sched_core.methods.exact.ticks import Ticks
from sched_core.model.shop import Product, Step

# OR-Tools' variables, sums and negations, which mix freely with whole numbers.
Term: TypeAlias = Any
Flag: TypeAlias = Any


class InterruptedBuildError(Exception):
    """The search ended while its model was being built."""


@dataclass(eq=False)
class Task:
    """A lot's step, or one piece of it. It holds its machine from `begin` to `release`."""

    step: Step
    slot: "Slot"
    piece: int  # within the slot, from 0
    on: dict[str, Flag]
    start: Term
    end: Term
    release: Term
    begin: Term = None
    span: Term = None
    taken: Term = None  # when it takes its lot off a machine that the lot blocks
    first_end: Term = None
    kit_end: Term = None  # of the last piece for the block's first unit
    setup: Term = 0
    age: Term = None
    maintained: dict[str, Flag] = field(default_factory=dict)  # by the side of the setup
    rank: Term = None  # orders work of length 0 within one instant
    follows: tuple["Task", Flag] | None = None  # the piece before, and if they share a lot


@dataclass(eq=False)
class Slot:
    """A block that may stay empty, or one unit of a product that is timed piece by piece."""

    product: Product
    number: int  # from 0
    size: Term
    present: Flag
    joined: Flag  # it belongs to the same block as the slot before
    tasks: dict[Step, list[Task]] = field(default_factory=dict)


@dataclass
class Canvas:
    outline: Outline
    ticks: Ticks
    over: Callable[[], bool]
    model: CpModel = field(default_factory=CpModel)
    slots: dict[str, list[Slot]] = field(default_factory=dict)
    tasks: list[Task] = field(default_factory=list)
    arcs: dict[tuple[str, Task, Task], Flag] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.shop = self.outline.shop
        self.yes, self.no = self.model.new_constant(1), self.model.new_constant(0)
        self.makespan = self.number()
        self.most_tasks = self.outline.tasks.total()

    def number(self, low: int = 0, high: int | None = None) -> Term:
        """A new variable; by default a time."""
        return self.model.new_int_var(low, self.ticks.horizon if high is None else high, "")

    def rank(self) -> Term:
        return self.number(high=self.most_tasks)

    def flag(self) -> Flag:
        return self.model.new_bool_var("")

    def require(self, condition: Any, *when: Flag) -> None:
        constraint = self.model.add(condition)
        if flags := [flag for flag in when if flag is not self.yes]:
            constraint.only_enforce_if(flags)

    def keep_going(self) -> None:
        if self.over():
            raise InterruptedBuildError
