"""Plans and drafts to schedules."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from sched_core.model.faults import Fault, InputError
from sched_core.model.plan import Block, Plan, block_faults, part_order
from sched_core.model.problem import Problem
from sched_core.model.result import without_noise
from sched_core.model.schedule import Operation, Schedule
from sched_core.timing import layout
from sched_core.timing.arrays import Timing
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import Array, Draft
from sched_core.timing.replay import replay
from sched_core.timing.runs import RUNS_REMEDY, numbered, rows_to_runs, run_records


def schedule_plan(problem: Problem, plan: Plan) -> Schedule:
    """Times a plan. The schedule is not checked here."""
    shop = problem.shop
    if faults := list(block_faults(shop, plan.blocks)):
        raise InputError(*faults)
    if not plan.blocks:
        return Schedule((), (), 0.0)
    blocks = tuple(
        replace(block, size=int(block.size), order=part_order(block, shop.products[block.product]))
        for block in plan.blocks
    )
    timing = Timing(shop)
    draft = timing.draft(blocks)
    if plan.runs:
        rows = _replayed_rows(timing, draft, run_records(timing, blocks, plan.runs))
    else:
        if plan.keep_product_order:
            keep_product_order(timing, draft)
        rows = dispatched_rows(timing, draft)
    for times in (rows[name] for name in rows.dtype.names if rows.dtype[name].kind == "f"):
        fractional = times != times.round()
        times[fractional] = [without_noise(time) for time in times[fractional].tolist()]
    by_machine = defaultdict(list)
    for operation in _operations(timing, blocks, rows):
        by_machine[operation.machine].append(operation)
    operations = tuple(operation for name in shop.machines for operation in by_machine[name])
    return Schedule(blocks, operations, float(rows["end"].max()))


def keep_product_order(timing: Timing, draft: Draft) -> None:
    draft.head["holds_stages"] = True
    if not timing.has_blocking:
        draft.head["mode"] = layout.BY_PRODUCT


def draft_to_plan(timing: Timing, draft: Draft) -> Plan:
    """The plan that a draft stands for: its blocks alone if they do as well, else with its runs."""
    blocks = timing.blocks(draft)
    rows = dispatched_rows(timing, draft)
    floor = timing.new_floor(len(blocks))
    if time_draft(timing.arrays, floor, timing.draft(blocks)) == rows["end"].max():
        return Plan(blocks)
    return Plan(blocks, runs=rows_to_runs(timing, blocks, rows))


def dispatched_rows(timing: Timing, draft: Draft) -> Array:
    count = int(draft.head["count"][0])
    lot_steps = timing.arrays.products["choices"][draft.blocks["product"][draft.sequence[:count]]]
    floor = timing.new_floor(count, rows=int(lot_steps.sum()) + timing.listed_pieces)
    time_draft(timing.arrays, floor, draft)
    return floor.rows[: floor.row_count[0]]


def _replayed_rows(timing: Timing, draft: Draft, runs: Array) -> Array:
    floor = timing.new_floor(len(draft.sequence), rows=len(runs))
    if not replay(timing.arrays, floor, draft, runs):
        message = "blocked lots wait for each other for ever"
        raise InputError(Fault(message, RUNS_REMEDY, "runs"))
    return floor.rows[: floor.row_count[0]]


def _maintenance(machine: str, start: float, end: float) -> Operation:
    return Operation(machine=machine, kind="maintenance", start=start, end=end)


def _operations(timing: Timing, blocks: Sequence[Block], rows: Array) -> Iterator[Operation]:
    numbers = [number for number, _ in numbered(blocks)]
    opening = rows[rows["first"] == 0]
    taken = {(at, step): time for at, step, time in opening[["position", "step", "taken"]].tolist()}
    for values in rows.tolist():
        service_start, service_end, setup_start, setup_end, start, end = values[:6]
        position, step_index, machine_index, first, quantity, service = values[7:]
        block, step = blocks[position], timing.steps[step_index]
        machine = timing.machines[machine_index]
        of_lot = partial(
            Operation,
            machine=machine,
            product=block.product,
            block=numbers[position],
            part=step.part,
            step=step.number or None,
        )
        if service == layout.BEFORE_SETUP:
            yield _maintenance(machine, service_start, service_end)
        if setup_end > setup_start:
            yield of_lot(kind="setup", start=setup_start, end=setup_end)
        if service == layout.AFTER_SETUP:
            yield _maintenance(machine, service_start, service_end)
        work = partial(of_lot, first=first + 1, quantity=quantity, start=start, end=end)
        yield work(kind="process" if step.part else "assembly")
        if step.blocks and step.part:
            size = block.size * timing.shop.products[block.product].parts[step.part]
            leaves = taken.get((position, step_index + 1), end)
            if first + quantity == size and leaves > end:
                yield of_lot(kind="blocked", start=end, end=leaves)
