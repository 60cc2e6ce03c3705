"""One run of a method: its limits, its clock and the best plan so far."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sched_core.compiled import search_clock
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import meets

_SECONDS_BETWEEN_REPORTS = 0.05


@dataclass
class Search:
    """What a method works with. It runs its kernels in short slices and asks `over` between."""

    problem: Problem
    settings: Mapping[str, Any]
    bounds: dict[str, float]  # a method may add one that it proves for the whole problem
    seed: int = 0
    time_limit: float | None = None
    iteration_limit: int | None = None
    workers: int = 1
    start: Plan | None = None  # for a method that `improves` a plan
    stop: threading.Event | None = None
    progress: Callable[[Progress], None] | None = None

    iterations: int = 0
    own_share: float = 0.0  # how far a method with an end of its own has come, from 0 to 1
    makespan: float = math.inf
    history: list[tuple[float, float]] = field(default_factory=list)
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
    def proven(self) -> bool:
        return meets(self.makespan, self.lower_bound)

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

    def part(self, share: float, problem: Problem) -> "Search":
        """A search of its own, without bounds, that may use a share of this one's limits."""
        seconds = None if self.time_limit is None else share * self.time_limit
        iterations = self.iteration_limit and math.ceil(share * self.iteration_limit)
        limits = self.seed, seconds, iterations, self.workers
        return Search(problem, self.settings, {}, *limits, stop=self.stop)

    def report(self) -> None:
        if self.progress and self._plan:
            self._reported = self.seconds
            self.progress(
                Progress(self.seconds, self.iterations, self.share, self.makespan, self.lower_bound)
            )

    def offer(self, makespan: float, plan: Callable[[], Plan]) -> None:
        """Keeps a plan if it is the best so far. It is built only if it stays the best."""
        if not meets(self.makespan, makespan):
            self.makespan, self._plan = makespan, plan
            self.history.append((self.seconds, makespan))

    def best_plan(self) -> Plan:
        assert self._plan is not None, "a method offers at least one plan"
        return self._plan()
