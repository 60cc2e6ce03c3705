"""What each machine does, as a person at the machine needs it: day by day, and part by part."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from heapq import merge
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from sched_core.analysis.periods import Portion, midnights, portions
from sched_core.analysis.timeline import Floats, Timeline, timeline_of
from sched_core.checker.matching import match
from sched_core.checker.sequences import check_sequences
from sched_core.checker.violations import Report
from sched_core.model.lots import Lot
from sched_core.model.result import Result
from sched_core.model.shop import Step

# Beyond so many, a line for each day of each lot would bury the list.
_MOST_MIDNIGHTS_CROSSED = 50_000


@dataclass
class WorkLine:
    """A setup, a stop, or consecutive lots of a part within a day. Days count from the start's."""

    kind: str  # an operation's, or `downtime`
    day: int
    start: float
    end: float
    part: str | None = None
    step: int | None = None
    pieces: int | None = None  # that are finished
    first: int | None = None  # within its lot, from 1
    to_follow: int = 0  # pieces with which the machine goes on, on later days
    blocks: dict[str, list[int]] = field(default_factory=dict)  # by product
    orders: dict[int, int] = field(default_factory=dict)  # pieces by row of the orders table
    next_machines: dict[str, None] = field(default_factory=dict)
    to_begin: int | None = None  # for so many good pieces, where there is scrap
    tools: tuple[str, ...] = ()
    put_on: tuple[str, ...] = ()  # the tools that a setup brings to the machine
    take_off: tuple[str, ...] = ()  # those that are still on, and are not needed
    crews: tuple[str, ...] = ()
    fetch_from: tuple[str, ...] = ()  # the machines that still carry a tool to put on


class _Needs(NamedTuple):
    tools: tuple[str, ...] = ()
    crews: tuple[str, ...] = ()
    put_on: tuple[str, ...] = ()
    take_off: tuple[str, ...] = ()
    fetch_from: tuple[str, ...] = ()


_NO_NEEDS = _Needs()


class Setup(NamedTuple):
    machine: str
    line: WorkLine


@dataclass(frozen=True)
class WorkLists:
    by_machine: dict[str, list[WorkLine]]  # as material flows
    is_by_day: bool
    # By crew, in the order of their starts. With tools but no setup crew, all are under None.
    setups: dict[str | None, list[Setup]] = field(default_factory=dict)


def work_lists(result: Result) -> WorkLists:
    line = timeline_of(result)
    days = _days(line)
    edges = np.array([0.0, line.makespan]) if days is None else days
    cut, lists = portions(line, edges), {}
    next_machines, needs = cache(partial(_next_machines, line)), _needs(line)
    for index, machine in enumerate(line.machines):
        work: list[WorkLine] = []
        for row in line.rows_on[index].tolist():
            needed = needs.get(row, _NO_NEEDS)
            for portion in cut[row]:
                _add(work, line, portion, next_machines, needed)
                if needed.take_off or needed.fetch_from:  # on a setup's next day, that is done
                    needed = needed._replace(take_off=(), fetch_from=())
        for later, own in pairwise(reversed(work)):
            if later.pieces is not None and _is_same_work(own, later):
                own.to_follow = later.pieces + later.to_follow
        stops = _downtime(line.stops[index].downtime, edges, work[-1].end if work else 0.0)
        lists[machine.name] = list(merge(work, stops, key=attrgetter("start")))
    return WorkLists(lists, days is not None, _setups(lists) if needs else {})


def _needs(line: Timeline) -> dict[int, _Needs]:
    """The tools and crews of the rows that make pieces or set up."""
    shop, found = line.shop, dict[int, _Needs]()
    if not shop.resources:
        return found
    # The checker knows from each setup's length whether the tools have stayed on.
    matched = match(shop, line.schedule, report := Report())
    check_sequences(matched, report)
    mounted = {name: shop.tools_of(shop.first_modes.get(name)) for name in shop.machines}
    # Of a tool with one copy, it is known which machine it is on, or that it is on none.
    single = {name for name, resource in shop.resources.items() if resource.count == 1}
    places = {tool: name for name, tools in mounted.items() for tool in single & tools.keys()}
    every = (row for rows in matched.machines.values() for row in rows)
    for row in sorted(every, key=lambda row: (row.setup or row).operation.start):
        if row.lot is None:
            continue
        machine, tools = row.machine.name, shop.tools_of(row.lot.mode)
        kept = mounted[machine] if row.keeps_tools else {}
        spare = [
            t for t in mounted[machine] if t not in tools and places.get(t, machine) == machine
        ]
        people = [need for need in row.lot.mode.needs if need.resource not in tools]
        found[row.index] = _Needs(tuple(tools), tuple(n.resource for n in people if n.in_run))
        if row.setup:
            found[row.setup.index] = _Needs(
                tuple(tools),
                crews=tuple(need.resource for need in people if need.in_setup),
                put_on=tuple(name for name in tools if tools[name] > kept.get(name, 0)),
                take_off=tuple(spare),
                fetch_from=tuple(
                    places[t] for t in tools if places.get(t) not in (None, "", machine)
                ),
            )
        places |= dict.fromkeys(single.intersection(spare), "")
        places |= dict.fromkeys(single.intersection(tools), machine)
        mounted[machine] = tools
    return found


