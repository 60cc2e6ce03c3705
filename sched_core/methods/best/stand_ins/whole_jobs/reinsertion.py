"""Iterated greedy for jobs on any routes that block their machines.

Without buffers, most small changes of a machine's sequence deadlock. So each step takes a few jobs
out whole and puts each back where it fits best (after Pranzo and Pacciarelli's iterated greedy).
The longest makespan that annealing would accept is drawn first, which cuts most steps short.
The temperature steers itself by the share of steps that lose time.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import inlined, kernel
from sched_core.jit.records import Ints, Record, Records, records, zero_records
from sched_core.methods.best.stand_ins.whole_jobs.blocking import (
    Paths,
    find_paths,
    new_paths,
    time_jobs,
)
from sched_core.methods.best.stand_ins.whole_jobs.graph import (
    NEVER,
    Graph,
    Listing,
    OperationRecord,
    read_listing,
    signed,
    unlink,
    write_listing,
)
from sched_core.methods.best.stand_ins.whole_jobs.insertion import (
    GapRecord,
    Insertion,
    LevelRecord,
    insert,
)
from sched_core.methods.best.stand_ins.whole_jobs.listings import (
    JobChain,
    between,
    first_listing,
    remaining_times,
)
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.best.vectors import copy_into
from sched_core.methods.chance import Chance, below, new_chance, uniform

# Tuned on Lawrence's job shops of 15 to 30 jobs and on hybrid flow shops, all without buffers.
_FEWEST_REMOVED, _MOST_REMOVED = 2, 4
_STEERING = 0.03  # by how much each step that loses time lowers the temperature


class ReinsertionState(Record):
    temperature: float
    hottest: float
    uphill: float
    current: int
    shortest: int


class ReinsertionWalk(NamedTuple):
    state: Records[ReinsertionState]  # just one
    jobs: Ints  # each by its first operation; those that are taken out come last
    lengths: Ints  # by first operation: how many the job has
    accepted_operations: Records[OperationRecord]
    accepted_first_on: Ints
    best: Listing


@inlined
def _take_out(graph: Graph, walk: ReinsertionWalk, chance: Chance, placed: int) -> int:
    """Takes one of the placed jobs off its machines. Returns its number of operations."""
    jobs, job = walk.jobs, below(chance, placed)
    jobs[job], jobs[placed - 1] = jobs[placed - 1], jobs[job]
    index = signed(jobs[placed - 1])
    while index:
        unlink(graph, index)
        index = signed(graph.operations[index].job_after)
    return int(walk.lengths[jobs[placed - 1]])


@kernel
def _iterate(
    graph: Graph, paths: Paths, insertion: Insertion, walk: ReinsertionWalk, steps: int
) -> None:
    state, jobs, chance = walk.state[0], walk.jobs, insertion.chance
    for _ in range(steps):
        placed, count, limit = len(jobs), len(walk.best), NEVER
        if state.current == NEVER:
            read_listing(graph, walk.best)
        else:
            limit = state.current + 1 + int(-state.temperature * math.log(1 - uniform(chance)))
            removed = _FEWEST_REMOVED + below(chance, _MOST_REMOVED - _FEWEST_REMOVED + 1)
            while placed > max(len(jobs) - removed, 0):
                count -= _take_out(graph, walk, chance, placed)
                placed -= 1
        makespan = time_jobs(graph, paths, jobs[:placed], count)
        while placed < len(jobs) and makespan < limit:
            find_paths(graph, paths, count)
            is_placed = insert(graph, paths, insertion, signed(jobs[placed]), limit)
            count, placed = count + walk.lengths[jobs[placed]], placed + 1
            makespan = time_jobs(graph, paths, jobs[:placed], count) if is_placed else NEVER
        is_uphill = state.current < makespan < limit
        steered = state.temperature * (1 + _STEERING * (state.uphill - is_uphill))
        state.temperature = min(steered, state.hottest)
        if makespan >= limit:
            copy_into(walk.accepted_operations, graph.operations)
            copy_into(walk.accepted_first_on, graph.first_on)
            continue
        state.current = makespan
        copy_into(graph.operations, walk.accepted_operations)
        copy_into(graph.first_on, walk.accepted_first_on)
        if makespan < state.shortest:
            state.shortest = makespan
            write_listing(graph, walk.best)


class Reinsertion(JobChain):
    """With `is_polishing` it stays cold, so as not to lose a good start."""

    def __init__(
        self,
        projection: Projection,
        start: Listing,
        rng: np.random.Generator,
        is_polishing: bool = False,
    ) -> None:
        tuned = projection.parameters
        self._uphill = tuned.polishing_uphill if is_polishing else tuned.uphill
        self._graph = graph = projection.new_graph()
        self._paths, self.listing = new_paths(len(graph.operations)), start.copy()
        jobs = np.array([route[0] for route in projection.routes], np.uint32)
        lengths = np.zeros(len(graph.operations), np.int64)
        lengths[jobs] = [len(route) for route in projection.routes]
        # A choice has a gap beside each operation that can be on its machine.
        machines = graph.choices["machine"][1:]
        crowds = np.bincount(graph.choices["operation"][1:], np.bincount(machines)[machines] + 1)
        gaps = int(max(crowds[route].sum() for route in projection.routes))
        levels, remaining = zero_records(LevelRecord, lengths.max()), remaining_times(projection)[1]
        self._insertion = Insertion(
            zero_records(GapRecord, gaps + 1), levels, remaining, new_chance(rng)
        )
        state = records(ReinsertionState, current=[NEVER], shortest=[NEVER])
        accepted = graph.operations.copy(), graph.first_on.copy()
        self._walk = ReinsertionWalk(state, jobs, lengths, *accepted, self.listing)
        state["temperature"], state["hottest"] = projection.typical / 20, 2 * projection.typical
        self.advance(1, 0.0)
        if self.shortest == NEVER:  # operations of time 0 allow swaps that the graph does not
            self.listing[:] = first_listing(projection)

    def advance(self, steps: int, cooled: float) -> None:
        self._walk.state["uphill"] = between(self._uphill, cooled)
        _iterate(self._graph, self._paths, self._insertion, self._walk, steps)
        self.shortest = int(self._walk.state["shortest"][0])
