"""Many searches under one time limit, one stop signal and one progress bar."""

import copy
import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from joblib import cpu_count

from sched_core.methods.method import TIME_LIMIT
from sched_core.methods.registry import DEFAULT_METHOD, find_method
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Shop
from sched_core.solving import solve


def with_shop(problem: Problem, shop: Shop) -> Problem:
    """For `find_plan` and timing alone: its tables, which bounds go by, are still the old ones."""
    held = copy.copy(problem)
    object.__setattr__(held, "shop", shop)
    return held


@dataclass
class Searches:
    """Each search gets an equal part of the time left, so one that ends early helps the rest.

    Only searching counts. Checking the plans of a large problem would otherwise use it all up.
    """

    time_limit: float | None
    iterations: int | None  # for each search
    seed: int
    workers: int | None
    stop: threading.Event | None
    progress: Callable[[Progress], None] | None
    planned: float = 1  # searches of full effort
    done: int = 0
    seconds: float = 0.0  # that the finished searches took
    spared: float = 0.0  # by those of less than full effort

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            self.time_limit = float(TIME_LIMIT.parse(self.time_limit))
        elif self.iterations is None:
            self.time_limit = 10.0

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @property
    def spent(self) -> float:
        return self.done - self.spared

    def solve(self, problem: Problem, effort: float = 1.0, **options: Any) -> Result:
        """The next search, by the default method and with a seed of its own."""
        limits = self._limits(effort, "iterations")
        result = solve(problem, workers=self.workers, **limits, **options)
        self._count(effort, result.seconds)
        return result

    def find_plan(
        self,
        problem: Problem,
        start: Plan | None,
        bounds: Mapping[str, float],
        tardiness_bound: float = 0.0,
        effort: float = 1.0,
    ) -> Plan:
        """The next search, with bounds that are known to hold. The plan is unchecked."""
        if not problem.shop.products:
            self.planned -= effort
            return Plan(())
        method = find_method(DEFAULT_METHOD)
        search = Search(
            problem,
            method.settings({}),
            dict(bounds),
            workers=self.workers or cpu_count(),
            start=start,
            tardiness_bound=tardiness_bound,
            **self._limits(effort, "iteration_limit"),
        )
        method.run(search)
        self._count(effort, search.seconds)
        return search.best_plan()

    def _limits(self, effort: float, name_of_iterations: str) -> dict[str, Any]:
        return {
            "time_limit": self._time_limit_for(effort),
            name_of_iterations: self.iterations and math.ceil(self.iterations * effort),
            "seed": self.seed + self.done,
            "stop": self.stop,
            "progress": lambda now: self._pass_on(replace(now, share=now.share * effort)),
        }

    def _count(self, effort: float, seconds: float) -> None:
        self.done += 1
        self.spared += 1 - effort
        self.seconds += seconds

    def _time_limit_for(self, effort: float) -> float | None:
        if self.time_limit is None:
            return None
        share = effort / max(effort, self.planned - self.spent)
        return max(0.0, self.time_limit - self.seconds) * share

    def report(self, makespan: float, lower_bound: float) -> None:
        """A report between two searches."""
        self._pass_on(Progress(0.0, 0, 0.0, makespan, lower_bound))

    def finish(self, makespan: float, lower_bound: float) -> None:
        """The last report. Planned searches may have proved unnecessary."""
        self.done = max(1, self.done)
        self.planned = self.spent
        self.report(makespan, lower_bound)

    def _pass_on(self, now: Progress) -> None:
        """One search's progress as that of all. `iterations` counts the finished searches."""
        if self.progress:
            share = min(1.0, (self.spent + now.share) / self.planned)
            seconds = self.seconds + now.seconds
            self.progress(replace(now, seconds=seconds, iterations=self.done, share=share))
