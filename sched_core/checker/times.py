"""The rules about when things happen: arrivals, durations, overlaps, blocking and downtime."""

import math
from functools import cache
from itertools import pairwise

from sched_core.checker.lots import Row
from sched_core.checker.matching import MatchedSchedule
from sched_core.checker.pieces import END, FIRST_LOAD, FIRST_PIECE, Trace, trace
from sched_core.checker.sequences import blockings, names_other_lot
from sched_core.checker.violations import NOISE, TOLERANCE, Report, Violation, is_after, show
from sched_core.model.faults import quote
from sched_core.model.shop import Shop


class Traces(dict[float, Trace]):
    """The schedule's pieces, by what is added to its times. Each is traced when first needed.

    Next to a downtime, a start that is off by the tolerance moves an end by the whole downtime.
    """

    def __init__(self, matched: MatchedSchedule) -> None:
        self._matched = matched

    def __missing__(self, shift: float) -> Trace:
        return self.setdefault(shift, trace(self._matched, shift))


def check_times(matched: MatchedSchedule, makespan: float, traces: Traces, report: Report) -> None:
    _check_pieces(matched, traces, report)
    for rows in matched.machines.values():
        _check_overlaps(rows, report)
        _check_lengths(rows, report)
        _check_blocking(rows, report)
    _check_downtime(matched, report)
    last = _last_unit_done(matched)
    if not math.isfinite(makespan) or report.differs(makespan, last):
        message = f"it is given as {show(makespan)}, but the last piece ends at {show(last)}"
        report.violations.append(Violation("makespan", message))


def _last_unit_done(matched: MatchedSchedule) -> float:
    """Every piece goes into a unit, and a unit without steps may wait for stock or its release."""
    ends = [row.operation.end + row.lot.mode.wait for row in matched.rows if row.lot]
    for product in matched.shop.products.values():
        if not (top := product.places[-1]).steps:
            ends += (supply.time for supply in top.supplies)
            ends += (order.release for order in product.orders)
    return max(ends, default=0.0)


def _check_pieces(matched: MatchedSchedule, traces: Traces, report: Report) -> None:
    """No row starts before its first piece or load is there, and each ends with its last piece."""
    traced = traces[0].rows
    has_downtime = any(row.uptime.downtime for row in matched.rows)

    def is_early(row: Row, start: float, awaited: int) -> bool:
        return report.too_early(start, traced[row][awaited]) and (
            not has_downtime or is_after(traces[-TOLERANCE].rows[row][awaited], start, TOLERANCE)
        )

    for row, (arrival, load_arrival, end) in traced.items():
        at, setup = row.operation, row.setup_on_arrival
        if is_early(row, at.start, FIRST_LOAD):
            rule, reason = _awaited(row, arrival, load_arrival)
            report.add(rule, f"it starts at {show(at.start)}, but {reason}", row.index, at)
        if setup and is_early(row, setup.operation.start, FIRST_PIECE):
            message = f"it starts at {show(setup.operation.start)}, but must wait for the lot, "
            message += f"which arrives at {show(arrival)}"
            report.add("setups", message, setup.index, setup.operation)
        if report.differs(at.end, end) and not (
            has_downtime
            and _may_end(row, traces[-TOLERANCE].rows[row][END], traces[TOLERANCE].rows[row][END])
        ):
            message = f"it ends at {show(at.end)}, but its last piece is done at {show(end)}"
            report.add(_duration_rule(row, end), message, row.index, at)


def _awaited(row: Row, arrival: float, load_arrival: float) -> tuple[str, str]:
    """The rule that holds a row back, and what the row has to wait for."""
    assert row.lot is not None
    lot, when = row.lot.whole, show(load_arrival)
    if row.lot is lot.steps[0]:
        if load_arrival == lot.release:
            return "release", f"an order that its block serves is not released until {when}"
        for first, stop, time, item in lot.supplies:
            if time == load_arrival and first < row.first_load_last and row.first <= stop:
                return "stock", f"it needs {quote(item)} from stock, which arrives at {when}"
    if load_arrival > arrival:
        return "loads", f"the last piece of its first load arrives at {when}"
    if row.lot is lot.steps[0]:
        noun = "unit" if row.lot.step.is_assembly else "piece"
        return "assembly", f"the kit of {noun} {row.first:,} arrives at {when}"
    return "transfer", f"piece {row.first:,} arrives at {when}"


