"""Tabu search on the critical path, for job shops with or without parallel machines.

Operations move to or from the ends of the path's runs on one machine (Balas and Vazacopoulos,
1998; Zhang et al., 2007), or to another machine (Mastrolilli and Gambardella, 2000). A move's
effect is estimated from heads and tails.
"""

from collections.abc import Callable
from functools import partial
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from sched_core.compiled import helper, inlined, kernel
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.graph import (
    OPERATION,
    Graph,
    critical_path,
    relink,
    setup_between,
    time_graph,
)
from sched_core.methods.best.vectors import copy_into
from sched_core.methods.chance import below, new_chance
from sched_core.model.plan import Plan
from sched_core.timing.arrays import Timing, records
from sched_core.timing.layout import NONE, Array, Draft, record
from sched_core.timing.runs import rows_to_runs
from sched_core.timing.schedule import dispatched_rows

_TABU_CELLS = 2**18
_TENURE = 4  # steps for which a reversal is forbidden, at least
_PATIENCE = 125  # steps without gain, per operation, before it goes back to its best

_STATE = record(floats="makespan shortest", ints="step stalled tenure")
# Puts `operation` after `before` on `machine`. `origin` and `target` are places on the path, or
# NONE for a change of machine.
_MOVE = record(floats="estimate", ints="operation machine before origin target ties")
_ALLOWED, _FORBIDDEN = 0, 1


class _Walk(NamedTuple):
    state: Array  # one record
    moves: Array  # the best allowed move, and a random forbidden one
    tabu_until: Array  # by the hash of an order of two operations, or of a machine choice
    path: Array
    shifted: Array  # scratch: a part of the path after a move
    starts: Array  # scratch
    best_operations: Array
    best_first_on: Array
    chance: Array


@inlined
def _cell(one: int, other: int) -> int:
    return (one * 503 + other) & (_TABU_CELLS - 1)


@inlined
def _consider(walk: _Walk, estimate: float, is_tabu: bool) -> Any:
    """Whether a move takes the place of the one chosen so far: which one it replaces, or NONE."""
    kind = _FORBIDDEN if is_tabu and estimate >= walk.state[0].shortest else _ALLOWED
    chosen = walk.moves[kind]
    if kind == _ALLOWED and estimate > chosen.estimate:
        return NONE
    chosen.ties = 1 if kind == _ALLOWED and estimate < chosen.estimate else chosen.ties + 1
    chosen.estimate = estimate
    return kind if below(walk.chance, chosen.ties) == 0 else NONE


@helper
def _try_shift(graph: Graph, walk: _Walk, origin: int, target: int) -> None:
    """Considers moving the path's operation at `origin` to `target`, on the same machine."""
    operations, path, shifted = graph.operations, walk.path, walk.shifted
    index, forward = path[origin], origin < target
    moved, passed = operations[index], operations[path[target]]
    if forward and moved.job_after != NONE and operations[moved.job_after].tail > passed.tail:
        return  # it might close a cycle
    if not forward and moved.job_before != NONE and operations[moved.job_before].end > passed.end:
        return
    low, count, is_tabu = min(origin, target), abs(target - origin) + 1, False
    shifted[count - 1 if forward else 0] = index
    for place in range(count - 1):
        other = shifted[place + 1 - forward] = path[low + place + forward]
        if other == moved.job_after or other == moved.job_before:
            return
        cell = _cell(other, index) if forward else _cell(index, other)
        is_tabu |= walk.tabu_until[cell] > walk.state[0].step
    before, after = operations[path[low]].before, operations[path[low + count - 1]].after
    previous, free = before, operations[before].end
    for place in range(count):
        operation = operations[shifted[place]]
        free += setup_between(graph, previous, shifted[place])
        walk.starts[place] = max(free, operations[operation.job_before].end)
        previous, free = shifted[place], walk.starts[place] + operation.time
    tail, estimate = operations[after].tail, 0.0
    for place in range(count - 1, -1, -1):
        operation = operations[shifted[place]]
        tail += setup_between(graph, shifted[place], after)
        after, tail = (
            shifted[place],
            max(tail, operations[operation.job_after].tail) + operation.time,
        )
        estimate = max(estimate, walk.starts[place] + tail)
    kind = _consider(walk, estimate, is_tabu)
    if kind != NONE:
        move = walk.moves[kind]
        move.operation, move.machine, move.origin, move.target = (
            index,
            moved.machine,
            origin,
            target,
        )
        move.before = path[target] if forward else before


