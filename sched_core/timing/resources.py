"""Kernels for tools and crews: how much of each is in use over time, and what still fits.

Tasks take their turn in list order. Each gets the earliest time at which all that it needs is
free throughout, which may be a gap before tasks that came earlier in the list.
"""

import numpy as np

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE
from sched_core.model.calendars import NOISE
from sched_core.model.shop import SLACK
from sched_core.timing.shop_arrays import CalendarRecord, NeedRecord, ShopArrays
from sched_core.timing.state import Flows, State, TaskRecord
from sched_core.timing.uptime import calendar_of, first_window, window_at, work


@inlined
def kept_on(shop: ShopArrays, before: int, need: NeedRecord) -> float:
    """How many of a needed tool are on a machine that last ran the mode `before`."""
    if before != NONE and need.is_tool:
        for number in range(shop.modes[before].first_need, shop.modes[before].stop_need):
            if shop.needs[number].resource == need.resource:
                return float(min(shop.needs[number].in_run, need.in_run))
    return 0.0


@inlined
def mounting_time(shop: ShopArrays, before: int, mode: int) -> float:
    """For the tools that a machine lacks after the mode `before`, or for all after NONE."""
    time = 0.0
    for number in range(shop.modes[mode].first_need, shop.modes[mode].stop_need):
        need = shop.needs[number]
        time += need.mount * (need.in_run - kept_on(shop, before, need))
    return time


@inlined
def _step_at(flows: Flows, resource: int, time: float) -> int:
    """The last step of a profile that begins at or before `time`. It is mostly near the end."""
    low, high = flows.profiles[resource].first, flows.profiles[resource].stop - 1
    for _ in range(4):
        if flows.uses[high].time <= time:
            return int(high)
        high -= 1
    while low < high:
        middle = (low + high + 1) >> 1
        if flows.uses[middle].time <= time:
            low = middle
        else:
            high = middle - 1
    return int(low)


@inlined
def _cut_at(flows: Flows, resource: int, time: float) -> int:
    """Makes a step of the profile begin at `time`, and returns it."""
    index, profile, uses = _step_at(flows, resource, time), flows.profiles[resource], flows.uses
    if uses[index].time == time:
        return index
    for later in range(profile.stop, index, -1):
        uses[later] = uses[later - 1]
    profile.stop += 1
    uses[index + 1].time, uses[index + 1].freed_by = time, NONE
    return index + 1


@helper
def _use(flows: Flows, resource: int, amount: float, start: float, end: float, task: int) -> None:
    if amount <= 0 or end <= start + NOISE:
        return
    if flows.profiles[resource].stop + 2 > flows.profiles[resource].limit:
        flows.pool[0].has_overflowed = True
        return
    first = _cut_at(flows, resource, start)
    stop = _cut_at(flows, resource, end)
    for index in range(first, stop):
        flows.uses[index].amount += amount
    flows.uses[stop].freed_by = task


@inlined
def _setup_end(shop: ShopArrays, task: TaskRecord) -> float:
    calendar = shop.calendars[calendar_of(shop, task.mode, task.machine, True)]
    window = first_window(shop.windows, calendar, task.setup_start)
    return work(shop.windows, calendar, window, task.setup_start, task.setup)[1]


@inlined
def _tool_times(shop: ShopArrays, state: State, task: TaskRecord) -> tuple[float, float, int]:
    """From when a task holds the tools that stay on and the others, and the mode that left them."""
    before, brought = state.tasks[task.before], task.setup_start if task.setup > 0 else task.start
    kept = max(before.end, shop.machines[task.machine].free_from)
    return kept, brought, before.mode if task.keeps_tools else NONE


@helper
def take_resources(shop: ShopArrays, state: State, flows: Flows, index: int) -> None:
    """Adds a timed task to the profiles. Its people are free while it pauses, but not its tools."""
    task = state.tasks[index]
    for number in range(shop.modes[task.mode].first_need, shop.modes[task.mode].stop_need):
        need = shop.needs[number]
        if need.is_scarce and need.is_tool:
            since, brought, before = _tool_times(shop, state, task)
            kept = kept_on(shop, before, need)
            _use(flows, need.resource, kept, since, task.end, index)
            _use(flows, need.resource, need.in_run - kept, brought, task.end, index)
            continue
        for in_setup in (True, False):
            amount = need.in_setup if in_setup else need.in_run
            if not need.is_scarce or amount == 0 or (in_setup and task.setup == 0):
                continue
            start = task.setup_start if in_setup else task.start
            end = _setup_end(shop, task) if in_setup else task.end
            calendar = shop.calendars[calendar_of(shop, task.mode, task.machine, in_setup)]
            window = first_window(shop.windows, calendar, start)
            while start < end:
                down, up = window_at(shop.windows, calendar, window)
                _use(flows, need.resource, amount, start, min(down, end), index)
                start, window = up, window + 1


