"""The stage bound: a group of machines needs time for its work, its setups and its aging.

`_estimates` lists the arguments, and docs/bounds.md gives each one's reason.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from sched_core.bounds.bound import Bound, Estimate, shown
from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.delays import LatePieces, delays_by_step
from sched_core.bounds.relaxation.machine_groups import Group
from sched_core.bounds.relaxation.relaxed_shop import (
    RelaxedShop,
    Tail,
    TimeScale,
    Visit,
    least_tail,
    smallest_block,
)
from sched_core.model.shop import Machine, Stage

_MOST_TRIES = 20  # of ever longer makespans, in `_shared_evenly`
_MOST_THRESHOLDS, _MOST_CELLS = 60, 3_000_000  # thresholds x portions


class _Portion(NamedTuple):
    """Some of a visit's work."""

    head: float
    work: float
    tail: Tail


def stage_bounds(relaxed: RelaxedShop, groups: list[Group]) -> Iterator[Bound]:
    """The bound of the busiest stage that makes parts, and that of assembly."""
    delays = _delays(relaxed)
    by_stage: dict[Stage, list[Estimate]] = defaultdict(list)
    for group in groups:
        by_stage[group.stage] += _estimates(relaxed, group, delays)
    assembles = {step.modes[0].stage for step in relaxed.best_cases if step.is_assembly}
    making = []
    for stage, estimates in by_stage.items():
        value, working = max(estimates, key=lambda estimate: round(estimate.value, 9))
        reason = "The busiest stage's work and setups, the wait before them and the steps after"
        bound = Bound("stage", value, reason, f"{working} = {shown(value)}", stage.name)
        if stage in assembles:
            reason = "The wait for the first unit's parts, then all assembly work"
            yield replace(bound, name="assembly", reason=reason)
        else:
            making.append(bound)
    if making:
        yield max(making, key=lambda bound: bound.value)


def _delays(relaxed: RelaxedShop) -> dict[int, list[LatePieces]]:
    """By the id of a visit."""
    products = relaxed.shop.products.values()
    supplied = any(place.supplies for product in products for place in product.places)
    if not supplied and not any(order.release for order in relaxed.shop.orders):
        return {}
    delays = (own for product in products for own in delays_by_step(product, relaxed.best_cases))
    return dict(zip(map(id, relaxed.visits), delays, strict=True))


def _estimates(
    relaxed: RelaxedShop, group: Group, delays: dict[int, list[LatePieces]]
) -> Iterator[Estimate]:
    """Each argument for one group of machines. The largest counts."""
    machines = [relaxed.shop.machines[name] for name in group.machines]
    work = sum(visit.work for visit in group.visits) + _aging_loss(group.visits, machines)
    portions = [part for v in group.visits for part in _portions(v, delays.get(id(v), []))]
    yield from _shared_evenly(relaxed, group, work)
    yield _late_starters(relaxed, group, portions)
    if len(machines) > 1:
        yield _whole_lots(relaxed, group)
    if group.pool.pauses:
        yield _from_the_first_arrival(relaxed, group, work)


class _StepRuns:
    """A step's runs: how a machine can begin or end with one, and how many there must be."""

    def __init__(
        self, scale: TimeScale, group: Group, best_case: BestCase, visits: list[Visit]
    ) -> None:
        self.best_case, self.pool = best_case, group.pool
        # If other work shares the machines, their first lot of this work may follow a changeover.
        setup = best_case.setup if group.is_shared else best_case.first_setup
        self.starts: list[float] = []
        self.tails: list[float] = []
        self.work = 0.0
        heads = []
        for visit in visits:
            head, copies = scale.uptime.worked_by(visit.head), min(visit.lots, len(group.machines))
            self.starts += [head + setup if best_case.on_arrival else max(head, setup)] * copies
            self.tails += [scale.tail(visit.tail)] * copies
            self.work += visit.work
            heads.append(max(head, best_case.setup))
        self.starts.sort()
        self.tails.sort()
        self.idle = min(heads) + self.tails[0]
        self.most_machines = min(len(self.starts), len(best_case.step.machines))

    def machines_needed(self, makespan: float) -> int:
        """The fewest machines on which the step can be done within this makespan."""
        count = 1
        while count < self.most_machines and self.least_makespan(count) > makespan:
            count += 1
        return count

    def least_makespan(self, count: int) -> float:
        """So many machines cannot do the step within a shorter makespan."""
        return self.idle + self.work / (count * self.pool.fastest)

    def has_time_for_a_setup(self, makespan: float) -> bool:
        """Whether a machine that begins and ends with one run idles for as long as a setup."""
        if len(self.starts) == 1 or self.best_case.has_loads or len(self.best_case.step.modes) > 1:
            return False
        spare = makespan - self.work / self.pool.slowest - self.starts[-1] - self.tails[-1]
        return spare >= self.best_case.enter + self.best_case.leave


