"""Kernels that put a task next on its machine, as early as the rules allow."""

import numpy as np

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE, Records
from sched_core.timing.resources import (
    find_clashes,
    mounting_time,
    take_resources,
    tools_free_from,
    tools_must_go,
)
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import SKIP, Flows, State, TaskRecord
from sched_core.timing.uneven import run_unevenly
from sched_core.timing.uptime import calendar_of, first_window, work


@inlined
def setup_time(shop: ShopArrays, before: int, mode: int, machine: int) -> float:
    """From one mode, or from NONE, to another, tools apart."""
    column = shop.modes[mode].changeover_column
    if (
        column != NONE
        and before != NONE
        and before != mode
        and shop.modes[before].changeover_row != NONE
    ):
        row = shop.modes[before].changeover_row + shop.machines[machine].changeover_shift
        changeover = shop.changeovers[row + column]
        if changeover >= 0:
            return float(changeover)
    return float(shop.modes[mode].setup * (before != mode))


@inlined
def _run_evenly(
    shop: ShopArrays, state: State, task: TaskRecord, free: float, setup: float, run_from: float
) -> bool:
    """Runs a lot that nothing interrupts, from three of its pieces.

    Arrivals are convex in the piece number, so any piece ends after either an unbroken run from
    the start or its own arrival.
    """
    mode, first, kit, last, index = shop.modes[task.mode], task.release, 0.0, 0.0, task.first_feed
    while index != NONE:
        feed = state.tasks[index]
        first, kit, last = max(first, feed.first), max(kit, feed.kit), max(last, feed.last)
        index = feed.next_feed
    time, wait, on_arrival = (
        mode.time / shop.machines[task.machine].speed,
        mode.wait,
        mode.on_arrival,
    )
    setup_start = max(free, first * on_arrival)
    start = max(setup_start + setup, first, run_from)
    end = max(start + task.size * time, last + time)
    last, kit = end + wait, max(start + task.kit_size * time, kit + time) + wait
    first = kit if task.ends_place else start + time + wait
    first, kit = max(first, last * mode.moves_whole), max(kit, last * mode.moves_whole)
    has_changed = (first != task.first) | (kit != task.kit) | (last != task.last)
    task.start, task.end, task.first, task.kit, task.last = start, end, first, kit, last
    task.setup_start = setup_start
    task.taken = setup_start if on_arrival & (setup > 0) else start
    if len(state.rows):
        _record_lot(state, task, setup_start)
    return bool(has_changed)


@helper
def _record_lot(state: State, task: TaskRecord, setup_start: float) -> None:
    row = state.rows[state.head[0].rows]
    state.head[0].rows += 1
    row.lot, row.machine, row.first, row.quantity = task.lot, task.machine, 0, task.size
    row.setup_start, row.setup_end = setup_start, setup_start + task.setup
    row.start, row.end, row.service = task.start, task.end, SKIP


@helper
def _run_with_needs(shop: ShopArrays, state: State, flows: Flows, index: int) -> bool:
    """Runs a lot again and again, each time later, until its tools and people are free for it.

    Tools stay on the machine if that saves time, and no task before it in the list has them.
    """
    task, head, pool = state.tasks[index], state.head[0], flows.pool[0]
    before, machine = state.tasks[task.before], state.machines[task.machine]
    anew = shop.modes[task.mode].setup if before.mode == task.mode else task.setup
    anew += mounting_time(shop, NONE, task.mode)
    task.setup += mounting_time(shop, before.mode, task.mode)
    task.keeps_tools = task.setup < anew
    arrivals, flow = (task.first, task.kit, task.last), (task.first_segment, task.stop_segment)
    filled, setup_from, run_from = (head.rows, machine.last_row, pool.used), 0.0, 0.0
    while True:
        if task.is_even:
            free = max(before.free, setup_from)
            has_changed = _run_evenly(shop, state, task, free, task.setup, run_from)
        else:
            has_changed = run_unevenly(shop, state, flows, task, setup_from, run_from)
        if task.keeps_tools and tools_must_go(shop, state, flows, task):
            task.keeps_tools, task.setup = False, anew
        else:
            setup_clash, run_clash = find_clashes(shop, state, flows, task)
            if run_clash == 0 or pool.has_overflowed:
                take_resources(shop, state, flows, index)
                return has_changed
            setup_from, run_from = max(setup_from, setup_clash), max(run_from, run_clash)
        (task.first, task.kit, task.last), (task.first_segment, task.stop_segment) = arrivals, flow
        head.rows, machine.last_row, pool.used = filled


