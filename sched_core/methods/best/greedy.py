"""Iterated greedy (Ruiz and Stützle, 2007) for job orders on a line of single machines.

Trying a job in every position costs one pass, from heads and tails (Taillard, 1990), here with
setups, changeovers and blocking too. Times are scaled to integers, which are much quicker; the
shared timing has the last word on every order.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sched_core.compiled import helper, inlined, kernel
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.structure import Job, ticks_per_unit
from sched_core.methods.best.vectors import copy_into, shift
from sched_core.methods.chance import below, new_chance, uniform
from sched_core.model.plan import Plan
from sched_core.timing.arrays import Timing, copy_draft, records
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import LOT_BY_LOT, NONE, Array, Draft, record
from sched_core.timing.schedule import draft_to_plan

_MOST_SETUP_CELLS = 20_000_000
_MOST_REMOVED = 8
_TEMPERATURE = 0.08  # halfway through a round, in mean times of a lot on a machine

_STATE = record(
    floats="temperature",
    # Between steps, `trial` holds `placed` jobs; the rest wait behind them to go back in.
    # `unimproved` counts reinsertions in a row without gain.
    ints="current best trial placed unimproved cursor",
)


class Line(NamedTuple):
    times: Array  # by job and machine
    setups: Array  # by job before (the last row: none), job and machine; one row if all are equal
    on_arrival: Array  # by machine
    blocks: Array  # by machine
    plain: bool  # no setups and no blocking


class _Orders(NamedTuple):
    state: Array  # one record
    current: Array
    trial: Array
    best: Array
    turns: Array  # the order in which the local search takes the jobs
    heads: Array  # when each machine is free after so many jobs
    tails: Array  # from each machine's falling free before a position to the end
    free: Array  # two rows of scratch
    chance: Array


@inlined
def _add_job(line: Line, before: int, job: int, free: Array, after: Array) -> None:
    """When each machine is free `after` one more job."""
    end = 0
    if line.plain:
        for machine in range(len(free)):
            after[machine] = end = max(end, free[machine]) + line.times[job, machine]
        return
    setups = line.setups[before if len(line.setups) > 1 else 0, job]
    for machine in range(len(free)):
        if line.on_arrival[machine]:
            taken = max(end, free[machine])
            end = taken + setups[machine] + line.times[job, machine]
        else:
            taken = max(end, free[machine] + setups[machine])
            end = taken + line.times[job, machine]
        if machine > 0 and line.blocks[machine - 1]:
            after[machine - 1] = taken
        after[machine] = end


@inlined
def _put_before(line: Line, before: int, job: int, later: Array, tails: Array) -> None:
    """The mirror of `_add_job`: the tails with one more job in front."""
    rest = 0  # from the next machine's taking the job
    if line.plain:
        for machine in range(len(later) - 1, -1, -1):
            tails[machine] = rest = max(rest, later[machine]) + line.times[job, machine]
        return
    setups = line.setups[before if len(line.setups) > 1 else 0, job]
    for machine in range(len(later) - 1, -1, -1):
        if not line.blocks[machine]:
            rest = max(rest, later[machine])
        rest += line.times[job, machine] + setups[machine] * line.on_arrival[machine]
        if machine > 0 and line.blocks[machine - 1]:
            rest = max(rest, later[machine - 1])
        tails[machine] = rest + setups[machine] * (1 - line.on_arrival[machine])


@helper
def _insert(line: Line, orders: _Orders, count: int) -> int:
    """Moves trial[count] to its best place among the jobs before it. Returns their makespan."""
    order, heads, tails = orders.trial, orders.heads, orders.tails
    job, changeovers = order[count], len(line.setups) > 1
    for machine in range(tails.shape[1]):
        tails[count, machine] = 0
    for position in range(count):
        before = order[position - 1] if position else NONE
        _add_job(line, before, order[position], heads[position], heads[position + 1])
        back = count - 1 - position
        _put_before(
            line, order[back - 1] if back else NONE, order[back], tails[back + 1], tails[back]
        )
    shortest, best, ties = 2**62, 0, 0
    for position in range(count + 1):
        free, rest = orders.free[0], position
        _add_job(line, order[position - 1] if position else NONE, job, heads[position], free)
        if changeovers and position < count:  # the next job's setups change too
            free, rest = orders.free[1], position + 1
            _add_job(line, job, order[position], orders.free[0], free)
        makespan = 0
        for machine in range(len(free)):
            makespan = max(makespan, free[machine] + tails[rest, machine])
        if makespan <= shortest:
            ties = ties + 1 if makespan == shortest else 1
            shortest, best = makespan, position if below(orders.chance, ties) == 0 else best
    shift(order, count, best)
    return shortest


@inlined
def _restart(orders: _Orders) -> None:
    """Accepts or drops a trial that is locally best, and takes a few jobs out for the next."""
    state, jobs = orders.state[0], len(orders.trial)
    if state.trial - state.current <= -state.temperature * math.log(1 - uniform(orders.chance)):
        state.current = state.trial
        copy_into(orders.trial, orders.current)
    copy_into(orders.current, orders.trial)
    for _ in range(min(2 + below(orders.chance, _MOST_REMOVED - 1), jobs - 1)):
        shift(orders.trial, below(orders.chance, state.placed), state.placed - 1)
        state.placed -= 1
    for index in range(jobs):
        other = below(orders.chance, index + 1)
        orders.turns[index], orders.turns[other] = orders.turns[other], orders.turns[index]
    state.unimproved = 0


@kernel
def _iterate(line: Line, orders: _Orders, steps: int) -> None:
    """Each step is one insertion: of a job that was taken out, or in the local search."""
    state, jobs = orders.state[0], len(orders.trial)
    for _ in range(steps):
        if state.placed < jobs:
            state.trial = _insert(line, orders, state.placed)
            state.placed += 1
        else:
            state.cursor, position = (state.cursor + 1) % jobs, 0
            while orders.trial[position] != orders.turns[state.cursor]:
                position += 1
            shift(orders.trial, position, jobs - 1)
            makespan = _insert(line, orders, jobs - 1)
            state.unimproved = 0 if makespan < state.trial else state.unimproved + 1
            state.trial = makespan
        if state.placed == jobs and state.trial < state.best:
            state.best = state.trial
            copy_into(orders.trial, orders.best)
        if state.unimproved >= jobs:
            _restart(orders)


def flow_line(timing: Timing, jobs: list[Job]) -> Line | None:
    """The problem as a line that every job passes whole, if it is one."""
    if len(jobs) < 2 or len({job.steps[0].part for job in jobs}) < len(jobs):
        return None
    path = [step.machines for step in jobs[0].steps]
    if any(len(machines) > 1 for machines in path) or len(set(path)) < len(path):
        return None
    if any([step.machines for step in job.steps] != path for job in jobs):
        return None
    shop = timing.arrays
    if len(shop.changeovers) and len(jobs) ** 2 * len(path) > _MOST_SETUP_CELLS:
        return None
    steps = shop.steps[[[timing.step_index[step] for step in job.steps] for job in jobs]]
    times = steps["time"] * np.array([job.pieces for job in jobs])[:, None]
    setups = steps["setup"][None]
    if len(shop.changeovers):
        rows, columns = steps["changeover_row"][:, None], steps["changeover_column"][None]
        given = shop.changeovers[np.maximum(rows, 0) + np.maximum(columns, 0)]
        applies = (rows != NONE) & (columns != NONE) & (given >= 0)
        setups = np.concatenate((np.where(applies, given, setups), setups))
    scale = ticks_per_unit(times.mean() + setups.mean())
    ticks = [np.round(table * scale).astype(np.int64) for table in (times, setups)]
    rules = [steps[0][rule].astype(np.int64) for rule in ("on_arrival", "blocks")]
    return Line(ticks[0], ticks[1], rules[0], rules[1], not (setups.any() or rules[1].any()))


class IteratedGreedy(Chain):
    """Builds its first order by NEH. `start` is a draft with one block for each job."""

    def __init__(self, timing: Timing, line: Line, start: Draft, rng: np.random.Generator) -> None:
        self._timing, self._line = timing, line
        self.best = copy_draft(start)
        self.best.head["mode"] = LOT_BY_LOT
        self._floor = timing.new_floor(len(start.sequence))
        self.makespan = time_draft(timing.arrays, self._floor, self.best)
        self._slots = np.argsort(start.blocks["product"])
        jobs, machines = line.times.shape
        order = np.argsort(-line.times.sum(axis=1), kind="stable")
        state = records(_STATE, current=[2**62], best=[2**62])
        tables = (np.zeros((rows, machines), np.int64) for rows in (jobs + 1, jobs + 1, 2))
        heads, tails, free = tables
        copies = order.copy(), order.copy(), order.copy()
        self._orders = _Orders(state, order, *copies, heads, tails, free, new_chance(rng))
        self._typical = float(line.times.mean() + line.setups.mean())

    def advance(self, steps: int, cooled: float) -> None:
        state = self._orders.state
        state["temperature"] = self._typical * _TEMPERATURE * (1.5 - cooled)
        known = state["best"][0]
        _iterate(self._line, self._orders, steps)
        if state["best"][0] < known:
            self.best = self.best._replace(sequence=self._slots[self._orders.best])
            self.makespan = time_draft(self._timing.arrays, self._floor, self.best)

    def plan_maker(self) -> Callable[[], Plan]:
        return partial(draft_to_plan, self._timing, self.best)
