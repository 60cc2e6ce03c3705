"""Simulated annealing over everything that a draft decides. It suits every problem.

The temperature steers itself so that a set share of the worse moves is accepted, which makes it
independent of the problem's time scale.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from sched_core.compiled import helper, inlined, kernel
from sched_core.methods.best import moves
from sched_core.methods.best.chains import Chain, chain_count, run_round, share_done
from sched_core.methods.best.moves import CHANGE, Freedom, copy_slot, make_move, move_odds
from sched_core.methods.best.vectors import copy_into
from sched_core.methods.chance import new_chance, uniform
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.timing import layout
from sched_core.timing.arrays import Timing, copy_draft, records
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import (
    BY_RULE,
    LOT_BY_LOT,
    NONE,
    Array,
    Draft,
    Floor,
    ShopArrays,
    record,
)
from sched_core.timing.lots import clear_floor, last_end, place_block
from sched_core.timing.schedule import draft_to_plan

_MOST_SAVED_MACHINES = 1_000_000
_SPARE_BLOCKS = 300
_ROUNDS = (0.1, 0.22, 0.45, 1.0)  # the share of the time that is gone when each ends
_HOT, _WARM, _COLD = 0.07, 0.02, 0.006  # the share of worse moves accepted as a round begins
_COOLING = 0.05  # what is left of that share as it ends

_STATE = record(
    floats="temperature acceptance makespan shortest",
    ints="saved",  # the floor is saved for this many blocks of the current draft
    flags="same_order",
)


class _Walk(NamedTuple):
    state: Array  # one record
    change: Array  # one record
    odds: Array  # of each kind of move, added up
    chance: Array
    saved_machines: Array  # by the number of blocks placed
    saved_work: Array


@helper
def _copy(source: Draft, target: Draft, change: Any) -> None:
    """Makes two drafts equal again after a change to one of them."""
    reach = min(max(source.head[0].count, target.head[0].count) + 1, len(source.sequence))
    target.head[0] = source.head[0]
    for position in range(change.position, reach):
        target.sequence[position] = source.sequence[position]
        if change.every_slot:
            copy_slot(source, source.sequence[position], target, source.sequence[position])
    copy_slot(source, change.slot, target, change.slot)
    copy_slot(source, change.other_slot, target, change.other_slot)


@inlined
def _time_from(shop: ShopArrays, floor: Floor, draft: Draft, walk: _Walk, position: int) -> float:
    """Times a draft lot by lot, starting from the floor as it was before the changed position."""
    state = walk.state[0]
    unchanged = min(position, len(walk.saved_work) - 1)
    first = min(unchanged, state.saved)
    if first == 0:
        clear_floor(shop, floor)
    else:
        copy_into(walk.saved_machines[first], floor.machines)
        copy_into(walk.saved_work[first], floor.aging_work)
    for placed in range(first + 1, draft.head[0].count + 1):
        place_block(shop, floor, draft, placed - 1)
        if placed <= unchanged:
            copy_into(floor.machines, walk.saved_machines[placed])
            copy_into(floor.aging_work, walk.saved_work[placed])
            state.saved = placed
    return last_end(floor.machines)


@kernel
def _anneal(
    shop: ShopArrays, floor: Floor, drafts: tuple[Draft, Draft, Draft], walk: _Walk, steps: int
) -> None:
    current, trial, best = drafts
    state, change = walk.state[0], walk.change[0]
    for _ in range(steps):
        kind, drawn = 0, uniform(walk.chance) * walk.odds[-1]
        while walk.odds[kind] <= drawn:
            kind += 1
        if not make_move(shop, trial, kind, state.same_order, change, walk.chance):
            continue
        if trial.head[0].mode == LOT_BY_LOT:
            makespan = _time_from(shop, floor, trial, walk, change.position)
        else:
            makespan = time_draft(shop, floor, trial)
        worse_by, noise = makespan - state.makespan, 1e-12 * makespan
        accepted = worse_by <= noise - state.temperature * math.log(1 - uniform(walk.chance))
        if worse_by > noise:
            state.temperature *= 1 + 0.05 * (state.acceptance - accepted)
        elif worse_by > -noise and kind >= moves.MACHINE and _overrules(trial, current, change):
            accepted = uniform(walk.chance) < 0.02
        if not accepted:
            _copy(current, trial, change)
            continue
        _copy(trial, current, change)
        state.makespan, state.saved = makespan, min(state.saved, change.position)
        if makespan < state.shortest - noise:
            state.shortest = makespan
            best.head[0] = current.head[0]
            copy_into(current.sequence, best.sequence)
            for position in range(current.head[0].count):
                copy_slot(current, current.sequence[position], best, current.sequence[position])


@inlined
def _overrules(trial: Draft, current: Draft, change: Any) -> bool:
    """Whether a move took a choice from the dispatch. Doing so for no gain hampers later moves."""
    for index in range(trial.choices.shape[1]):
        new, old = trial.choices[change.slot, index], current.choices[change.slot, index]
        if old.machine == NONE != new.machine or new.hold > old.hold:
            return True
        if old.service == BY_RULE != new.service:
            return True
    return False


class Annealing(Chain):
    """Starts from a draft, and keeps its way of dispatching."""

    def __init__(
        self, timing: Timing, start: Draft, freedom: Freedom, rng: np.random.Generator, heat: float
    ) -> None:
        self._timing, self.heat, self._odds = timing, heat, move_odds(timing, start, freedom)
        count = int(start.head["count"][0])
        capacity = min(2 * count + _SPARE_BLOCKS, int(timing.arrays.products["most_blocks"].sum()))
        self.best = timing.with_room(start, max(capacity, count))
        self._drafts = copy_draft(self.best), copy_draft(self.best), self.best
        self._floor = floor = timing.new_floor(len(self.best.sequence))
        self.makespan = time_draft(timing.arrays, floor, self.best)
        state = records(
            _STATE,
            temperature=[1e-3 * self.makespan / count + 1e-9],
            makespan=[self.makespan],
            shortest=[self.makespan],
            same_order=[freedom.same_order],
        )
        saved = min(capacity, _MOST_SAVED_MACHINES // len(floor.machines)) + 1
        self._walk = _Walk(
            state,
            np.zeros(1, CHANGE),
            self._odds.copy(),
            new_chance(rng),
            np.zeros((saved, len(floor.machines)), layout.MACHINE_STATE),
            np.zeros((saved, len(floor.aging_work))),
        )

    def advance(self, steps: int, cooled: float) -> None:
        self._walk.state["acceptance"] = self.heat * _COOLING**cooled
        odds = self._odds.copy()
        # Overruling the dispatch pays once the blocks and their order have settled.
        odds[[moves.MACHINE, moves.HOLD]] *= 0.05 + 0.4 * cooled**2
        self._walk.odds[:] = odds.cumsum()
        _anneal(self._timing.arrays, self._floor, self._drafts, self._walk, steps)
        self.makespan = float(self._walk.state["shortest"][0])

    def plan_maker(self) -> Callable[[], Plan]:
        return partial(draft_to_plan, self._timing, copy_draft(self.best))


def anneal(
    search: Search, timing: Timing, drafts: list[Draft], freedom: Freedom, until_share: float
) -> list[Draft]:
    """Races the drafts' ways of dispatching, then two heats, and goes on with the winners."""
    cores, begun = chain_count(search), share_done(search)
    entries = [(draft, _WARM) for draft in drafts]
    for number, share in enumerate(_ROUNDS):
        if search.over():
            break
        field = islice(cycle(entries), max(cores, len(entries)))
        chains = [Annealing(timing, draft, freedom, search.rng, heat) for draft, heat in field]
        run_round(search, chains, begun + share * (until_share - begun))
        chains.sort(key=lambda chain: chain.makespan)
        drafts = [chain.best for chain in chains]
        heats = (_HOT, _COLD) if number < len(_ROUNDS) - 2 else (chains[0].heat,)
        entries = [(drafts[0], heat) for heat in heats]
    return drafts
