"""Moves one step of one lot to another turn or another machine."""

from typing import NoReturn

from sched_core.editing.placed_blocks import (
    PlacedBlock,
    PlacedTask,
    by_machine,
    leave_maintenance,
    placed_blocks,
)
from sched_core.editing.repair import LotStep, repair_tasks
from sched_core.editing.sequencing import TaskGraph, sequenced
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.schedule import Operation, Schedule
from sched_core.model.words import listed, step_numbers
from sched_core.timing.schedule import schedule_plan


def move_lot(
    problem: Problem,
    plan: Plan,
    operation: Operation,
    machine: str | None = None,
    *,
    before: Operation | None = None,
    after: Operation | None = None,
    schedule: Schedule | None = None,
) -> Plan:
    """Puts the step that `operation` belongs to `before` or `after` another row of the schedule.

    With a `machine` alone, it goes there at its present time. Steps that have to come before or
    after it are taken along as far as they must; all other lots keep their machines and turns.
    The plan's `schedule`, where it is at hand, saves timing it again.
    """
    shop, anchor_row = problem.shop, before or after
    if before and after:
        _refuse("a lot cannot be put both before one row and after another", "Give one of the two")
    if anchor_row and machine not in (None, anchor_row.machine):
        message = f"the row to put it beside runs on {quote(anchor_row.machine)}"
        _refuse(message, f"Choose a row of {quote(machine)}, or give no machine")
    blocks = placed_blocks(shop, schedule or schedule_plan(shop, plan), plan)
    steps = repair_tasks(problem, blocks)
    index, task = _find(steps, operation)
    anchor = _find(steps, anchor_row)[1] if anchor_row else None
    machine = anchor.machine if anchor else machine or task.machine
    old_order = by_machine(blocks)[machine]
    if machine != task.machine:
        steps[index] = _on_machine(problem, blocks, steps[index], task, machine)
    if anchor and anchor is not task:
        task.turn = anchor.turn.just_before if before else anchor.turn.just_after
    if by_machine(blocks)[machine] == old_order:
        return plan

    graph = TaskGraph(shop, steps)
    node = graph.node[task]
    earlier, later = (graph.reached(node, forwards=forwards) for forwards in (False, True))
    if anchor and graph.node[anchor] in (earlier if before else later):
        _refuse_order(problem, steps[index], graph.step[graph.node[anchor]], is_before=bool(before))
    task.leeway = "fixed"
    for other in earlier | later:
        graph.tasks[other].leeway = "earlier" if other in earlier else "later"
    moved, order = sequenced(problem, blocks, graph)
    if anchor and (order.index(node) < order.index(graph.node[anchor])) != bool(before):
        lot = _named(problem, steps[index])
        message = f"with {lot} there, lots would block each other for ever, having no buffer"
        _refuse(f"{message} to wait in", "Choose another place, or move its block")
    return moved


def _find(steps: list[LotStep], row: Operation) -> tuple[int, PlacedTask]:
    """The lot's step that a row belongs to, by its index, and the task."""
    if row.kind == "maintenance":
        _refuse("a maintenance belongs to no lot", "Choose a row of a lot")
    for index, (lot, step, _, tasks) in enumerate(steps):
        name = lot.block.product.name, lot.block.number, step.part, step.number, lot.place.into
        if name != (row.product, row.block, row.part, row.step or 0, row.into):
            continue
        there = [task for task in tasks if task.machine == row.machine]
        if row.first:
            there = [task for task in there if task.first < row.first <= task.stop]
        elif row.kind == "setup":
            there = [task for task in there if task.turn.time >= row.start]
        if there:
            return index, min(there, key=lambda task: task.turn)
    remedy = "Choose among its result's operations"
    raise InputError(Fault("the plan's schedule has no such row", remedy))


def _on_machine(
    problem: Problem, blocks: list[PlacedBlock], own: LotStep, task: PlacedTask, machine: str
) -> LotStep:
    """Moves the task, and with it the rest of a split lot if the machine is of another mode."""
    shop = problem.shop
    if machine not in shop.machines:
        remedy = suggest(machine, shop.machines, "Choose one of the problem's machines")
        _refuse(f"there is no machine {quote(machine)}", remedy)
    if (mode := own.step.mode_on(machine)) is None:
        eligible = listed([quote(name) for name in own.step.machines], most=6)
        _refuse(f"{quote(machine)} cannot do {_named(problem, own)}", f"It runs only on {eligible}")
    leave_maintenance(task, by_machine(blocks)[task.machine])
    target = shop.machines[machine]
    if target.maintenance is None or not target.aging:
        task.maintenance = {}
    task.machine = machine
    if mode is not own.mode:
        task.first, task.stop = 0, own.lot.pieces
        own.tasks[:] = [task]
    return own._replace(mode=mode)


def _refuse_order(
    problem: Problem, moved: LotStep, anchor: LotStep, *, is_before: bool
) -> NoReturn:
    side = "before" if is_before else "after"
    message = f"{_named(problem, moved)} cannot run {side} {_named(problem, anchor)}"
    if moved.lot.block is anchor.lot.block:
        reason = "which makes its pieces" if is_before else "which needs its pieces"
        _refuse(f"{message}, {reason}", f"Put it {'after' if is_before else 'before'} that step")
    remedy = "Move the whole block, or set the block order to free"
    _refuse(f"{message}, as a product's blocks take their turns in order", remedy)


def _named(problem: Problem, own: LotStep) -> str:
    """With the number that the routes table gives the step, as the chart has it."""
    block, step = own.lot.block, own.step
    number = step_numbers(problem).get((step.part, step.number))
    what = "the assembly" if step.is_assembly else f"step {number}"
    if step.part in (None, block.product.name):
        return f"{what} of {quote(block.product.name)} in block {block.number}"
    return f"{what} of {quote(step.part)} in block {block.number} of {quote(block.product.name)}"


def _refuse(message: str, remedy: str) -> NoReturn:
    raise InputError(Fault(message, remedy))