@helper
def free_resources(shop: ShopArrays, flows: Flows) -> None:
    """Empties the profiles, but for the tools on machines that are still busy at the start."""
    for profile in flows.profiles:
        use, profile.stop = flows.uses[profile.first], profile.first + 1
        use.time, use.amount, use.freed_by = -np.inf, 0.0, NONE
    for machine in shop.machines:
        if machine.free_from > 0 and machine.first_mode != NONE:
            mode = shop.modes[machine.first_mode]
            for need in shop.needs[mode.first_need : mode.stop_need]:
                if need.is_tool and need.is_scarce:
                    _use(flows, need.resource, need.in_run, 0.0, machine.free_from, NONE)


@inlined
def _works_within(shop: ShopArrays, calendar: CalendarRecord, start: float, end: float) -> bool:
    if end <= start + NOISE:
        return False
    down, up = window_at(
        shop.windows, calendar, first_window(shop.windows, calendar, start + NOISE)
    )
    return down > start + NOISE or up < end - NOISE


@helper
def _last_clash(
    shop: ShopArrays, flows: Flows, resource: int, amount: float, start: float, end: float, own: int
) -> tuple[float, int]:
    """The end of the last stretch in which `amount` more is too much, and the task that ends it.

    That is 0 if there is none. Only the times count at which the calendar `own` is up, or with
    NONE all. A crew may be too small in some shifts only.
    """
    profile, uses, levels = flows.profiles[resource], flows.uses, shop.resources[resource]
    index = _step_at(flows, resource, end) if amount > 0 else profile.first
    index = min(index, profile.stop - 2)  # nothing is in use in the last step, or in the first
    while index > profile.first and uses[index + 1].time > start:
        use, after, index = uses[index], uses[index + 1], index - 1
        low, high, level = max(use.time, start), min(after.time, end), levels.first_level
        if use.amount <= SLACK or high <= low + NOISE:
            continue
        while level < levels.stop_level and shop.levels[level].size < use.amount + amount - SLACK:
            level += 1
        if level == levels.stop_level:
            if own == NONE or _works_within(shop, shop.calendars[own], low, high):
                return after.time, int(after.freed_by)
        elif own != NONE:
            short, clash = shop.calendars[shop.levels[level].calendar], 0.0
            window = first_window(shop.windows, short, low)
            down, up = window_at(shop.windows, short, window)
            while down < high:
                if _works_within(shop, shop.calendars[own], max(down, low), min(up, high)):
                    clash = min(up, after.time)
                window += 1
                down, up = window_at(shop.windows, short, window)
            if clash > 0:
                return clash, int(after.freed_by)
    return 0.0, NONE


@inlined
def tools_must_go(shop: ShopArrays, state: State, flows: Flows, task: TaskRecord) -> bool:
    """Whether a tool that a timed task would keep on its machine is used elsewhere meanwhile."""
    since, _, before = _tool_times(shop, state, task)
    for number in range(shop.modes[task.mode].first_need, shop.modes[task.mode].stop_need):
        need = shop.needs[number]
        kept = kept_on(shop, before, need) if need.is_scarce else 0.0
        if kept and _last_clash(shop, flows, need.resource, kept, since, task.end, NONE)[0] > 0:
            return True
    return False


@inlined
def find_clashes(
    shop: ShopArrays, state: State, flows: Flows, task: TaskRecord
) -> tuple[float, float]:
    """The times before which a timed task's setup and its run cannot begin; 0 where they fit.

    Notes the task that it has to wait for.
    """
    setup_from = run_from = 0.0
    for number in range(shop.modes[task.mode].first_need, shop.modes[task.mode].stop_need):
        need = shop.needs[number]
        for in_setup in (True, False):
            amount = need.in_setup if in_setup else need.in_run
            start, end, own = task.start, task.end, NONE
            if not need.is_scarce or (in_setup and not need.is_tool and task.setup == 0):
                continue
            if need.is_tool:
                start, amount = _tool_times(shop, state, task)[1], amount if in_setup else 0.0
            elif amount > 0:
                own = calendar_of(shop, task.mode, task.machine, in_setup)
                if in_setup:
                    start, end = task.setup_start, _setup_end(shop, task)
            clash, holder = _last_clash(shop, flows, need.resource, amount, start, end, own)
            if clash > max(setup_from, run_from):
                task.awaited = holder
            run_from = max(run_from, clash)
            if in_setup:
                setup_from = max(setup_from, clash)
    return setup_from, run_from


@inlined
def tools_free_from(shop: ShopArrays, flows: Flows, before: int, mode: int) -> float:
    """When the tools of which there is one, and which a machine lacks, are last in use."""
    time = 0.0
    for number in range(shop.modes[mode].first_need, shop.modes[mode].stop_need):
        need = shop.needs[number]
        if need.is_tool and need.is_scarce and kept_on(shop, before, need) == 0:
            level = shop.levels[shop.resources[need.resource].first_level]
            if level.size == need.in_run:
                time = max(time, flows.uses[flows.profiles[need.resource].stop - 1].time)
    return time
