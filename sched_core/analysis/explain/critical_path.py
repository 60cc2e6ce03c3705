"""The critical path: an unbroken chain from time 0 to the makespan, or to an order's end."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from sched_core.analysis.explain.causes import Cause, Causes, Event
from sched_core.analysis.explain.holders import Holders
from sched_core.analysis.timeline import Floats, Timeline, timeline_of, windows_between
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.result import Result
from sched_core.model.schedule import Operation
from sched_core.model.shop import Order, Resource
from sched_core.model.words import order_name

LinkKind = Literal[
    "setup",
    "processing",
    "assembly",
    "downtime",
    "maintenance",
    "closed",  # outside the machine's shifts
    "wait",
    "release",
    "stock",
    "tool",
    "crew",
]
_ALWAYS_LISTED: tuple[LinkKind, ...] = (
    "setup",
    "processing",
    "assembly",
    "downtime",
    "maintenance",
)
OFF_MACHINE: tuple[LinkKind, ...] = ("wait", "release", "stock")


@dataclass(frozen=True)
class Link:
    """A stretch of the critical path, within `operation` or in what delays it.

    A `wait` follows its operation. A `release` or `stock` has the order or the item as its
    `subject`, and no operation if no machine's work comes after it. A `tool` or `crew` is
    time in which its operation lacks the `subject`, and no work on the path holds it.
    """

    kind: LinkKind
    start: float
    end: float
    operation: Operation | None
    subject: str | None = None


@dataclass(frozen=True)
class CriticalPath:
    """Links in order of time, each starting where the one before ends.

    `queues` are the times in which work on the path is ready, but other work has its `tool` or
    `crew`. They lie beside the links, which follow that other work, and may overlap.
    """

    links: tuple[Link, ...]
    queues: tuple[Link, ...] = ()

    @property
    def totals(self) -> dict[LinkKind, float]:
        """The time of each kind. Together they are the path's length."""
        totals = dict.fromkeys(_ALWAYS_LISTED, 0.0)
        for link in self.links:
            totals[link.kind] = totals.get(link.kind, 0.0) + link.end - link.start
        return totals


def critical_path(result: Result, order: int | str | None = None) -> CriticalPath:
    """Traces the last unit back to time 0, through whatever each start had to wait for.

    With an `order`, by its name or its index in `result.orders`, it is that order's last unit.
    It follows single pieces, so only the share of a lot that matters is on it. Blocking and a kept
    product order take no time of their own: the path moves to the work that causes them.
    """
    timeline, chosen = timeline_of(result), None if order is None else find_order(result, order)
    end = result.makespan if chosen is None else result.orders[chosen.index].end
    if not end:
        return CriticalPath(())
    causes = Causes(timeline, result.plan.keep_product_order)
    last = max(_endings(causes, chosen), key=lambda cause: cause.time)
    links: list[Link] = []
    queues: list[Link] = []
    for link in _walk_back(causes, last, end, queues):
        is_alike = links and (links[-1].kind, links[-1].subject) == (link.kind, link.subject)
        if is_alike and links[-1].operation is link.operation:
            links[-1] = replace(links[-1], start=link.start)
        else:
            links.append(link)
    if links:
        links[-1] = replace(links[-1], start=0.0)
    return CriticalPath(tuple(reversed(links)), tuple(reversed(queues)))


def find_order(result: Result, order: int | str) -> Order:
    """Of several lines with one name, that which ends last."""
    orders = result.problem.shop.orders
    lines = [line for line in orders if order in (line.name, line.index)]
    if not lines:
        remedy = f"Give an order's name, or an index below {len(orders):,}"
        if isinstance(order, str):
            remedy = suggest(order, filter(None, (line.name for line in orders)), remedy)
        raise InputError(Fault(f"there is no order {quote(order)}", remedy))
    return max(lines, key=lambda line: result.schedule.order_ends[line.index])


def _endings(causes: Causes, order: Order | None) -> Iterator[Cause]:
    for block in causes.timeline.lots.blocks:
        if order is None:
            yield from causes.of_units(block, block.first, block.stop)
        elif block.product.name == order.product:
            yield from causes.of_units(block, order.first, order.stop)
    if order is not None:
        yield Cause(order.release, None, "release", order.index)
        yield Cause(order.earliest, None, "stock", order.product)


