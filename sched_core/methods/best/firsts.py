"""Times the first plans of `best` with several ways of dispatching, and keeps the best for each."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

from sched_core.methods.best import starts
from sched_core.methods.best.moves import Freedom
from sched_core.methods.search import Search
from sched_core.model.plan import Block, Plan
from sched_core.timing.arrays import Timing, copy_draft
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import (
    BY_EVENTS,
    EARLIEST_START,
    FIRST_IDLE,
    LOT_BY_LOT,
    SAME_SETUP,
    Draft,
)
from sched_core.timing.schedule import draft_to_plan, keep_product_order, schedule_plan

_SHARE_OF_TIME = 0.3
_MISSES = 3  # ever larger block counts without a gain, before it stops trying them


def _dispatches(timing: Timing) -> list[tuple[int, int, bool]]:
    """The modes, machine rules and `first_come` flags that can make a difference here."""
    dispatches = [(LOT_BY_LOT, EARLIEST_START, False)]
    repeats = len(timing.workload) < sum(
        len(timing.shop.steps_of(product)) * product.max_blocks for product in timing.products
    )
    if repeats and any(step.setup and len(step.machines) > 1 for step in timing.steps):
        dispatches.append((LOT_BY_LOT, SAME_SETUP, False))
    if timing.default_mode == BY_EVENTS:
        dispatches += [(BY_EVENTS, FIRST_IDLE, False), (BY_EVENTS, EARLIEST_START, True)]
    return dispatches


class _Firsts:
    def __init__(self, search: Search, timing: Timing) -> None:
        self.search, self.timing = search, timing
        self.dispatches = _dispatches(timing)
        self.until_share = search.share + _SHARE_OF_TIME
        self.best: dict[tuple[int, int, bool], tuple[float, Draft]] = {}

    def drafts(self) -> list[Draft]:
        return [draft for _, draft in sorted(self.best.values(), key=lambda entry: entry[0])]

    def is_late(self) -> bool:
        by_time = self.search.iteration_limit is None and self.search.share > self.until_share
        return bool(self.best) and (self.search.over() or by_time)

    def try_plans(self, plans: Iterable[Sequence[Block]], as_published: bool = False) -> float:
        """Offers each plan under each dispatch. Returns the shortest makespan among them."""
        search, timing, shortest = self.search, self.timing, math.inf
        for blocks in () if self.is_late() else plans:
            given, floor = timing.draft(blocks), timing.new_floor(len(blocks))
            for dispatch in self.dispatches:
                draft = copy_draft(given)
                draft.head[["mode", "machine_rule", "first_come"]] = dispatch
                makespan = time_draft(timing.arrays, floor, draft)
                shortest = min(shortest, makespan)
                search.offer(makespan, partial(draft_to_plan, timing, draft))
                if dispatch not in self.best or makespan < self.best[dispatch][0]:
                    self.best[dispatch] = makespan, draft
                if self.is_late():
                    return shortest
            for keeps_order in (False, True) if as_published else ():
                if keeps_order:
                    keep_product_order(timing, given)
                makespan = time_draft(timing.arrays, floor, given)
                search.offer(makespan, partial(Plan, tuple(blocks), keeps_order))
        return shortest


def first_drafts(search: Search, timing: Timing, freedom: Freedom) -> list[Draft]:
    """The best draft for each way of dispatching, the best first."""
    firsts, shop, start = _Firsts(search, timing), timing.shop, search.start
    if start and starts.obeys(shop, start.blocks, freedom):
        search.offer(schedule_plan(search.problem, start).makespan, lambda: start)
        firsts.try_plans([start.blocks])
        return firsts.drafts()
    firsts.try_plans(starts.paper_orders(shop, freedom.blocks or 1), as_published=True)
    ordered = timing.blocks(firsts.drafts()[0])
    if freedom.blocks:
        firsts.try_plans(starts.recut(shop, ordered, freedom.blocks, freedom))
        return firsts.drafts()
    firsts.try_plans(starts.from_block_bound(shop, freedom))
    shortest, misses = math.inf, 0
    for count in starts.counts_to_try(shop):
        makespan = firsts.try_plans(starts.recut(shop, ordered, count, freedom))
        shortest, misses = min(shortest, makespan), 0 if makespan < shortest else misses + 1
        if misses == _MISSES:
            break
    return firsts.drafts()
