"""Stand-ins for the shop, and the gate through which all their finds come back."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import ClassVar, Generic, NamedTuple, TypeVar

from sched_core.methods.best.parameters import Parameters
from sched_core.methods.search import Search
from sched_core.model.objective import WORST, Score, meets
from sched_core.model.plan import Plan
from sched_core.model.rules import Rule, rules_in
from sched_core.model.shop import Shop
from sched_core.timing.timetable import Timetable

Solution = TypeVar("Solution")

_WHOLE_ENTRIES = 2  # kept beside the best, for the searches that move whole lots
_ROUNDING = 1e-4  # the share by which a stand-in's whole ticks may hide that a find is optimal


class StandIn(ABC, Generic[Solution]):
    """A simpler picture of a shop, in which a search is quicker. Nothing in it is taken on trust.

    Each has a class method `project(shop, ...)`, which makes the picture, or gives None where it
    would gain nothing. `knows` has the rules that it keeps, or leaves out on purpose.
    """

    knows: ClassVar[frozenset[Rule]]

    @classmethod
    def supports(cls, shop: Shop) -> bool:
        return rules_in(shop) <= cls.knows

    @abstractmethod
    def lift(self, solution: Solution) -> Plan | Timetable:
        """The same decisions for the true shop, not yet timed."""


class Entry(NamedTuple):
    """A schedule of the true shop to search from. If `is_lot_by_lot`, its lots are listed whole."""

    score: Score
    table: Timetable
    is_lot_by_lot: bool

    @property
    def tasks(self) -> int:
        return max(int(self.table.state.head["tasks"][0]), 1)


class Gate:
    """Has finds timed on the true shop, and keeps the schedules that searches go on from.

    Timing a large plan takes as long as thousands of moves, so a find may wait for a better one.
    """

    def __init__(self, search: Search, parameters: Parameters, entries: list[Entry]) -> None:
        self.search, self.parameters = search, parameters
        self.entries = sorted(entries, key=lambda entry: entry.score)
        self.latest = WORST  # the true score of the last find, and the worst if it deadlocked
        self._waiting: Callable[[], object] | None = None
        self._next_timing = 0.0

    @property
    def best(self) -> Entry:
        return self.entries[0]

    @property
    def is_late(self) -> bool:
        """Whether there may be a plan with less tardiness."""
        return not meets(self.best.score.tardiness, self.search.tardiness_bound)

    def propose(
        self,
        stand_in: StandIn[Solution],
        solution: Solution,
        expected: Score,
        source: str,
        is_lot_by_lot: bool = False,
    ) -> None:
        """Takes the place of the find that is waiting. The caller must leave `solution` alone."""
        search = self.search
        self._waiting = partial(self.admit, stand_in, solution, source, is_lot_by_lot)
        # Where iterations are counted, the clock must not change the result.
        is_due = search.iteration_limit is None and time.perf_counter() > self._next_timing
        hoped = expected._replace(makespan=expected.makespan * (1 - _ROUNDING))
        if is_due or (search.is_optimal(hoped) and not search.proven):
            self.flush()

    def flush(self) -> None:
        """Times the find that is waiting."""
        if waiting := self._waiting:
            self._waiting = None
            waiting()

    def admit(
        self,
        stand_in: StandIn[Solution],
        solution: Solution,
        source: str,
        is_lot_by_lot: bool = False,
    ) -> Entry | None:
        """Times a find at once. None if it deadlocks."""
        began = time.perf_counter()
        table = self.search.admit(stand_in.lift(solution), source)
        ended = time.perf_counter()
        self._next_timing = ended + self.parameters.gate_pause * (ended - began)
        self.latest = WORST if table is None else table.score()
        if table is None:
            return None
        entry = Entry(self.latest, table, is_lot_by_lot)
        if entry.score.beats(self.best.score):
            whole = [other for other in self.entries if other.is_lot_by_lot]
            self.entries = [entry, *whole[:_WHOLE_ENTRIES]]
        return entry