@inlined
def place_task(shop: ShopArrays, state: State, flows: Flows | None, index: int) -> bool:
    """Times a task whose machine is chosen. True if its pieces arrive otherwise than before."""
    task = state.tasks[index]
    machine = state.machines[task.machine]
    last = machine.last
    before = state.tasks[last]
    free, setup = before.free, setup_time(shop, before.mode, task.mode, task.machine)
    task.before, task.setup, machine.last = last, setup, index
    if flows is not None:
        task.awaited = NONE
    if flows is not None and shop.modes[task.mode].first_need < shop.modes[task.mode].stop_need:
        has_changed = _run_with_needs(shop, state, flows, index)
    elif flows is not None and not task.is_even:
        has_changed = run_unevenly(shop, state, flows, task, 0.0, 0.0)
    else:
        has_changed = _run_evenly(shop, state, task, free, setup, 0.0)
    task.free = max(task.end, task.leaves)
    return has_changed


@inlined
def blocked_by(shop: ShopArrays, tasks: Records[TaskRecord], task: TaskRecord) -> int:
    """The task whose machine is blocked until this one takes the lot, or NONE."""
    feed = task.first_feed
    if feed == NONE or tasks[feed].size == 0 or not shop.modes[tasks[feed].mode].blocks:
        return NONE
    return int(feed)


@inlined
def choose_machine(
    shop: ShopArrays,
    state: State,
    flows: Flows | None,
    task: TaskRecord,
    first_mode: int,
    stop_mode: int,
    splits: bool,
) -> None:
    """Sends a task where it would end first, with setup, wear and downtime. Ties waste least.

    Modes that split are among the choices only with `splits`.
    """
    ready, index = task.release, state.tasks[task.lot].first_feed
    while index != NONE:
        ready = max(ready, state.tasks[index].first * (state.tasks[index].size > 0))
        index = state.tasks[index].next_feed
    earliest, latest_free = np.inf, 0.0
    for number in range(first_mode, stop_mode):
        mode = shop.modes[number]
        if mode.split and not splits:
            continue
        time = mode.time * ((task.size - 1) // mode.load + 1 if mode.load > 1 else task.size)
        if mode.split and task.size > 1:
            time /= mode.stop_machine - mode.first_machine
        for place in range(mode.first_machine, mode.stop_machine):
            candidate = shop.eligible[place]
            specs, before = shop.machines[candidate], state.tasks[state.machines[candidate].last]
            setup, free = setup_time(shop, before.mode, number, candidate), before.free
            if flows is not None and mode.first_need < mode.stop_need:
                setup += mounting_time(shop, before.mode, number)
                free = max(free, tools_free_from(shop, flows, before.mode, number))
            start = max((max(free, ready) if mode.on_arrival else free) + setup, ready)
            length = time / specs.speed * (1 + specs.aging * (before.age + 1))
            end = start + length
            calendar = shop.calendars[calendar_of(shop, number, candidate, False)]
            if flows is not None and calendar.stop_window - calendar.first_window > 1:
                window = first_window(shop.windows, calendar, start - setup)
                end = work(shop.windows, calendar, window, start - setup, setup + length)[1]
            end = end + mode.wait + setup * state.head[0].setup_weight
            if end < earliest or (end == earliest and before.free > latest_free):
                task.mode, task.machine, earliest, latest_free = number, candidate, end, before.free


@helper
def spend_aging_work(shop: ShopArrays, state: State, task: TaskRecord) -> None:
    """Takes a task off the aging work of the stages that it could have run on."""
    for number in range(shop.steps[task.step].first_mode, shop.steps[task.step].stop_mode):
        state.aging_work[shop.modes[number].stage] -= task.size * shop.modes[number].wear_share
