"""Plans to schedules, and timetables to plans. Nothing is checked here."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from sched_core.jit.records import Floats
from sched_core.model.faults import Fault, InputError
from sched_core.model.objective import Score, tardiness_of, without_noise
from sched_core.model.plan import Block, Plan, block_faults, part_order
from sched_core.model.schedule import Operation, Schedule
from sched_core.model.shop import Shop
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.runs import RUNS_REMEDY, load_runs, lot_names, runs_of
from sched_core.timing.state import AFTER_SETUP, BEFORE_SETUP
from sched_core.timing.timetable import DeadlockError, Timetable


def schedule_plan(shop: Shop, plan: Plan) -> Schedule:
    blocks = _valid_blocks(shop, plan)
    if not blocks:
        return Schedule((), (), 0.0, tuple(order.earliest for order in shop.orders))
    table = time_plan(compile_shop(shop), replace(plan, blocks=blocks))
    by_machine = defaultdict(list)
    for operation in _operations(table):
        by_machine[operation.machine].append(operation)
    operations = tuple(operation for name in shop.machines for operation in by_machine[name])
    ends = tuple(map(without_noise, table.order_ends.tolist()))
    return Schedule(blocks, operations, without_noise(table.score().makespan), ends)


def score_plan(shop: Shop, plan: Plan) -> Score:
    if _valid_blocks(shop, plan):
        return time_plan(compile_shop(shop), plan).score()
    late = tardiness_of(shop, [order.earliest for order in shop.orders])
    return Score(late * (shop.objective == "tardiness"), 0.0)


def with_runs(shop: Shop, plan: Plan) -> Plan:
    """The same schedule with all its runs, each listed after those that make its pieces."""
    if not (blocks := _valid_blocks(shop, plan)):
        return plan
    return Plan(blocks, runs=runs_of(time_plan(compile_shop(shop), plan)))


def time_plan(shop: CompiledShop, plan: Plan) -> Timetable:
    """The timetable of a plan with valid blocks, with its rows. Faulty runs raise `InputError`."""
    table = list_plan(shop, plan)
    try:
        if plan.runs:
            table.replay()
    except DeadlockError:
        message = "lots wait for each other for ever"
        message = f"blocked {message}" if shop.has_no_buffer else message
        raise InputError(Fault(message, RUNS_REMEDY, "runs")) from None
    return table


def list_plan(shop: CompiledShop, plan: Plan) -> Timetable:
    """The same, but runs are only listed. Blocks alone are dispatched, which times them."""
    table = Timetable.of_blocks(shop, plan.blocks)
    table.keep_rows()
    if plan.runs:
        load_runs(table, plan.blocks, plan.runs)
    else:
        if plan.keep_product_order:
            table.keep_product_order()
        table.dispatch()
    return table


def shortest_plan(timed: Timetable) -> Plan:
    """The plan of a timetable with rows: its blocks alone if they do the same, else with runs."""
    blocks = timed.blocks()
    plain = Timetable.of_blocks(timed.shop, blocks)
    plain.dispatch()
    return Plan(blocks) if timed.score().ties(plain.score()) else Plan(blocks, runs=runs_of(timed))


def dispatched_plan(table: Timetable) -> Plan:
    """The plan that a timetable's blocks and its way of dispatching stand for."""
    timed = table.copy()
    timed.keep_rows()
    timed.dispatch()
    return shortest_plan(timed)


def _valid_blocks(shop: Shop, plan: Plan) -> tuple[Block, ...]:
    if faults := list(block_faults(shop, plan.blocks)):
        raise InputError(*faults)
    return tuple(
        replace(block, size=int(block.size), order=part_order(block, shop.products[block.product]))
        for block in plan.blocks
    )


def _clean(times: Floats) -> list[float]:
    return [time if time.is_integer() else without_noise(time) for time in times.tolist()]


def _operations(table: Timetable) -> Iterator[Operation]:
    names, rows, tasks = lot_names(table), table.rows, table.state.tasks
    lots = tasks[rows["lot"]]
    is_last = rows["first"] + rows["quantity"] == lots["size"]
    blocks = table.shop.arrays.modes["blocks"][lots["mode"]] & is_last
    leaves = tasks["taken"][lots["consumer"]] * blocks
    spans = ("service_start", "service_end", "setup_start", "setup_end", "start", "end")
    times = zip(*(_clean(rows[name]) for name in spans), _clean(leaves), strict=True)
    places = rows[["lot", "machine", "first", "quantity", "service"]].tolist()
    for (lot, number, first, quantity, service), row in zip(places, times, strict=True):
        service_start, service_end, setup_start, setup_end, start, end, left = row
        name, machine = names[lot], table.shop.machines[number]
        of_lot = partial(Operation, machine=machine, **name._asdict())
        maintenance = partial(
            Operation, machine=machine, kind="maintenance", start=service_start, end=service_end
        )
        if service == BEFORE_SETUP:
            yield maintenance()
        if setup_end > setup_start:
            yield of_lot(kind="setup", start=setup_start, end=setup_end)
        if service == AFTER_SETUP:
            yield maintenance()
        work = partial(of_lot, first=first + 1, quantity=quantity, start=start, end=end)
        yield work(kind="process" if name.step else "assembly")
        if left > end:
            yield of_lot(kind="blocked", start=end, end=left)
