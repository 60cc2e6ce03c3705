"""Simulated annealing over everything that a draft decides. It suits every problem.

The temperature steers itself so that a set share of the worse moves is accepted, which makes it
independent of the problem's time scale.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sched_core.compiled import helper, inlined, kernel
from sched_core.methods.best import moves
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.moves import CHANGE, copy_slot, make_move
from sched_core.methods.best.vectors import copy_into
from sched_core.methods.chance import new_chance, uniform
from sched_core.model.plan import Plan
from sched_core.timing import layout
from sched_core.timing.arrays import Timing, copy_draft, records
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import LOT_BY_LOT, Array, Draft, Floor, ShopArrays, record
from sched_core.timing.lots import clear_floor, last_end, place_block
from sched_core.timing.schedule import draft_to_plan

import os

TUNE = eval(os.environ.get("TUNE", "{}"))
_MOST_SAVED_MACHINES = 1_000_000
_SPARE_BLOCKS = 300

_STATE = record(
    # `balance` weighs the machines' mean end, which tells apart plans of equal makespan.
    floats="temperature acceptance cost makespan shortest balance",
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
        cost = makespan
        for machine in floor.machines:
            cost += state.balance * machine.free
        worse_by = cost - state.cost
        accepted = worse_by <= -state.temperature * math.log(1 - uniform(walk.chance))
        if worse_by > 1e-12 * cost:
            state.temperature *= 1 + 0.05 * (state.acceptance - accepted)
        elif (
            kind >= moves.MACHINE
            and worse_by > -1e-12 * cost
            and _overrules(trial, current, change)
        ):
            accepted = uniform(walk.chance) < 0.02
        if makespan < state.shortest - 1e-12 * makespan:
            accepted = True
        if not accepted:
            _copy(current, trial, change)
            continue
        _copy(trial, current, change)
        state.cost, state.saved = cost, min(state.saved, change.position)
        if makespan < state.shortest:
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
        if new.machine > max(old.machine, -1) and old.machine < 0:
            return True
        if new.hold > old.hold or (new.service > 0 and old.service == 0):
            return True
    return False


@dataclass(frozen=True)
class Freedom:
    """What the user lets the search change."""

    block_count: bool = True
    order_per_block: bool = True


def _odds(timing: Timing, draft: Draft, freedom: Freedom) -> Array:
    """How often each kind of move is tried: never if the problem has no use for it."""
    products, steps = timing.arrays.products, timing.arrays.steps
    has_blocks = bool((products["most_blocks"] > 1).any())
    has_parts = bool((products["parts"] > 1).any())
    has_choice = bool((steps["stop_machine"] - steps["first_machine"] > 1).any())
    is_maintained = any(
        m.aging and m.maintenance is not None for m in timing.shop.machines.values()
    )
    odds = np.zeros(moves.MOVE_KINDS)
    odds[moves.RESIZE] = TUNE.get("resize", 3) * has_blocks
    odds[[moves.SPLIT, moves.MERGE]] = TUNE.get("split", 0.5) * has_blocks * freedom.block_count
    odds[moves.MOVE_BLOCK] = 3 if len(products) > 1 else 0.2
    odds[moves.MOVE_PART] = TUNE.get("part", 4) * has_parts
    odds[moves.LINK] = TUNE.get("link", 2) * has_blocks * has_parts * freedom.order_per_block
    odds[moves.MACHINE] = TUNE.get("machine", 0.3) * has_choice
    odds[moves.HOLD] = TUNE.get("hold", 0.7) * (draft.head["mode"][0] == layout.BY_EVENTS)
    odds[moves.SERVICE] = 1.5 * is_maintained
    odds[moves.PATIENCE] = 0.1 * is_maintained
    return odds.cumsum()


class Annealing(Chain):
    """Starts from a draft, and keeps its way of dispatching."""

    def __init__(
        self,
        timing: Timing,
        start: Draft,
        freedom: Freedom,
        rng: np.random.Generator,
        acceptance: tuple[float, float],
    ) -> None:
        self._timing, self._acceptance = timing, acceptance
        count = int(start.head["count"][0])
        capacity = min(2 * count + _SPARE_BLOCKS, int(timing.arrays.products["most_blocks"].sum()))
        self.best = timing.with_room(start, max(capacity, count))
        self._drafts = copy_draft(self.best), copy_draft(self.best), self.best
        self._floor = floor = timing.new_floor(len(self.best.sequence))
        self.makespan = time_draft(timing.arrays, floor, self.best)
        balance = TUNE.get("balance", 0) / len(floor.machines)
        state = records(
            _STATE,
            temperature=[1e-3 * self.makespan / count + 1e-9],
            cost=[self.makespan + balance * floor.machines["free"].sum()],
            shortest=[self.makespan],
            balance=[balance],
            same_order=[not freedom.order_per_block],
        )
        saved = min(capacity, _MOST_SAVED_MACHINES // len(floor.machines)) + 1
        self._walk = _Walk(
            state,
            np.zeros(1, CHANGE),
            _odds(timing, start, freedom),
            new_chance(rng),
            np.zeros((saved, len(floor.machines)), layout.MACHINE_STATE),
            np.zeros((saved, len(floor.aging_work))),
        )

    def advance(self, steps: int, cooled: float) -> None:
        first, last = self._acceptance
        self._walk.state["acceptance"] = first * (last / first) ** cooled
        _anneal(self._timing.arrays, self._floor, self._drafts, self._walk, steps)
        self.makespan = float(self._walk.state["shortest"][0])

    def plan_maker(self) -> Callable[[], Plan]:
        return partial(draft_to_plan, self._timing, copy_draft(self.best))
