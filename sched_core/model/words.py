"""Numbers, moments and durations as they read in a sentence or on a chart."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from sched_core.model.clock import DAY_SECONDS, WEEKDAYS, Clock
from sched_core.model.problem import Problem
from sched_core.model.problem_tables import ProblemTables, route_rows

# Written out, so that the computer's language does not get into an English sentence.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_UNITS = (("d", DAY_SECONDS), ("h", 3_600), ("min", 60), ("s", 1))
_SECONDS_MATTER_BELOW = 600


def number(value: float, decimals: int = 2) -> str:
    """1,234.5 rather than 1234.50. A value below 1 keeps a third decimal."""
    text = f"{value:,.{max(decimals, 3) if abs(value) < 1 else decimals}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def percent(share: float) -> str:
    """A share, with a decimal where rounding would hide it or overstate it."""
    if 0 < abs(share) < 0.0005:
        return "under 0.1%"
    fine = abs(share) < 0.1 or 0.995 <= share < 1
    return f"{share * 100:.{int(fine)}f}".removesuffix(".0") + "%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int | None = None) -> str:
    """A, B and C. Beyond `most` items, the rest are only counted."""
    if most is not None and len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def moment(problem: Problem, time: float) -> str:
    """`Wed 6 Jan 14:30` with a start, else `3,390 min`. Another year than the start's is named."""
    if (clock := problem.shop.clock) is None:
        return f"{number(time)} {problem.time_unit}"
    when = _rounded(clock, time)
    return f"{day(clock, when)} {_time_of_day(when)}"


def at_moment(problem: Problem, time: float) -> str:
    """A moment as it follows "done": `Wed 6 Jan 14:30`, or `at 3,390 min`."""
    return moment(problem, time) if problem.shop.clock else f"at {moment(problem, time)}"


def due_moment(problem: Problem, time: float) -> str:
    """Like `moment`, but midnight is named as the day that it ends: `Wed 6 Jan`."""
    if (clock := problem.shop.clock) is not None:
        when = _rounded(clock, time)
        if when > datetime.min and _time_of_day(when) == "00:00":
            return day(clock, when - timedelta(days=1))
    return moment(problem, time)


def duration(problem: Problem, time: float) -> str:
    """Time that passes: `2 d 3 h` with a start, in days of 24 hours, else `3,060 min`."""
    return _length(problem, time, _UNITS)


def work_time(problem: Problem, time: float) -> str:
    """Time worked: `51 h 20 min` with a start. Days would be taken for working days."""
    return _length(problem, time, _UNITS[1:])


def chart_figure(problem: Problem, time: float, decimals: int = 2) -> str:
    """A duration beside an axis that names the unit: the bare number, unless there is a start."""
    return duration(problem, time) if problem.shop.clock else number(time, decimals)


def span(problem: Problem, start: float, end: float) -> str:
    """`Wed 6 Jan 08:00 to 14:30 (6 h 30 min)` with a start, else `10 to 25 (15 min)`."""
    if (clock := problem.shop.clock) is None:
        length = f"{number(end - start, 3)} {problem.time_unit}"
        return f"{number(start, 3)} to {number(end, 3)} ({length})"
    first, last = _rounded(clock, start), _rounded(clock, end)
    until = _time_of_day(last) if first.date() == last.date() else moment(problem, end)
    return f"{moment(problem, start)} to {until} ({duration(problem, end - start)})"


def order_name(problem: Problem, index: int) -> str:
    """A row of the orders table, from 0, by its name or else its number: `SO-7`, `order 3`."""
    name = problem.orders[index].order
    return f"order {name or index + 1}" if not name or name.isdigit() else name


def step_numbers(problem: Problem) -> dict[tuple[str | None, int | None], int]:
    """By part and position in its route, the number that the routes table gives a step: 10, 20."""
    made = {step.part for step in problem.shop.workload}
    routes = tuple(row for row in problem.routes if row.part in made)
    numbers: dict[tuple[str | None, int | None], int] = {}
    for part, steps in route_rows(ProblemTables(routes=routes)).items():
        for position, rows in enumerate(steps, 1):
            given = routes[rows[0]].step
            numbers[part, position] = position if given is None else given
    return numbers


def day(clock: Clock, when: datetime) -> str:
    text = f"{WEEKDAYS[when.weekday()]} {when.day} {_MONTHS[when.month - 1]}"
    return text if when.year == clock.start.year else f"{text} {when.year}"


def _rounded(clock: Clock, time: float) -> datetime:
    """To the nearest minute, unless the problem itself counts in seconds."""
    if clock.unit_seconds < 60:
        return clock.date_of(time)
    return clock.date_of(time + 30 / clock.unit_seconds).replace(second=0)


def _time_of_day(when: datetime) -> str:
    return when.time().isoformat("seconds" if when.second else "minutes")


def _length(problem: Problem, time: float, units: Sequence[tuple[str, int]]) -> str:
    """The largest unit that the time fills, and the next smaller one."""
    clock = problem.shop.clock
    if clock is None or not time:
        return f"{number(time)} {problem.time_unit}"
    seconds = abs(time) * clock.unit_seconds
    if seconds >= _SECONDS_MATTER_BELOW and clock.unit_seconds >= 60:
        seconds = 60 * ((seconds + 30.5) // 60)  # half a minute goes up, as on the clock
    parts = [f"{number(seconds)} s"]
    for (large, size), (small, step) in pairwise(units):
        whole, rest = divmod(round(seconds / step), size // step)
        if whole and seconds >= size - 0.5:
            parts = [f"{whole:,} {large}", f"{rest} {small}"] if rest else [f"{whole:,} {large}"]
            break
    return ("-" if time < 0 else "") + " ".join(parts)