def _may_end(row: Row, earliest: float, latest: float) -> bool:
    end = row.operation.end
    if is_after(earliest, end, TOLERANCE) or is_after(end, latest, TOLERANCE):
        return False
    return not (row.work(row.first, row.first) and _is_well_inside_downtime(row, end))


def _duration_rule(row: Row, due: float) -> str:
    """The rule that most likely explains a wrong end."""
    if (down := row.uptime.next_downtime(row.operation.start)) and down[0] <= due:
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
    for row, taker, after in blockings(rows):
        if report.too_early(after.operation.start, taker.operation.start):
            message = f"the lot blocks its machine until {show(taker.operation.start)}, but the "
            message += f"machine goes on at {show(after.operation.start)}"
            report.add("buffer", message, row.index, row.operation)
    for position, row in enumerate(rows):
        if row.operation.kind == "blocked":
            _check_blocked_row(row, rows[position - 1] if position else row, report)


def _check_blocked_row(row: Row, before: Row, report: Report) -> None:
    at, lot = row.operation, before.lot
    if not (lot and lot.following and lot.mode.blocks and before.last == lot.pieces):
        report.add("buffer", "no lot blocks the machine here", row.index, at)
    elif names_other_lot(row, lot):
        report.add("buffer", "another lot blocks the machine here", row.index, at)
    else:
        start, end = before.operation.end, lot.following.taker().operation.start
        if report.differs(at.start, start) or report.differs(at.end, end):
            message = f"the lot blocks its machine from {show(start)} to {show(end)}, "
            message += f"not from {show(at.start)} to {show(at.end)}"
            report.add("buffer", message, row.index, at)


def _check_downtime(matched: MatchedSchedule, report: Report) -> None:
    """Nothing starts on a machine that is down, except work of length 0."""
    times_are_exact = cache(lambda: _needs_no_rounding(matched.shop))
    for row in matched.rows:
        start = row.operation.start
        down = row.uptime.downtime and row.uptime.downtime_at(start)
        if not down or not row.work(row.first, row.first):
            continue
        # A start just before a downtime may have been rounded onto it, if anything was rounded.
        at_its_start = start - down[0] <= NOISE and down[1] - start > TOLERANCE
        if _is_well_inside_downtime(row, start) or (at_its_start and times_are_exact()):
            is_down = matched.uptime(row.machine.calendar).downtime_at(start)
            why = "the machine is down" if is_down else "a tool or crew that it needs is away"
            message = f"it starts at {show(start)}, while {why} "
            message += f"from {show(down[0])} to {show(down[1])}"
            report.add("downtime", message, row.index, row.operation)


def _is_well_inside_downtime(row: Row, time: float) -> bool:
    down = row.uptime.downtime_at(time)
    return bool(down and is_after(time, down[0], TOLERANCE) and is_after(down[1], time, TOLERANCE))


def _needs_no_rounding(shop: Shop) -> bool:
    """Whether all sums of the problem's times are multiples of the tolerance."""
    times = [*shop.changeovers.values(), *(order.release for order in shop.orders)]
    for mode in (mode for step in shop.workload for mode in step.modes):
        speeds = {shop.machines[name].speed for name in mode.machines}
        times += (mode.setup, mode.wait, *(mode.time / speed for speed in speeds))
    for product in shop.products.values():
        times += (supply.time for place in product.places for supply in place.supplies)
    for machine in shop.machines.values():
        if machine.aging:
            return False
        times.append(machine.maintenance or 0.0)
    resources = shop.resources.values()
    times += (*shop.machine_changeovers.values(), *(resource.mount for resource in resources))
    for calendar in (*shop.calendars, *(level.calendar for r in resources for level in r.levels)):
        times += (time for down in (*calendar.downtime, *calendar.closed) for time in down)
    return all(abs(math.remainder(time, TOLERANCE)) < NOISE for time in times)
