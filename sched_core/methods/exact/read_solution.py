"""A solution of the model as a plan."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from sched_core.methods.exact.formulation import Formulation, Slot, Task, Term
from sched_core.model.plan import Block, Plan, Run

Value = Callable[[Term], int]


def read_plan(cp: Formulation, value: Value) -> Plan:
    """The blocks, machines, orders and maintenance of a solution. The timing finds its times."""
    tasks = _in_running_order(cp, value)
    needless = _needless_cuts(cp, tasks, value)
    sizes: dict[str, list[int]] = defaultdict(list)
    blocks: dict[Slot, tuple[int, int]] = {}  # the number of its block, and that block's first unit
    for name, slots in cp.slots.items():
        for slot in slots:
            if value(slot.present):
                if not (value(slot.joined) or slot in needless):
                    sizes[name].append(0)
                    block = len(sizes[name]), value(slot.first)
                blocks[slot] = block
                sizes[name][-1] += value(slot.size)
    runs: list[Run] = []
    latest: dict[str, int] = {}
    for task in tasks:
        run = _run(task, *blocks[task.slot], value)
        at = latest.get(run.machine)
        if at is not None and run == _continuation(runs[at], run.quantity):
            runs[at] = replace(runs[at], quantity=runs[at].quantity + run.quantity)
        else:
            latest[run.machine] = len(runs)
            runs.append(run)
    return Plan(_blocks(cp, sizes, runs), runs=tuple(runs))


def _in_running_order(cp: Formulation, value: Value) -> list[Task]:
    """By start, and work of length 0 by rank. An unsplit lot's pieces all go with its first."""
    turns: dict[Task, tuple[int, bool, int]] = {}
    for task in (task for task in cp.tasks if value(task.present)):
        mode = next(mode for mode, chosen in task.modes if value(chosen))
        if task.follows and value(task.follows[1]) and not mode.stage.split:
            turns[task] = turns[task.follows[0]]
        else:
            turns[task] = value(task.start), mode.time > 0, 0 if mode.time else value(task.rank)
    return sorted(turns, key=turns.__getitem__)


def _needless_cuts(cp: Formulation, tasks: list[Task], value: Value) -> set[Slot]:
    """The smallest blocks that can join the one before without changing any time."""
    needless = {
        slot
        for name in cp.outline.in_smallest_blocks
        for before, slot in pairwise(cp.slots[name])
        if _release(before) == _release(slot)
    }
    latest: dict[str, Task] = {}
    for task in tasks:
        machine = _machine(task, value)
        before, latest[machine] = latest.get(machine), task
        if task.slot in needless and task.opens_slot and task.first:
            follows = before and before.placed is task.placed
            follows = follows and before and before.first + before.pieces == task.first
            if not follows or cp.shop.stages[cp.shop.machines[machine].stage].moves_whole:
                needless.remove(task.slot)
    return needless


def _release(slot: Slot) -> float:
    """Of the smallest block that holds the slot."""
    pack = slot.product.sizes.pack
    first = slot.first - slot.first % pack
    return slot.product.release(first, first + pack)


def _machine(task: Task, value: Value) -> str:
    return next(name for name, on in task.on.items() if value(on))


def _run(task: Task, block: int, first_unit: int, value: Value) -> Run:
    product, place, step = task.slot.product, task.placed.place, task.step
    machine = _machine(task, value)
    pieces = value(task.first) - place.made(first_unit) + 1, value(task.pieces)
    side: Any = next((side for side, flag in task.maintained.items() if value(flag)), None)
    number = step.number or None
    return Run(machine, product.name, block, step.part, number, *pieces, side, place.into)


def _continuation(run: Run, quantity: int) -> Run:
    return replace(run, first=run.first + run.quantity, quantity=quantity, maintenance=None)


def _blocks(cp: Formulation, sizes: dict[str, list[int]], runs: list[Run]) -> tuple[Block, ...]:
    """Products and parts are listed as they start; a product's blocks keep their numbers."""
    started: dict[tuple[str, int], dict[str, None]] = defaultdict(dict)
    for run in runs:
        started[run.product, run.block][run.part or run.product] = None
    for name, own in sizes.items():
        for number in range(1, len(own) + 1):
            started[name, number] |= dict.fromkeys(cp.shop.products[name].parts)
    waiting = {name: enumerate(own, 1) for name, own in sizes.items()}
    blocks = []
    for name, _ in list(started):
        (number, size), parts = next(waiting[name]), cp.shop.products[name].parts
        blocks.append(Block(name, size, tuple(p for p in started[name, number] if p in parts)))
    return tuple(blocks)