def _shared_evenly(relaxed: RelaxedShop, group: Group, work: float) -> Iterator[Estimate]:
    """Each machine in use waits for its first lot, and its last lot has a tail to come.

    The shorter the makespan, the more machines a long step needs, each with a setup.
    """
    scale = relaxed.scale
    by_best_case: dict[BestCase, list[Visit]] = defaultdict(list)
    for visit in group.visits:
        by_best_case[visit.best_case].append(visit)
    steps = [
        _StepRuns(scale, group, best_case, visits) for best_case, visits in by_best_case.items()
    ]
    ages = any(relaxed.shop.machines[name].aging for name in group.machines)
    proven = work / group.pool.speed
    for _ in range(_MOST_TRIES):
        counts = [runs.machines_needed(proven) for runs in steps]
        fewer = (runs.least_makespan(n - 1) for runs, n in zip(steps, counts, strict=True) if n > 1)
        until = min(fewer, default=math.inf)
        estimates = [_even_share(scale, group, work, steps, counts, 0.0 if ages else proven)]
        if group.pool.pauses:
            estimates.append(_by_the_calendars(relaxed, group, work, steps, counts))
        best, limit = max(estimates), scale.on_the_clock(until) if until < math.inf else until
        if best.value <= limit:
            yield best
            return
        working = "any sooner, a long step would need one more machine and its setup, so no less"
        yield Estimate(limit, working)
        proven = until


def _even_share(
    scale: TimeScale,
    group: Group,
    work: float,
    steps: list[_StepRuns],
    counts: list[int],
    proven: float,
) -> Estimate:
    """Each run is charged a change from the step before and one to the step after.

    A machine's first run has a start instead, which includes its setup, and its last run a tail.
    """
    starts, tails, setups = list[float](), list[float](), 0.0
    for runs, count in zip(steps, counts, strict=True):
        enter, leave = runs.best_case.enter, runs.best_case.leave
        setups += count * (enter + leave)
        starts += [start - enter for start in runs.starts[:count]] + runs.starts[count:]
        tails += [tail - leave for tail in runs.tails[:count]]
        if more := runs.tails[count:]:
            tails += [tail + enter for tail in more] if runs.has_time_for_a_setup(proven) else more
    pool, machines = group.pool, len(group.machines)
    sums = (accumulate(own) for own in (sorted(starts), sorted(tails), pool.speeds[::-1]))
    time, used, before, after = min(
        ((work + pool.slowest * (before + setups + after)) / speed, used, before, after)
        for used, before, after, speed in zip(range(1, machines + 1), *sums, strict=False)
    )
    waiting, way = max(before, 0), max(after, 0)
    working = (
        f"waiting for the first lots {shown(waiting)} + work {shown(work)} + setups "
        f"{shown(setups + before - waiting + after - way)} + the last lots' way to the end "
        f"{shown(way)}"
    )
    if pool.speeds != [1.0] * machines:
        working = f"({working}) on {used} machine{'s' if used > 1 else ''} at their speeds"
    elif used > 1:
        working = f"({working}) / {used} machines"
    value = scale.on_the_clock(time)
    if value > time + 1e-6:
        working += f" + nights and downtime {shown(value - time)}"
    return Estimate(value, working)


def _by_the_calendars(
    relaxed: RelaxedShop, group: Group, work: float, steps: list[_StepRuns], counts: list[int]
) -> Estimate:
    """The time by which the machines, each by its own calendar, have been up for long enough."""
    pool, tail = group.pool, least_tail([visit.tail for visit in group.visits])
    needed = work + pool.slowest * sum(
        n * r.best_case.setup for r, n in zip(steps, counts, strict=True)
    )
    end = pool.finish(0.0, needed)
    value = relaxed.ends(end, tail)
    return Estimate(
        value,
        f"work and setups of {shown(needed)}, paused by downtime, end at {shown(end)} + the last "
        f"lots' way to the end {shown(value - end)}",
    )


def _from_the_first_arrival(relaxed: RelaxedShop, group: Group, work: float) -> Estimate:
    """All work by the calendars, with the setups that cannot be done before a piece is there."""
    head = min(visit.head for visit in group.visits)
    setups = sorted(best_case.setup for best_case in {visit.best_case for visit in group.visits})
    needed = work + group.pool.slowest * sum(setups[: -len(group.machines)])
    tail = least_tail([visit.tail for visit in group.visits])
    return _paused(relaxed, group, _Portion(head, needed, tail))


def _portions(visit: Visit, delays: list[LatePieces]) -> Iterator[_Portion]:
    counted, work = 0, visit.work
    for time, pieces in delays:
        if time > visit.head:
            share = (pieces - counted) * visit.best_case.share
            counted, work = pieces, work - share
            yield _Portion(time, share, visit.tail)
    if counted < visit.pieces:
        yield _Portion(visit.head, work, visit.tail)


