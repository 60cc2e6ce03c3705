"""The rules about what a machine runs and in which order: lots, setups, blocks and maintenance."""

from itertools import pairwise

import numpy as np

from sched_core.checker.lots import LotStep, Row
from sched_core.checker.matching import MatchedSchedule, into_of
from sched_core.checker.violations import Report, is_after, show
from sched_core.model.faults import quote
from sched_core.model.shop import Shop, Step


def check_sequences(matched: MatchedSchedule, report: Report) -> None:
    """Checks each machine's rows in turn. Also notes on them the setups and their lengths."""
    for rows in matched.machines.values():
        _check_lots(rows, report)
        _check_loads(rows, report)
        if matched.shop.keeps_block_order:
            _check_block_order(rows, report)
        _check_setups(matched, rows, report)
        _check_maintenance(rows, report)


def names_other_lot(row: Row, lot: LotStep) -> bool:
    """Whether a setup or blocked row, which may leave its lot unnamed, names another."""
    at, step = row.operation, lot.step
    return not (
        at.product in (None, lot.product)
        and at.block in (None, lot.block)
        and at.part in (None, step.part)
        and at.step in (None, step.number)
        and (not at.into or tuple(at.into) == into_of(lot))
    )


def _check_lots(rows: list[Row], report: Report) -> None:
    """A lot runs on an eligible machine and, unless it may be split, in one go."""
    before: Row | None = None
    for row in rows:
        if row.lot is None:
            continue
        step, mode = row.lot.step, row.lot.mode
        if row.machine.name not in mode.machines:
            if row.machine.name in step.machines:
                message = "the lot is split over alternatives of its step, but must keep to one"
            else:
                message = f"this step runs only on {', '.join(map(quote, step.machines[:5]))}"
                if len(step.machines) > 5:
                    message += " ..."
            report.add("machines", message, row.index, row.operation)
        if row.first > 1 and not mode.stage.split:
            follows = before and before.lot is row.lot and before.last == row.first - 1
            if not follows:
                message = (
                    f"piece {row.first:,} must follow piece {row.first - 1:,} on one machine, "
                    f"as stage {quote(mode.stage.name)} does not split lots"
                )
                report.add("machines", message, row.index, row.operation)
        before = row


def _check_loads(rows: list[Row], report: Report) -> None:
    for row in rows:
        if row.lot and (row.first - 1) % (load := row.lot.mode.load):
            message = f"it begins with piece {row.first:,}, in the middle of a load of {load:,}"
            report.add("loads", message, row.index, row.operation)


def _check_block_order(rows: list[Row], report: Report) -> None:
    latest: dict[str, int] = {}
    for row in rows:
        if (lot := row.lot) and lot.whole.place.keeps_block_order(lot.step):
            if lot.block < (before := latest.get(lot.product, 0)):
                message = f"it runs after block {before} of the same product"
                report.add("block order", message, row.index, row.operation)
            latest[lot.product] = lot.block


def _check_setups(matched: MatchedSchedule, rows: list[Row], report: Report) -> None:
    shop, machine = matched.shop, rows[0].machine
    set_for, mounted = machine.set_up_for, shop.tools_of(shop.first_modes.get(machine.name))
    setup: Row | None = None
    for row in rows:
        if row.operation.kind == "setup":
            if setup:
                report.add("setups", "no lot follows this setup", setup.index, setup.operation)
            setup = row
        elif lot := row.lot:
            due, tools = _setup_time(shop, set_for, lot, machine.name), shop.tools_of(lot.mode)
            if setup and lot.mode.needs:
                setup.uptime = matched.uptime(shop.calendar_of(machine.name, lot.mode, True))
            if tools:
                anew = lot.mode.setup if set_for is lot.step else due
                anew += _mounting(shop, tools, {})
                due += _mounting(shop, tools, mounted)
                # The setup's length shows whether the tools have stayed on.
                is_short = due < anew and _working_time(setup) < (due + anew) / 2
                row.keeps_tools = is_short or row.first > 1
                due = due if row.keeps_tools else anew
            if setup:
                row.setup, setup.length = setup, due
                if names_other_lot(setup, lot):
                    message = "it is not for the lot that the machine runs next"
                    report.add("setups", message, setup.index, setup.operation)
            # A setup that is lost in the noise of the times around it has no row.
            elif is_after(row.operation.start + due, row.operation.start, 0.0):
                report.add("setups", f"a setup of {show(due)} is missing", row.index, row.operation)
            set_for, mounted, setup = lot.step, tools, None
    if setup:
        report.add("setups", "no lot follows this setup", setup.index, setup.operation)


def _setup_time(shop: Shop, before: Step | None, lot: LotStep, machine: str) -> float:
    step, mode = lot.step, lot.mode
    if step.is_assembly or before is step:
        return 0.0
    if before is None or before.is_assembly:
        return mode.setup
    parts = before.part or "", step.part or ""
    if (machine, *parts) in shop.machine_changeovers:
        return shop.machine_changeovers[machine, *parts]
    return shop.changeovers.get((mode.stage.name, *parts), mode.setup)


def _mounting(shop: Shop, tools: dict[str, float], mounted: dict[str, float]) -> float:
    brought = {name: max(amount - mounted.get(name, 0), 0) for name, amount in tools.items()}
    return sum(shop.resources[name].mount * amount for name, amount in brought.items())


def _working_time(row: Row | None) -> float:
    if row is None:
        return 0.0
    start, end = row.uptime.worked_by(np.array([row.operation.start, row.operation.end]))
    return float(end - start)


def _check_maintenance(rows: list[Row], report: Report) -> None:
    for row in rows:
        if row.operation.kind == "maintenance":
            if row.machine.maintenance is None:
                report.add("aging", "this machine cannot be maintained", row.index, row.operation)
            row.length = row.machine.maintenance or 0.0


def blockings(rows: list[Row]) -> list[tuple[Row, Row, Row]]:
    """Where a lot blocks this machine: its last row, the row that takes it, and the next row."""
    return [
        (row, lot.following.taker(), after)
        for row, after in pairwise(row for row in rows if row.operation.kind != "blocked")
        if (lot := row.lot) and lot.mode.blocks and lot.following and row.last == lot.pieces
    ]
