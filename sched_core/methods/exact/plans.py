"""A solution of the model as a plan, and a schedule as decisions of the model."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from sched_core.checker.pieces import piece_times
from sched_core.methods.exact.canvas import Canvas, Slot, Task, Term
from sched_core.methods.exact.flow import numbering
from sched_core.model.plan import Block, Plan, Run
from sched_core.model.problem import Problem
from sched_core.model.schedule import Schedule
from sched_core.model.shop import Step

Value = Callable[[Term], int]


def read_plan(canvas: Canvas, value: Value) -> Plan:
    """The blocks, machines, orders and maintenance of a solution. The timing finds its times."""
    sizes: dict[str, list[int]] = defaultdict(list)
    places: dict[Slot, tuple[int, int]] = {}  # its block, and that block's units before it
    for name, slots in canvas.slots.items():
        for slot in slots:
            if value(slot.present):
                sizes[name] += [] if value(slot.joined) else [0]
                places[slot] = len(sizes[name]), sizes[name][-1]
                sizes[name][-1] += value(slot.size)
    tasks = [task for task in canvas.tasks if task.slot in places]
    tasks.sort(key=lambda t: (value(t.start), t.rank is None, t.rank is not None and value(t.rank)))
    runs: list[Run] = []
    for task in tasks:
        run = _run(task, *places[task.slot], value)
        if runs and run == _continuation(runs[-1], run.quantity):
            run = replace(runs[-1], quantity=runs.pop().quantity + run.quantity)
        runs.append(run)
    return Plan(_blocks(sizes, runs), runs=tuple(runs))


def _run(task: Task, block: int, units_before: int, value: Value) -> Run:
    product, step = task.slot.product, task.step
    quantity = product.parts[step.part] if step.part else 1
    machine = next(name for name, on in task.on.items() if value(on))
    first = units_before * quantity + task.piece + 1
    count = value(task.slot.size) * quantity // len(task.slot.tasks[step])
    side: Any = next((side for side, flag in task.maintained.items() if value(flag)), None)
    return Run(machine, product.name, block, step.part, step.number or None, first, count, side)


def _continuation(run: Run, quantity: int) -> Run:
    return replace(run, first=run.first + run.quantity, quantity=quantity, maintenance=None)


def _blocks(sizes: dict[str, list[int]], runs: list[Run]) -> tuple[Block, ...]:
    """Products and parts are listed as they start; a product's blocks keep their numbers."""
    orders: dict[tuple[str, int], dict[str, None]] = defaultdict(dict)
    for run in runs:
        if run.part:
            orders[run.product, run.block][run.part] = None
    waiting = {name: enumerate(own, 1) for name, own in sizes.items()}
    numbered = [(name, *next(waiting[name])) for name, _ in orders]
    return tuple(Block(name, size, tuple(orders[name, number])) for name, number, size in numbered)


class _Turn(NamedTuple):
    """A task's place in a schedule. Turns sort in running order."""

    row: int
    piece: int
    start: float
    end: float


def decisions(canvas: Canvas, problem: Problem, schedule: Schedule) -> Iterator[Any]:
    """Conditions that fix the schedule's blocks, machines, orders and maintenance, but no time."""
    slots_of: dict[tuple[str | None, int | None], list[Slot]] = {}
    for name, slots in canvas.slots.items():
        sizes = [block.size for block in schedule.blocks if block.product == name]
        if len(sizes) > canvas.outline.blocks[name]:
            yield False
            return
        if name in canvas.outline.piecewise:
            groups = [slots[low:high] for low, high in pairwise([0, *accumulate(sizes)])]
            yield from (slot.joined == (n > 0) for own in groups for n, slot in enumerate(own))
        else:
            groups = [[slot] for slot in slots]
            yield from (slot.size == size for slot, size in zip(slots, sizes, strict=False))
        slots_of |= {(name, number): own for number, own in enumerate(groups, 1)}
    latest: dict[str, Task] = {}
    for turn, task in sorted(_turns(canvas, problem, schedule, slots_of), key=lambda p: p[0]):
        machine = schedule.operations[turn.row].machine
        yield task.on[machine] == 1
        if before := latest.get(machine):
            yield task.begin >= before.release
            if machine in canvas.outline.sequenced:
                yield canvas.arcs.get((machine, before, task), 0) == 1
        latest[machine] = task
        side = None if turn.piece else _maintenance_before(schedule, turn.row, task)
        yield from (flag == (own == side) for own, flag in task.maintained.items())


def _turns(
    canvas: Canvas,
    problem: Problem,
    schedule: Schedule,
    slots_of: dict[tuple[str | None, int | None], list[Slot]],
) -> Iterator[tuple[_Turn, Task]]:
    turns: dict[tuple[str | None, int | None, Step | None], list[_Turn]] = defaultdict(list)
    for row, _, starts, ends in piece_times(problem, schedule):
        at = schedule.operations[row]
        product = canvas.shop.products[at.product or ""]
        step = canvas.shop.routes[at.part][(at.step or 1) - 1] if at.part else product.assembly
        count = len(starts) if product.name in canvas.outline.piecewise else 1
        turns[at.product, at.block, step] += [
            _Turn(row, n, starts[n], ends[n]) for n in range(count)
        ]
    for (name, block, step), own in turns.items():
        assert step is not None
        slots = slots_of[name, block]
        if time := numbering(canvas.shop, slots[0].product, step):
            own.sort(key=attrgetter(time))
        yield from zip(own, (task for slot in slots for task in slot.tasks[step]), strict=True)


def _maintenance_before(schedule: Schedule, row: int, task: Task) -> str | None:
    machine = schedule.operations[row].machine
    kinds = [at.kind for at in schedule.operations[max(row - 2, 0) : row] if at.machine == machine]
    if kinds == ["setup", "maintenance"] and "after_setup" in task.maintained:
        return "after_setup"
    is_maintained = kinds[-1:] == ["maintenance"] or kinds == ["maintenance", "setup"]
    return "before_setup" if is_maintained else None
