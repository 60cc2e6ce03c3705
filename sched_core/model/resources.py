"""Tools and crews: how much of each there is at any time, and which work needs them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from sched_core.model.calendars import Calendar, Window, closed_between, merged
from sched_core.model.clock import Clock, time_of
from sched_core.model.problem_tables import ProblemTables
from sched_core.model.shop import Level, Machine, Mode, Need, Resource, Shop
from sched_core.model.tables import NeedRow, ResourceRow

ASSEMBLY = -1  # in place of the number of a step, which may be 0


def build_resources(tables: ProblemTables, clock: Clock | None) -> dict[str, Resource]:
    rows: dict[str, list[ResourceRow]] = defaultdict(list)
    for row in tables.resources:
        rows[row.resource].append(row)
    # A name that a machine or a stage has too stands for that.
    taken = {name for row in tables.machines for name in (row.machine, row.stage)}
    absent: dict[str | None, list[Window]] = defaultdict(list)
    for name, start, end in tables.downtime if rows else ():
        if name in rows and name not in taken:
            absent[name].append((max(time_of(start, clock), 0), time_of(end, clock, day_ends=True)))
    return {
        name: Resource(
            name,
            own[0].kind == "tool",
            own[0].mount or 0.0,
            _levels(tables, clock, own, merged(absent[name])),
        )
        for name, own in rows.items()
    }


def _levels(
    tables: ProblemTables, clock: Clock | None, rows: list[ResourceRow], absent: tuple[Window, ...]
) -> tuple[Level, ...]:
    """Adds the rows up over the week. Each count that is reached is a level."""
    changes: dict[float, float] = defaultdict(float)
    week = clock.week if clock else 1.0
    for row in rows:
        count, shifts = 1 if row.size is None else row.size, tables.shifts if row.shift else ()
        own = [shift for shift in shifts if shift.shift == row.shift]
        changes[0.0] += count
        for start, end in closed_between(own, clock) if own and clock else ():
            changes[start] -= count
            changes[end] += count
    stretches, total = [], 0.0
    for start, end in pairwise(sorted({*changes, week})):
        total = round(total + changes[start], 9)
        stretches.append((start, end, total))
    levels = []
    for count in sorted({total for _, _, total in stretches} - {0}):
        closed = merged((start, end) for start, end, total in stretches if total < count)
        levels.append(Level(count, Calendar(absent, closed, week if closed else 0.0)))
    return tuple(levels)


class NeedMatcher:
    """Gives each way to do a step the needs that match it."""

    def __init__(
        self, tables: ProblemTables, machines: Mapping[str, Machine], resources: dict[str, Resource]
    ) -> None:
        self._machines, self._resources = machines, resources
        self._stages = {row.stage for row in tables.machines}
        self._by_part: dict[str | None, list[NeedRow]] = defaultdict(list)
        for row in tables.needs:
            self._by_part[row.part].append(row)
        places = {row.stage for row in tables.changeovers if row.setup} if tables.needs else set()
        self._changing = {p if p in self._stages else machines[p].stage for p in places}

    def modes(self, part: str, step: int, mode: Mode) -> Iterator[Mode]:
        """The mode once for each group of its machines with the same needs.

        `step` is as the needs table counts it, and `ASSEMBLY` for an assembly.
        """
        rows = [
            row
            for row in (*self._by_part.get(None, ()), *self._by_part.get(part, ()))
            if row.step in (None, step) and not (step == ASSEMBLY and self._is_tool(row))
        ]
        if not rows:
            yield mode
            return
        groups: dict[tuple[Need, ...], list[str]] = defaultdict(list)
        for name in mode.machines:
            places = (None, mode.stage.name, *[name] * (name not in self._stages))
            own = [row for row in rows if row.stage in places]
            groups[self._needs(own, mode, is_assembly=step == ASSEMBLY)].append(name)
        for needs, names in groups.items():
            yield replace(mode, machines=tuple(names), needs=needs)

    def _is_tool(self, row: NeedRow) -> bool:
        return self._resources[row.resource].is_tool

    def _needs(self, rows: list[NeedRow], mode: Mode, is_assembly: bool) -> tuple[Need, ...]:
        """Work that takes no time needs nobody."""
        mounts = any(self._resources[row.resource].mount for row in rows)
        has_setup = bool(mode.setup or mounts or mode.stage.name in self._changing)
        amounts: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for row in rows:
            amount, is_tool = row.amount or 1, self._is_tool(row)
            if is_tool or (row.during in ("setup", "both") and has_setup and not is_assembly):
                amounts[row.resource][0] += amount
            if is_tool or (row.during != "setup" and mode.time):
                amounts[row.resource][1] += amount
        return tuple(
            Need(name, round(setup, 9), round(run, 9))
            for name, (setup, run) in sorted(amounts.items())
        )

    def usable(self, modes: tuple[Mode, ...]) -> tuple[Mode, ...]:
        """Without the machines on which a need can never be met, if that leaves any."""
        if not any(mode.needs for mode in modes):
            return modes
        left = (
            replace(
                mode, machines=tuple(name for name in mode.machines if self._can_run(mode, name))
            )
            for mode in modes
        )
        return tuple(mode for mode in left if mode.machines) or modes

    def _can_run(self, mode: Mode, machine: str) -> bool:
        return not unmet_need(self._resources, self._machines[machine], mode)


def unmet_need(resources: Mapping[str, Resource], machine: Machine, mode: Mode) -> Need | None:
    """The need for which there is never enough at a time when all else is there."""
    for in_setup in (True, False):
        calendar = machine.calendar
        for need in mode.needs:
            if amount := need.amount(in_setup):
                level = resources[need.resource].level_for(amount)
                if level is None:
                    return need
                calendar = calendar.joined(level.calendar)
                if math.isclose(calendar.share_up, 0, abs_tol=1e-9):
                    return need
    return None


def peak_uses(shop: Shop) -> dict[str, float]:
    """How much of each resource the machines could ever use at once."""
    by_machine: dict[tuple[str, str], float] = defaultdict(float)
    for machine, mode in (*shop.first_modes.items(), *_placed_modes(shop)):
        for need in mode.needs:
            key = need.resource, machine
            by_machine[key] = max(by_machine[key], need.in_setup, need.in_run)
    peaks: dict[str, float] = defaultdict(float)
    for (resource, _), amount in by_machine.items():
        peaks[resource] += amount
    return dict(peaks)


def _placed_modes(shop: Shop) -> Iterator[tuple[str, Mode]]:
    modes = (mode for step in shop.workload for mode in step.modes if mode.needs)
    return ((name, mode) for mode in modes for name in mode.machines)