@inlined
def _try_machine(graph: Graph, walk: _Walk, index: int, machine: int) -> None:
    """Considers the best place for an operation on another machine."""
    operations, moved = graph.operations, graph.operations[index]
    ready, rest = operations[moved.job_before].end, operations[moved.job_after].tail
    before, after = NONE, graph.first_on[machine]
    shortest, best = np.inf, NONE
    # It follows what ends before it is ready, and precedes what has a shorter way to the end.
    while before == NONE or operations[before].tail > rest or operations[before].end <= ready:
        if after == NONE or operations[after].end > ready:
            start = max(ready, operations[before].end + setup_between(graph, before, index))
            tail = max(rest, operations[after].tail + setup_between(graph, index, after))
            if start + moved.time + tail < shortest:
                shortest, best = start + moved.time + tail, before
        if after == NONE:
            break
        before, after = after, operations[after].after
    is_tabu = walk.tabu_until[_cell(index, -1 - machine)] > walk.state[0].step
    kind = _consider(walk, shortest, is_tabu)
    if kind != NONE:
        move = walk.moves[kind]
        move.operation, move.machine, move.before, move.origin = index, machine, best, NONE


@inlined
def _try_all(graph: Graph, walk: _Walk, length: int) -> None:
    operations, path, first = graph.operations, walk.path, 0
    for last in range(length):
        operation = operations[path[last]]
        step = graph.steps[operation.step]
        for place in range(step.first_machine, step.stop_machine):
            if graph.eligible[place] != operation.machine:
                _try_machine(graph, walk, path[last], graph.eligible[place])
        # A job that stays on its machine ends a run too: those two cannot change places.
        if last + 1 < length and operation.job_after != path[last + 1]:
            continue
        # Without setups, nothing is gained at the outer end of the first or the last run.
        opens, closes = first > 0 or graph.has_setups, last + 1 < length or graph.has_setups
        for inner in range(first, last + 1):
            if closes and inner < last:
                _try_shift(graph, walk, inner, last)
            if closes and inner < last - 1:
                _try_shift(graph, walk, last, inner)
            if opens and inner > first and not (closes and inner == last):
                _try_shift(graph, walk, inner, first)
                if inner > first + 1:
                    _try_shift(graph, walk, first, inner)
        first = last + 1


@inlined
def _make(graph: Graph, walk: _Walk, move: Any) -> None:
    """Makes a move and forbids its reversal. Zero times may hide a cycle; then it is undone."""
    state, index = walk.state[0], move.operation
    machine, before = graph.operations[index].machine, graph.operations[index].before
    relink(graph, index, move.machine, move.before)
    state.makespan = time_graph(graph)
    undone = state.makespan == np.inf
    if undone:
        relink(graph, index, machine, before)
        state.makespan = time_graph(graph)
    until = state.step + state.tenure + below(walk.chance, state.tenure + 1)
    if move.origin == NONE:
        walk.tabu_until[_cell(index, -1 - (move.machine if undone else machine))] = until
        return
    for place in range(min(move.origin, move.target), max(move.origin, move.target) + 1):
        other, was_first = walk.path[place], (move.origin < place) != undone
        walk.tabu_until[_cell(index, other) if was_first else _cell(other, index)] = until


