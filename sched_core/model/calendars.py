"""When a machine is down: its downtime, and the gaps between its shifts."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import accumulate, pairwise

from sched_core.model import limits
from sched_core.model.clock import DAY_SECONDS, Clock, seconds_of_day, time_of, weekdays
from sched_core.model.faults import Fault, InputError
from sched_core.model.problem_tables import ProblemTables
from sched_core.model.tables import ShiftRow

Window = tuple[float, float]
# Work that floating-point noise pushes past the start of a downtime does not wait for its end.
NOISE = 1e-6


@dataclass(frozen=True)
class Calendar:
    """False if the machine is always up. Machines with equal calendars share one object."""

    downtime: tuple[Window, ...] = ()  # from 0 on, sorted, merged, none of length 0
    closed: tuple[Window, ...] = ()  # likewise within the first week; repeats for ever
    week: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.downtime or self.closed)

    @cached_property
    def share_up(self) -> float:
        """The share of an ordinary week in which the machine can work."""
        return 1 - sum(end - start for start, end in self.closed) / (self.week or 1)

    @cached_property
    def repeats_from(self) -> float:
        """From here on every week is like the one before. Infinite without shifts."""
        if not self.closed:
            return math.inf
        last = self.downtime[-1][1] if self.downtime else 0.0
        return (math.ceil(last / self.week) + 1) * self.week

    @cached_property
    def table(self) -> tuple[Window, ...]:
        """The windows that tell all others: those up to two weeks past `repeats_from`."""
        return self.windows(self.repeats_from + 2 * self.week)

    def windows(self, until: float) -> tuple[Window, ...]:
        """Every stretch of being down that begins before `until`: whole, sorted and merged."""
        found = self.downtime
        if self.closed:
            begun = bisect_left(found, (until,))
            reach = max(until, found[begun - 1][1] if begun else 0.0)
            weeks = math.ceil(min(reach / self.week, limits.MAX_LISTED_WINDOWS)) + 2
            if weeks * len(self.closed) > limits.MAX_LISTED_WINDOWS:
                message = f"the plan meets over {limits.MAX_LISTED_WINDOWS:,} gaps between shifts"
                raise InputError(Fault(message, "Plan a shorter period", "shifts"))
            offsets = (number * self.week for number in range(weeks))
            repeated = ((at + start, at + end) for at in offsets for start, end in self.closed)
            found = merged((*found, *repeated))
        return found[: bisect_left(found, (until,))]

    def joined(self, other: "Calendar") -> "Calendar":
        """Down whenever either is."""
        if not (self and other):
            return self or other
        downtime, closed = (*self.downtime, *other.downtime), (*self.closed, *other.closed)
        both = Calendar(merged(downtime), merged(closed), self.week or other.week)
        return self if both == self else both

    @cached_property
    def _lost(self) -> list[float]:
        """By the number of the table's windows: the time that they take."""
        return [0.0, *accumulate(end - start for start, end in self.table)]

    @cached_property
    def _pauses(self) -> list[float]:
        """The working time at which each of the table's windows begins."""
        return [start - lost for (start, _), lost in zip(self.table, self._lost, strict=False)]

    def worked_by(self, time: float) -> float:
        """The working time from 0 up to `time`."""
        weeks = (time - self.repeats_from) // self.week if time > self.repeats_from else 0
        time -= weeks * self.week
        begun = bisect_right(self.table, (time, math.inf))
        up_again = self.table[begun - 1][1] if begun else time
        return max(time, up_again) - self._lost[begun] + weeks * self.week * self.share_up

    def finish(self, start: float, work: float) -> float:
        """When work ends that may begin at `start`. Work of length 0 is never delayed."""
        if not self or not work:
            return start + work
        worked, weeks = self.worked_by(start) + work, 0.0
        if self.closed:
            per_week = self.week * self.share_up
            weeks = max((worked - NOISE - self.worked_by(self.repeats_from)) // per_week, 0)
            worked -= weeks * per_week
        lost = self._lost[bisect_left(self._pauses, worked - NOISE)]
        return max(worked + lost + weeks * self.week, start + work)


ALWAYS_UP = Calendar()


def merged(windows: Iterable[Window]) -> tuple[Window, ...]:
    """Windows in order, with those that touch joined and those of length 0 left out."""
    joined: list[Window] = []
    for start, end in sorted(windows):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif start < end:
            joined.append((start, end))
    return tuple(joined)


def overlap(one: Sequence[Window], other: Sequence[Window]) -> tuple[Window, ...]:
    """The times that lie in both lists of windows, each sorted and merged."""
    found, first, second = [], 0, 0
    while first < len(one) and second < len(other):
        found.append((max(one[first][0], other[second][0]), min(one[first][1], other[second][1])))
        if one[first][1] < other[second][1]:
            first += 1
        else:
            second += 1
    return tuple(window for window in found if window[0] < window[1])


def any_up(calendars: Iterable[Calendar]) -> Calendar:
    """A calendar that is up whenever any of these is."""

    def either(one: Calendar, other: Calendar) -> Calendar:
        closed = overlap(one.closed, other.closed)
        return Calendar(overlap(one.downtime, other.downtime), closed, one.week if closed else 0.0)

    return reduce(either, list(calendars) or [ALWAYS_UP])


def machine_calendars(problem: ProblemTables, clock: Clock | None) -> dict[str, Calendar]:
    """Each machine's calendar. A name is a machine's if there is such a machine, else a stage's."""
    downtime: dict[str | None, list[Window]] = defaultdict(list)
    for name, start, end in problem.downtime:
        window = max(time_of(start, clock), 0.0), time_of(end, clock, day_ends=True)
        downtime[name].append(window)
    shifts: dict[str | None, list[ShiftRow]] = defaultdict(list)
    for row in problem.shifts:
        for name in row.machines or (None,):
            shifts[name].append(row)
    for busy in problem.machines:
        if busy.free_from is not None:
            downtime[busy.machine].append((0.0, time_of(busy.free_from, clock)))
    machines = {row.machine for row in problem.machines}
    shared: dict[Calendar, Calendar] = {ALWAYS_UP: ALWAYS_UP}

    @cache
    def calendar(*names: str) -> Calendar:
        down = merged(window for name in (None, *names) for window in downtime.get(name, ()))
        rows = [row for name in names for row in shifts.get(name, ())] or shifts.get(None, [])
        closed = closed_between(rows, clock) if rows and clock else ()
        made = Calendar(down, closed, clock.week if closed and clock else 0.0)
        return shared.setdefault(made, made)

    def names_of(machine: str, stage: str) -> list[str]:
        names = [machine] if stage in machines else [machine, stage]
        return [name for name in names if name in downtime or name in shifts]

    return {row.machine: calendar(*names_of(row.machine, row.stage)) for row in problem.machines}


def closed_between(shifts: list[ShiftRow], clock: Clock) -> tuple[Window, ...]:
    """The gaps between these shifts in the week that begins at the start."""
    week, start = 7 * DAY_SECONDS, clock.start
    begun = start.weekday() * DAY_SECONDS + start.hour * 3_600 + start.minute * 60 + start.second
    working: list[Window] = []
    for row in shifts:
        opens = seconds_of_day(row.start)
        length = (seconds_of_day(row.end) - opens) % DAY_SECONDS or DAY_SECONDS
        for day in weekdays(row.days):
            first = (day * DAY_SECONDS + opens - begun) % week
            working += [(first, min(first + length, week)), (0, max(first + length - week, 0))]
    edges = [(0.0, 0.0), *merged(working), (week, week)]
    gaps = ((before[1], after[0]) for before, after in pairwise(edges) if before[1] < after[0])
    return tuple((start / clock.unit_seconds, end / clock.unit_seconds) for start, end in gaps)
