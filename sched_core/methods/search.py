"""One run of a method: its limits, its clock and the best plan so far."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sched_core.jit.compiled import search_clock
from sched_core.model.objective import WORST, Score
from sched_core.model.plan import Plan
from sched_core.model.progress import Progress
from sched_core.model.shop import Shop
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import list_plan, shortest_plan
from sched_core.timing.timetable import DeadlockError, Timetable

_SECONDS_BETWEEN_REPORTS = 0.05


class Gain(NamedTuple):
    """A plan that was better than all before it, and the part of the method that found it."""

    seconds: float
    score: Score
    source: str


@dataclass
class Search:
    """What a method works with. It runs its kernels in short slices and asks `over` between."""

    shop: Shop
    settings: Mapping[str, Any]
    bounds: dict[str, float]  # a method may add one that it proves for the whole problem
    seed: int = 0
    time_limit: float | None = None
    iteration_limit: int | None = None
    workers: int = 1
    start: Plan | None = None  # for a method that `improves` a plan
    stop: threading.Event | None = None
    progress: Callable[[Progress], None] | None = None
    tardiness_bound: float = 0.0  # a method may raise these two as well
    makespan_bound_at_best: float = 0.0  # for the plans with the least tardiness

    iterations: int = 0
    own_share: float = 0.0  # how far a method with an end of its own has come, from 0 to 1
    score: Score = WORST
    history: list[Gain] = field(default_factory=list)
    _plan: Callable[[], Plan] | None = None
    _started: float = field(default_factory=search_clock)
    _reported: float = -math.inf

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)

    @property
    def seconds(self) -> float:
        return search_clock() - self._started

    @property
    def lower_bound(self) -> float:
        return max(self.bounds.values(), default=0.0)

    @property
    def makespan(self) -> float:
        return self.score.makespan

    @property
    def proven(self) -> bool:
        return self.is_optimal(self.score)

    def is_optimal(self, score: Score) -> bool:
        bounds = self.tardiness_bound, self.lower_bound, self.makespan_bound_at_best
        return score.meets(Score.of_bounds(self.shop, *bounds))

    @property
    def iterations_left(self) -> int:
        return 2**62 if self.iteration_limit is None else self.iteration_limit - self.iterations

    @property
    def share(self) -> float:
        """The share of the search that is done, by whichever limit is nearest."""
        by_time = self.seconds / self.time_limit if self.time_limit else 0.0
        by_count = self.iterations / self.iteration_limit if self.iteration_limit else 0.0
        return min(1.0, max(self.own_share, by_time, by_count))

    def over(self) -> bool:
        """Reports progress, and tells whether a limit, the stop signal or a proof has ended it."""
        if self.seconds >= self._reported + _SECONDS_BETWEEN_REPORTS:
            self.report()
        return self.is_cut_short() or self.iterations_left <= 0 or self.proven

    def is_cut_short(self) -> bool:
        """Whether time is up or the stop signal is set. Any thread may ask."""
        is_stopped = self.stop is not None and self.stop.is_set()
        return is_stopped or (self.time_limit is not None and self.seconds >= self.time_limit)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leaves some preparation out of the search's time."""
        seconds = self.seconds
        yield
        self._started = search_clock() - seconds

    def report(self) -> None:
        if self.progress and self._plan:
            self._reported = self.seconds
            now = self.seconds, self.iterations, self.share, self.makespan, self.lower_bound
            is_shown = self.shop.minimises_tardiness
            late = (self.score.tardiness, self.tardiness_bound) if is_shown else (None, None)
            self.progress(Progress(*now, *late))

    def admit(self, found: Plan | Timetable, source: str = "") -> Timetable | None:
        """The gate for all that was not timed on the true shop: times it there, and offers it.

        A timetable has to list the true shop's tasks. Returns the timed one, or None if its lots
        wait for each other for ever.
        """
        table = list_plan(compile_shop(self.shop), found) if isinstance(found, Plan) else found
        assert table.shop.shop is self.shop, "a stand-in's find is lifted first"
        try:
            if not isinstance(found, Plan) or found.runs:
                table.keep_rows()
                table.replay()
        except DeadlockError:
            return None
        self.offer(table.score(), partial(shortest_plan, table), source)
        return table

    def offer(self, score: Score, plan: Callable[[], Plan], source: str = "") -> None:
        """Keeps a plan that was timed on the true shop, if it is the best so far.

        It is built only if it stays the best.
        """
        if score.beats(self.score):
            if score.gains_on(self.score):
                self.history.append(Gain(self.seconds, score, source))
            self.score, self._plan = score, plan

    def plan_maker(self) -> Callable[[], Plan]:
        assert self._plan is not None, "a method offers at least one plan"
        return self._plan

    def best_plan(self) -> Plan:
        return self.plan_maker()()
