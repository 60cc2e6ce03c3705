"""Bounds from the work that a group of machines has to do."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.reach import Reach, Visit
from sched_core.model.shop import Machine, Stage, Step

_MOST_GROUPS = 40  # per stage, beside the stage as a whole
_MOST_THRESHOLDS = 60

Estimate = tuple[float, str]  # a bound and its working


def workload_bounds(reach: Reach) -> Iterator[Bound]:
    """The bound of the busiest stage that makes parts, and that of assembly."""
    by_stage: dict[Stage, list[Visit]] = defaultdict(list)
    for visit in reach.visits:
        by_stage[visit.step.stage].append(visit)
    making = []
    for stage, visits in by_stage.items():
        value, working = max(_estimates(reach, stage, visits), key=lambda estimate: estimate[0])
        reason = "The busiest stage's work and setups, the wait before them and the steps after"
        bound = Bound("stage", value, reason, f"{working} = {shown(value)}", stage.name)
        if visits[0].step.part is None:
            reason = "The wait for the first unit's parts, then all assembly work"
            yield replace(bound, name="assembly", reason=reason)
        else:
            making.append(bound)
    yield max(making, key=lambda bound: bound.value)


def _estimates(reach: Reach, stage: Stage, visits: list[Visit]) -> Iterator[Estimate]:
    """Tries the stage, and each set of eligible machines with the work that is confined to it."""
    subsets = sorted({visit.step.machines for visit in visits} - {stage.machines}, key=_by_size)
    for names in (stage.machines, *subsets[:_MOST_GROUPS]):
        members = set(names)
        confined = [visit for visit in visits if members.issuperset(visit.step.machines)]
        machines = [reach.shop.machines[name] for name in names]
        work = sum(visit.pieces * visit.step.time for visit in confined)
        work += _least_aging_loss(confined, machines)
        is_shared = len(confined) < len(visits)
        yield _shared_evenly(reach, confined, len(machines), work, is_shared)
        yield _late_starters(confined, len(machines))
        if any(machine.downtime for machine in machines):
            yield from _around_downtime(reach, confined, machines, work)


def _by_size(names: tuple[str, ...]) -> tuple[int, tuple[str, ...]]:
    return len(names), names


def _shared_evenly(
    reach: Reach, visits: list[Visit], machines: int, work: float, is_shared: bool
) -> Estimate:
    """Each machine in use waits for its first lot, and leaves its last one a way to go."""
    starts, tails = list[float](), list[float]()
    soonest: dict[Step, int] = {}
    for visit in visits:
        step, copies = visit.step, min(visit.lots, machines)
        # If other work shares the machines, their first lot of this work may follow a changeover.
        setup = reach.least_setup(step) if is_shared else step.setup
        start = visit.head + setup if step.stage.setup_on_arrival else max(visit.head, setup)
        if step not in soonest or start < starts[soonest[step]]:
            soonest[step] = len(starts)
        starts += [start] * copies
        tails += [visit.tail] * copies
    # Each step is charged one change of part. A machine that begins with it has none, as its
    # start includes the setup.
    setups = sum(reach.change_to[step] for step in soonest)
    for step, index in soonest.items():
        starts[index] -= reach.change_to[step]
    before = np.cumsum(sorted(starts)[:machines])
    after = np.cumsum(sorted(tails)[:machines])
    by_count = (before + work + setups + after) / np.arange(1, len(before) + 1)
    best = int(by_count.argmin())
    waiting = max(before[best], 0)
    working = (
        f"waiting for the first lots {shown(waiting)} + work {shown(work)} + setups "
        f"{shown(setups + before[best] - waiting)} + the last lots' way to the end "
        f"{shown(after[best])}"
    )
    return float(by_count[best]), f"({working}) / {best + 1} machines" if best else working


def _late_starters(visits: list[Visit], machines: int) -> Estimate:
    """The work that can neither start before one time nor end after another must fit between."""
    visits = sorted(visits, key=lambda visit: -visit.tail)
    heads, tails, works = np.array([(v.head, v.tail, v.pieces * v.step.time) for v in visits]).T
    thresholds = np.unique(heads)
    best = (0.0, 0.0, 0.0)
    for head in thresholds[:: math.ceil(len(thresholds) / _MOST_THRESHOLDS)]:
        late = heads >= head
        shares = np.cumsum(works[late]) / machines
        last = int((shares + tails[late]).argmax())
        best = max(best, (head + shares[last] + tails[late][last], head, shares[last]))
    value, head, share = best
    return float(value), (
        f"some lots cannot arrive before {shown(head)} + their work per machine {shown(share)} "
        f"+ their way to the end {shown(value - head - share)}"
    )


def _around_downtime(
    reach: Reach, visits: list[Visit], machines: list[Machine], work: float
) -> Iterator[Estimate]:
    """The time by which the machines have been up for long enough."""
    setups = sum(map(reach.least_setup, {visit.step: None for visit in visits}))
    tail = min(visit.tail for visit in visits)
    for start, needed in ((min(visit.head for visit in visits), work), (0.0, work + setups)):
        changes = sorted(
            (max(time, start), change)
            for machine in machines
            for down, up_again in machine.downtime
            for time, change in ((down, -1), (up_again, 1))
        )
        now, up, left = start, len(machines), needed
        for time, change in changes:
            # Work that overshoots a downtime's start by rounding noise counts as done.
            if up > 0 and left <= up * (time - now + 1e-5):
                break
            left -= up * (time - now)
            now, up = time, up + change
        end = now + left / up if needed > 1e-5 else start
        working = f"work of {shown(needed)} from {shown(start)} on, paused by downtime,"
        yield end + tail, f"{working} ends at {shown(end)} + the way to the end {shown(tail)}"


def _least_aging_loss(visits: list[Visit], machines: list[Machine]) -> float:
    """Time lost to aging and maintenance, were all machines as good as the best of them.

    With k spells between maintenances in all, at best the k longest pieces come first in one, the
    next k second, and so on. Each machine's first spell is free.
    """
    aging = min(machine.aging for machine in machines)
    if not aging:
        return 0.0
    times = np.sort(np.repeat([v.step.time for v in visits], [v.pieces for v in visits]))
    from_rank = np.cumsum(times)[::-1]  # the work of the pieces from each rank on, longest first
    maintenance = min((m.maintenance for m in machines if m.maintenance is not None), default=None)
    free = len(machines)
    if maintenance is None or len(times) <= free:
        return float(aging * from_rank[::free].sum())
    losses = np.full(len(times) + 1, from_rank[0])  # by the number of spells
    few = math.isqrt(len(times))
    for spells in range(1, few + 1):
        losses[spells] = from_rank[::spells].sum()
    for place in range(1, few + 2):
        pieces = from_rank[place * (few + 1) :: place]
        losses[few + 1 : few + 1 + len(pieces)] += pieces
    return float((aging * losses[free:] + maintenance * np.arange(len(losses) - free)).min())
