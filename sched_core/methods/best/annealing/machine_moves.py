"""Moves that change where a task runs, and when machines are maintained."""

import math

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE
from sched_core.methods.best.annealing.sequence_moves import (
    neighbour,
    queue_shift,
    send,
    shares_setup,
)
from sched_core.methods.best.annealing.walk import AFTER, BEFORE, TASK, Walk
from sched_core.methods.chance import below, uniform
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import AFTER_SETUP, BEFORE_SETUP, BY_RULE, SKIP, State
from sched_core.timing.sweep import touch


@inlined
def _nearest_on(state: State, walk: Walk, index: int, machine: int, sign: int) -> int:
    position = walk.rank[index] + sign
    while 0 <= position < state.head[0].tasks:
        task = state.tasks[state.order[position]]
        if task.machine == machine and task.size > 0:
            return int(state.order[position])
        position += sign
    return NONE


@helper
def change_machine(shop: ShopArrays, state: State, walk: Walk, index: int) -> bool:
    """A task goes to another machine: alone, with those that share its setup, or in exchange."""
    task, chance = state.tasks[index], walk.chance
    queue, old = shop.queues[shop.steps[task.step].queue], task.machine
    choices = queue.stop_machine - queue.first_machine
    place = below(chance, choices)
    if shop.eligible[queue.first_machine + place] == old:
        place = (place + 1 + below(chance, choices - 1)) % choices
    machine, drawn = shop.eligible[queue.first_machine + place], uniform(chance)
    if machine == old:
        return False
    sign, before = 2 * below(chance, 2) - 1, task.before
    other = _nearest_on(state, walk, index, machine, sign) if drawn < 0.65 else NONE
    if other != NONE and uniform(chance) < 0.2:
        further = neighbour(state.tasks, state.order[: state.head[0].tasks], walk.rank[other], sign)
        other = other if further == NONE else further
    send(shop, state, index, machine)
    if other != NONE and drawn < 0.4:
        if send(shop, state, other, old) and drawn < 0.15:
            marker = state.order[max(walk.rank[index] - 1, 0)]
            queue_shift(walk, index, TASK, BEFORE, other, TASK).holds = True
            queue_shift(walk, other, TASK, AFTER, marker, TASK).holds = True
    elif other != NONE:
        queue_shift(walk, index, TASK, AFTER if sign > 0 else BEFORE, other, TASK).holds = (
            drawn < 0.55
        )
    while drawn > 0.85 and before != NONE and shares_setup(shop, state, before, index):
        send(shop, state, before, machine)
        before = state.tasks[before].before
    return True


@helper
def change_service(shop: ShopArrays, state: State, walk: Walk, index: int) -> bool:
    """Overrules the maintenance rule before one piece, or leaves that to the rule again."""
    task, now, chance = state.tasks[index], walk.state[0], walk.chance
    specs = shop.machines[min(task.machine, len(shop.machines) - 1)]
    first = shop.steps[task.step].first_service
    if first == NONE or specs.aging == 0 or specs.maintenance == NONE:
        return False
    offset = below(chance, task.size) if below(chance, 2) else 0
    now.service = first + task.first_piece + offset
    now.old_service = state.services[now.service]
    has_sides = offset == 0 and shop.modes[task.mode].on_arrival
    choice = (BY_RULE, SKIP, BEFORE_SETUP, AFTER_SETUP)[below(chance, 3 + has_sides)]
    state.services[now.service] = choice
    touch(state, index)
    return bool(choice != now.old_service)


@inlined
def change_maintenance_delay(state: State, walk: Walk) -> bool:
    state.head[0].maintenance_delay *= math.exp(uniform(walk.chance) - 0.5)
    walk.state[0].first = 0
    return True
