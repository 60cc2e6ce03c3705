"""The limits of an analysis that takes many searches: its time, its stop signal and its progress.

Every loop of an analysis asks its `Limits` before each turn. The time limit covers all the work,
not only the searches. What is left undone for that reason is named in the answer's `caveat`.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any, Self, TypeVar

from joblib import cpu_count

from sched_core.jit.compiled import search_clock
from sched_core.methods.method import ITERATIONS, SEED, TIME_LIMIT, WORKERS
from sched_core.methods.registry import DEFAULT_METHOD, find_method
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Shop
from sched_core.solving import solve
from sched_core.timing.schedule import schedule_plan

_Item = TypeVar("_Item")

_DEFAULT_SECONDS = 10.0
# After a stop or the time limit, what has been found may be checked for so long.
_GRACE_SECONDS = 0.3


class Answers(tuple[_Item, ...]):
    """A tuple of answers. Its `caveat` says what was left untried, or is empty."""

    caveat: str

    def __new__(cls, items: Iterable[_Item] = (), caveat: str = "") -> Self:
        answers = super().__new__(cls, items)
        answers.caveat = caveat
        return answers


def timed(problem: Problem, plan: Plan) -> Result:
    """A result to work on from. It has neither a check nor bounds, so no answer may hold it."""
    return Result(problem, plan, schedule_plan(problem.shop, plan), {}, "unchecked")


@dataclass
class Limits:
    """Each search gets its share of the time left, so one that ends early helps the rest."""

    time_limit: float | None
    iterations: int | None  # for each search
    seed: int
    workers: int | None
    stop: threading.Event | None
    progress: Callable[[Progress], None] | None
    planned: float = 1  # the effort of all searches together, where 1 is a full search
    reserved: float = 0.0  # seconds that the searches leave for checking their plans
    _spent: float = 0.0  # the effort of the finished searches
    _searches: int = 0
    _last_search_end: float | None = None
    _pauses: list[float] = field(default_factory=list)  # the seconds between two searches
    _unstopped_at: float = 0.0  # when the stop signal was last seen to be clear

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            self.time_limit = float(TIME_LIMIT.parse(self.time_limit))
        elif self.iterations is None:
            self.time_limit = _DEFAULT_SECONDS
        self.seed = int(SEED.parse(self.seed))
        self.iterations = (
            None if self.iterations is None else int(ITERATIONS.parse(self.iterations))
        )
        self.workers = cpu_count() if self.workers is None else int(WORKERS.parse(self.workers))
        self._started = search_clock()

    @property
    def seconds(self) -> float:
        return search_clock() - self._started

    def is_stopped(self) -> bool:
        if self.stop is not None and self.stop.is_set():
            return True
        self._unstopped_at = self.seconds
        return False

    def is_over(self, share: float = 1.0) -> bool:
        """Whether it is too late for new work, or for work that may take this share of the time."""
        if self.is_stopped():
            return True
        limit = self.time_limit
        return limit is not None and self.seconds >= share * (limit - self.reserved)

    def is_overdue(self) -> bool:
        """Whether it is too late even to check what has been found."""
        end = math.inf if self.time_limit is None else self.time_limit
        if self.is_stopped():
            end = min(end, self._unstopped_at)
        return self.seconds >= end + _GRACE_SECONDS

    def until_over(self, items: Iterable[_Item], share: float = 1.0) -> Iterator[_Item]:
        """The items, for as long as there is time. A lazy one is not made if it comes too late."""
        if self.is_over(share):
            return
        for item in items:
            yield item
            if self.is_over(share):
                return

    def caveat(self, undone: str) -> str:
        """A sentence on why something is `undone`. Empty if nothing is, and there was no stop."""
        if self.is_stopped():
            return f"Stopped early: {undone or 'a full search may find better plans'}."
        return f"Time ran out: {undone}." if undone else ""

    def solve(self, problem: Problem, **options: Any) -> Result:
        """The next search, by the default method and with a seed of its own."""
        result = solve(problem, iterations=self.iterations, **self._next_search(1.0), **options)
        self._count(1.0, result.seconds)
        return result

    def find_plan(
        self,
        shop: Shop,
        start: Plan | None,
        bounds: Mapping[str, float],
        tardiness_bound: float = 0.0,
        effort: float = 1.0,
        **parameters: Any,
    ) -> Plan:
        """The next search, with bounds that are known to hold. The plan is unchecked."""
        if not shop.products:
            self.planned -= effort
            return Plan(())
        method = find_method(DEFAULT_METHOD)
        search = Search(
            shop,
            method.settings(parameters),
            dict(bounds),
            start=start,
            tardiness_bound=tardiness_bound,
            iteration_limit=self.iterations and math.ceil(self.iterations * effort),
            **self._next_search(effort),
        )
        method.run(search)
        self._count(effort, search.seconds)
        return search.best_plan()

    def report(self, makespan: float, lower_bound: float) -> None:
        """Reports the progress between two searches."""
        self._pass_on(Progress(0.0, 0, 0.0, makespan, lower_bound))

    def finish(self, makespan: float, lower_bound: float) -> None:
        """Reports that all is done. Some of the planned searches may have proved needless."""
        self._searches = max(self._searches, 1)
        self.planned = self._spent = 1.0
        self.report(makespan, lower_bound)

    def _next_search(self, effort: float) -> dict[str, Any]:
        return {
            "time_limit": self._seconds_for(effort),
            "seed": self.seed + self._searches,
            "workers": self.workers,
            "stop": self.stop,
            "progress": lambda now: self._pass_on(replace(now, share=now.share * effort)),
        }

    def _seconds_for(self, effort: float) -> float | None:
        """Its share of the time left, less what the work between two searches usually takes."""
        if self.time_limit is None:
            return None
        left = max(self.time_limit - self.reserved - self.seconds, 0.0)
        share = left * effort / max(effort, self.planned - self._spent)
        return max(share - median(self._pauses or [0.0]), share / 2)

    def _count(self, effort: float, seconds: float) -> None:
        if self._last_search_end is not None:
            self._pauses.append(max(self.seconds - seconds - self._last_search_end, 0.0))
        self._last_search_end = self.seconds
        self._searches += 1
        self._spent += effort

    def _pass_on(self, now: Progress) -> None:
        """Reports one search's progress as that of all. `iterations` counts finished searches."""
        self.is_stopped()  # notes the time, from which the grace after a stop is counted
        if self.progress:
            share = min(1.0, (self._spent + now.share) / max(self.planned, 1e-9))
            self.progress(
                replace(now, seconds=self.seconds, iterations=self._searches, share=share)
            )
