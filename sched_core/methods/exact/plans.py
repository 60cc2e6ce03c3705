"""Turns a solution of the model into a plan, and a plan into a solution to start from."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import CpModel

from sched_core.checker.pieces import piece_times
from sched_core.methods.exact.formulation import Activity, Formulation, Slot, Term
from sched_core.methods.exact.outline import smallest_sizes
from sched_core.methods.exact.step_graph import PlacedStep, numbering
from sched_core.model.plan import Block, Plan, Run
from sched_core.model.schedule import Schedule
from sched_core.model.shop import Product, Shop
from sched_core.timing.schedule import schedule_plan, with_runs

Value = Callable[[Term], int]


def read_plan(cp: Formulation, value: Value) -> Plan:
    """The blocks, machines, orders and maintenance of a solution. The timing finds its times."""
    activities = _in_running_order(cp, value)
    needless = _needless_cuts(cp, activities, value)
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
    for activity in activities:
        run = _run(activity, *blocks[activity.slot], value)
        at = latest.get(run.machine)
        if at is not None and run == _continuation(runs[at], run.quantity):
            runs[at] = replace(runs[at], quantity=runs[at].quantity + run.quantity)
        else:
            latest[run.machine] = len(runs)
            runs.append(run)
    return Plan(_blocks(cp, sizes, runs), runs=tuple(runs))


def _in_running_order(cp: Formulation, value: Value) -> list[Activity]:
    """By start, and work of length 0 by rank. An unsplit lot's pieces all go with its first."""
    turns: dict[Activity, tuple[int, bool, int]] = {}
    for activity in (activity for activity in cp.activities if value(activity.present)):
        mode = next(mode for mode, chosen in activity.modes if value(chosen))
        if activity.follows and value(activity.follows[1]) and not mode.stage.split:
            turns[activity] = turns[activity.follows[0]]
        else:
            turns[activity] = (
                value(activity.start),
                mode.time > 0,
                0 if mode.time else value(activity.rank),
            )
    return sorted(turns, key=turns.__getitem__)


def _needless_cuts(cp: Formulation, activities: list[Activity], value: Value) -> set[Slot]:
    """The smallest blocks that can join the one before without changing any time."""
    needless = {
        slot
        for name in cp.outline.in_smallest_blocks
        for before, slot in pairwise(cp.slots[name])
        if _release(before) == _release(slot)
    }
    latest: dict[str, Activity] = {}
    for activity in activities:
        machine = _machine(activity, value)
        before, latest[machine] = latest.get(machine), activity
        if activity.slot in needless and activity.opens_slot and activity.first:
            follows = before and before.placed is activity.placed
            follows = follows and before and before.first + before.pieces == activity.first
            if not follows or cp.shop.stages[cp.shop.machines[machine].stage].moves_whole:
                needless.remove(activity.slot)
    return needless


def _release(slot: Slot) -> float:
    """Of the smallest block that holds the slot."""
    pack = slot.product.sizes.pack
    first = slot.first - slot.first % pack
    return slot.product.release(first, first + pack)


def _machine(activity: Activity, value: Value) -> str:
    return next(name for name, on in activity.on.items() if value(on))


def _run(activity: Activity, block: int, first_unit: int, value: Value) -> Run:
    product, place, step = activity.slot.product, activity.placed.place, activity.step
    machine = _machine(activity, value)
    pieces = value(activity.first) - place.made(first_unit) + 1, value(activity.pieces)
    side: Any = next((side for side, flag in activity.maintained.items() if value(flag)), None)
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


_SlotsByBlock = dict[tuple[str | None, int | None], list[Slot]]


class _Turn(NamedTuple):
    """An activity's place in a schedule. Turns sort in running order."""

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
    latest: dict[str, Activity] = {}
    for turn, activity in sorted(_turns(cp, shop, schedule, slots_of), key=lambda pair: pair[0]):
        machine = schedule.operations[turn.row].machine
        yield activity.on[machine] == 1
        if before := latest.get(machine):
            yield activity.begin >= before.leaves
            if machine in cp.outline.sequenced:
                yield cp.arcs.get((machine, before, activity), 0) == 1
        latest[machine] = activity
        side = None if turn.piece else _maintenance_before(schedule, turn.row, activity)
        yield from (flag == (own == side) for own, flag in activity.maintained.items())


def _turns(
    cp: Formulation, shop: Shop, schedule: Schedule, slots_of: _SlotsByBlock
) -> Iterator[tuple[_Turn, Activity]]:
    named: dict[tuple[object, ...], PlacedStep] = {
        (p.product.name, p.step.part, p.step.number or None, p.place.into): p
        for p in cp.activities_of
    }
    turns: dict[tuple[PlacedStep, int | None], list[_Turn]] = defaultdict(list)
    for row, _, starts, ends in piece_times(shop, schedule):
        at = schedule.operations[row]
        count = len(starts) if at.product in cp.outline.piecewise else 1
        own = turns[named[at.product, at.part, at.step, at.into], at.block]
        own += [_Turn(row, n, starts[n], ends[n]) for n in range(count)]
    activities: dict[tuple[PlacedStep, Slot], list[Activity]] = defaultdict(list)
    for activity in cp.activities:
        activities[activity.placed, activity.slot].append(activity)
    for (placed, block), own in turns.items():
        mode = placed.step.mode_on(schedule.operations[own[0].row].machine)
        if mode and (time := numbering(cp.shop, placed, mode)):
            own.sort(key=attrgetter(time))
        slots = slots_of[placed.product.name, block]
        yield from zip(
            own, (activity for slot in slots for activity in activities[placed, slot]), strict=True
        )


def _maintenance_before(schedule: Schedule, row: int, activity: Activity) -> str | None:
    machine = schedule.operations[row].machine
    kinds = [at.kind for at in schedule.operations[max(row - 2, 0) : row] if at.machine == machine]
    if kinds == ["setup", "maintenance"] and "after_setup" in activity.maintained:
        return "after_setup"
    is_maintained = kinds[-1:] == ["maintenance"] or kinds == ["maintenance", "setup"]
    return "before_setup" if is_maintained else None


def cut_into_smallest(shop: Shop, plan: Plan, names: Collection[str]) -> Plan:
    """A plan with runs, with these products in their smallest blocks and all sequences kept."""
    starts = {
        name: [0, *accumulate(block.size for block in plan.blocks if block.product == name)]
        for name in names
    }
    blocks = [block for block in plan.blocks if block.product not in names]
    blocks += (Block(name, size) for name in starts for size in smallest_sizes(shop.products[name]))
    runs: list[Run] = []
    for run in plan.runs:
        if run.product in names:
            runs += _cut(run, shop.products[run.product], starts[run.product][run.block - 1])
        else:
            runs.append(run)
    return Plan(tuple(blocks), runs=tuple(runs))


def _cut(run: Run, product: Product, first_unit: int) -> Iterator[Run]:
    place = next(
        place
        for place, step in product.steps
        if (step.part, step.number or None, place.into) == (run.part, run.step, run.into)
    )
    piece = place.made(first_unit) + run.first - 1
    stop, pack, maintenance = piece + run.quantity, product.sizes.pack, run.maintenance
    while piece < stop:
        block = (piece + place.offset) // place.per_unit // pack
        quantity = min(place.made((block + 1) * pack), stop) - piece
        first = piece - place.made(block * pack) + 1
        yield replace(run, block=block + 1, first=first, quantity=quantity, maintenance=maintenance)
        piece, maintenance = piece + quantity, None
