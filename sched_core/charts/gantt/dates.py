"""The dates in a Gantt chart: when machines are outside their shifts, and when orders are due."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sched_core.analysis.timeline import Floats, Stops, Timeline, stops_of, windows_between
from sched_core.model.result import Result
from sched_core.model.words import at_moment, counted, due_moment, duration, order_name

# Counted for each machine, as each cuts a bar in two. Beyond this, only the longest are shown.
_MOST_CLOSED = 2000
_MOST_IN_LANE = 200
_MOST_DUE_MARKS = 80
_MOST_ORDERS_LISTED = 8


class Closed(NamedTuple):
    """A time outside the shifts of machines that lie next to each other in the chart."""

    machines: tuple[str, ...]
    start: float
    end: float


class Due(NamedTuple):
    """The orders that are due at a time, or too close to it to be told apart."""

    time: float
    is_late: bool  # any of them
    label: str
    hover: tuple[str, ...]  # a title, then lines


def stops_until(line: Timeline, machines: list[int], end: float) -> dict[int, Stops]:
    """A window may reach past the makespan. Shifts are followed for a week beyond twice that."""
    if end <= line.makespan:
        return {machine: line.stops[machine] for machine in machines}
    calendars = {machine: line.machines[machine].calendar for machine in machines}
    stops = {
        own: stops_of(own, min(end, 2 * line.makespan + own.week) if own.closed else end)
        for own in set(calendars.values())
    }
    return {machine: stops[calendar] for machine, calendar in calendars.items()}


def closed_times(line: Timeline, stops: dict[int, Stops], start: float, end: float) -> list[Closed]:
    shown = {machine: windows_between(own.closed, start, end) for machine, own in stops.items()}
    shortest = _shortest_shown(list(shown.values()))
    found = []
    for _, group in groupby(shown, key=lambda machine: line.machines[machine].calendar.closed):
        machines = list(group)
        names = tuple(line.machines[machine].name for machine in machines)
        windows = shown[machines[0]]
        long = windows[np.diff(windows)[:, 0] > shortest].clip(start, end)
        found += [Closed(names, *window) for window in long.tolist()]
    return found


def _shortest_shown(lanes: list[Floats]) -> float:
    """Nights drop out before weekends do, and all of one length together."""
    lengths = [np.diff(windows)[:, 0] for windows in lanes]
    limits = [(own, _MOST_IN_LANE) for own in lengths]
    limits.append((np.concatenate([[], *lengths]), _MOST_CLOSED))
    too_short = (np.sort(own)[-most - 1] for own, most in limits if len(own) > most)
    return 1.001 * float(max(too_short, default=0.0))


def due_marks(
    result: Result, products: set[str], start: float, end: float, only: int | None = None
) -> Iterator[Due]:
    problem, deliveries = result.problem, result.orders
    dues = {
        index: own.due
        for index, own in enumerate(deliveries)
        if own.due is not None
        and start <= own.due <= end
        and own.product in products
        and only in (None, index)
    }
    marks = defaultdict(list)
    for index, due in sorted(dues.items(), key=lambda item: item[1]):
        marks[(due - start) * _MOST_DUE_MARKS // (end - start)].append(index)
    for orders in marks.values():
        first, last = (due_moment(problem, dues[orders[at]]) for at in (0, -1))
        time = dues[orders[0]]
        orders.sort(key=lambda index: -deliveries[index].late)
        lines = [delivery_text(result, index) for index in orders[:_MOST_ORDERS_LISTED]]
        if more := orders[_MOST_ORDERS_LISTED:]:
            lines.append(f"and {len(more):,} more")
        label = counted(len(orders), "order") if orders[1:] else order_name(problem, orders[0])
        title = f"Due {first}" if first == last else f"Due {first} to {last}"
        yield Due(time, deliveries[orders[0]].late > 0, label, (title, *lines))


def due_text(result: Result, index: int) -> str:
    due = result.problem.shop.orders[index].due
    return "" if due is None else f"Due {due_moment(result.problem, due)}"


def delivery_text(result: Result, index: int) -> str:
    problem, end = result.problem, result.schedule.order_ends[index]
    order = problem.shop.orders[index]
    late = round(order.late(end), 6)
    state = f"{duration(problem, late)} late" if late else "on time"
    what = f"{order_name(problem, index)}, {order.quantity:,} × {order.product}"
    return f"{what}: done {at_moment(problem, end)}, {state}"
