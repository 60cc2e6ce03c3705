"""Tabu search on the critical path, for jobs and trees on any routes with buffers.

Each step makes the best move that is not forbidden, and forbids its reversal for a few steps.
Operations move to or from the ends of the path's runs on one machine (Balas and Vazacopoulos,
1998; Zhang et al., 2007), or to another machine (Mastrolilli and Gambardella, 2000). A move's
effect is estimated from ends and tails. After long without gain the search goes back to its best.
"""

from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import inlined, kernel
from sched_core.jit.records import NONE, Ints, Record, Records, records, zero_records
from sched_core.methods.best.stand_ins.whole_jobs.graph import (
    NEVER,
    NOTHING,
    Graph,
    Listing,
    read_listing,
    setup_between,
    signed,
    write_listing,
)
from sched_core.methods.best.stand_ins.whole_jobs.listings import JobChain
from sched_core.methods.best.stand_ins.whole_jobs.paths import (
    critical_path,
    makespan_of,
    move_operation,
    time_between,
)
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.chance import Chance, below, new_chance

_TABU_CELLS = 2**18
_FARTHEST_SHIFT = 150  # places; a step's time grows with the square
# Tuned on Taillard's job shops and on flexible job shops of Brandimarte, Hurink and Dauzere-Peres.
# The steps for which a return to a machine is forbidden are drawn anew with each going back: few
# balance loads best, but can lead in circles.
_MACHINE_TENURES = (4, 12)
# So is the weight of the time that another machine saves, which counts where all machines are full.
_SLOWNESS_WEIGHTS = (0.0, 0.0, 0.5, 1.5)
_MOST_STALLED = 125  # steps without gain, per operation, before it goes back to its best
# Changes of machine that make no difference can be so many that it never takes a step uphill.
# After so many level steps in a row, it takes none for a while.
_MOST_LEVEL, _STEEP_STEPS = 100, 20

_ALLOWED, _FORBIDDEN = 0, 1


class TabuState(Record):
    slowness_weight: float
    makespan: int
    shortest: int
    step: int
    stalled: int
    level: int
    steep_until: int
    tenure: int
    machine_tenure: int


class TabuMove(Record):
    """Puts the operation of `choice` after `before`."""

    estimate: int
    choice: int
    before: int
    origin: int  # this and `target` are places on the path, or NONE for a change of machine
    target: int
    ties: int


class TabuWalk(NamedTuple):
    state: Records[TabuState]  # just one
    moves: Records[TabuMove]  # the best allowed one, and a random forbidden one
    tabu_until: Ints  # by the hash of an order of two operations
    choice_tabu_until: Ints
    lasts: Ints  # the operations that end a job
    path: Ints
    shifted: Ints  # scratch: a part of the path after a move
    ends: Ints  # scratch
    marks: Ints  # scratch
    best: Listing
    chance: Chance


@inlined
def _cell(one: int, other: int) -> int:
    return (signed(one) * 503 + signed(other)) & (_TABU_CELLS - 1)


@inlined
def _consider(
    walk: TabuWalk, estimate: int, is_tabu: bool, choice: int, before: int, origin: int, target: int
) -> None:
    """Lets a move take the place of the one chosen so far."""
    state = walk.state[0]
    is_tabu |= (estimate == state.makespan) & (state.step < state.steep_until)
    is_allowed = not is_tabu or estimate < state.shortest
    chosen = walk.moves[_ALLOWED if is_allowed else _FORBIDDEN]
    if is_allowed and estimate > chosen.estimate:
        return
    chosen.ties = 1 if is_allowed and estimate < chosen.estimate else chosen.ties + 1
    chosen.estimate = estimate
    if chosen.ties == 1 or below(walk.chance, chosen.ties) == 0:
        chosen.choice, chosen.before, chosen.origin, chosen.target = choice, before, origin, target


