"""Spends a share of the search on annealing: races several styles, and goes on with the winner."""

from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

from sched_core.methods.best.annealer import Annealer, Style
from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.slots import moved_to
from sched_core.methods.best.starts import Freedom
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.score import Score
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.schedule import shortest_plan
from sched_core.timing.timetable import Timetable

R = dict(hot=0.07, warm=0.02, cold=0.006, r1=0.1, r2=0.3, cend=0.7, log=0)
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

    def add(self, entry: Entry) -> None:
        if not self.entries or entry.score.beats(self.entries[0].score):
            self.entries.insert(0, entry)

    def anneal(self, until_share: float) -> None:
        begun = share_done(self.search)

        def race(share: float, *field: tuple[Entry, Style]) -> Style:
            return self._race(begun + share * (until_share - begun), list(field))

        coarse = next((entry for entry in self.entries if entry.is_lot_by_lot), None)
        is_coarse = self.freedom.same_order
        if coarse and not is_coarse and len(self.shop.products) + coarse.score.blocks > 0:
            field = (coarse, Style(R["warm"], True)), (self.entries[0], Style(R["warm"]))
            race(R["r1"], *field)
            is_coarse = self.entries[0].is_lot_by_lot
        styles = [Style(heat, is_coarse) for heat in (R["hot"], R["cold"])]
        style = race(R["r2"], *((self.entries[0], style) for style in styles))
        if is_coarse:
            race(1.0 if self.freedom.same_order else R["cend"], (self.entries[0], style))
            style = Style(R["cold"])
        race(1.0, (self.entries[0], style))

    def tidy(self) -> None:
        """Sheds setups and blocks that gain nothing, also once the objective is proven."""
        search, (score, table, _) = self.search, self.entries[0]
        fewest = int(self.shop.arrays.products["fewest_blocks"].sum())
        if search.is_cut_short() or (not score.setup_time and score.blocks == fewest):
            return
        chain = self._chain(self.entries[0], Style(0.0, self.freedom.same_order))
        tasks = max(int(table.state.head["tasks"][0]), 1)
        steps = min(_TIDYING_STEPS_PER_TASK * tasks, _MOST_TIDYING_WORK // tasks + 1)
        search.iterations += chain.run(
            search, min(steps, search.iterations_left), float("inf"), 0.0
        )
        self._take([chain])

    def _chain(self, entry: Entry, style: Style) -> Annealer:
        search = self.search
        known = search.rng, search.tardiness_bound, search.is_optimal
        return Annealer(self.shop, entry.table, style, self.freedom, *known)

    def _race(self, until_share: float, field: list[tuple[Entry, Style]]) -> Style:
        """Returns the style that won."""
        search = self.search
        if search.over() or share_done(search) >= until_share:
            return field[0][1]
        count = max(chain_count(search), len(field))
        chains = [self._chain(entry, style) for entry, style in islice(cycle(field), count)]
        run_round(search, chains, until_share, partial(self._offer, chains))
        if R["log"]:
            print(
                round(search.seconds, 2),
                search.iterations,
                [
                    (
                        c.style.heat,
                        c.style.is_coarse,
                        tuple(round(x, 1) for x in c.score),
                        "T %.3g" % c._walk.state["temperature"][0],
                    )
                    for c in chains
                ],
            )
        return self._take(chains).style

    def _offer(self, chains: list[Annealer]) -> None:
        for chain in chains:
            if chain.score.beats(self.search.score):
                self.search.offer(chain.score, partial(self._plan, chain.best.copy()))

    def _take(self, chains: list[Annealer]) -> Annealer:
        self._offer(chains)
        winner = min(chains, key=lambda chain: chain.score)
        self.add(Entry(winner.score, winner.best, winner.style.is_coarse))
        return winner

    def _plan(self, searched: Timetable) -> Plan:
        table = moved_to(compile_shop(self.search.problem.shop), searched)
        table.keep_rows()
        table.replay()
        return shortest_plan(table)
