"""`best`, the default method: good first plans, then the searches that suit the problem."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

from sched_core.methods.best import starts
from sched_core.methods.best.annealing import TUNE, Annealing, Freedom
from sched_core.methods.best.chains import chain_count, run_round
from sched_core.methods.best.greedy import IteratedGreedy, flow_line
from sched_core.methods.best.structure import whole_lot_jobs
from sched_core.methods.best.sweeps import StageSweeps, is_parallel_line
from sched_core.methods.best.tabu import TabuSearch, suits_tabu
from sched_core.methods.method import Method, Parameter
from sched_core.methods.search import Search
from sched_core.model.limits import MAX_DEMAND
from sched_core.model.plan import Block, Plan, most_blocks
from sched_core.timing import layout
from sched_core.timing.arrays import Timing, copy_draft
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import Draft
from sched_core.timing.schedule import draft_to_plan, keep_product_order, schedule_plan

# Annealing runs in rounds, each from the best drafts of the one before: the share of its time
# that is gone when a round ends, and the share of worse moves accepted at its start and its end.
_ROUNDS = TUNE.get("rounds", ((0.1, (0.02, 0.001)), (0.3, (0.02, 0.001)), (1.0, (0.02, 0.0005))))
_SHARE_FOR_STARTS = 0.3


class _Best:
    def __init__(self, search: Search) -> None:
        self.search, self.shop = search, search.problem.shop
        self.timing = Timing(self.shop)
        self.count = search.settings["blocks"]
        self.freedom = Freedom(not self.count, not search.settings["same_order"])
        self.dispatches = [(layout.LOT_BY_LOT, r, False) for r in TUNE.get("rules", (1, 2))]
        if self.timing.default_mode == layout.BY_EVENTS:
            self.dispatches += [(layout.BY_EVENTS, 0, False), (layout.BY_EVENTS, 1, True)]
        self.firsts: list[tuple[float, Draft | None]] = [(math.inf, None)] * len(self.dispatches)

    def try_plans(self, plans: Iterable[Sequence[Block]], as_published: bool = False) -> float:
        """Times blocks with every dispatch, keeps the best for each, and returns the shortest."""
        search, timing, shortest = self.search, self.timing, math.inf
        for blocks in plans:
            if search.history and self._is_late():
                break
            given, floor = timing.draft(blocks), timing.new_floor(len(blocks))
            for index, dispatch in enumerate(self.dispatches):
                draft = copy_draft(given)
                draft.head[["mode", "machine_rule", "first_come"]] = dispatch
                makespan = time_draft(timing.arrays, floor, draft)
                shortest = min(shortest, makespan)
                search.offer(makespan, partial(draft_to_plan, timing, draft))
                if makespan < self.firsts[index][0]:
                    self.firsts[index] = makespan, draft
            for keeps_order in (False, True) if as_published else ():
                if keeps_order:
                    keep_product_order(timing, given)
                makespan = time_draft(timing.arrays, floor, given)
                search.offer(makespan, partial(Plan, tuple(blocks), keeps_order))
        return shortest

    def _is_late(self) -> bool:
        by_time = self.search.iteration_limit is None and self.search.share > _SHARE_FOR_STARTS
        return self.search.over() or by_time

    def find_starts(self) -> None:
        search, shop, freedom = self.search, self.shop, self.freedom
        if search.start:
            most = most_blocks(shop)
            counts = {name: min(self.count, most[name]) for name in most} if self.count else None
            if starts.obeys(search.start.blocks, counts, freedom):
                makespan = schedule_plan(search.problem, search.start).makespan
                self.try_plans([search.start.blocks])
                search.offer(makespan, lambda: search.start)
                return
        self.try_plans(starts.paper_orders(shop, self.count or 1), as_published=True)
        ordered = self.timing.blocks(self.drafts()[0])
        if self.count:
            self.try_plans(starts.recut(shop, ordered, self.count, freedom))
            return
        self.try_plans(starts.from_block_bound(shop, freedom))
        shortest, misses = math.inf, 0
        for count in starts.counts_to_try(shop):
            makespan = self.try_plans(starts.recut(shop, ordered, count, freedom))
            shortest, misses = min(shortest, makespan), 0 if makespan < shortest else misses + 1
            if misses == 3:
                return

    def drafts(self) -> list[Draft]:
        """The best draft for each dispatch, the best first."""
        return [draft for _, draft in sorted(self.firsts, key=lambda first: first[0]) if draft]

    def anneal(self, drafts: list[Draft], until_share: float) -> list[Draft]:
        """Lets the dispatches race, and spends more and more of the time on the winner."""
        search, cores = self.search, chain_count(self.search)
        for number, (share, acceptance) in enumerate(_ROUNDS):
            if search.over():
                break
            count = max(cores, len(drafts)) if number == 0 else cores
            if number == len(_ROUNDS) - 1:
                drafts = drafts[: max(1, cores // 2)]
            chains = [
                Annealing(
                    self.timing, drafts[n % len(drafts)], self.freedom, search.rng, acceptance
                )
                for n in range(count)
            ]
            run_round(search, chains, share * until_share)
            drafts = [chain.best for chain in sorted(chains, key=lambda chain: chain.makespan)]
        return drafts

    def run(self) -> None:
        search, timing, cores = self.search, self.timing, chain_count(self.search)
        self.find_starts()
        if search.over():
            return
        jobs, drafts = whole_lot_jobs(timing), self.drafts()
        with_tabu = bool(jobs) and suits_tabu(timing)
        if jobs and (line := flow_line(timing, jobs)):
            chains = [IteratedGreedy(timing, line, drafts[0], search.rng) for _ in range(cores)]
            run_round(search, chains, 0.9 if with_tabu else 1.0)
            drafts = [chain.best for chain in chains]
        elif jobs and is_parallel_line(timing, jobs):
            sweeps = [StageSweeps(timing, jobs, search.rng) for _ in range(cores)]
            run_round(search, sweeps, TUNE.get("entry", 0.3))
            for chain in sweeps:
                chain.begin_sweeps()
            run_round(search, sweeps, 1.0)
            return
        elif with_tabu:
            has_parallel = any(len(step.machines) > 1 for step in timing.steps)
            drafts = self.anneal(drafts, TUNE.get("hybrid", 0.6) if has_parallel else 0.02)
        else:
            self.anneal(drafts, 1.0)
        if with_tabu and not search.over():
            tabus = [TabuSearch(timing, drafts[n % len(drafts)], search.rng) for n in range(cores)]
            run_round(search, tabus, 1.0)


BEST = Method(
    "best",
    "Our own search: block count, sizes, orders, machines and maintenance together",
    lambda search: _Best(search).run(),
    (
        Parameter("blocks", 0, "Blocks for each product; 0 leaves it to the search", 0, MAX_DEMAND),
        Parameter("same_order", False, "Keep one part order for all blocks of a product"),
    ),
    time_limit=lambda problem: 5.0,
    improves=True,
)