def _paused(relaxed: RelaxedShop, group: Group, portion: _Portion) -> Estimate:
    """The time by which the machines have been up for long enough."""
    end = group.pool.finish(portion.head, portion.work)
    value = relaxed.ends(end, portion.tail)
    return Estimate(
        value,
        f"work of {shown(portion.work)} from {shown(portion.head)} on, paused by downtime, ends at "
        f"{shown(end)} + the way to the end {shown(value - end)}",
    )


def _late_starters(relaxed: RelaxedShop, group: Group, portions: list[_Portion]) -> Estimate:
    """The work that can neither start before one time nor end after another must fit between."""
    scale, pool = relaxed.scale, group.pool
    portions = sorted(portions, key=lambda part: -scale.tail(part.tail))
    heads, works, tails = np.array([(p.head, p.work, scale.tail(p.tail)) for p in portions]).T
    thresholds = np.unique(heads)
    most = min(_MOST_THRESHOLDS, _MOST_CELLS / len(heads))
    thresholds = thresholds[:: math.ceil(len(thresholds) / most)]
    late = heads >= thresholds[:, None]
    totals = np.cumsum(works * late, axis=1)
    starts = (
        [pool.worked_by(head) / pool.speed for head in thresholds] if pool.pauses else thresholds
    )
    ends = np.where(late, totals / pool.speed + tails, -np.inf) + np.array(starts)[:, None]
    row, last = np.unravel_index(ends.argmax(), ends.shape)
    head, work = float(thresholds[row]), float(totals[row, last])
    tail = least_tail([portions[index].tail for index in np.flatnonzero(late[row, : last + 1])])
    if pool.pauses:
        return _paused(relaxed, group, _Portion(head, work, tail))
    return Estimate(
        head + work / pool.speed + tail.elapsed,
        f"some lots cannot arrive before {shown(head)} + their work per machine "
        f"{shown(work / pool.speed)} + their way to the end {shown(tail.elapsed)}",
    )


def _whole_lots(relaxed: RelaxedShop, group: Group) -> Estimate:
    """Of the k x m + 1 longest lots, one of m machines gets k + 1: at best the shortest ones."""
    lots = sorted((lot for visit in group.visits for lot in _undivided(visit)), reverse=True)
    machines = len(group.machines)
    lengths, counts = np.array(lots).T
    counted, totals = np.cumsum([0, *counts]), np.cumsum([0, *(lengths * counts)])
    rounds = np.maximum(counted[1:] - 1, 0) // machines
    stops = np.minimum(rounds * machines + 1, counted[-1])
    sums = np.interp(stops, counted, totals) - np.interp(stops - rounds - 1, counted, totals)
    best = int(sums.argmax())
    head, work = min(visit.head for visit in group.visits), float(sums[best])
    end = relaxed.any_up.finish(head, work)
    value = relaxed.ends(end, least_tail([visit.tail for visit in group.visits]))
    return Estimate(
        value,
        f"one of {machines} machines gets {int(rounds[best]) + 1:,} of the {int(stops[best]):,} "
        f"longest lots that cannot be divided, which end at {shown(end)} + the way to the end "
        f"{shown(value - end)}",
    )


def _undivided(visit: Visit) -> list[tuple[float, int]]:
    """The time and the number of the stretches of a visit's work that each stay on one machine."""
    best_case, product = visit.best_case, visit.product
    if best_case.splits:
        return [(best_case.time, visit.pieces if not best_case.has_loads else 1)]
    if product.max_blocks == 1:
        return [(best_case.after_arrival(visit.pieces), 1)]
    if best_case.has_loads:
        return [
            (best_case.time, -(-visit.pieces // max(mode.load for mode in best_case.step.modes)))
        ]
    size, place = product.sizes.pack, visit.place
    if place.offset:
        return [(best_case.time, visit.pieces)]
    if product.min_blocks == product.max_blocks and smallest_block(product) > size:
        return [(smallest_block(product) * place.per_unit * best_case.time, product.min_blocks)]
    return [
        (
            min(size, product.demand) * place.per_unit * best_case.time,
            max(product.demand // size, 1),
        )
    ]


def _aging_loss(visits: list[Visit], machines: list[Machine]) -> float:
    """Time lost to aging and maintenance, were all machines as good as the best of them.

    With k spells between maintenances in all, at best the k longest pieces come first in one, the
    next k second, and so on. Each machine's first spell is free.
    """
    aging = min(machine.aging for machine in machines)
    if not aging:
        return 0.0
    times = np.sort(np.repeat([v.best_case.work(1) for v in visits], [v.pieces for v in visits]))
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
