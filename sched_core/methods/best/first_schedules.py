"""Times the first plans of `best` with several ways of dispatching, and keeps the best of each."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from sched_core.methods.best import first_plans
from sched_core.methods.best.due_date_plans import by_due_dates
from sched_core.methods.best.first_plans import Freedom
from sched_core.methods.best.rounds import Entry
from sched_core.methods.search import Search
from sched_core.model.plan import Block, Plan
from sched_core.model.score import WORST, Score
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.schedule import dispatched_plan, time_plan
from sched_core.timing.state import BY_EVENTS, FIRST_IDLE, LOT_BY_LOT
from sched_core.timing.timetable import Timetable

_SHARE_OF_TIME = 0.3
_MISSES = 3  # ever larger block counts without a gain, before it stops trying them
_KEEPS_SETUPS = 20.0  # a weight at which a lot rather waits for a machine that is set up for it


class _Dispatch(NamedTuple):
    dispatch: int
    setup_weight: float
    first_come: bool


def _dispatches(shop: CompiledShop) -> list[_Dispatch]:
    """The ways of dispatching that can make a difference here."""
    found = [_Dispatch(LOT_BY_LOT, 0.0, False)]
    repeats = len(shop.shop.workload) < sum(len(p.steps) * p.max_blocks for p in shop.products)
    can_keep = repeats and any(mode.setup and len(s.machines) > 1 for s, mode in shop.modes)
    found += [_Dispatch(LOT_BY_LOT, _KEEPS_SETUPS, False)] * can_keep
    if shop.default_dispatch == BY_EVENTS:
        found += [_Dispatch(BY_EVENTS, FIRST_IDLE, False), _Dispatch(BY_EVENTS, 0.0, True)]
        found += [_Dispatch(BY_EVENTS, 1.0, False)] * any(
            len(s.machines) > 1 for s, _ in shop.modes
        )
    return found


class _Trials:
    def __init__(self, search: Search, freedom: Freedom) -> None:
        self.search, self.freedom, self.shop = search, freedom, compile_shop(search.problem.shop)
        self.dispatches = _dispatches(self.shop)[: 1 if freedom.same_order else None]
        self.until_share = search.share + _SHARE_OF_TIME
        self.best: dict[_Dispatch | None, Entry] = {}  # None for all that are not lot by lot

    def keep(self, score: Score, table: Timetable, way: _Dispatch | None = None) -> None:
        way = way if way and way.dispatch == LOT_BY_LOT else None
        if way not in self.best or score.beats(self.best[way].score):
            self.best[way] = Entry(score, table.copy(), way is not None)

    def entries(self) -> list[Entry]:
        """Waiting for a machine that is set up hampers a search, so it has to have paid off."""
        plain = self.best[self.dispatches[0]]
        return [
            entry
            for way, entry in self.best.items()
            if way in (None, self.dispatches[0]) or entry.score[:2] < plain.score[:2]
        ]

    def is_late(self) -> bool:
        by_time = self.search.iteration_limit is None and self.search.share > self.until_share
        return any(self.best) and (self.search.over() or by_time)

    def try_plans(self, plans: Iterable[Sequence[Block]], as_published: bool = False) -> Score:
        """Offers each plan under each dispatch. Returns the best score among them."""
        least = WORST
        for blocks in () if self.is_late() else plans:
            if not first_plans.obeys(self.shop.shop, blocks, self.freedom):
                continue
            table = Timetable.of_blocks(self.shop, blocks)
            for keeps_order in (False, True) if as_published else ():
                self._as_published(table.copy(), blocks, keeps_order)
            for way in self.dispatches:
                table.state.head[list(way._fields)] = way
                table.state.head["gates_all"] = way.setup_weight != FIRST_IDLE
                table.dispatch()
                score = table.score()
                least = min(least, score)
                self.keep(score, table, way)
                if score.beats(self.search.score):
                    self.search.offer(score, partial(dispatched_plan, table.copy()))
                if self.is_late():
                    return least
        return least

    def _as_published(self, table: Timetable, blocks: Sequence[Block], keeps_order: bool) -> None:
        if keeps_order:
            table.keep_product_order()
        table.dispatch()
        self.search.offer(table.score(), partial(Plan, tuple(blocks), keeps_order))
        if not self.freedom.same_order:
            self.keep(table.score(), table)


def first_entries(search: Search, freedom: Freedom) -> list[Entry]:
    """The best first schedule, and the best of each way to place lot after lot."""
    trials, shop, start = _Trials(search, freedom), search.problem.shop, search.start
    if start and first_plans.obeys(shop, start.blocks, freedom):
        table = time_plan(trials.shop, start)
        search.offer(table.score(), lambda: start)
        if not freedom.same_order:
            trials.keep(table.score(), table)
        trials.try_plans([start.blocks])
    trials.try_plans(by_due_dates(shop, freedom))
    trials.try_plans(first_plans.paper_orders(shop, freedom.blocks or 1), as_published=True)
    ordered = min(trials.best.values(), key=lambda entry: entry.score).table.blocks()
    if freedom.blocks:
        trials.try_plans(first_plans.recut(shop, ordered, freedom.blocks, freedom))
        return trials.entries()
    trials.try_plans(first_plans.from_block_bound(shop, freedom))
    least, misses = WORST, 0
    for count in first_plans.counts_to_try(shop):
        score = trials.try_plans(first_plans.recut(shop, ordered, count, freedom))
        least, misses = min(least, score), 0 if score[:2] < least[:2] else misses + 1
        if misses == _MISSES:
            break
    return trials.entries()