def _setups(lists: dict[str, list[WorkLine]]) -> dict[str | None, list[Setup]]:
    every = (Setup(machine, line) for machine, lines in lists.items() for line in lines)
    setups = sorted((own for own in every if own.line.kind == "setup"), key=lambda s: s.line.start)
    by_crew: dict[str | None, list[Setup]] = defaultdict(list)
    for setup in setups:
        for crew in setup.line.crews:
            by_crew[crew].append(setup)
    has_tools = any(setup.line.tools for setup in setups)
    return dict(by_crew) or ({None: setups} if has_tools else {})


def _days(line: Timeline) -> Floats | None:
    if (clock := line.shop.clock) is None:
        return None
    crossed = (line.makespan + (line.end - line.start).sum()) / (clock.week / 7)
    return midnights(clock, line.makespan) if crossed <= _MOST_MIDNIGHTS_CROSSED else None


def _add(
    work: list[WorkLine],
    line: Timeline,
    portion: Portion,
    next_machines: Callable[[Lot, Step], dict[str, None]],
    needs: _Needs,
) -> None:
    """Adds a portion to a machine's list: to its last line, if that makes the same."""
    row, makes_pieces = line.operations[portion.row], line.makes_pieces[portion.row]
    own = WorkLine(row.kind, portion.period, portion.start, portion.end, row.part, row.step)
    own.tools, own.crews, own.put_on, own.take_off, own.fetch_from = needs
    own.blocks = {} if row.product is None else {row.product: []}
    if work and makes_pieces and work[-1].day == own.day and _is_same_work(work[-1], own):
        own = work[-1]
        own.end = portion.end
    else:
        work.append(own)
    if row.product is None or row.block is None:
        return
    if row.block not in (numbers := own.blocks.setdefault(row.product, [])):
        numbers.append(row.block)
    if makes_pieces:
        lot, step = line.lots.find(row)
        stop = portion.first + portion.finished
        own.first = own.first or portion.first + 1
        own.pieces = (own.pieces or 0) + portion.finished
        if step.good_share < 1:
            begun = _begun(stop, step) - _begun(portion.first, step)
            own.to_begin = (own.to_begin or 0) + begun
        for order, pieces in _served(lot, portion.first, stop):
            own.orders[order] = own.orders.get(order, 0) + pieces
        own.next_machines |= next_machines(lot, step)


def _begun(good: int, step: Step) -> int:
    """Rounded up, but not for the noise of a division."""
    return math.ceil(good / step.good_share * (1 - 1e-12))


def _is_same_work(one: WorkLine, other: WorkLine) -> bool:
    """A product's own assembly has no part to tell it by."""
    is_same_item = one.part is not None or one.blocks.keys() == other.blocks.keys()
    return is_same_item and (one.kind, one.part, one.step) == (other.kind, other.part, other.step)


def _served(lot: Lot, first: int, stop: int) -> Iterator[tuple[int, int]]:
    """The orders of these pieces, each with its share. With no piece, the next one's order."""
    low, high = lot.first + first, lot.first + stop
    for order in lot.orders(first, max(stop, first + 1)):
        own = min(high, lot.place.made(order.stop)) - max(low, lot.place.made(order.first))
        yield order.index, own


def _next_machines(line: Timeline, lot: Lot, step: Step) -> dict[str, None]:
    """Where the lot goes from here: to its next step, or into what is made from it."""
    following = lot.step_beside(step, 1)
    if following is None and lot.place.parent is not None:
        lot = lot.block.lot(lot.block.product.places[lot.place.parent])
        following = next(iter(lot.place.steps), None)
    rows = line.rows_of(lot, following) if following else []
    return dict.fromkeys(line.operations[row].machine for row in rows)


def _downtime(windows: Floats, edges: Floats, until: float) -> Iterator[WorkLine]:
    for start, end in windows[windows[:, 0] < until].tolist():
        day = int(np.searchsorted(edges[1:-1], start, side="right"))
        while day + 2 < len(edges) and edges[day + 1] < end:
            midnight = float(edges[day + 1])
            yield WorkLine("downtime", day, start, midnight)
            day, start = day + 1, midnight
        yield WorkLine("downtime", day, start, end)
