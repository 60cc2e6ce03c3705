"""The rules about when things happen: arrivals, durations, overlaps, blocking and downtime."""

import math
from functools import cache
from itertools import pairwise

from sched_core.checker.layout import Layout, Row
from sched_core.checker.pieces import trace
from sched_core.checker.sequences import holds, names_other_lot
from sched_core.checker.violations import NOISE, TOLERANCE, Report, Violation, is_after, show
from sched_core.model.shop import Shop


def check_times(layout: Layout, makespan: float, report: Report) -> None:
    _check_pieces(layout, report)
    for rows in layout.machines.values():
        _check_overlaps(rows, report)
        _check_lengths(rows, report)
        _check_blocking(rows, report)
    _check_downtime(layout, report)
    last = max((row.operation.end for row in layout.rows if row.lot), default=0.0)
    if not math.isfinite(makespan) or report.differs(makespan, last):
        message = f"it is given as {show(makespan)}, but the last piece ends at {show(last)}"
        report.violations.append(Violation("makespan", message))


def _check_pieces(layout: Layout, report: Report) -> None:
    """No row starts before its first piece is there, and each ends with its last piece."""
    traced = trace(layout)
    # Next to a downtime, a start that is off by the tolerance moves an end by the whole downtime.
    shifted = cache(lambda shift: trace(layout, shift))
    has_downtime = any(machine.downtime for machine in layout.shop.machines.values())

    def is_early(row: Row, start: float) -> bool:
        return report.too_early(start, traced[row][0]) and (
            not has_downtime or is_after(shifted(-TOLERANCE)[row][0], start, TOLERANCE)
        )

    for row, (arrival, end) in traced.items():
        assert row.lot is not None
        at, step, setup = row.operation, row.lot.step, row.setup
        if is_early(row, at.start):
            rule, what = ("transfer", "piece") if step.part else ("assembly", "the kit of unit")
            message = f"it starts at {show(at.start)}, but {what} {row.first:,} arrives at "
            report.add(rule, message + show(arrival), row.index, at)
        on_arrival = setup and setup.length and step.stage.setup_on_arrival
        if setup and on_arrival and is_early(row, setup.operation.start):
            message = f"it starts at {show(setup.operation.start)}, but must wait for the lot, "
            message += f"which arrives at {show(arrival)}"
            report.add("setups", message, setup.index, setup.operation)
        if report.differs(at.end, end) and not (
            has_downtime and _may_end(row, shifted(-TOLERANCE)[row][1], shifted(TOLERANCE)[row][1])
        ):
            message = f"it ends at {show(at.end)}, but its last piece is done at {show(end)}"
            report.add(_duration_rule(row, end), message, row.index, at)


def _may_end(row: Row, earliest: float, latest: float) -> bool:
    end = row.operation.end
    if is_after(earliest, end, TOLERANCE) or is_after(end, latest, TOLERANCE):
        return False
    return not (row.work(row.first, row.first) and _is_well_inside_downtime(row, end))


def _duration_rule(row: Row, due: float) -> str:
    """The rule that most likely explains a wrong end."""
    if any(start <= due and row.operation.start < end for start, end in row.uptime.downtime):
        return "downtime"
    return "aging" if row.machine.aging else "duration"


def _check_overlaps(rows: list[Row], report: Report) -> None:
    for before, row in pairwise(rows):
        start, free = row.operation.start, before.operation.end
        if report.too_early(start, free):
            message = f"it starts at {show(start)}, but the machine's operation before it "
            report.add("machines", message + f"ends at {show(free)}", row.index, row.operation)


def _check_lengths(rows: list[Row], report: Report) -> None:
    """Setups and maintenance take the time that the problem gives them."""
    for row in rows:
        at = row.operation
        if at.kind not in ("setup", "maintenance"):
            continue
        end = row.uptime.finish(at.start, row.length)
        if report.differs(at.end, end):
            earliest = row.uptime.finish(at.start - TOLERANCE, row.length)
            if not _may_end(row, earliest, row.uptime.finish(at.start + TOLERANCE, row.length)):
                message = f"this {at.kind} takes {show(row.length)}, so it ends at {show(end)}, "
                rule = "setups" if at.kind == "setup" else "aging"
                report.add(rule, message + f"not at {show(at.end)}", row.index, at)


def _check_blocking(rows: list[Row], report: Report) -> None:
    for row, taker, after in holds(rows):
        if report.too_early(after.operation.start, taker.operation.start):
            message = f"the lot blocks its machine until {show(taker.operation.start)}, but the "
            message += f"machine goes on at {show(after.operation.start)}"
            report.add("buffer", message, row.index, row.operation)
    for position, row in enumerate(rows):
        if row.operation.kind == "blocked":
            _check_blocked_row(row, rows[position - 1] if position else row, report)


def _check_blocked_row(row: Row, before: Row, report: Report) -> None:
    at, lot = row.operation, before.lot
    if not (lot and lot.following and lot.step.blocks and before.last == lot.pieces):
        report.add("buffer", "no lot blocks the machine here", row.index, at)
    elif names_other_lot(row, lot):
        report.add("buffer", "another lot blocks the machine here", row.index, at)
    else:
        start, end = before.operation.end, lot.following.taker().operation.start
        if report.differs(at.start, start) or report.differs(at.end, end):
            message = f"the lot blocks its machine from {show(start)} to {show(end)}, "
            message += f"not from {show(at.start)} to {show(at.end)}"
            report.add("buffer", message, row.index, at)


def _check_downtime(layout: Layout, report: Report) -> None:
    """Nothing starts on a machine that is down, except work of length 0."""
    times_are_exact = cache(lambda: _needs_no_rounding(layout.shop))
    for row in layout.rows:
        start = row.operation.start
        down = row.uptime.downtime and row.uptime.downtime_at(start)
        if not down or not row.work(row.first, row.first):
            continue
        # A start just before a downtime may have been rounded onto it, if anything was rounded.
        at_its_start = start - down[0] <= NOISE and down[1] - start > TOLERANCE
        if _is_well_inside_downtime(row, start) or (at_its_start and times_are_exact()):
            message = f"it starts at {show(start)}, while the machine is down "
            message += f"from {show(down[0])} to {show(down[1])}"
            report.add("downtime", message, row.index, row.operation)


def _is_well_inside_downtime(row: Row, time: float) -> bool:
    down = row.uptime.downtime_at(time)
    return bool(down and is_after(time, down[0], TOLERANCE) and is_after(down[1], time, TOLERANCE))


def _needs_no_rounding(shop: Shop) -> bool:
    """Whether all sums of the problem's times are multiples of the tolerance."""
    times = [*shop.changeovers.values()]
    for step in shop.workload:
        times += (step.time, step.setup)
    for machine in shop.machines.values():
        if machine.aging:
            return False
        times += (machine.maintenance or 0.0, *(time for down in machine.downtime for time in down))
    return all(abs(math.remainder(time, TOLERANCE)) < NOISE for time in times)