@inlined
def _try_shift(graph: Graph, walk: TabuWalk, origin: int, target: int) -> None:
    """Considers moving the path's operation at `origin` to `target`, on the same machine."""
    operations, path, shifted = graph.operations, walk.path, walk.shifted
    index, forward = path[origin], origin < target
    moved, passed = operations[index], operations[path[target]]
    if forward and operations[moved.job_after].tail > passed.tail:
        return  # it might close a cycle
    if not forward and operations[moved.job_before].end > passed.end:
        return
    low, count, is_tabu = min(origin, target), abs(target - origin) + 1, False
    shifted[count - 1 if forward else 0] = index
    for place in range(count - 1):
        other = shifted[place + 1 - forward] = path[low + place + forward]
        if other == moved.job_after or operations[other].job_after == index:
            return
        cell = _cell(other, index) if forward else _cell(index, other)
        is_tabu |= walk.tabu_until[cell] > walk.state[0].step
    before, after = operations[path[low]].before, operations[path[low + count - 1]].after
    earlier, end = operations[before].choice, signed(operations[before].end)
    for place in range(count):
        operation = operations[shifted[place]]
        setup, chosen = (
            setup_between(graph, earlier, operation.choice),
            graph.choices[operation.choice],
        )
        end = max(end + setup, operation.ready + setup * chosen.on_arrival) + chosen.time
        earlier, walk.ends[place] = operation.choice, end
    later = operations[after].choice
    tail, estimate = operations[after].tail - operations[after].span + graph.choices[later].time, 0
    for place in range(count - 1, -1, -1):
        operation = operations[shifted[place]]
        tail += setup_between(graph, operation.choice, later)
        tail = max(tail, operation.lag + operations[operation.job_after].tail)
        estimate = max(estimate, walk.ends[place] + tail)
        later, tail = operation.choice, tail + graph.choices[operation.choice].time
    _consider(
        walk, estimate, is_tabu, moved.choice, path[target] if forward else before, origin, target
    )


@inlined
def _try_machine(graph: Graph, walk: TabuWalk, choice: int) -> None:
    """Considers the best place for an operation on another machine."""
    operations, chosen = graph.operations, graph.choices[choice]
    moved = operations[chosen.operation]
    ready, rest = moved.ready, chosen.lag + operations[moved.job_after].tail
    is_tabu = walk.choice_tabu_until[choice] > walk.state[0].step
    surcharge = int(
        walk.state[0].slowness_weight * (chosen.time - graph.choices[moved.choice].time)
    )
    if ready + chosen.time + rest + surcharge > walk.moves[_ALLOWED].estimate:
        return
    before, after = NOTHING, graph.first_on[chosen.machine]
    shortest, best = NEVER, NOTHING
    # It follows what ends before it is ready, and precedes what has a shorter way to the end.
    while True:
        earlier, later = operations[before], operations[after]
        is_last = not after or (later.tail <= rest and later.end > ready)
        if not after or later.end > ready or later.tail <= rest:
            setup = setup_between(graph, earlier.choice, choice)
            end = max(earlier.end + setup, ready + setup * chosen.on_arrival) + chosen.time
            tail = signed(later.tail)
            if graph.has_setups:
                tail += setup_between(graph, choice, later.choice)
                tail -= later.span - graph.choices[later.choice].time
            if end + max(rest, tail) < shortest:
                shortest, best = end + max(rest, tail), before
        if is_last:
            break
        before, after = after, later.after
    _consider(walk, shortest + surcharge, is_tabu, choice, best, NONE, NONE)


@inlined
def _try_all(graph: Graph, walk: TabuWalk, begin: int) -> None:
    operations, path, first = graph.operations, walk.path, begin
    for last in range(begin, len(path)):
        operation, is_end = operations[path[last]], last + 1 == len(path)
        for choice in range(signed(operation.first_choice), signed(operation.stop_choice)):
            if choice != operation.choice:
                _try_machine(graph, walk, choice)
        # A job that stays on its machine ends a run too: those two cannot change places.
        if not is_end and operation.job_after != path[last + 1]:
            continue
        # Nothing is gained at the outer end of a run that begins at 0 or ends at the makespan.
        opens = graph.has_setups or operations[path[first]].ready > 0
        closes = graph.has_setups or not is_end or operation.lag > 0
        for inner in range(first, last + 1):
            is_tried = closes and inner == last
            for origin, target, is_useful in (
                (inner, last, closes and inner < last),
                (last, inner, closes and inner < last - 1),
                (inner, first, opens and inner > first and not is_tried),
                (first, inner, opens and inner > first + 1 and not is_tried),
            ):
                if is_useful and abs(target - origin) <= _FARTHEST_SHIFT:
                    _try_shift(graph, walk, origin, target)
        first = last + 1


