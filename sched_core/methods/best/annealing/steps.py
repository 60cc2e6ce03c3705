"""Simulated annealing on the schedule itself: blocks, sizes, machines, sequences and maintenance.

A move changes the list of tasks a little. Only what the change reaches is timed again, and a move
that is refused is undone from a log. Beside the objective, the cost counts a little of the other
machines' ends and of the setup time, which gives flat stretches a slope. The temperature can
steer itself so that a set share of the worse moves is accepted. The moves that have lately gained
most for their work are tried most.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_core.jit.by_reference import by_reference
from sched_core.jit.compiled import helper, inlined, kernel, shared
from sched_core.jit.records import NONE, Ints, Records
from sched_core.methods.best.annealing import walk as kinds
from sched_core.methods.best.annealing.block_moves import merge, resize, split, undo_blocks
from sched_core.methods.best.annealing.critical_tasks import trace_path
from sched_core.methods.best.annealing.machine_moves import (
    change_machine,
    change_maintenance_delay,
    change_service,
)
from sched_core.methods.best.annealing.relisting import keeps_block_order, shift, sort_by_start
from sched_core.methods.best.annealing.sequence_moves import (
    join_setups,
    jump_queue,
    link_blocks,
    pass_neighbours,
    reorder_blocks,
    reorder_parts,
)
from sched_core.methods.best.annealing.walk import BLOCK, LOT, PRODUCT, RUN, TASK, Walk
from sched_core.methods.best.vectors import copy_into
from sched_core.methods.chance import below, uniform
from sched_core.model.objective import compare, meets
from sched_core.timing.completion import judge
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import BlockRecord, Flows, HeadRecord, ProductState, State, TaskRecord
from sched_core.timing.sweep import BLOCKED, forget_times, sweep

_MOST_PASSES = 6  # after which blocked lots are taken to wait for each other for ever
_PICKS_PER_SPLIT_LOT, _MOST_PICKS = 2, 30
_TRIES_PER_PATH = 16  # before it turns to another late order
_TRIES_PER_UPDATE = 500
_MEMORY = 0.97  # what is left of a move's record after an update
_OVERHEAD = 20  # the work of making any move, in tasks timed

shared(meets, compare)


@by_reference
class Best(NamedTuple):
    """The parts of the best `State` that decide its schedule."""

    head: Records[HeadRecord]
    blocks: Records[BlockRecord]
    tasks: Records[TaskRecord]
    order: Ints
    services: Ints
    products: Records[ProductState]


@inlined
def _draw_move(walk: Walk) -> int:
    number, drawn = 0, uniform(walk.chance) * walk.moves[len(walk.moves) - 1].odds
    while walk.moves[number].odds <= drawn:
        number += 1
    return number


@inlined
def _note_outcome(walk: Walk, timed: int, gain: float) -> None:
    now = walk.state[0]
    move = walk.moves[now.move]
    move.work, now.tries = move.work + timed + _OVERHEAD, now.tries + 1
    move.gain += gain**0.5  # so that a lucky stroke does not outweigh steady gains
    if now.tries % _TRIES_PER_UPDATE == 0:
        _update_odds(walk)


@helper
def _update_odds(walk: Walk) -> None:
    gain = work = 1e-30
    for move in walk.moves:
        gain, work = gain + move.gain, work + move.work
    total, trust = 0.0, 0.01 * work
    for move in walk.moves:
        merit = (move.gain * work / gain + trust) / (move.work + trust)
        total += move.prior * max(merit, walk.state[0].least_odds)
        move.odds, move.gain, move.work = total, move.gain * _MEMORY, move.work * _MEMORY


@inlined
def _pick_task(state: State, walk: Walk, is_critical: bool) -> int:
    """A split lot's pieces are picked as seldom as a few lots, however many they are."""
    now, chance, index = walk.state[0], walk.chance, 0
    for _ in range(_MOST_PICKS):
        if now.path and is_critical:
            index = walk.path[below(chance, now.path)]
        else:
            index = state.order[below(chance, state.head[0].tasks)]
        lot = state.tasks[index].lot
        if lot == index or below(chance, state.tasks[lot].size) < _PICKS_PER_SPLIT_LOT:
            break
    return int(index)


