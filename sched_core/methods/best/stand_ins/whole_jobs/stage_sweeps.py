"""A search for a line of stages with identical parallel machines and no setups.

An order of the jobs at each stage is a whole solution: each job takes the machine that is free
first. It anneals the first stage's order, with later stages serving jobs as they come. Then it
anneals one stage after another, to and fro, against a soft maximum of the
longest paths through it, which spreads slack to where the next stage can use it.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import helper, inlined, kernel
from sched_core.jit.records import Floats, Ints, Record, Records, records
from sched_core.methods.best.stand_ins.whole_jobs.lines import Line
from sched_core.methods.best.stand_ins.whole_jobs.listings import OrderChain, between
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.best.vectors import copy_into, reorder, sort_by
from sched_core.methods.chance import Chance, another, below, new_chance, uniform

_NEVER = 2**60
_GRAIN_BITS, _WEIGHTS, _WEIGHTS_BELOW = 7, 1536, 1024  # the table of exponentials


class SweepState(Record):
    temperature: float
    cost: float
    shortest: int
    reference: int
    stage: int
    direction: int
    best_direction: int


class ParallelLine(NamedTuple):
    times: Ints  # by stage and job
    machines: Ints  # by stage


class StageOrders(NamedTuple):
    state: Records[SweepState]  # just one
    orders: Ints  # by stage
    ends: Ints  # by stage and job; then a row for the jobs' last lags, and one for their releases
    best_ends: Ints
    free: Ints  # current and trial: after so many jobs, the machines' sorted free times
    costs: Floats  # current and trial: by position
    weights: Floats
    chance: Chance


@inlined
def _occupy(free: Ints, after: Ints, machines: int, end: int) -> None:
    """Replaces the earliest of the sorted free times with `end`, without a branch."""
    after[0] = min(end, free[1])
    for index in range(1, machines):
        after[index] = min(max(free[index], end), free[index + 1])


@inlined
def _open_stage(free: Ints, machines: int) -> None:
    for index in range(machines):
        free[index] = 0
    free[machines] = _NEVER


@inlined
def _keep_if_best(walk: StageOrders, stage: int) -> int:
    """Looks at the last stage of a pass, and returns the makespan."""
    state, makespan = walk.state[0], 0
    for job, end in enumerate(walk.ends[stage]):
        makespan = max(makespan, end + walk.ends[stage + state.direction, job])
    if makespan < state.shortest:
        state.shortest, state.best_direction = makespan, state.direction
        for row in range(len(walk.orders)):
            copy_into(walk.ends[row], walk.best_ends[row])
    return makespan


@kernel
def _anneal_entry(shop: ParallelLine, walk: StageOrders, steps: int) -> None:
    state, chance, free = walk.state[0], walk.chance, walk.free[0, 0]
    entry, order = walk.orders[0], walk.orders[1]
    for _ in range(steps):
        origin, by_swap = below(chance, len(entry)), below(chance, 2) == 0
        target = origin + below(chance, 11) - 5
        if uniform(chance) < 0.7 or not 0 <= target < len(entry):
            target = another(chance, len(entry), origin)
        reorder(entry, origin, target, by_swap)
        copy_into(entry, order)
        for stage, machines in enumerate(shop.machines):
            arrivals, ends, times = walk.ends[stage - 1], walk.ends[stage], shop.times[stage]
            if stage:
                sort_by(order, arrivals)
            _open_stage(free, machines)
            for job in order:
                ends[job] = max(free[0], arrivals[job]) + times[job]
                _occupy(free, free, machines, ends[job])
        last = free[: shop.machines[-1]]
        # The mean end moves more smoothly than the last.
        cost = 0.1 * _keep_if_best(walk, len(shop.machines) - 1)
        for end in last:
            cost += 0.9 * end / len(last)
        if cost - state.cost <= -state.temperature * math.log(1 - uniform(chance)):
            state.cost = cost
        else:
            reorder(entry, target, origin, by_swap)


@inlined
def _try_order(shop: ParallelLine, walk: StageOrders, first: int, last: int, limit: float) -> float:
    """Times the stage after a change in places first ... last, and keeps it if the soft maximum
    rises by no more than `limit`. Returns the rise.
    """
    state = walk.state[0]
    order, times, machines = (
        walk.orders[state.stage],
        shop.times[state.stage],
        shop.machines[state.stage],
    )
    arrivals, tails = (
        walk.ends[state.stage - state.direction],
        walk.ends[state.stage + state.direction],
    )
    known, free = walk.free[0], walk.free[1]
    copy_into(known[first, :machines], free[first])
    rise, place = 0.0, first
    while place < len(order):
        job = order[place]
        end = max(free[place, 0], arrivals[job]) + times[job]
        free[place, machines] = _NEVER
        _occupy(free[place], free[place + 1], machines, end)
        row = ((end + tails[job] - state.reference) >> _GRAIN_BITS) + _WEIGHTS_BELOW
        walk.costs[1, place] = walk.weights[min(max(row, 0), _WEIGHTS - 1)]
        rise += walk.costs[1, place] - walk.costs[0, place]
        place += 1
        if place > last:
            is_earlier = is_later = False
            for index in range(machines):
                is_earlier |= free[place, index] < known[place, index]
                is_later |= free[place, index] > known[place, index]
            if not is_earlier and (not is_later or rise > limit):
                break  # the rest is as before, or can only add to the rise
    if rise <= limit:
        for changed in range(first, place):
            walk.costs[0, changed] = walk.costs[1, changed]
            copy_into(free[changed + 1, :machines], known[changed + 1])
    return rise


@helper
def _anneal_stage(shop: ParallelLine, walk: StageOrders) -> None:
    state, chance = walk.state[0], walk.chance
    order, ends = walk.orders[state.stage], walk.ends[state.stage]
    jobs = len(order)
    # What ended last on the way here starts first on the way back.
    for place in range(jobs):
        ends[place], walk.costs[0, place] = -ends[place], 0.0
    for place in range(jobs // 2):
        reorder(order, place, jobs - 1 - place, True)
    sort_by(order, ends)
    _open_stage(walk.free[0, 0], shop.machines[state.stage])
    total = _try_order(shop, walk, 0, jobs - 1, np.inf)
    for _ in range(2 * jobs):
        origin, by_swap = below(chance, jobs), below(chance, 2) == 0
        target = origin + (1 + int(5 * uniform(chance) ** 2)) * (2 * below(chance, 2) - 1)
        if 0 <= target < jobs:
            reorder(order, origin, target, by_swap)
            limit = -state.temperature * math.log(1 - uniform(chance)) * total
            rise = _try_order(shop, walk, min(origin, target), max(origin, target), limit)
            if rise <= limit:
                total += rise
            else:
                reorder(order, target, origin, by_swap)
    arrivals = walk.ends[state.stage - state.direction]
    for place, job in enumerate(order):
        ends[job] = max(walk.free[0, place, 0], arrivals[job]) + shop.times[state.stage, job]


@kernel
def _sweep(shop: ParallelLine, walk: StageOrders, steps: int) -> None:
    """Each step anneals one stage. Going back, time runs from the makespan to the start."""
    state = walk.state[0]
    for _ in range(steps):
        _anneal_stage(shop, walk)
        if 0 <= state.stage + state.direction < len(shop.machines):
            state.stage += state.direction
        else:
            state.reference = _keep_if_best(walk, state.stage)
            state.direction = -state.direction


class StageSweeps(OrderChain):
    """Anneals the entry order until `begin_sweeps`."""

    def __init__(self, projection: Projection, line: Line, rng: np.random.Generator) -> None:
        super().__init__(projection)
        times, self._operations = np.ascontiguousarray(line.times.T), line.operations.T
        stages, jobs = times.shape
        self._shop = ParallelLine(times, np.minimum(line.machines, jobs))
        self._typical, self._is_sweeping = float(times.mean()), False
        ends = np.zeros((stages + 2, jobs), np.int64)
        ends[-1], ends[-2] = line.releases[:, 0], line.lags[:, -1]
        self._walk = StageOrders(
            state=records(SweepState, cost=[math.inf], shortest=[_NEVER], direction=[1]),
            orders=np.tile(line.palmer_order(), (stages, 1)),
            ends=ends,
            best_ends=np.zeros_like(times),
            free=np.zeros((2, jobs + 1, self._shop.machines.max() + 1), np.int64),
            costs=np.zeros((2, jobs)),
            weights=np.zeros(_WEIGHTS),
            chance=new_chance(rng),
        )
        self.advance(1, 0.0)

    def advance(self, steps: int, cooled: float) -> None:
        walk, tuned = self._walk, self._projection.parameters
        known = walk.state["shortest"][0]
        if self._is_sweeping:
            softness = between(tuned.sweep_softness, cooled)
            above = (np.arange(_WEIGHTS) - _WEIGHTS_BELOW) << _GRAIN_BITS
            walk.weights[:] = np.exp(np.minimum(above / (softness * self._typical), 40))
            walk.state["temperature"] = between(tuned.sweep_temperature, cooled) / softness
            _sweep(self._shop, walk, steps)
        else:
            walk.state["temperature"] = self._typical * between(tuned.entry_temperature, cooled)
            _anneal_entry(self._shop, walk, steps)
        if walk.state["shortest"][0] < known:
            is_forward = walk.state["best_direction"][0] == 1
            starts = walk.best_ends - self._shop.times if is_forward else -walk.best_ends
            jobs = starts.argsort(axis=1, kind="stable")
            self.try_order(np.take_along_axis(self._operations, jobs, axis=1).ravel())

    def begin_sweeps(self) -> None:
        walk, self._is_sweeping, self._slice = self._walk, True, 1
        walk.ends[:-2] = walk.best_ends
        walk.orders[:] = walk.best_ends.argsort(axis=1, kind="stable")
        walk.state["stage"], walk.state["direction"] = len(walk.orders) - 1, -1
        walk.state["reference"] = walk.state["shortest"]
