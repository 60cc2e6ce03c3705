"""Many searches under one time limit, one stop signal and one progress bar."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from sched_core.methods.method import TIME_LIMIT
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.solving import solve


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
        share = effort / max(effort, self.planned - self.spent)
        left = max(0.0, (self.time_limit or 0.0) - self.seconds) * share
        result = solve(
            problem,
            time_limit=None if self.time_limit is None else left,
            iterations=self.iterations and math.ceil(self.iterations * effort),
            seed=self.seed + self.done,
            workers=self.workers,
            stop=self.stop,
            progress=lambda now: self._pass_on(replace(now, share=now.share * effort)),
            **options,
        )
        self.done += 1
        self.spared += 1 - effort
        self.seconds += result.seconds
        return result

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
