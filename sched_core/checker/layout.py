"""Sorts a schedule's rows by machine and by lot, and checks that they make up its blocks."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from operator import attrgetter

from sched_core.checker.uptime import Uptime
from sched_core.checker.violations import TOLERANCE, Report, Violation, show
from sched_core.model.faults import quote
from sched_core.model.schedule import Operation, Schedule
from sched_core.model.shop import Machine, Shop, Step


@dataclass(slots=True, eq=False)
class Row:
    """An operation. Process and assembly rows belong to a `lot`, and only they have pieces."""

    index: int
    operation: Operation
    machine: Machine
    uptime: Uptime
    lot: "LotStep | None" = None
    first: int = 0
    last: int = 0
    age: int = 0  # the pieces that the machine has made since it was new or maintained
    setup: "Row | None" = None
    length: float = 0.0  # of a setup or a maintenance, as the problem has it

    def work(self, first: int, last: int) -> float:
        """The working time of the lot's pieces `first` ... `last`, which lie in this row."""
        if self.lot is None:
            return self.length
        mean_rank = self.age + 1 + (first + last) / 2 - self.first
        return (last - first + 1) * self.lot.step.time * (1 + self.machine.aging * mean_rank)


@dataclass(slots=True, eq=False)
class LotStep:
    """One step of one lot, or a block's assembly, with its rows in the order of their pieces."""

    step: Step
    product: str
    block: int
    pieces: int
    following: "LotStep | None" = None  # along the route
    rows: list[Row] = field(default_factory=list)

    def taker(self) -> Row:
        """The row whose start takes this lot off a machine that it blocks."""
        row = self.rows[0]
        if row.setup and row.setup.length and self.step.stage.setup_on_arrival:
            return row.setup
        return row


@dataclass(slots=True)
class BlockSteps:
    routes: list[list[LotStep]]
    assembly: LotStep | None


@dataclass
class Layout:
    shop: Shop
    blocks: list[BlockSteps] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    machines: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))


_LotKey = tuple[str | None, int | None, str | None, int | None]


def lay_out(shop: Shop, schedule: Schedule, report: Report) -> Layout:
    """The layout, which can be used only if nothing was added to the report."""
    layout = Layout(shop)
    _check_blocks(shop, schedule, report)
    if report.violations:
        return layout
    lots = _add_blocks(layout, schedule)
    names = {operation.machine for operation in schedule.operations} & shop.machines.keys()
    uptimes = {name: Uptime(shop.machines[name].downtime) for name in names}
    for index, operation in enumerate(schedule.operations):
        if operation.machine not in uptimes:
            report.add("machines", "the problem has no such machine", index, operation)
            continue
        row = Row(index, operation, shop.machines[operation.machine], uptimes[operation.machine])
        if fault := _time_fault(operation) or _join_lot(row, lots):
            report.add(*fault, index, operation)
        layout.rows.append(row)
        layout.machines[operation.machine].append(row)
    for lot in lots.values():
        _check_pieces(lot, report)
    for rows in layout.machines.values():
        _count_ages(rows)
    return layout


def _check_blocks(shop: Shop, schedule: Schedule, report: Report) -> None:
    sizes: dict[str, list[int]] = defaultdict(list)
    for block in schedule.blocks:
        sizes[block.product].append(block.size)
    for name in shop.products | sizes:
        product, cut = shop.products.get(name), sizes[name]
        if product is None:
            message = "the plan has a block of it, but there is no demand"
        elif any(size < 1 or size % 1 for size in cut):
            message = "every block's size must be a whole number from 1"
        elif sum(cut) != product.demand:
            message = f"its blocks hold {sum(cut):,} units, but the demand is {product.demand:,}"
        elif len(cut) > product.max_blocks:
            message = f"it has {len(cut):,} blocks, but may have {product.max_blocks:,} at most"
        else:
            continue
        report.violations.append(Violation("blocks", message, product=name))


def _add_blocks(layout: Layout, schedule: Schedule) -> dict[_LotKey, LotStep]:
    lots: dict[_LotKey, LotStep] = {}
    counts: dict[str, int] = defaultdict(int)
    for block in schedule.blocks:
        name, size = block.product, int(block.size)
        product = layout.shop.products[name]
        number = counts[name] = counts[name] + 1
        steps = BlockSteps([], None)
        for part, quantity in product.parts.items():
            route: list[LotStep] = []
            for step in layout.shop.routes[part]:
                lot = LotStep(step, name, number, size * quantity)
                lots[name, number, part, step.number] = lot
                if route:
                    route[-1].following = lot
                route.append(lot)
            steps.routes.append(route)
        if product.assembly:
            steps.assembly = LotStep(product.assembly, name, number, size)
            lots[name, number, None, 0] = steps.assembly
        layout.blocks.append(steps)
    return lots


def _time_fault(operation: Operation) -> tuple[str, str] | None:
    start, end = operation.start, operation.end
    if not (math.isfinite(start) and math.isfinite(end)):
        return "format", "its start and end must be finite numbers"
    if start < -TOLERANCE:
        return "format", f"it starts at {show(start)}, before the schedule does"
    if end < start - 2 * TOLERANCE:
        return "format", f"it ends at {show(end)}, before it starts at {show(start)}"
    return None


def _join_lot(row: Row, lots: dict[_LotKey, LotStep]) -> tuple[str, str] | None:
    """Adds a process or assembly row to its lot, or says why it cannot."""
    at = row.operation
    if at.kind in ("setup", "maintenance", "blocked"):
        return None
    if at.kind == "assembly":
        lot = lots.get((at.product, at.block, None, 0))
    elif at.kind == "process":
        lot = None if at.part is None else lots.get((at.product, at.block, at.part, at.step))
    else:
        return "format", f"{quote(at.kind)} is no kind of operation"
    if lot is None:
        what = "assembly" if at.kind == "assembly" else f"lot with a step {at.step}"
        return "blocks", f"the plan's blocks have no such {what}"
    if at.first is None or at.quantity is None or at.first < 1 or at.quantity < 1:
        return "format", "its first piece and its quantity must be whole numbers from 1"
    row.first, row.last = at.first, at.first + at.quantity - 1
    if row.last > lot.pieces:
        return "blocks", f"it runs up to piece {quote(row.last)} of a lot of {lot.pieces:,}"
    row.lot = lot
    lot.rows.append(row)
    return None


def _check_pieces(lot: LotStep, report: Report) -> None:
    """Every piece is in exactly one row."""
    if len(lot.rows) > 1:
        lot.rows.sort(key=attrgetter("first"))
    done = 0
    for row in lot.rows:
        if row.first <= done:
            report.add("blocks", f"piece {row.first:,} is run twice", row.index, row.operation)
        elif row.first > done + 1:
            report.violations.append(_missing(lot, done + 1, row.first - 1))
        done = max(done, row.last)
    if done < lot.pieces:
        report.violations.append(_missing(lot, done + 1, lot.pieces))


def _missing(lot: LotStep, first: int, last: int) -> Violation:
    step = lot.step
    noun, what = ("piece", f"step {step.number}") if step.part else ("unit", "assembly")
    pieces = f"{noun} {first:,}" if first == last else f"{noun}s {first:,} to {last:,}"
    message = f"{what} on stage {quote(step.stage.name)} is missing for {pieces}"
    return Violation("blocks", message, None, lot.product, lot.block, step.part)


def _count_ages(rows: list[Row]) -> None:
    age = 0
    for row in rows:
        if row.lot:
            row.age = age
            age += row.last - row.first + 1
        elif row.operation.kind == "maintenance":
            age = 0
