"""Lets the searches for whole jobs try a shop, and times what they find with every rule."""

import math
import time
from collections.abc import Callable

from sched_core.methods.best.chains import share_done
from sched_core.methods.best.jobs import accelerate
from sched_core.methods.best.rounds import Entry, Rounds
from sched_core.model.plan import Plan
from sched_core.model.score import Score
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import shortest_plan, time_plan

_PAUSE = 30  # between two timings of a find, in times as long as the last took


class WholeJobs:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds, self._search = rounds, rounds.search
        self._plan, self._next_timing = Plan(()), 0.0
        self._found: tuple[float, Callable[[], Plan]] | None = None
        self.makespan = math.inf
        self.misfit = 0.0  # the share by which the last plan was longer than they took it to be

    def search(self, until_share: float) -> None:
        if share_done(self._search) >= until_share:
            return
        start = self._plan if self._plan.blocks else self._search.best_plan()
        accelerate(self._search, self._rounds.shop.shop, start, until_share, self._offer)
        self._time_found()

    def _offer(self, makespan: float, plan: Callable[[], Plan]) -> None:
        search, makespan = self._search, self._rounds.shop.on_the_clock(makespan)
        self._found = makespan, plan
        is_due = search.iteration_limit is None and time.perf_counter() > self._next_timing
        if is_due or search.is_optimal(Score(0.0, makespan * (1 - 1e-4))):
            self._time_found()

    def _time_found(self) -> None:
        if self._found is None:
            return
        (expected, make), self._found, began = self._found, None, time.perf_counter()
        self._plan = make()
        table = time_plan(compile_shop(self._search.problem.shop), self._plan)
        score = table.score()
        self.misfit = score.makespan / expected - 1 if expected else 0.0
        self.makespan = min(self.makespan, score.makespan)
        self._search.offer(score, lambda: shortest_plan(table))
        self._rounds.add(Entry(score, table, False))
        self._next_timing = time.perf_counter() + _PAUSE * (time.perf_counter() - began)
