"""Longer working days for one stage or for all: overtime, or another shift."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sched_core.analysis.periods import ranges
from sched_core.model.calendars import Calendar
from sched_core.model.clock import WEEKDAYS, Clock, parse_time_of_day
from sched_core.model.problem import Problem
from sched_core.model.tables import ShiftRow

_LONGEST_BREAK = 3 * 3_600  # seconds; a longer gap between shifts ends the working day


def further_shifts(problem: Problem, stage: str | None, hours: float, name: str) -> list[ShiftRow]:
    """Rows that go on for so many hours after each working day, as far as there is room."""
    shop, machines = problem.shop, defaultdict(list)
    if shop.clock is None:
        return []
    for machine in shop.machines if stage is None else shop.stages[stage].machines:
        for times in _after_hours(shop.machines[machine].calendar, shop.clock, hours):
            machines[times].append(machine)
    is_general = stage is None and not any(row.machines for row in problem.shifts)
    return [
        ShiftRow(*times, None if is_general else _named(problem, own), name)
        for times, own in machines.items()
    ]


def with_shifts(problem: Problem, rows: list[ShiftRow]) -> Problem:
    """A machine with rows of its own drops those that name nothing, so it gets copies of them."""
    had_own = _machines_in(problem, problem.shifts)
    following = _named(problem, [m for m in _machines_in(problem, rows) if m not in had_own])
    general = [row for row in problem.shifts if not row.machines]
    copies = [row._replace(machines=following) for row in general if following]
    return replace(problem, shifts=(*problem.shifts, *copies, *rows))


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


def _after_hours(calendar: Calendar, clock: Clock, hours: float) -> Iterator[tuple[str, str, str]]:
    """Days, start and end, as the shifts table has them."""
    gaps = list(calendar.closed)
    if len(gaps) > 1 and gaps[0][0] == 0 and gaps[-1][1] == calendar.week:
        gaps = [*gaps[1:-1], (gaps[-1][0], gaps[0][1] + calendar.week)]  # the start lies in a gap
    days = defaultdict(list)
    for start, end in gaps:
        if (end - start) * clock.unit_seconds > _LONGEST_BREAK:
            until = min(end, start + hours * 3_600 / clock.unit_seconds)
            begins, ends = clock.date_of(start), clock.date_of(until)
            times = parse_time_of_day(begins.time()), parse_time_of_day(ends.time())
            days[times].append(begins.weekday())
    for (first, last), own in days.items():
        names = ", ".join("-".join(WEEKDAYS[day] for day in run) for run in ranges(sorted(own)))
        yield names, first, "24:00" if last == "00:00" else last
