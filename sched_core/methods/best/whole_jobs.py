"""Lets the searches for whole jobs try a shop, and times what they find with every rule."""

import time
from collections.abc import Callable

from sched_core.methods.best import jobs
from sched_core.methods.best.chains import share_done
from sched_core.methods.best.rounds import Entry, Rounds
from sched_core.model.plan import Plan
from sched_core.model.score import WORST, Score
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import shortest_plan, time_plan

_PAUSE = 30  # between two timings of a find, in times as long as the last took
# Beyond these shares of the objective, they miss something that matters.
_MISFIT, _GAIN = 0.01, 0.02
_FEW_STEPS, _VERY_FEW_STEPS = 60, 30  # they are soon through with so few

# Shares of the search's limit, tuned on the public sets with and without harmless details.
_TRIAL = 0.02  # in which they must come near the first plans
_END_IF_FEW, _END_IF_VERY_FEW_AND_LATE, _END_IF_FITTING = 0.25, 0.6, 0.95
_THEIR_TURN_ENDS, _RACE_ENDS, _END_IF_WON = 0.15, 0.3, 0.8


def try_whole_jobs(rounds: Rounds) -> None:
    """First for the tardiness, and for the makespan once that is as low as it can be."""
    if rounds.is_late and jobs.suits_tardiness(rounds.shop.shop):
        _WholeJobs(rounds).share_time()
    if not rounds.is_late and jobs.suits(rounds.shop.shop):
        _WholeJobs(rounds).share_time()


class _WholeJobs:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds, self._search, self._for_tardiness = rounds, rounds.search, rounds.is_late
        self._plan, self._next_timing = Plan(()), 0.0
        self._found: tuple[float, Callable[[], Plan]] | None = None
        self._score = WORST  # of their last plan
        self._misfit = 0.0  # the share by which that was longer than they took it to be

    def share_time(self) -> None:
        """They keep the time unless the annealing gains by something that they cannot see."""
        search, steps = self._search, len(self._rounds.shop.arrays.steps)
        dispatched = search.score
        self._run(share_done(search) + _TRIAL)
        if self._is_clearly_better(dispatched, self._score):
            return
        if steps <= _FEW_STEPS and not self._for_tardiness:
            self._run(_END_IF_FEW)
        elif self._sees_every_choice() and abs(self._misfit) <= _MISFIT:
            self._run(_END_IF_VERY_FEW_AND_LATE if steps <= _VERY_FEW_STEPS else _END_IF_FITTING)
        else:
            self._race_the_annealing()

    def _sees_every_choice(self) -> bool:
        """They neither cut blocks, nor split lots, nor maintain machines."""
        shop = self._rounds.shop
        can_cut = any(product.max_blocks > product.min_blocks for product in shop.products)
        if (can_cut and not self._rounds.freedom.blocks) or len(shop.piece_steps) or shop.services:
            return False
        # Out for the makespan, they may make an order late at any time.
        return shop.shop.minimises_tardiness == self._for_tardiness

    def _race_the_annealing(self) -> None:
        self._run(_THEIR_TURN_ENDS)
        self._rounds.anneal(_RACE_ENDS)
        if not self._is_clearly_better(self._search.score, self._score):
            self._run(_END_IF_WON)

    def _is_clearly_better(self, one: Score, other: Score) -> bool:
        if self._for_tardiness:
            return one.tardiness < other.tardiness * (1 - _GAIN)
        return one.beats(other._replace(makespan=other.makespan * (1 - _GAIN)))

    def _run(self, until_share: float) -> None:
        search, shop = self._search, self._rounds.shop
        if share_done(search) >= until_share or self._for_tardiness != self._rounds.is_late:
            return
        start = self._plan if self._plan.blocks else search.best_plan()
        if self._for_tardiness:
            jobs.lessen_tardiness(search, shop, start, until_share, self._offer)
        else:
            jobs.accelerate(search, shop.shop, start, until_share, self._offer)
        self._time_found()

    def _offer(self, makespan: float, plan: Callable[[], Plan]) -> None:
        search, makespan = self._search, self._rounds.shop.on_the_clock(makespan)
        self._found = makespan, plan
        is_due = search.iteration_limit is None and time.perf_counter() > self._next_timing
        if is_due or (
            not self._for_tardiness and search.is_optimal(Score(0.0, makespan * (1 - 1e-4)))
        ):
            self._time_found()

    def _time_found(self) -> None:
        if self._found is None:
            return
        (expected, make), self._found, began = self._found, None, time.perf_counter()
        self._plan = make()
        table = time_plan(compile_shop(self._search.problem.shop), self._plan)
        self._score = score = table.score()
        self._misfit = score.makespan / expected - 1 if expected else 0.0
        self._search.offer(score, lambda: shortest_plan(table))
        self._rounds.add(Entry(score, table, False))
        self._next_timing = time.perf_counter() + _PAUSE * (time.perf_counter() - began)
