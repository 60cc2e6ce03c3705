"""A schedule as decisions of the model, from which the solver can start."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel

from sched_core.checker.pieces import piece_times
from sched_core.methods.exact.formulation import Formulation, Slot, Task
from sched_core.methods.exact.smallest_blocks import cut_into_smallest
from sched_core.methods.exact.step_graph import PlacedStep, numbering
from sched_core.model.plan import Plan
from sched_core.model.schedule import Schedule
from sched_core.model.shop import Shop
from sched_core.timing.schedule import schedule_plan, with_runs

_SlotsByBlock = dict[tuple[str | None, int | None], list[Slot]]


class _Turn(NamedTuple):
    """A task's place in a schedule. Turns sort in running order."""

    row: int
    piece: int
    start: float
    end: float


def fixed_model(cp: Formulation, shop: Shop, plan: Plan) -> CpModel:
    """A copy of the model in which only the plan's times are left to find."""
    if cp.outline.in_smallest_blocks:
        plan = cut_into_smallest(shop, with_runs(shop, plan), sorted(cp.outline.in_smallest_blocks))
    model = cp.model.clone()
    for condition in _decisions(cp, shop, schedule_plan(shop, plan)):
        model.add(condition)
    return model


def _decisions(cp: Formulation, shop: Shop, schedule: Schedule) -> Iterator[Any]:
    """Conditions that fix the schedule's blocks, machines, orders and maintenance, but no time."""
    slots_of: _SlotsByBlock = {}
    for name, slots in cp.slots.items():
        sizes = [block.size for block in schedule.blocks if block.product == name]
        if not cp.outline.graphs[name].steps:
            continue
        if len(sizes) > cp.outline.blocks[name]:
            yield False
            return
        if name in cp.outline.piecewise:
            groups = [slots[low:high] for low, high in pairwise([0, *accumulate(sizes)])]
            yield from (slot.joined == (n > 0) for own in groups for n, slot in enumerate(own))
        else:
            groups = [[slot] for slot in slots]
            yield from (slot.size == size for slot, size in zip(slots, sizes, strict=False))
        slots_of |= {(name, number): own for number, own in enumerate(groups, 1)}
    latest: dict[str, Task] = {}
    for turn, task in sorted(_turns(cp, shop, schedule, slots_of), key=lambda pair: pair[0]):
        machine = schedule.operations[turn.row].machine
        yield task.on[machine] == 1
        if before := latest.get(machine):
            yield task.begin >= before.leaves
            if machine in cp.outline.sequenced:
                yield cp.arcs.get((machine, before, task), 0) == 1
        latest[machine] = task
        side = None if turn.piece else _maintenance_before(schedule, turn.row, task)
        yield from (flag == (own == side) for own, flag in task.maintained.items())


def _turns(
    cp: Formulation, shop: Shop, schedule: Schedule, slots_of: _SlotsByBlock
) -> Iterator[tuple[_Turn, Task]]:
    named: dict[tuple[object, ...], PlacedStep] = {
        (p.product.name, p.step.part, p.step.number or None, p.place.into): p for p in cp.tasks_of
    }
    turns: dict[tuple[PlacedStep, int | None], list[_Turn]] = defaultdict(list)
    for row, _, starts, ends in piece_times(shop, schedule):
        at = schedule.operations[row]
        count = len(starts) if at.product in cp.outline.piecewise else 1
        own = turns[named[at.product, at.part, at.step, at.into], at.block]
        own += [_Turn(row, n, starts[n], ends[n]) for n in range(count)]
    tasks: dict[tuple[PlacedStep, Slot], list[Task]] = defaultdict(list)
    for task in cp.tasks:
        tasks[task.placed, task.slot].append(task)
    for (placed, block), own in turns.items():
        mode = placed.step.mode_on(schedule.operations[own[0].row].machine)
        if mode and (time := numbering(cp.shop, placed, mode)):
            own.sort(key=attrgetter(time))
        slots = slots_of[placed.product.name, block]
        yield from zip(own, (task for slot in slots for task in tasks[placed, slot]), strict=True)


def _maintenance_before(schedule: Schedule, row: int, task: Task) -> str | None:
    machine = schedule.operations[row].machine
    kinds = [at.kind for at in schedule.operations[max(row - 2, 0) : row] if at.machine == machine]
    if kinds == ["setup", "maintenance"] and "after_setup" in task.maintained:
        return "after_setup"
    is_maintained = kinds[-1:] == ["maintenance"] or kinds == ["maintenance", "setup"]
    return "before_setup" if is_maintained else None
