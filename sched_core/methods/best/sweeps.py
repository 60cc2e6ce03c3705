"""A search for a line of stages with identical parallel machines and no setups.

An order of the jobs at each stage is a whole solution: each job takes the machine that is free
first. It anneals the first stage's order, with later stages serving jobs as they come. Then it
anneals one stage after another, to and fro, against a soft maximum of the
longest paths through it, which spreads slack to where the next stage can use it.
"""

import heapq
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sched_core.compiled import helper, inlined, kernel
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.structure import Job, ticks_per_unit
from sched_core.methods.best.vectors import copy_into, reorder, sort_by
from sched_core.methods.chance import another, below, new_chance, uniform
from sched_core.model.plan import Block, Plan, Run
from sched_core.timing.arrays import Timing, records
from sched_core.timing.layout import Array, record

_NEVER = 2**60
_GRAIN_BITS, _WEIGHTS, _WEIGHTS_BELOW = 7, 1536, 1024  # the table of exponentials
# From the start of a round to its end, in mean times of a lot at a stage.
_ENTRY_TEMPERATURE = (0.035, 0.006)
_SWEEP_TEMPERATURE = (0.002, 0.0006)
_SOFTNESS = (0.7, 0.1)

_STATE = record(
    floats="temperature cost",
    ints="shortest reference stage direction best_direction",
)


class _Shop(NamedTuple):
    times: Array  # by stage and job
    machines: Array  # by stage


class _Walk(NamedTuple):
    state: Array  # one record
    orders: Array  # by stage
    ends: Array  # by stage and job, with a row of zeros at the end
    best_ends: Array
    free: Array  # current and trial: after so many jobs, the machines' sorted free times
    costs: Array  # current and trial: by position
    weights: Array
    chance: Array


@inlined
def _occupy(free: Array, after: Array, machines: int, end: int) -> None:
    """Replaces the earliest of the sorted free times with `end`, without a branch."""
    after[0] = min(end, free[1])
    for index in range(1, machines):
        after[index] = min(max(free[index], end), free[index + 1])


@inlined
def _open_stage(free: Array, machines: int) -> None:
    for index in range(machines):
        free[index] = 0
    free[machines] = _NEVER


@inlined
def _keep_if_best(walk: _Walk, makespan: int) -> None:
    state = walk.state[0]
    if makespan < state.shortest:
        state.shortest, state.best_direction = makespan, state.direction
        for stage in range(len(walk.orders)):
            copy_into(walk.ends[stage], walk.best_ends[stage])


@kernel
def _anneal_entry(shop: _Shop, walk: _Walk, steps: int) -> None:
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
            sort_by(order, arrivals)
            _open_stage(free, machines)
            for job in order:
                ends[job] = max(free[0], arrivals[job]) + times[job]
                _occupy(free, free, machines, ends[job])
        last = free[: shop.machines[-1]]
        _keep_if_best(walk, last[-1])
        cost = 0.1 * last[-1]  # the mean end moves more smoothly than the last
        for end in last:
            cost += 0.9 * end / len(last)
        if cost - state.cost <= -state.temperature * math.log(1 - uniform(chance)):
            state.cost = cost
        else:
            reorder(entry, target, origin, by_swap)


@inlined
def _try_order(shop: _Shop, walk: _Walk, first: int, last: int, limit: float) -> float:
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
def _anneal_stage(shop: _Shop, walk: _Walk) -> None:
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
def _sweep(shop: _Shop, walk: _Walk, steps: int) -> None:
    """Each step anneals one stage. Going back, time runs from the makespan to the start."""
    state = walk.state[0]
    for _ in range(steps):
        _anneal_stage(shop, walk)
        if 0 <= state.stage + state.direction < len(shop.machines):
            state.stage += state.direction
        else:
            state.reference = walk.free[0, -1, shop.machines[state.stage] - 1]
            _keep_if_best(walk, state.reference)
            state.direction = -state.direction


def is_parallel_line(timing: Timing, jobs: list[Job]) -> bool:
    path = [step.stage for step in jobs[0].steps]
    return (
        min(len(jobs), len(path)) > 1
        and len(set(path)) == len(path)
        and all([step.stage for step in job.steps] == path for job in jobs)
        and not any(step.setup or step.machines != step.stage.machines for step in timing.steps)
        and not timing.shop.changeovers
        and not timing.has_blocking
    )


