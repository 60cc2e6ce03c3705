"""Why an order is done when it is, and whether any plan could have it done sooner."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sched_core.analysis.explain.critical_path import Link, critical_path, find_order
from sched_core.analysis.explain.sentences import queues_sentence
from sched_core.analysis.timeline import timeline_of
from sched_core.model.objective import meets
from sched_core.model.result import Delivery, Result
from sched_core.model.words import (
    at_moment,
    due_moment,
    duration,
    listed,
    moment,
    order_name,
    work_time,
)

_WORK = ("setup", "processing", "assembly")
_MOST_NAMED = 3
_DELAYS = {
    "closed": "{time} outside the shifts",
    "downtime": "{time} of downtime",
    "maintenance": "{time} of maintenance",
    "wait": "{time} of waiting after a step",
    "release": "{time} until {subject} is released",
    "stock": "{time} until {subject} arrives",
    "tool": "{time} until {subject} is available",
    "crew": "{time} without {subject}",
}


class OrderReasons(NamedTuple):
    """In words: when an order is done, what takes until then, and what is possible."""

    outcome: str
    cause: str
    prospect: str


def explain_order(result: Result, order: int | str) -> OrderReasons:
    """For an order's name, or its index in `result.orders`."""
    index = find_order(result, order).index
    line = result.orders[index]
    return OrderReasons(_outcome(result, index), _cause(result, index), _prospect(result, line))


def _outcome(result: Result, index: int) -> str:
    problem, line = result.problem, result.orders[index]
    name = order_name(problem, index)
    name = name if name == line.order else name.capitalize()
    done = f"{name} is done {at_moment(problem, line.end)}"
    if line.due is None:
        return f"{done}, and has no due date."
    if line.late:
        return f"{done}, {duration(problem, line.late)} late."
    if meets(line.due, line.end):
        return f"{done}, just on time."
    spare = duration(problem, line.due - line.end)
    return f"{done}, {spare} before it is due ({due_moment(problem, line.due)})."


def _cause(result: Result, index: int) -> str:
    path = critical_path(result, index)
    if not path.links:
        return "It is there from the start."
    parts = sorted(_shares(result, index, path.links), reverse=True)
    shares = "; ".join(text for _, text in parts)
    return f"What takes until then: {shares}.{queues_sentence(result.problem, path)}"


def _shares(result: Result, index: int, links: tuple[Link, ...]) -> Iterator[tuple[float, str]]:
    """The order's critical path by what takes the time, each with its length."""
    problem, timeline = result.problem, timeline_of(result)
    row_of = {id(operation): row for row, operation in enumerate(timeline.operations)}
    own, ahead, delays = [], [], defaultdict(list)
    for link in links:
        if link.kind not in _WORK:
            delays[link.kind, link.subject].append(link)
        elif index in timeline.served[row_of[id(link.operation)]]:
            own.append(link)
        else:
            ahead.append(link)
    if own:
        yield _length(own), f"{work_time(problem, _length(own))} of its own work{_where(own)}"
    if ahead:
        others: dict[str, float] = defaultdict(float)
        for link in ahead:
            served = timeline.served[row_of[id(link.operation)]]
            product = link.operation.product if link.operation else None
            for name in [order_name(problem, other) for other in served] or [product or ""]:
                others[name] += link.end - link.start
        whose = listed(sorted(others, key=lambda name: -others[name]), _MOST_NAMED + 1)
        time = work_time(problem, _length(ahead))
        yield _length(ahead), f"{time} of waiting behind work for {whose}{_where(ahead)}"
    for (kind, subject), found in delays.items():
        time = duration(problem, _length(found))
        yield _length(found), _DELAYS[kind].format(time=time, subject=subject)


def _length(links: list[Link]) -> float:
    return sum(link.end - link.start for link in links)


def _where(links: list[Link]) -> str:
    """The machine with more than half of the time, if there is one."""
    times: dict[str, float] = defaultdict(float)
    for link in links:
        times[link.operation.machine if link.operation else ""] += link.end - link.start
    machine, time = max(times.items(), key=lambda item: item[1])
    if 2 * time <= _length(links):
        return ""
    return f" (mostly on {machine})" if len(times) > 1 else f" (on {machine})"


def _prospect(result: Result, line: Delivery) -> str:
    """Only what the bounds prove: a plan that they do not rule out may still not exist."""
    soonest = moment(result.problem, line.earliest)
    if meets(line.end, line.earliest):
        return "No plan has it done sooner."
    if line.cannot_be_on_time:
        return f"No plan can deliver it on time: none has it done before {soonest}."
    limit = f"No plan has it done before {soonest}."
    if not line.late:
        return limit
    if line.weight and meets(result.tardiness, result.tardiness_bound):
        return f"{limit} It could be sooner only if other orders were later."
    if not meets(result.tardiness_bound, result.tardiness - line.weight * line.late + 1e-6):
        return f"{limit} It could be on time only if other orders were later."
    return f"{limit} A plan with it on time is not ruled out, but may delay others."
