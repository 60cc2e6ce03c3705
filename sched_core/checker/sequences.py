"""The rules about what a machine runs and in which order: lots, setups, blocks and maintenance."""

from itertools import pairwise

from sched_core.checker.layout import Layout, LotStep, Row
from sched_core.checker.violations import Report, show
from sched_core.model.faults import quote
from sched_core.model.shop import Shop, Step


def check_sequences(layout: Layout, report: Report) -> None:
    """Also gives each row its setup, and each setup and maintenance its due length."""
    for rows in layout.machines.values():
        _check_lots(rows, report)
        _check_block_order(rows, report)
        _check_setups(layout.shop, rows, report)
        _check_maintenance(rows, report)


def names_other_lot(row: Row, lot: LotStep) -> bool:
    """Whether a setup or blocked row, which may leave its lot unnamed, names another."""
    at, step = row.operation, lot.step
    return not (
        at.product in (None, lot.product)
        and at.block in (None, lot.block)
        and at.part in (None, step.part)
        and at.step in (None, step.number)
    )


def _check_lots(rows: list[Row], report: Report) -> None:
    """A lot runs on an eligible machine and, unless it may be split, in one go."""
    before: Row | None = None
    for row in rows:
        if row.lot is None:
            continue
        step = row.lot.step
        if row.machine.name not in step.machines:
            message = f"this step runs only on {', '.join(map(quote, step.machines[:5]))}"
            message += " ..." * (len(step.machines) > 5)
            report.add("machines", message, row.index, row.operation)
        if row.first > 1 and not step.stage.split:
            follows = before and before.lot is row.lot and before.last == row.first - 1
            if not follows:
                message = (
                    f"piece {row.first:,} must follow piece {row.first - 1:,} on one machine, "
                    f"as stage {quote(step.stage.name)} does not split lots"
                )
                report.add("machines", message, row.index, row.operation)
        before = row


def _check_block_order(rows: list[Row], report: Report) -> None:
    latest: dict[str, int] = {}
    for row in rows:
        if (lot := row.lot) and lot.step.number <= 1:
            if lot.block < (before := latest.get(lot.product, 0)):
                message = f"it runs after block {before} of the same product"
                report.add("block order", message, row.index, row.operation)
            latest[lot.product] = lot.block


def _check_setups(shop: Shop, rows: list[Row], report: Report) -> None:
    set_for: Step | None = None
    setup: Row | None = None
    for row in rows:
        if row.operation.kind == "setup":
            if setup:
                report.add("setups", "no lot follows this setup", setup.index, setup.operation)
            setup = row
        elif lot := row.lot:
            due = _setup_time(shop, set_for, lot.step)
            if setup:
                row.setup, setup.length = setup, due
                if names_other_lot(setup, lot):
                    message = "it is not for the lot that the machine runs next"
                    report.add("setups", message, setup.index, setup.operation)
            elif due:
                report.add("setups", f"a setup of {show(due)} is missing", row.index, row.operation)
            set_for, setup = lot.step, None
    if setup:
        report.add("setups", "no lot follows this setup", setup.index, setup.operation)


def _setup_time(shop: Shop, before: Step | None, step: Step) -> float:
    if step.part is None or before is step:
        return 0.0
    if before is None or before.part is None:
        return step.setup
    return shop.changeovers.get((step.stage.name, before.part, step.part), step.setup)


def _check_maintenance(rows: list[Row], report: Report) -> None:
    for row in rows:
        if row.operation.kind == "maintenance":
            if row.machine.maintenance is None:
                report.add("aging", "this machine cannot be maintained", row.index, row.operation)
            row.length = row.machine.maintenance or 0.0


def holds(rows: list[Row]) -> list[tuple[Row, Row, Row]]:
    """Where a lot blocks this machine: its last row, the row that takes it, and the next row."""
    return [
        (row, lot.following.taker(), after)
        for row, after in pairwise(row for row in rows if row.operation.kind != "blocked")
        if (lot := row.lot) and lot.step.blocks and lot.following and row.last == lot.pieces
    ]
