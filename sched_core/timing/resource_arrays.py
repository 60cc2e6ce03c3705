"""Fills the kernels' arrays for calendars, tools and crews."""

import math

import numpy as np

from sched_core.jit.records import NONE, Records, records_from_rows
from sched_core.model.calendars import Calendar, Window
from sched_core.model.resources import peak_uses
from sched_core.model.shop import SLACK, Mode, Need, Shop
from sched_core.timing.shop_arrays import (
    CalendarRecord,
    LevelRecord,
    ModeRecord,
    NeedRecord,
    ResourceRecord,
    WindowRecord,
)


class CalendarArrays:
    """Numbers calendars as they come. Equal ones are one object, and slow to hash."""

    def __init__(self) -> None:
        self._numbers: dict[int, int] = {}
        self._rows: list[tuple[float, float, int, int, int]] = []
        self._windows: list[Window] = []

    def number(self, calendar: Calendar) -> int:
        if id(calendar) not in self._numbers:
            self._numbers[id(calendar)] = len(self._rows)
            first, repeats_from = len(self._windows), calendar.repeats_from + calendar.week
            self._windows += calendar.table
            if not calendar.closed:
                self._windows.append((math.inf, math.inf))
            once = sum(start < repeats_from for start, _ in calendar.table)
            self._rows.append(
                (calendar.week, repeats_from, first, first + once, len(self._windows))
            )
        return self._numbers[id(calendar)]

    @property
    def calendars(self) -> Records[CalendarRecord]:
        return records_from_rows(CalendarRecord, self._rows)

    @property
    def windows(self) -> Records[WindowRecord]:
        return records_from_rows(WindowRecord, self._windows)


class ResourceArrays:
    """Scarce resources are numbered first, and only they have levels and a profile.

    A tool that is never short has a later number, by which the timing sees that it stays on.
    """

    def __init__(self, shop: Shop, calendars: CalendarArrays) -> None:
        self._shop, self._calendars = shop, calendars
        peaks = peak_uses(shop) if shop.resources else {}
        # Whenever there is any of it, there is at least its lowest level.
        lowest = {n: min((x.size for x in shop.resources[n].levels), default=0.0) for n in peaks}
        self.scarce = [name for name, peak in peaks.items() if peak > lowest[name] + SLACK]
        ample = [name for name in peaks if shop.resources[name].is_tool and name not in self.scarce]
        self._numbers = {name: number for number, name in enumerate((*self.scarce, *ample))}
        levels, spans = list[tuple[float, int]](), []
        for name in self.scarce:
            first = len(levels)
            levels += [(x.size, calendars.number(x.calendar)) for x in shop.resources[name].levels]
            spans.append((first, len(levels)))
        self.levels = records_from_rows(LevelRecord, levels)
        self.resources = records_from_rows(ResourceRecord, spans)

    def is_scarce(self, need: Need) -> bool:
        return self._numbers.get(need.resource, len(self.scarce)) < len(self.scarce)

    def fill(self, records: Records[ModeRecord], modes: list[Mode]) -> None:
        """Gives the modes their needs, and their calendars where those are not the machines'."""
        shop, needs, paused_by = self._shop, list[tuple[object, ...]](), list[int]()
        records["first_calendar"], records["setup_group"] = NONE, np.arange(len(modes))
        groups: dict[str, int] = {}
        for number, mode in enumerate(modes if shop.resources else ()):
            record = records[number : number + 1]
            record["first_need"], tools = len(needs), shop.tools_of(mode)
            for need in mode.needs:
                own, is_scarce = shop.resources[need.resource], self.is_scarce(need)
                if is_scarce or (own.mount and own.name in self._numbers):
                    needs.append(
                        (*need[1:], own.mount, self._numbers[own.name], own.is_tool, is_scarce)
                    )
            record["stop_need"] = len(needs)
            if tools:
                slowest = max(tools, key=lambda name: shop.resources[name].mount)
                record["setup_group"] = groups.setdefault(slowest, number)
            if any(
                level.calendar for n in mode.needs for level in shop.resources[n.resource].levels
            ):
                record["first_calendar"] = len(paused_by)
                paused_by += [
                    self._calendars.number(shop.calendar_of(name, mode, in_setup))
                    for name in mode.stage.machines
                    for in_setup in (False, True)
                ]
        self.needs = records_from_rows(NeedRecord, needs)
        self.paused_by = np.array(paused_by, np.int64)
