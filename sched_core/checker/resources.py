"""The rules about tools and crews: at no moment is more in use than there is."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sched_core.checker.lots import Row
from sched_core.checker.matching import MatchedSchedule, match
from sched_core.checker.sequences import check_sequences
from sched_core.checker.violations import TOLERANCE, Report, show
from sched_core.model.faults import quote
from sched_core.model.schedule import Schedule
from sched_core.model.shop import SLACK, Resource, Shop


class Use(NamedTuple):
    """So much of a resource is taken from `start` to `end`. Without a row, it was at the start."""

    resource: str
    amount: float
    start: float
    end: float
    machine: str
    row: Row | None


def check_resources(matched: MatchedSchedule, report: Report) -> None:
    by_resource = defaultdict(list)
    for use in _uses_of(matched) if matched.shop.resources else ():
        by_resource[use.resource].append(use)
    for name, uses in by_resource.items():
        _check_count(matched.shop.resources[name], uses, report)


def resource_uses(shop: Shop, schedule: Schedule) -> list[Use]:
    """Who holds what in a valid schedule."""
    if not shop.resources:
        return []
    matched = match(shop, schedule, report := Report())
    check_sequences(matched, report)
    return list(_uses_of(matched))


def _uses_of(matched: MatchedSchedule) -> Iterator[Use]:
    """Who holds what. The rows must have been through `check_sequences`."""
    shop = matched.shop
    for name, machine in shop.machines.items():
        mounted, since = shop.tools_of(shop.first_modes.get(name)), machine.free_from
        yield from (Use(tool, amount, 0.0, since, name, None) for tool, amount in mounted.items())
        for row in matched.machines.get(name, ()):
            if row.lot is None:
                continue
            tools, end = shop.tools_of(row.lot.mode), row.operation.end
            begin = (row.setup if row.setup and row.setup.length else row).operation.start
            for tool, amount in tools.items():
                kept = min(mounted.get(tool, 0), amount) if row.keeps_tools else 0
                yield from [Use(tool, kept, since, end, name, row)] if kept else ()
                yield from (
                    [Use(tool, amount - kept, begin, end, name, row)] if amount > kept else ()
                )
            yield from _people(shop, row)
            mounted, since = tools, max(since, end)


def _people(shop: Shop, row: Row) -> Iterator[Use]:
    assert row.lot is not None
    for need in row.lot.mode.needs:
        if not shop.resources[need.resource].is_tool:
            for own, amount in ((row.setup, need.in_setup), (row, need.in_run)):
                for start, end in _unpaused(own) if own and amount else ():
                    yield Use(need.resource, amount, start, end, row.machine.name, own)


def _unpaused(row: Row) -> Iterator[tuple[float, float]]:
    start, end = row.operation.start, row.operation.end
    while start < end:
        down, up = row.uptime.next_downtime(start + TOLERANCE) or (end, end)
        if down > start:
            yield start, min(down, end)
        start = max(up, start + TOLERANCE)


def _check_count(resource: Resource, uses: list[Use], report: Report) -> None:
    """Reports the first moment with too few. Those who are off duty count as taken."""
    # Shrinking each use by the tolerance lets one begin where another ends.
    long_enough = [use for use in uses if use.end - use.start > 2 * TOLERANCE]
    changes: list[tuple[float, float, Use | None]] = []
    for use in long_enough:
        changes += (use.start + TOLERANCE, use.amount, use), (use.end - TOLERANCE, -use.amount, use)
    last, below = max((use.end for use in uses), default=0.0), 0.0
    for size, calendar in () if resource.is_tool else resource.levels:
        for start, end in calendar.windows(last):
            changes += (
                (start + TOLERANCE, size - below, None),
                (end - TOLERANCE, below - size, None),
            )
        below = size
    taken, holders = 0.0, dict[int, Use]()
    for time, change, holder in sorted(changes, key=lambda entry: entry[:2]):
        taken += change
        if holder and change > 0:
            holders[id(holder)] = holder
        elif holder:
            del holders[id(holder)]
        if change > 0 and taken > resource.count + 2 * SLACK and holders:
            _report(resource, time - TOLERANCE, list(holders.values()), taken, report)
            return


def _report(resource: Resource, time: float, uses: list[Use], taken: float, report: Report) -> None:
    needed, name = sum(use.amount for use in uses), quote(resource.name)
    machines = list(dict.fromkeys(quote(use.machine) for use in uses))
    where = ", ".join(machines[:5]) + (" ..." if len(machines) > 5 else "")
    if resource.is_tool:
        rule, message = "tools", f"{needed:g} of {name} are on {where}, of {resource.count:g}"
    else:
        on_duty = round(resource.count - taken + needed, 6)
        rule, message = "crews", f"{where} need {needed:g} of {name}, with {on_duty:g} on duty"
    row = next(use.row for use in reversed(uses) if use.row)
    report.add(rule, f"at {show(time)}, {message}", row.index, row.operation)
