"""More hours after each working day, for machines and for the people that they need."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, pairwise

from sched_core.analysis.periods import ranges
from sched_core.model.calendars import Calendar, Window
from sched_core.model.clock import WEEKDAYS, Clock, parse_time_of_day
from sched_core.model.problem import Problem, varied
from sched_core.model.shop import Resource
from sched_core.model.tables import ResourceRow, ShiftRow

_LONGEST_BREAK = 3 * 3_600  # seconds; a longer gap between shifts ends the working day

_Times = tuple[str, str, str]  # days, start and end, as the shifts table has them


class MoreHours:
    """So many hours after each working day of a stage or of all, as far as there is room.

    A working day also ends when the people that the work needs go home.
    """

    def __init__(self, problem: Problem, stage: str | None, hours: float, name: str) -> None:
        shop, self._is_for_all, self._name = problem.shop, stage is None, name
        self._machines: dict[_Times, list[str]] = defaultdict(list)
        self._crews: dict[str, dict[Window, list[str]]] = defaultdict(lambda: defaultdict(list))
        if (clock := shop.clock) is None:
            return
        modes = [mode for step in shop.workload for mode in step.modes if mode.needs]
        for machine in shop.machines if stage is None else shop.stages[stage].machines:
            own = {mode.needs: mode for mode in modes if machine in mode.machines}
            calendars = [shop.calendar_of(machine, mode) for mode in own.values()]
            calendars.append(shop.machines[machine].calendar)
            windows = sorted({w for c in calendars for w in _after_hours(c, clock, hours)})
            for times in _as_times(windows, clock):
                self._machines[times].append(machine)
            for crew in dict.fromkeys(need.resource for needs in own for need in needs):
                for window in () if shop.resources[crew].is_tool else windows:
                    self._crews[crew][window].append(machine)

    @property
    def times(self) -> list[_Times]:
        """Empty if there is no room for more hours."""
        return list(self._machines)

    def apply(self, problem: Problem) -> Problem:
        """A machine with rows of its own drops those that name nothing, so it gets copies."""
        # A crew is on duty in all shifts of a name, so the new ones need names of their own.
        taken = {row.shift for row in problem.resources}
        numbered = (f"{self._name} {number}" for number in count(2))
        names = (name for name in chain([self._name], numbered) if name not in taken)
        name = next(names)
        staff, staff_shifts = self._staff(problem, names)
        is_general = self._is_for_all and not self._crews
        is_general &= not any(row.machines for row in problem.shifts)
        rows = [
            ShiftRow(*times, None if is_general else named, name)
            for times, machines in self._machines.items()
            if (named := _in_shifts(problem, machines))
        ]
        had_own = _machines_in(problem, problem.shifts)
        following = _named(problem, [m for m in _machines_in(problem, rows) if m not in had_own])
        general = [row for row in problem.shifts if not row.machines]
        copies = [row._replace(machines=following) for row in general if following]
        shifts = (*problem.shifts, *copies, *rows, *staff_shifts)
        return varied(problem, shifts=shifts, resources=(*problem.resources, *staff))

    def _staff(
        self, problem: Problem, names: Iterator[str]
    ) -> tuple[list[ResourceRow], list[ShiftRow]]:
        """The people who have to come on top, and their shifts."""
        shop, staff, shifts = problem.shop, list[ResourceRow](), list[ShiftRow]()
        for crew, windows in self._crews.items():
            assert shop.clock is not None
            # In a shift, a name that a machine or a stage has too would stand for that.
            is_ambiguous = crew in shop.machines or crew in shop.stages
            missing: dict[float, dict[tuple[str, ...], list[Window]]] = defaultdict(dict)
            for window, size, machines in _missing(shop.resources[crew], windows, shop.clock.week):
                if workers := _in_shifts(problem, machines) if is_ambiguous else (crew,):
                    missing[size].setdefault(workers, []).append(window)
            for (size, by_workers), name in zip(missing.items(), names, strict=False):
                staff.append(ResourceRow(crew, "crew", size, shift=name))
                for workers, own in by_workers.items():
                    shifts += (ShiftRow(*t, workers, name) for t in _as_times(own, shop.clock))
        return staff, shifts


def _missing(
    crew: Resource, windows: dict[Window, list[str]], week: float
) -> Iterator[tuple[Window, float, list[str]]]:
    """How many it takes to keep the crew as strong as before each window, and for what machines."""

    def on_duty(time: float) -> float:
        levels = reversed(crew.levels)
        there = (n for n, own in levels if not any(a <= time % week < b for a, b in own.closed))
        return next(there, 0.0)

    gaps = (gap for level in crew.levels for gap in level.calendar.closed)
    edges = sorted({round(edge % week, 9) for window in (*windows, *gaps) for edge in window})
    second = week / (7 * 24 * 3_600)
    for start, end in pairwise([*edges, edges[0] + week]):
        middle = (start + end) / 2
        around = [(a, b) for a, b in windows if (middle - a) % week < b - a]
        wanted = max((on_duty(a - second) for a, _ in around), default=0.0)
        if (size := round(wanted - on_duty(middle), 9)) > 0 and end - start > second:
            yield (start, end), size, [machine for own in around for machine in windows[own]]


def _in_shifts(problem: Problem, machines: list[str]) -> tuple[str, ...]:
    """Names for those that ever close. A shift would take hours away from the others."""
    return _named(problem, [m for m in machines if problem.shop.machines[m].calendar.closed])


def _machines_in(problem: Problem, rows: Sequence[ShiftRow]) -> list[str]:
    machines = problem.shop.machines
    names = {name for row in rows for name in row.machines or ()}
    stages = names - machines.keys()
    return [name for name, machine in machines.items() if name in names or machine.stage in stages]


def _named(problem: Problem, machines: list[str]) -> tuple[str, ...]:
    """The machines, or their stage for those that make up a whole one."""
    shop, chosen = problem.shop, set(machines)

    def name_of(machine: str) -> str:
        stage = shop.stages[shop.machines[machine].stage]
        is_whole = chosen.issuperset(stage.machines) and stage.name not in shop.machines
        return stage.name if is_whole else machine

    return tuple(dict.fromkeys(map(name_of, machines)))


def _after_hours(calendar: Calendar, clock: Clock, hours: float) -> Iterator[Window]:
    gaps = list(calendar.closed)
    if len(gaps) > 1 and gaps[0][0] == 0 and gaps[-1][1] == calendar.week:
        gaps = [*gaps[1:-1], (gaps[-1][0], gaps[0][1] + calendar.week)]  # the start lies in a gap
    for start, end in gaps:
        if (end - start) * clock.unit_seconds > _LONGEST_BREAK:
            yield start, min(end, start + hours * 3_600 / clock.unit_seconds)


def _as_times(windows: Iterable[Window], clock: Clock) -> Iterator[_Times]:
    days = defaultdict(set)
    for begins, ends in (map(clock.date_of, window) for window in windows):
        times = parse_time_of_day(begins.time()), parse_time_of_day(ends.time())
        days[times].add(begins.weekday())
    for (first, last), own in days.items():
        names = ", ".join("-".join(WEEKDAYS[day] for day in run) for run in ranges(sorted(own)))
        yield names, first, "24:00" if last == "00:00" else last
