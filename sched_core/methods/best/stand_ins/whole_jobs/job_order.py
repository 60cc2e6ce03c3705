"""Anneals one job order for a line of parallel machines with setups, blocking or unlike machines.

Job after job goes through the whole line, at each stage on the machine that ends it first. A move
shifts a job or swaps two. Only the jobs from there on are placed again, and only for as long as
the machines are not all later than before by more than the annealing would accept.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import kernel
from sched_core.jit.records import Array, Ints, Record, Records, records, zero_records
from sched_core.methods.best.stand_ins.whole_jobs.graph import NEVER, Graph, ListedChoice, Listing
from sched_core.methods.best.stand_ins.whole_jobs.lines import Line
from sched_core.methods.best.stand_ins.whole_jobs.listings import (
    BusyMachine,
    OrderChain,
    between,
    place,
)
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.best.vectors import copy_into, reorder
from sched_core.methods.chance import Chance, another, below, new_chance, uniform

_KNOWN, _TRIAL = 0, 1


class OrderState(Record):
    temperature: float
    current: int
    shortest: int


class JobOrder(NamedTuple):
    state: Records[OrderState]  # just one
    operations: Ints  # by job and stage
    order: Ints
    best: Ints
    machines: Array  # of `BusyMachine`, in three dimensions: known or trial, jobs placed, machine
    makespans: Ints  # known and trial: after so many jobs
    listing: Listing  # scratch
    chance: Chance


@kernel
def _anneal(graph: Graph, walk: JobOrder, steps: int) -> None:
    state, order, chance = walk.state[0], walk.order, walk.chance
    known, trial, makespans = walk.machines[_KNOWN], walk.machines[_TRIAL], walk.makespans[_TRIAL]
    for _ in range(steps):
        origin, by_swap = below(chance, len(order)), below(chance, 2) == 0
        target = another(chance, len(order), origin)
        reorder(order, origin, target, by_swap)
        first, last = min(origin, target), max(origin, target)
        if state.current == NEVER:
            first, last = 0, len(order)
        allowed, makespan = -state.temperature * math.log(1 - uniform(chance)), NEVER
        copy_into(known[first], trial[first])
        makespans[first] = walk.makespans[_KNOWN, first]
        for position in range(first, len(order)):
            machines, delay = trial[position + 1], NEVER
            copy_into(trial[position], machines)
            end = place(graph, walk.operations[order[position]], machines, walk.listing)
            makespans[position + 1] = max(makespans[position], end)
            for index in range(len(machines) if position > last else 0):
                delay = min(delay, machines[index].free - known[position + 1, index].free)
            if allowed < delay < NEVER:
                break
        else:
            makespan = makespans[-1]
        if makespan - state.current > allowed:
            reorder(order, target, origin, by_swap)
            continue
        state.current = makespan
        for position in range(first + 1, len(order) + 1):
            copy_into(trial[position], known[position])
            walk.makespans[_KNOWN, position] = makespans[position]
        if makespan < state.shortest:
            state.shortest = makespan
            copy_into(order, walk.best)


class OrderAnnealing(OrderChain):
    def __init__(self, projection: Projection, line: Line, rng: np.random.Generator) -> None:
        super().__init__(projection)
        self._graph, (jobs, stages) = projection.new_graph(), line.times.shape
        order = line.palmer_order()
        self._walk = JobOrder(
            state=records(OrderState, current=[NEVER], shortest=[NEVER]),
            operations=line.operations.astype(np.uint32),
            order=order,
            best=order.copy(),
            machines=zero_records(BusyMachine, (2, jobs + 1, len(projection.machines))),
            makespans=np.zeros((2, jobs + 1), np.int64),
            listing=zero_records(ListedChoice, stages),
            chance=new_chance(rng),
        )
        self.advance(1, 0.0)

    def advance(self, steps: int, cooled: float) -> None:
        walk = self._walk
        heat = between(self._projection.parameters.job_order_temperature, cooled)
        walk.state["temperature"] = self._projection.typical * heat
        _anneal(self._graph, walk, steps)
        if walk.state["shortest"][0] < self.shortest:
            self.try_order(walk.operations[walk.best].ravel())