def _between(ends: tuple[float, float], cooled: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** cooled)


class StageSweeps(Chain):
    """Anneals the entry order until `begin_sweeps`."""

    def __init__(self, timing: Timing, jobs: list[Job], rng: np.random.Generator) -> None:
        self.timing, self.jobs, self.makespan = timing, jobs, math.inf
        self.times = np.array([[step.time * job.pieces for step in job.steps] for job in jobs]).T
        ticks = np.round(self.times * ticks_per_unit(self.times.mean())).astype(np.int64, order="C")
        machines = np.array([min(len(step.machines), len(jobs)) for step in jobs[0].steps])
        self.shop, self.typical = _Shop(ticks, machines), max(float(ticks.mean()), 1.0)
        stages = len(machines)
        # Palmer's order: jobs that grow longer along the line go first.
        entry = np.argsort((stages - 1 - 2 * np.arange(stages)) @ ticks, kind="stable")
        self.walk = _Walk(
            records(_STATE, cost=[math.inf], shortest=[_NEVER], direction=[1]),
            np.tile(entry, (stages, 1)),
            np.zeros((stages + 1, len(jobs)), np.int64),
            np.zeros_like(ticks),
            np.zeros((2, len(jobs) + 1, machines.max() + 1), np.int64),
            np.zeros((2, len(jobs))),
            np.zeros(_WEIGHTS),
            new_chance(rng),
        )
        self._placed: list[tuple[int, int, int]] = []  # job, stage and machine
        self._is_sweeping = False
        self.advance(1, 0.0)

    def advance(self, steps: int, cooled: float) -> None:
        known = self.walk.state["shortest"][0]
        self._search(steps, cooled)
        if self.walk.state["shortest"][0] < known:
            self._take_best()

    def _search(self, steps: int, cooled: float) -> None:
        walk = self.walk
        if not self._is_sweeping:
            walk.state["temperature"] = self.typical * _between(_ENTRY_TEMPERATURE, cooled)
            _anneal_entry(self.shop, walk, steps)
            return
        softness = _between(_SOFTNESS, cooled)
        above = (np.arange(_WEIGHTS) - _WEIGHTS_BELOW) << _GRAIN_BITS
        walk.weights[:] = np.exp(np.minimum(above / (softness * self.typical), 40))
        walk.state["temperature"] = _between(_SWEEP_TEMPERATURE, cooled) / softness
        _sweep(self.shop, walk, steps)

    def begin_sweeps(self) -> None:
        walk, self._is_sweeping, self._slice = self.walk, True, 1
        walk.ends[:-1] = walk.best_ends
        walk.orders[:] = walk.best_ends.argsort(axis=1, kind="stable")
        walk.state["stage"], walk.state["direction"] = len(walk.orders) - 1, -1
        walk.state["reference"] = walk.state["shortest"]

    def _take_best(self) -> None:
        """Assigns machines in the order of the best starts, with the times as given."""
        ends, forward = self.walk.best_ends, self.walk.state["best_direction"][0] == 1
        orders = np.lexsort(
            (ends, ends - self.shop.times) if forward else (self.shop.times - ends, -ends)
        )
        arrivals, placed = [0.0] * len(self.jobs), []
        for stage, (order, times) in enumerate(
            zip(orders.tolist(), self.times.tolist(), strict=True)
        ):
            free = [(0.0, machine) for machine in range(self.shop.machines[stage])]
            for job in order:
                arrivals[job] = max(arrivals[job], free[0][0]) + times[job]
                placed.append((job, stage, heapq.heapreplace(free, (arrivals[job], free[0][1]))[1]))
        self._placed, self.makespan = placed, max(arrivals)

    def plan_maker(self) -> Callable[[], Plan]:
        return partial(self._plan, self._placed)

    def _plan(self, placed: list[tuple[int, int, int]]) -> Plan:
        products, runs = self.timing.products, []
        for job, stage, machine in placed:
            step, name = self.jobs[job].steps[stage], products[job].name
            runs.append(
                Run(
                    step.machines[machine],
                    name,
                    1,
                    step.part,
                    step.number,
                    1,
                    self.jobs[job].pieces,
                )
            )
        entering = [products[job] for job, stage, _ in placed if stage == 0]
        blocks = tuple(Block(p.name, p.demand, tuple(p.parts)) for p in entering)
        return Plan(blocks, runs=tuple(runs))