@inlined
def _make(graph: Graph, walk: TabuWalk, move: TabuMove) -> None:
    """Makes a move and forbids its reversal. One that would close a cycle is itself forbidden."""
    state, index = walk.state[0], graph.choices[move.choice].operation
    left = signed(graph.operations[index].choice)
    is_made = move_operation(graph, move.choice, move.before, walk.marks, walk.shifted)
    if move.origin == NONE:
        until = state.step + state.machine_tenure + below(walk.chance, state.machine_tenure + 1)
        walk.choice_tabu_until[left if is_made else move.choice] = until
        return
    until = state.step + state.tenure + below(walk.chance, state.tenure + 1)
    for place in range(min(move.origin, move.target), max(move.origin, move.target) + 1):
        other, was_first = walk.path[place], (move.origin < place) == is_made
        walk.tabu_until[_cell(index, other) if was_first else _cell(other, index)] = until


@kernel
def _search(graph: Graph, walk: TabuWalk, steps: int) -> None:
    state, count = walk.state[0], len(walk.best)
    for _ in range(steps):
        if state.makespan == NEVER or state.stalled > _MOST_STALLED * count:
            read_listing(graph, walk.best)
            time_between(graph, signed(1), count)
            state.stalled = 0
            least, most = _MACHINE_TENURES
            state.machine_tenure = least + below(walk.chance, most - least + 1)
            state.slowness_weight = _SLOWNESS_WEIGHTS[below(walk.chance, len(_SLOWNESS_WEIGHTS))]
        else:
            for move in walk.moves:
                move.estimate, move.ties = NEVER, 0
            begin = critical_path(graph, walk.lasts, state.makespan, walk.path, walk.chance)
            _try_all(graph, walk, begin)
            move = walk.moves[_ALLOWED if walk.moves[_ALLOWED].ties else _FORBIDDEN]
            if move.ties:
                _make(graph, walk, move)
        state.step += 1
        state.stalled += 1
        before, state.makespan = state.makespan, makespan_of(graph, walk.lasts)
        state.level = (state.level + 1) * (state.makespan == before)
        if state.level > _MOST_LEVEL:
            state.steep_until = state.step + _STEEP_STEPS
        if state.makespan <= state.shortest:  # equals count, so that going back drifts
            if state.makespan < state.shortest:
                state.stalled = 0
            state.shortest = state.makespan
            write_listing(graph, walk.best)


class TabuSearch(JobChain):
    def __init__(self, projection: Projection, start: Listing, rng: np.random.Generator) -> None:
        self._graph, self.listing = projection.new_graph(), start.copy()
        count = len(projection.operations)
        tenure = projection.parameters.tenure + len(projection.lasts) // len(projection.machines)
        self._walk = TabuWalk(
            state=records(TabuState, makespan=[NEVER], shortest=[NEVER], tenure=[tenure]),
            moves=zero_records(TabuMove, 2),
            tabu_until=np.zeros(_TABU_CELLS, np.int64),
            choice_tabu_until=np.zeros(len(projection.choices), np.int64),
            lasts=projection.lasts,
            path=np.zeros(count, np.uint32),
            shifted=np.zeros(count, np.uint32),
            ends=np.zeros(count, np.int64),
            marks=np.zeros(count, np.uint8),
            best=self.listing,
            chance=new_chance(rng),
        )

    def advance(self, steps: int, cooled: float) -> None:
        _search(self._graph, self._walk, steps)
        self.shortest = int(self._walk.state["shortest"][0])