def _walk_back(causes: Causes, last: Cause, now: float, queues: list[Link]) -> Iterator[Link]:
    """The links from `now` back to 0. Work too short to tell from noise joins the link before.

    Adds to `queues` wherever it moves on to the work that holds a tool or people.
    """
    timeline, delayed = causes.timeline, None
    holders, passed = Holders(timeline), set[int]()
    cause: Cause | None = last
    while cause is not None and now > 0:
        event = cause.event
        if cause.delay:
            yield (link := _delay(timeline, cause, delayed, now))
            now = link.start
        if event is None:
            return
        start = causes.start_behind(event) if event.is_end else event
        cause, waiting = _latest_cause(causes, start)
        is_first = cause is None and start.time < now
        if is_first or start.time < now - timeline.tolerance:
            yield from reversed(list(_work(timeline, start.row, start.time, now)))
            now = start.time
        ready, delayed = cause.time if cause else 0.0, timeline.operations[waiting[-1]]
        idle_until = min(now, start.time)
        idle = list(_stops_before(timeline, waiting, ready, idle_until))
        if ready < (since := idle[-1].start if idle else idle_until) - timeline.tolerance:
            shortage = holders.shortage(waiting, since, idle_until, passed)
            if shortage is None:
                message = f"no rule keeps {timeline.operations[waiting[0]].machine} idle"
                raise ValueError(f"{message} until {since}: evaluate the result's plan first")
            row, name = timeline.operations[shortage.waiting], shortage.resource.name
            lack = Link(_kind_of(shortage.resource), ready, shortage.time, row, name)
            if shortage.holder is not None:
                cause, ready = Cause.of(causes.end_of(shortage.holder)), shortage.time
                passed.add(shortage.holder)
                queues.append(lack)
            elif shortage.is_from_start:
                cause, ready, delayed = Cause(shortage.time, None, "tool", name), shortage.time, row
            else:
                idle += reversed(list(_around_stops(timeline, shortage.waiting, lack)))
        for link in idle:
            if ready < min(now, idle_until) - timeline.tolerance:
                yield (link := replace(link, start=max(link.start, ready), end=now))
                now = link.start


def _kind_of(resource: Resource) -> LinkKind:
    return "tool" if resource.is_tool else "crew"


def _delay(timeline: Timeline, cause: Cause, delayed: Operation | None, now: float) -> Link:
    assert cause.delay is not None
    if cause.event:
        start = min(cause.event.time, now)
        return Link(cause.delay, start, now, timeline.operations[cause.event.row])
    subject = cause.subject
    name = order_name(timeline.problem, subject) if isinstance(subject, int) else subject
    return Link(cause.delay, 0.0, now, delayed, name)


def _latest_cause(causes: Causes, start: Event) -> tuple[Cause | None, list[int]]:
    """The last thing that a start waits for, and the rows that start at one instant with it.

    Work of length 0 and lots that swap machines tie starts together, even in a circle, so the
    cause may be that of any of them.
    """
    just_before = start.time - causes.timeline.tolerance
    tied, seen = [start], {(start.row, start.piece)}
    latest = None
    for event in tied:
        for cause in causes.of(event):
            if cause.time < just_before:
                latest = cause if latest is None or cause.time > latest.time else latest
                continue
            if cause.delay or cause.event is None:
                return cause, [event.row]
            behind = causes.start_behind(cause.event) if cause.event.is_end else cause.event
            if behind.time < just_before:
                return cause, [event.row]
            if (behind.row, behind.piece) not in seen:
                seen.add((behind.row, behind.piece))
                tied.append(behind)
    return latest, [event.row for event in tied]


def _work(timeline: Timeline, index: int, start: float, end: float) -> Iterator[Link]:
    """Unbroken work on a row, cut where it pauses."""
    row = timeline.operations[index]
    assert row.kind != "blocked"
    kind: LinkKind = "processing" if row.kind == "process" else row.kind
    return _around_stops(timeline, index, Link(kind, start, end, row))


def _around_stops(timeline: Timeline, index: int, link: Link) -> Iterator[Link]:
    """A link in pieces, with the pauses of its row between them."""
    start = link.start
    for stop in _stops(timeline, index, start, link.end):
        if stop.start > start:
            yield replace(link, start=start, end=stop.start)
        yield stop
        start = stop.end
    if link.end > start:
        yield replace(link, start=start)


def _stops(timeline: Timeline, index: int, start: float, end: float) -> list[Link]:
    """When a row cannot go on between two times, in order."""
    stops, row = timeline.stops[timeline.machine[index]], timeline.operations[index]
    pauses = timeline.pauses(index)
    if not len(pauses.all):
        return []
    inside = start + timeline.tolerance, end - timeline.tolerance
    reasons: list[tuple[LinkKind, str | None, Floats]] = [
        ("closed", None, stops.closed),
        ("downtime", None, stops.downtime),
        *((_kind_of(resource), resource.name, windows) for resource, windows in pauses.absences),
    ]
    links = [
        Link(kind, max(down, start), min(up, end), row, subject)
        for kind, subject, windows in reasons
        for down, up in windows_between(windows, *inside).tolist()
    ]
    return sorted(links, key=lambda link: link.start)


def _stops_before(
    timeline: Timeline, waiting: list[int], ready: float, now: float
) -> Iterator[Link]:
    """The pauses of the waiting rows that reach back from `now` without a gap, latest first."""
    while ready < now - timeline.tolerance:
        lasts = (stop for index in waiting for stop in _stops(timeline, index, ready, now)[-1:])
        stop = next((stop for stop in lasts if stop.end >= now - timeline.tolerance), None)
        if stop is None:
            return
        yield stop
        now = stop.start