@kernel
def _search(graph: Graph, walk: _Walk, steps: int) -> None:
    state = walk.state[0]
    state.makespan = time_graph(graph)
    for _ in range(steps):
        state.step += 1
        state.stalled += 1
        for move in walk.moves:
            move.estimate, move.ties = np.inf, 0
        _try_all(graph, walk, critical_path(graph, state.makespan, walk.path, walk.chance))
        move = walk.moves[_ALLOWED if walk.moves[_ALLOWED].ties else _FORBIDDEN]
        if move.ties:
            _make(graph, walk, move)
        if state.makespan < state.shortest * (1 - 1e-12):
            state.stalled, state.shortest = 0, state.makespan
            copy_into(graph.operations, walk.best_operations)
            copy_into(graph.first_on, walk.best_first_on)
        if state.stalled > _PATIENCE * len(walk.path):
            state.stalled, state.makespan = 0, state.shortest
            copy_into(walk.best_operations, graph.operations)
            copy_into(walk.best_first_on, graph.first_on)


def suits_tabu(timing: Timing) -> bool:
    has_late_setups = any(
        step.stage.setup_on_arrival and (step.setup or timing.shop.changeovers)
        for step in timing.steps
    )
    return not timing.has_blocking and not has_late_setups


class TabuSearch(Chain):
    """Starts from the schedule of a draft."""

    def __init__(self, timing: Timing, start: Draft, rng: np.random.Generator) -> None:
        self._timing, self._blocks = timing, timing.blocks(start)
        self._rows = rows = dispatched_rows(timing, start)
        self.makespan = float(rows["end"].max())
        shop, count = timing.arrays, len(rows)
        operations = np.zeros(count + 1, OPERATION)
        operations["step"] = [*rows["step"], NONE]
        operations["machine"][:count] = rows["machine"]
        operations["time"][:count] = shop.steps["time"][rows["step"]] * rows["quantity"]
        _link(operations, rows["position"], "job_before", "job_after")
        _link(operations, rows["machine"], "before", "after")
        first_on = np.full(len(timing.machines), NONE, np.int64)
        firsts = np.flatnonzero(operations["before"][:count] == NONE)
        first_on[rows["machine"][firsts]] = firsts
        has_setups = bool(shop.steps["setup"].any() or len(shop.changeovers))
        order, path, shifted = np.zeros((3, count + 1), np.int64)
        self._graph = Graph(
            operations, first_on, order, shop.steps, shop.changeovers, shop.eligible, has_setups
        )
        tenure = _TENURE + len(self._blocks) // len(timing.machines)
        state = records(_STATE, shortest=[self.makespan], tenure=[tenure])
        self._walk = _Walk(
            state,
            np.zeros(2, _MOVE),
            np.zeros(_TABU_CELLS, np.int64),
            path,
            shifted,
            np.zeros(count),
            operations.copy(),
            first_on.copy(),
            new_chance(rng),
        )

    def advance(self, steps: int, cooled: float) -> None:
        _search(self._graph, self._walk, steps)
        self.makespan = float(self._walk.state["shortest"][0])

    def plan_maker(self) -> Callable[[], Plan]:
        return partial(self._plan, self._walk.best_operations[:-1].copy())

    def _plan(self, operations: Array) -> Plan:
        arcs = operations[["job_before", "before"]].tolist()
        sorter = TopologicalSorter({index: set(arc) - {NONE} for index, arc in enumerate(arcs)})
        rows = self._rows.copy()
        rows["machine"] = operations["machine"]
        in_order = rows[list(sorter.static_order())]
        return Plan(self._blocks, runs=rows_to_runs(self._timing, self._blocks, in_order))


def _link(operations: Array, groups: Array, before: str, after: str) -> None:
    """Chains the operations of each group in the order that they were placed."""
    order = np.argsort(groups, kind="stable")
    follows = np.diff(groups[order]) == 0
    operations[before] = operations[after] = NONE
    operations[after][order[:-1][follows]] = order[1:][follows]
    operations[before][order[1:][follows]] = order[:-1][follows]