@helper
def _make_move(shop: ShopArrays, state: State, walk: Walk) -> bool:
    """Tries a random move. False if that came to nothing."""
    now = walk.state[0]
    now.move = _draw_move(walk)
    kind, index = (
        walk.moves[now.move].kind,
        _pick_task(state, walk, walk.moves[now.move].is_critical),
    )
    task = state.tasks[index]
    if task.size == 0 or task.machine == len(shop.machines):
        return False
    if kind == kinds.MOVE_LOT and now.is_coarse:
        is_made = reorder_parts(shop, state, walk, index)
    elif kind == kinds.MOVE_BLOCK and now.is_coarse:
        is_made = reorder_blocks(shop, state, walk, index)
    elif kind <= kinds.MOVE_BLOCK:
        wider = BLOCK if uniform(walk.chance) < 0.7 else PRODUCT
        group = (TASK, TASK, RUN, LOT, wider)[kind]
        is_made = pass_neighbours(shop, state, walk, index, group, kind == kinds.SWAP_NEIGHBOURS)
    elif kind == kinds.JOIN_SETUPS:
        is_made = join_setups(shop, state, walk, index)
    elif kind == kinds.LINK_BLOCKS:
        is_made = link_blocks(shop, state, walk, index)
    elif kind == kinds.CHANGE_MACHINE:
        is_made = change_machine(shop, state, walk, index)
    elif kind == kinds.JUMP_QUEUE:
        is_made = jump_queue(state, walk, index)
    elif kind == kinds.RESIZE:
        is_made = resize(shop, state, walk, task.block)
    elif kind == kinds.SPLIT:
        is_made = split(shop, state, walk, task.block)
    elif kind == kinds.MERGE:
        is_made = merge(shop, state, walk, task.block)
    elif kind == kinds.SERVICE:
        is_made = change_service(shop, state, walk, index)
    else:
        is_made = change_maintenance_delay(state, walk)
    for number in range(now.shifts):
        shift(shop, state, walk, walk.shifts[number])
    for index in state.saved_at[: state.head[0].saved]:
        now.first = min(now.first, walk.rank[index])
    return is_made and (state.head[0].saved > 0 or now.first == 0)


@helper
def _breaks_block_order(shop: ShopArrays, state: State, walk: Walk, moved: int) -> bool:
    """Looks at the products of the first `moved` saved tasks, and of any on a new machine."""
    head = state.head[0]
    for number in range(head.saved if shop.rules[0].keeps_block_order else 0):
        task = state.tasks[state.saved_at[number]]
        if not task.keeps_order or (
            number >= moved and task.machine == state.saved[number].machine
        ):
            continue
        known = state.products[task.product]
        if known.blocks > 1 and known.checked != head.stamp:
            known.checked = head.stamp
            if not keeps_block_order(shop, state, walk, task.product):
                return True
    return False


@helper
def _clean_cut(shop: ShopArrays, state: State, walk: Walk, first: int) -> int:
    """The last position up to `first` before which no machine stays blocked."""
    cut = reach = 0
    for position in range(first + 1):
        cut = position if reach <= position else cut
        task = state.tasks[state.order[min(position, state.head[0].tasks - 1)]]
        if task.size > 0 and shop.modes[task.mode].blocks:
            reach = max(reach, walk.rank[task.consumer] + 1)
    return cut


@inlined
def _begin(state: State, flows: Flows | None, walk: Walk) -> None:
    head, now = state.head[0], walk.state[0]
    head.stamp, head.saved = head.stamp + 1, 0
    now.first, now.stop, now.shifts, now.saved_blocks = head.tasks, 0, 0, 0
    now.product = now.service = NONE
    now.old_tasks, now.old_blocks, now.old_maintenance_delay = (
        head.tasks,
        head.blocks,
        head.maintenance_delay,
    )
    if flows is not None:
        now.old_segments = flows.pool[0].used


@inlined
def _undo(state: State, flows: Flows | None, walk: Walk) -> None:
    head, now = state.head[0], walk.state[0]
    for number in range(head.saved):
        state.tasks[state.saved_at[number]] = state.saved[number]
    for position in range(now.first, min(now.stop, now.old_tasks)):
        state.order[position] = walk.kept_order[position]
        walk.rank[walk.kept_order[position]] = position
    undo_blocks(state, walk)
    head.tasks, head.blocks, head.maintenance_delay = (
        now.old_tasks,
        now.old_blocks,
        now.old_maintenance_delay,
    )
    if now.service != NONE:
        state.services[now.service] = now.old_service
    if flows is not None:
        flows.pool[0].used, flows.pool[0].has_overflowed = now.old_segments, False


@inlined
def _setup_time(state: State, walk: Walk, is_afresh: bool) -> float:
    total = 0.0 if is_afresh else walk.state[0].setup_time
    for index in state.order[: state.head[0].tasks * is_afresh]:
        total += state.tasks[index].setup * (state.tasks[index].size > 0)
    for number in range(state.head[0].saved):
        new, old = state.tasks[state.saved_at[number]], state.saved[number]
        total += new.setup * (new.size > 0) - old.setup * (old.size > 0)
    return float(total)


@inlined
def _cost(state: State, walk: Walk, setup_time: float) -> float:
    head, now, ends = state.head[0], walk.state[0], 0.0
    for machine in state.machines[:-1]:
        share = state.tasks[machine.last].end / (head.makespan + 1e-9)
        ends += share * share * share * share
    ends = head.makespan * math.sqrt(math.sqrt(ends / (len(state.machines) - 1)))
    cost = head.makespan + now.ends_weight * ends + now.setup_weight * setup_time
    return float(head.tardiness + now.makespan_weight * (cost + now.block_weight * head.blocks))


