"""Bounds from the work that a group of machines has to do."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.paces import Pace
from sched_core.bounds.reach import Reach, Visit
from sched_core.bounds.uptime import Pool
from sched_core.model.shop import Machine, Stage

_MOST_GROUPS = 40  # per stage, beside the stage as a whole
_MOST_THRESHOLDS = 60

Estimate = tuple[float, str]  # a bound and its working


def workload_bounds(reach: Reach) -> Iterator[Bound]:
    """The bound of the busiest stage that makes parts, and that of assembly."""
    by_stage: dict[Stage, list[Visit]] = defaultdict(list)
    for visit in reach.visits:
        for stage in dict.fromkeys(mode.stage for mode in visit.pace.step.modes):
            by_stage[stage].append(visit)
    making = []
    for stage, visits in by_stage.items():
        value, working = max(_estimates(reach, stage, by_stage), key=lambda estimate: estimate[0])
        reason = "The busiest stage's work and setups, the wait before them and the steps after"
        bound = Bound("stage", value, reason, f"{working} = {shown(value)}", stage.name)
        if any(visit.pace.step.is_assembly for visit in visits):
            reason = "The wait for the first unit's parts, then all assembly work"
            yield replace(bound, name="assembly", reason=reason)
        else:
            making.append(bound)
    if making:
        yield max(making, key=lambda bound: bound.value)


def _estimates(
    reach: Reach, stage: Stage, by_stage: dict[Stage, list[Visit]]
) -> Iterator[Estimate]:
    """Tries the stage, and each set of eligible machines with the work that is confined to it."""
    shop, steps = reach.shop, {visit.pace.step for visit in by_stage[stage]}
    subsets = {tuple(sorted(step.machines)) for step in steps} - {tuple(sorted(stage.machines))}
    for names in (stage.machines, *sorted(subsets, key=_by_size)[:_MOST_GROUPS]):
        members, machines = set(names), [shop.machines[name] for name in names]
        stages = dict.fromkeys(shop.stages[machine.stage] for machine in machines)
        visits = list({id(visit): visit for own in stages for visit in by_stage[own]}.values())
        confined = [visit for visit in visits if members.issuperset(visit.pace.step.machines)]
        if not confined:
            continue
        work = sum(visit.pace.work(visit.pieces) for visit in confined)
        work += _least_aging_loss(confined, machines)
        speeds, pool = sorted(machine.speed for machine in machines), reach.pool(names)
        yield _shared_evenly(confined, speeds, work, is_shared=len(confined) < len(visits))
        yield _late_starters(confined, pool.speed)
        if pool.pauses:
            yield from _around_downtime(confined, pool, work, speeds[0])


def _by_size(names: tuple[str, ...]) -> tuple[int, tuple[str, ...]]:
    return len(names), names


def _shared_evenly(
    visits: list[Visit], speeds: list[float], work: float, is_shared: bool
) -> Estimate:
    """Each machine in use waits for its first lot, and leaves its last one a way to go."""
    starts, tails = list[float](), list[float]()
    soonest: dict[Pace, int] = {}
    machines = len(speeds)
    for visit in visits:
        step, copies = visit.pace, min(visit.lots, machines)
        # If other work shares the machines, their first lot of this work may follow a changeover.
        setup = step.setup if is_shared else step.first_setup
        start = visit.head + setup if step.on_arrival else max(visit.head, setup)
        if step not in soonest or start < starts[soonest[step]]:
            soonest[step] = len(starts)
        starts += [start] * copies
        tails += [visit.tail] * copies
    # Each step is charged one change of part. A machine that begins with it has none, as its
    # start includes the setup.
    setups = sum(step.change for step in soonest)
    for step, index in soonest.items():
        starts[index] -= step.change
    before = np.cumsum(sorted(starts)[:machines])
    after = np.cumsum(sorted(tails)[:machines])
    by_count = (work + speeds[0] * (before + setups + after)) / np.cumsum(speeds[::-1])[
        : len(before)
    ]
    best = int(by_count.argmin())
    waiting = max(before[best], 0)
    working = (
        f"waiting for the first lots {shown(waiting)} + work {shown(work)} + setups "
        f"{shown(setups + before[best] - waiting)} + the last lots' way to the end "
        f"{shown(after[best])}"
    )
    return float(by_count[best]), f"({working}) / {best + 1} machines" if best else working


def _late_starters(visits: list[Visit], speed: float) -> Estimate:
    """The work that can neither start before one time nor end after another must fit between."""
    visits = sorted(visits, key=lambda visit: -visit.tail)
    heads, tails, works = np.array([(v.head, v.tail, v.pace.work(v.pieces)) for v in visits]).T
    thresholds = np.unique(heads)
    best = (0.0, 0.0, 0.0)
    for head in thresholds[:: math.ceil(len(thresholds) / _MOST_THRESHOLDS)]:
        late = heads >= head
        shares = np.cumsum(works[late]) / speed
        last = int((shares + tails[late]).argmax())
        best = max(best, (head + shares[last] + tails[late][last], head, shares[last]))
    value, head, share = best
    return float(value), (
        f"some lots cannot arrive before {shown(head)} + their work per machine {shown(share)} "
        f"+ their way to the end {shown(value - head - share)}"
    )


def _around_downtime(
    visits: list[Visit], pool: Pool, work: float, slowest: float
) -> Iterator[Estimate]:
    """The time by which the machines have been up for long enough."""
    setups = slowest * sum(pace.setup for pace in dict.fromkeys(visit.pace for visit in visits))
    tail = min(visit.tail for visit in visits)
    for start, needed in ((min(visit.head for visit in visits), work), (0.0, work + setups)):
        end = pool.finish(start, needed)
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
    times = np.sort(np.repeat([v.pace.work(1) for v in visits], [v.pieces for v in visits]))
    from_rank = np.cumsum(times)[::-1]  # the work of the pieces from each rank on, longest first
    maintenance = min((m.maintenance for m in machines if m.maintenance is not None), default=None)
    free, slowest = len(machines), min(machine.speed for machine in machines)
    if maintenance is None or len(times) <= free:
        return float(aging * from_rank[::free].sum())
    losses = np.full(len(times) + 1, from_rank[0])  # by the number of spells
    few = math.isqrt(len(times))
    for spells in range(1, few + 1):
        losses[spells] = from_rank[::spells].sum()
    for place in range(1, few + 2):
        pieces = from_rank[place * (few + 1) :: place]
        losses[few + 1 : few + 1 + len(pieces)] += pieces
    return float(
        (aging * losses[free:] + slowest * maintenance * np.arange(len(losses) - free)).min()
    )
