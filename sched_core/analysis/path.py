"""The critical path: one unbroken chain of work from time 0 to the makespan."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from sched_core.analysis.causes import Causes, Event
from sched_core.analysis.timeline import Timeline, timeline_of
from sched_core.model.result import Result
from sched_core.model.schedule import Operation

LinkKind = Literal["setup", "processing", "assembly", "downtime", "maintenance"]


@dataclass(frozen=True)
class Link:
    """A stretch of the critical path, within `operation` or in the downtime that delays it."""

    kind: LinkKind
    start: float
    end: float
    operation: Operation


@dataclass(frozen=True)
class CriticalPath:
    """Links in order of time, each starting where the one before ends."""

    links: tuple[Link, ...]

    @property
    def totals(self) -> dict[LinkKind, float]:
        """The time of each kind. Together they are the makespan."""
        totals = dict.fromkeys(get_args(LinkKind), 0.0)
        for link in self.links:
            totals[link.kind] += link.end - link.start
        return totals


def critical_path(result: Result) -> CriticalPath:
    """Traces the last piece back to time 0, through whatever each start had to wait for.

    It follows single pieces, so only the share of a lot that matters is on it. Blocking and a kept
    product order take no time of their own: the path moves to the work that causes them.
    """
    timeline = timeline_of(result)
    if not timeline.makespan:
        return CriticalPath(())
    links: list[Link] = []
    for link in _walk_back(timeline, Causes(timeline, result.plan.keep_product_order)):
        if links and links[-1].operation is link.operation and links[-1].kind == link.kind:
            links[-1] = replace(links[-1], start=link.start)
        else:
            links.append(link)
    return CriticalPath(tuple(reversed(links)))


def _walk_back(timeline: Timeline, causes: Causes) -> Iterator[Link]:
    last = int(np.argmax(np.where(timeline.makes_pieces, timeline.end, -1)))
    event: Event | None = causes.end_of(last)
    now = timeline.makespan
    while event is not None and now > 0:
        start = causes.start_behind(event) if event.is_end else event
        if start.time < now - timeline.tolerance:
            yield from reversed(list(_work(timeline, start.row, start.time, now)))
            now = start.time
        event, waiting = _latest_cause(causes, start)
        ready = event.time if event else 0.0
        while ready < now - timeline.tolerance:
            link = _downtime_before(timeline, waiting, ready, now)
            yield link
            now = link.start


def _latest_cause(causes: Causes, start: Event) -> tuple[Event | None, list[int]]:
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
            behind = causes.start_behind(cause) if cause.is_end else cause
            if behind.time < just_before:
                return cause, []
            if (behind.row, behind.piece) not in seen:
                seen.add((behind.row, behind.piece))
                tied.append(behind)
    return latest, [event.row for event in tied]


def _work(timeline: Timeline, index: int, start: float, end: float) -> Iterator[Link]:
    """Unbroken work on a row, cut where downtime pauses it."""
    row = timeline.operations[index]
    assert row.kind != "blocked"
    kind: LinkKind = "processing" if row.kind == "process" else row.kind
    windows = timeline.shop.machines[row.machine].downtime
    first = bisect_right(windows, start + timeline.tolerance, key=lambda window: window[1])
    stop = bisect_left(windows, end - timeline.tolerance, key=lambda window: window[0])
    for down, up in windows[first:stop]:
        if down > start:
            yield Link(kind, start, down, row)
        yield Link("downtime", max(start, down), min(up, end), row)
        start = min(up, end)
    if end > start:
        yield Link(kind, start, end, row)


def _downtime_before(timeline: Timeline, waiting: list[int], ready: float, now: float) -> Link:
    """The downtime, on one of the waiting rows' machines, that lasts until `now`."""
    for index in waiting:
        row = timeline.operations[index]
        windows = timeline.shop.machines[row.machine].downtime
        found = bisect_left(windows, now - timeline.tolerance, key=lambda window: window[0])
        if found and windows[found - 1][1] >= now - timeline.tolerance:
            return Link("downtime", max(ready, windows[found - 1][0]), now, row)
    machine = timeline.operations[waiting[0]].machine
    raise ValueError(f"no rule keeps {machine} idle until {now}: evaluate the result's plan first")