@inlined
def _score(state: State, setup_time: float) -> tuple[float, float, float, float]:
    """The figures of a `Score`."""
    head = state.head[0]
    return head.tardiness, head.makespan, setup_time, float(head.blocks)


@inlined
def _loses_ground(state: State, walk: Walk) -> bool:
    """Whether a move hurts the goal that is still open. Only such moves steer the temperature."""
    head, now = state.head[0], walk.state[0]
    if now.tardiness > now.tardiness_bound:
        return not meets(head.tardiness, now.tardiness)
    return compare((head.tardiness, head.makespan), (now.tardiness, now.makespan)) > 0


@helper
def _keep(state: State, walk: Walk, best: Best, is_best: bool) -> None:
    head, now = state.head[0], walk.state[0]
    now.tardiness, now.makespan = head.tardiness, head.makespan
    for position in range(now.first, min(now.stop, head.tasks)):
        walk.kept_order[position] = state.order[position]
    for known in state.products:
        known.tardiness, known.end = known.new_tardiness, known.new_end
    if is_best:
        now.has_improved, best.head[0] = True, head
        copy_into(_score(state, now.setup_time), walk.best)
        for position in range(head.tasks):
            index = best.order[position] = state.order[position]
            best.tasks[index] = state.tasks[index]
        copy_into(state.blocks, best.blocks)
        copy_into(state.services, best.services)
        copy_into(state.products, best.products)


@inlined
def _is_stale(flows: Flows | None, walk: Walk) -> bool:
    """Whether it is time to sort the list again, or to clear the pool of old segments."""
    if flows is not None and flows.pool[0].used > 0.7 * len(flows.segments):
        return True
    return bool(walk.state[0].accepted >= walk.state[0].sort_after)


@inlined
def _split_penalty(state: State, walk: Walk) -> float:
    """What a split adds to the cost, or a merge takes off, in multiples of the temperature.

    A split in place costs nothing else, so without this the blocks would swamp the list.
    """
    now, change = walk.state[0], state.head[0].blocks - walk.state[0].old_blocks
    if change == 0:
        return 0.0
    fewer = state.products[now.product].blocks - (change > 0)
    return float(change * now.split_penalty * math.log(fewer))


@inlined
def _retime(shop: ShopArrays, state: State, flows: Flows | None, walk: Walk, passes: int) -> int:
    first, outcome = min(walk.state[0].first, state.head[0].tasks), BLOCKED
    if shop.rules[0].has_blocking:
        first = _clean_cut(shop, state, walk, first)
    for number in range(passes):
        outcome = sweep(shop, state, flows, first, number == 0)
        if outcome != BLOCKED:
            break
    return outcome


@kernel
def anneal(
    shop: ShopArrays, state: State, flows: Flows | None, walk: Walk, best: Best, steps: int
) -> None:
    """Takes some steps. Now and then one of them times everything afresh instead of moving."""
    head, now = state.head[0], walk.state[0]
    for _ in range(steps):
        _begin(state, flows, walk)
        # In a list that is sorted anew, an open task might choose against the block order.
        head.keeps_machines = is_afresh = _is_stale(flows, walk)
        if is_afresh:
            if not now.is_coarse:
                sort_by_start(state, walk)
            forget_times(state, flows)
            now.first = now.accepted = 0
        elif not _make_move(shop, state, walk):
            _undo(state, flows, walk)
            continue
        odds = -math.log(1 - uniform(walk.chance)) - _split_penalty(state, walk)
        allowed, moved = 1e-12 * now.cost + now.temperature * odds, head.saved
        outcome = _retime(shop, state, flows, walk, head.tasks + 2 if is_afresh else _MOST_PASSES)
        cost, setup_time, is_best, is_worse = np.inf, 0.0, False, False
        if outcome != BLOCKED:
            judge(shop, state, flows, is_afresh)
            setup_time = _setup_time(state, walk, is_afresh)
            cost = _cost(state, walk, setup_time)
            is_best = compare(_score(state, setup_time), walk.best) < 0
            is_worse = cost > now.cost and _loses_ground(state, walk)
        if is_afresh and not cost < np.inf:
            return  # the pool of segments is too small
        if not is_afresh:
            is_taken = is_best or cost - now.cost <= allowed
            now.temperature *= 1 + now.steering * (now.acceptance - is_taken) * is_worse
            is_taken = is_taken and not _breaks_block_order(shop, state, walk, moved)
            _note_outcome(walk, head.saved, max(now.cost - cost, 0.0) if is_taken else 0.0)
            if not is_taken:
                _undo(state, flows, walk)
                if now.tries % _TRIES_PER_PATH == 0 and now.tardiness > 0:
                    trace_path(shop, state, walk)
                continue
        now.cost, now.setup_time, now.accepted = cost, setup_time, now.accepted + 1
        _keep(state, walk, best, is_best)
        trace_path(shop, state, walk)
