"""Sorts a schedule's rows by machine and by lot, and checks that they make up its blocks."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter

from sched_core.checker.lots import BlockLots, LotStep, Row, lots_of
from sched_core.checker.uptime import Uptime
from sched_core.checker.violations import TOLERANCE, Report, Violation, show
from sched_core.model.calendars import Calendar
from sched_core.model.faults import quote
from sched_core.model.schedule import Operation, Schedule
from sched_core.model.shop import Product, Shop


@dataclass
class MatchedSchedule:
    """A schedule's rows, each tied to its machine and to the lot that it works on."""

    shop: Shop
    blocks: list[BlockLots] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    machines: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    _uptimes: dict[int, Uptime] = field(default_factory=dict)

    def uptime(self, calendar: Calendar) -> Uptime:
        if id(calendar) not in self._uptimes:
            self._uptimes[id(calendar)] = Uptime(calendar)
        return self._uptimes[id(calendar)]

    def lot_steps(self) -> Iterator[LotStep]:
        return (step for block in self.blocks for lot in block.lots for step in lot.steps)


# Product, block, part and step as a row has them; then the lots of that name by their `into`.
_Name = tuple[str | None, int | None, str | None, int | None]
_Lots = dict[_Name, dict[tuple[str, ...], LotStep]]


def match(shop: Shop, schedule: Schedule, report: Report) -> MatchedSchedule:
    """Ties rows to machines and lots. The result is usable only if no violation is reported."""
    matched = MatchedSchedule(shop)
    _check_blocks(shop, schedule, report)
    if report.violations:
        return matched
    matched.blocks = lots_of(shop, schedule.blocks)
    lots: _Lots = defaultdict(dict)
    for lot in matched.lot_steps():
        name = lot.product, lot.block, lot.step.part, lot.step.number
        lots[name][into_of(lot)] = lot
    for index, operation in enumerate(schedule.operations):
        if operation.machine not in shop.machines:
            report.add("machines", "the problem has no such machine", index, operation)
            continue
        machine = shop.machines[operation.machine]
        row = Row(index, operation, machine, matched.uptime(machine.calendar))
        if fault := _time_fault(operation) or _join_lot(row, lots):
            report.add(*fault, index, operation)
        matched.rows.append(row)
        matched.machines[operation.machine].append(row)
    for lot in matched.lot_steps():
        _check_pieces(lot, report)
        if len(lot.step.modes) > 1 and lot.rows:
            lot.mode = lot.step.mode_on(lot.rows[0].machine.name) or lot.mode
        for row in lot.rows if lot.mode.needs else ():
            row.uptime = matched.uptime(shop.calendar_of(row.machine.name, lot.mode))
    for rows in matched.machines.values():
        _count_ages(rows)
    return matched


def into_of(lot: LotStep) -> tuple[str, ...]:
    """What the lot's rows may give as `into`, and must where the block has other such lots."""
    place = lot.whole.place
    return place.path if place.into is None else place.into


def _check_blocks(shop: Shop, schedule: Schedule, report: Report) -> None:
    """Each product's blocks add up to its demand and keep its size rules."""
    sizes: dict[str, list[int]] = defaultdict(list)
    for block in schedule.blocks:
        sizes[block.product].append(block.size)
    for name in shop.products | sizes:
        product, cut = shop.products.get(name), sizes[name]
        demand = "demand less stock" if shop.stock_used.get(name) else "demand"
        if product is None:
            message = f"the plan has a block of it, but there is no {demand}"
        elif any(size < 1 or size % 1 for size in cut):
            message = "every block's size must be a whole number from 1"
        elif sum(cut) != product.demand:
            message = f"its blocks hold {sum(cut):,} units, but the {demand} is {product.demand:,}"
        elif broken := list(_size_violations(product, cut)):
            report.violations += broken
            continue
        elif len(cut) > product.max_blocks:
            message = f"it has {len(cut):,} blocks, but may have {product.max_blocks:,} at most"
        else:
            continue
        report.violations.append(Violation("blocks", message, product=name))


def _size_violations(product: Product, cut: list[int]) -> Iterator[Violation]:
    rules = product.sizes
    for number, size in enumerate(cut, 1):
        if size > rules.largest:
            fault = f"above its max_size, {rules.largest:,}"
        elif size < rules.smallest and len(cut) > 1:
            fault = f"below its min_size, {rules.smallest:,}"
        elif size % rules.pack and number < len(cut):
            fault = f"no multiple of its pack, {rules.pack:,}"
        else:
            continue
        yield Violation("block sizes", f"size {size:,} is {fault}", None, product.name, number)


def _time_fault(operation: Operation) -> tuple[str, str] | None:
    start, end = operation.start, operation.end
    if not (math.isfinite(start) and math.isfinite(end)):
        return "format", "its start and end must be finite numbers"
    if start < -TOLERANCE:
        return "format", f"it starts at {show(start)}, before the schedule does"
    if end < start - 2 * TOLERANCE:
        return "format", f"it ends at {show(end)}, before it starts at {show(start)}"
    return None


def _join_lot(row: Row, lots: _Lots) -> tuple[str, str] | None:
    """Adds a process or assembly row to its lot, or says why it cannot."""
    at = row.operation
    if at.kind in ("setup", "maintenance", "blocked"):
        return None
    if at.kind == "assembly":
        named = lots.get((at.product, at.block, None if at.part == at.product else at.part, 0))
    elif at.kind == "process":
        named = lots.get((at.product, at.block, at.part, at.step)) if at.step else None
    else:
        return "format", f"{quote(at.kind)} is no kind of operation"
    if not named:
        what = "assembly" if at.kind == "assembly" else f"lot with a step {at.step}"
        return "blocks", f"the plan's blocks have no such {what}"
    if not at.into and len(named) > 1:
        return "blocks", f"the block has {len(named)} lots of this part, so `into` must say which"
    lot = named.get(tuple(at.into)) if at.into else next(iter(named.values()))
    if lot is None:
        return "blocks", f"the block has no such lot that goes into {_path(at.into or ())}"
    if at.first is None or at.quantity is None or at.first < 1 or at.quantity < 1:
        return "format", "its first piece and its quantity must be whole numbers from 1"
    row.first, row.last = at.first, at.first + at.quantity - 1
    if row.last > lot.pieces:
        return "blocks", f"it runs up to piece {quote(row.last)} of a lot of {lot.pieces:,}"
    row.lot = lot
    lot.rows.append(row)
    return None


def _path(items: tuple[str, ...]) -> str:
    return " > ".join(map(quote, items))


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
    step, into = lot.step, lot.whole.place.into
    noun, what = ("unit", "assembly") if step.is_assembly else ("piece", f"step {step.number}")
    pieces = f"{noun} {first:,}" if first == last else f"{noun}s {first:,} to {last:,}"
    stages = " or ".join(dict.fromkeys(quote(mode.stage.name) for mode in step.modes))
    message = f"{what} on stage {stages} is missing for {pieces}"
    message += f" of the lot that goes into {_path(into)}" if into else ""
    return Violation("blocks", message, None, lot.product, lot.block, step.part)


def _count_ages(rows: list[Row]) -> None:
    age = 0
    for row in rows:
        if row.lot:
            row.age = age
            age += row.last - row.first + 1
        elif row.operation.kind == "maintenance":
            age = 0
