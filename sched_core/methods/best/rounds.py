"""Spends a share of the search on annealing: races several styles, and goes on with the winner."""

from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

from sched_core.methods.best import styles
from sched_core.methods.best.annealer import Annealer
from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.slots import moved_to
from sched_core.methods.best.starts import Freedom
from sched_core.methods.best.styles import Style
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.result import meets
from sched_core.model.score import Score
from sched_core.model.shop import Shop
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.schedule import shortest_plan
from sched_core.timing.timetable import Timetable

# The shares of the time that are gone when each race ends, and when a coarse search does.
_LEVELS_RACE, _STYLES_RACE, _COARSE_END = 0.1, 0.3, 0.7
_TIDYING_STEPS_PER_TASK, _MOST_TIDYING_WORK = 300, 10_000_000  # the latter in steps x tasks


class Entry(NamedTuple):
    """A schedule to search from. One that is `lot_by_lot` has its lots whole in the list."""

    score: Score
    table: Timetable
    is_lot_by_lot: bool


class Rounds:
    """`shop` is the one that is searched; plans are timed in the search's own."""

    def __init__(self, search: Search, shop: CompiledShop, freedom: Freedom, entries: list[Entry]):
        self.search, self.shop, self.freedom = search, shop, freedom
        self.entries = sorted(entries, key=lambda entry: entry.score)

    @property
    def best(self) -> Entry:
        return self.entries[0]

    def add(self, entry: Entry) -> None:
        if entry.score.beats(self.best.score):
            self.entries.insert(0, entry)

    def anneal(self, until_share: float) -> None:
        begun, is_coarse = share_done(self.search), self.freedom.same_order

        def race(share: float, *field: tuple[Entry, Style]) -> Style:
            return self._race(begun + share * (until_share - begun), list(field))

        coarse = next((entry for entry in self.entries if entry.is_lot_by_lot), None)
        if coarse and not is_coarse and self.shop.arrays.products["steps"].max() > 1:
            field = (coarse, replace(styles.WARM, is_coarse=True)), (self.best, styles.WARM)
            race(_LEVELS_RACE, *field)
            is_coarse = self.best.is_lot_by_lot
        is_late = not meets(self.best.score.tardiness, self.search.tardiness_bound)
        rivals = (styles.RUGGED, styles.WARM) if is_late else (styles.HOT, styles.COLD)
        style = race(_STYLES_RACE, *((self.best, replace(s, is_coarse=is_coarse)) for s in rivals))
        if is_coarse:
            race(1.0 if self.freedom.same_order else _COARSE_END, (self.best, style))
            style = styles.COLD
        if not self.freedom.same_order:
            race(1.0, (self.best, style))

    def tidy(self) -> None:
        """Sheds setups and blocks that gain nothing, also once the objective is proven."""
        search, (score, table, _) = self.search, self.best
        fewest = int(self.shop.arrays.products["fewest_blocks"].sum())
        if search.is_cut_short() or (not score.setup_time and score.blocks == fewest):
            return
        chain = self._chain(self.best, replace(styles.TIDY, is_coarse=self.freedom.same_order))
        tasks = max(int(table.state.head["tasks"][0]), 1)
        steps = min(_TIDYING_STEPS_PER_TASK * tasks, _MOST_TIDYING_WORK // tasks + 1)
        search.iterations += chain.run(
            search, min(steps, search.iterations_left), float("inf"), 0.0
        )
        self._take([chain])

    def _chain(self, entry: Entry, style: Style) -> Annealer:
        return Annealer(self.search, self.shop, entry.table, style, self.freedom)

    def _race(self, until_share: float, field: list[tuple[Entry, Style]]) -> Style:
        """Returns the style that won."""
        search = self.search
        if search.over() or share_done(search) >= until_share:
            return field[0][1]
        count = max(chain_count(search), len(field))
        chains = [self._chain(entry, style) for entry, style in islice(cycle(field), count)]
        run_round(search, chains, until_share, partial(self._offer, chains))
        return self._take(chains).style

    def _offer(self, chains: list[Annealer]) -> None:
        for chain in chains:
            if chain.score.beats(self.search.score):
                self.search.offer(
                    chain.score, partial(plan_of, self.search.problem.shop, chain.best.copy())
                )

    def _take(self, chains: list[Annealer]) -> Annealer:
        self._offer(chains)
        winner = min(chains, key=lambda chain: chain.score)
        self.add(Entry(winner.score, winner.best, winner.style.is_coarse))
        return winner


def plan_of(shop: Shop, searched: Timetable) -> Plan:
    table = moved_to(compile_shop(shop), searched)
    table.keep_rows()
    table.replay()
    return shortest_plan(table)
