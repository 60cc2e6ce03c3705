"""Iterated greedy for the tardiness of jobs and trees on any routes with buffers.

Which job goes first matters most, and single operations seldom get a job past another. So each
step takes a few jobs out whole, some at random and some that follow each other on a machine, and
puts each back where it costs least. Annealing decides whether the result stays.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_core.jit.by_reference import by_reference
from sched_core.jit.compiled import inlined, kernel
from sched_core.jit.records import Ints, Record, Records, records, zero_records
from sched_core.methods.best.stand_ins.whole_jobs.due_insertion import (
    NO_WAY,
    Deadlines,
    DueInsertion,
    InsertionCursor,
    UrgencyRecord,
    insert_job,
    lateness,
)
from sched_core.methods.best.stand_ins.whole_jobs.graph import (
    NEVER,
    Graph,
    Listing,
    OperationRecord,
    read_listing,
    unlink,
    write_listing,
)
from sched_core.methods.best.stand_ins.whole_jobs.listings import JobChain, between, remaining_times
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.best.vectors import copy_into
from sched_core.methods.chance import Chance, below, new_chance, uniform

# Tuned on Lawrence's job shops with due dates, and on Cicirello's single machines with setups.
_LEAST_HASTE, _MOST_HASTE = 0.2, 1.5  # drawn for each job that goes back in
_NEIGHBOURS = 0.5  # the share of steps that take out neighbours on a machine

_UNTIMED = 2**62


@by_reference
class DueState(Record):
    temperature: float
    current: int
    least: int
    makespan: int


class DueWalk(NamedTuple):
    state: Records[DueState]  # just one
    members: Ints  # the operations, job by job
    edges: Ints  # where each job's begin
    job_of: Ints  # by operation
    removed: Ints
    accepted_operations: Records[OperationRecord]
    accepted_first_on: Ints
    accepted_order: Ints
    best: Listing
    chance: Chance


@inlined
def _take_out(graph: Graph, insertion: DueInsertion, walk: DueWalk) -> int:
    """Takes some jobs off their machines and out of the order. Returns how many."""
    operations, chance, cursor, count = graph.operations, walk.chance, insertion.cursor[0], 0
    are_neighbours, index = uniform(chance) < _NEIGHBOURS, 0
    for _ in range(1 + below(chance, len(walk.removed))):
        if not (are_neighbours and index):
            index = 1 + below(chance, len(walk.best))
        job, is_placed = walk.job_of[index], operations[index].place > 0
        index = operations[index].after
        if is_placed:
            for member in walk.members[walk.edges[job] : walk.edges[job + 1]]:
                unlink(graph, member)
                cursor.timed = min(cursor.timed, operations[member].place - 1)
                operations[member].place = 0
            other = below(chance, count + 1)  # shuffles them
            walk.removed[count], count = walk.removed[other], count + 1
            walk.removed[other] = job
    cursor.placed = cursor.timed
    for index in graph.order[cursor.timed + 1 :]:
        if operations[index].place:
            cursor.placed += 1
            graph.order[cursor.placed], operations[index].place = index, cursor.placed
    return count


@kernel
def _iterate(
    graph: Graph, deadlines: Deadlines, insertion: DueInsertion, walk: DueWalk, steps: int
) -> None:
    state, cursor, chance = walk.state[0], insertion.cursor[0], walk.chance
    for _ in range(steps):
        cursor.placed = cursor.timed = len(walk.best)
        if state.current == _UNTIMED:
            read_listing(graph, walk.best)
            cursor.timed = 0
        count = 0 if state.current == _UNTIMED else _take_out(graph, insertion, walk)
        cost = lateness(graph, deadlines, insertion)
        for job in walk.removed[:count]:
            haste = _LEAST_HASTE * (_MOST_HASTE / _LEAST_HASTE) ** uniform(chance)
            members = walk.members[walk.edges[job] : walk.edges[job + 1]]
            insert_job(graph, deadlines, insertion, members, haste)
            cost = lateness(graph, deadlines, insertion)
        if cost - state.current > -state.temperature * math.log(1 - uniform(chance)):
            copy_into(walk.accepted_operations, graph.operations)
            copy_into(walk.accepted_first_on, graph.first_on)
            copy_into(walk.accepted_order, graph.order)
            continue
        state.current = cost
        copy_into(graph.operations, walk.accepted_operations)
        copy_into(graph.first_on, walk.accepted_first_on)
        copy_into(graph.order, walk.accepted_order)
        if cost < state.least:
            state.least, state.makespan = cost, insertion.ends[0]
            write_listing(graph, walk.best)


class DueReinsertion(JobChain):
    def __init__(
        self, projection: Projection, deadlines: Deadlines, start: Listing, rng: np.random.Generator
    ) -> None:
        self._graph = graph = projection.new_graph()
        self._deadlines, self.listing = deadlines, start.copy()
        weights, tuned = deadlines.weights[1:], projection.parameters
        self._heat = tuned.due_temperature
        self._typical_cost = projection.typical * weights[weights > 0].mean()
        job_of = _job_numbers(projection)
        self._insertion = _new_insertion(projection, deadlines, job_of)
        jobs, count = len(projection.lasts), len(start)
        most_removed = np.clip(tuned.removed_operations * jobs // count, *tuned.removed_jobs)
        self._walk = DueWalk(
            state=records(DueState, current=[_UNTIMED], least=[_UNTIMED]),
            members=np.argsort(job_of[1:], kind="stable").astype(np.uint32) + np.uint32(1),
            edges=np.cumsum([0, *np.bincount(job_of[1:])]),
            job_of=job_of,
            removed=np.zeros(most_removed, np.int64),
            accepted_operations=graph.operations.copy(),
            accepted_first_on=graph.first_on.copy(),
            accepted_order=graph.order.copy(),
            best=self.listing,
            chance=new_chance(rng),
        )
        self.advance(1, 0.0)

    def advance(self, steps: int, cooled: float) -> None:
        self._walk.state["temperature"] = self._typical_cost * between(self._heat, cooled)
        _iterate(self._graph, self._deadlines, self._insertion, self._walk, steps)
        self.shortest = int(self._walk.state["makespan"][0])

    @property
    def cost(self) -> int:
        return int(self._walk.state["least"][0])

    def is_done(self) -> bool:
        """Once nothing is late, other searches shorten the makespan better."""
        return self.cost == int(self._deadlines.weights[0]) * self.shortest


def _job_numbers(projection: Projection) -> Ints:
    """By operation: the place of its job's last one among all the last ones."""
    numbers = np.zeros(len(projection.operations), np.int64)
    numbers[projection.lasts] = np.arange(len(projection.lasts))
    for index, following in reversed(list(enumerate(projection.operations["job_after"].tolist()))):
        numbers[index] = numbers[following or index]
    return numbers


def _new_insertion(projection: Projection, deadlines: Deadlines, job_of: Ints) -> DueInsertion:
    count, jobs = len(job_of), len(projection.lasts)
    owners, awaiting = job_of[deadlines.awaited["last"]], deadlines.awaited["deadline"]
    ways = np.full((count + jobs, len(deadlines.dues)), NO_WAY, np.int32)
    ways[count + owners, awaiting] = 0
    dues, weights, is_order = np.full(jobs, NEVER // 2), np.zeros(jobs, np.int64), awaiting > 0
    np.minimum.at(dues, owners[is_order], deadlines.dues[awaiting[is_order]])
    np.add.at(weights, owners[is_order], deadlines.weights[awaiting[is_order]])
    urgencies, following = zero_records(UrgencyRecord, count), projection.operations["job_after"]
    urgencies["finish"] = count + job_of
    urgencies["onward"] = np.where(following, following, count + job_of)
    urgencies["remaining"] = remaining_times(projection)[1]
    urgencies["due"], urgencies["weight"] = dues[job_of], weights[job_of]
    return DueInsertion(zero_records(InsertionCursor, 1), urgencies, ways, deadlines.dues.copy())
