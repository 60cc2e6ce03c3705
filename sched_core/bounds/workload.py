"""Bounds from the work that a group of machines has to do."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sched_core.bounds.aging import least_aging_loss
from sched_core.bounds.bound import Bound, Estimate, shown
from sched_core.bounds.evenly import shared_evenly
from sched_core.bounds.groups import Group
from sched_core.bounds.reach import Reach, Scale, Tail, Visit, least_tail, smallest_block
from sched_core.bounds.supplies import Hold, holds_by_step
from sched_core.model.shop import Stage

_MOST_THRESHOLDS, _MOST_CELLS = 60, 3_000_000  # thresholds x portions


class _Portion(NamedTuple):
    """Some of a visit's work."""

    head: float
    work: float
    tail: Tail


def workload_bounds(reach: Reach, groups: list[Group]) -> Iterator[Bound]:
    """The bound of the busiest stage that makes parts, and that of assembly."""
    holds = _holds(reach)
    by_stage: dict[Stage, list[Estimate]] = defaultdict(list)
    for group in groups:
        by_stage[group.stage] += _estimates(reach, group, holds)
    assembles = {step.modes[0].stage for step in reach.paces if step.is_assembly}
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


def _holds(reach: Reach) -> dict[int, list[Hold]]:
    """By the id of a visit."""
    products = reach.shop.products.values()
    supplied = any(place.supplies for product in products for place in product.places)
    if not supplied and not any(order.release for order in reach.shop.orders):
        return {}
    holds = (own for product in products for own in holds_by_step(product, reach.paces))
    return dict(zip(map(id, reach.visits), holds, strict=True))


def _estimates(reach: Reach, group: Group, holds: dict[int, list[Hold]]) -> Iterator[Estimate]:
    machines = [reach.shop.machines[name] for name in group.machines]
    work = sum(visit.work for visit in group.visits) + least_aging_loss(group.visits, machines)
    portions = [part for v in group.visits for part in _portions(v, holds.get(id(v), []))]
    for scale in reach.scales:
        yield from shared_evenly(reach, scale, group, work)
        yield _late_starters(reach, scale, group, portions)
    if len(machines) > 1:
        yield _whole_lots(reach, group)
    if group.pool.pauses:
        head = min(visit.head for visit in group.visits)
        setups = sorted(pace.setup for pace in {visit.pace for visit in group.visits})
        # Each machine can be set up for one of the steps beforehand.
        needed = work + group.pool.slowest * sum(setups[: -len(machines)])
        yield _paused(
            reach, group, _Portion(head, needed, least_tail([v.tail for v in group.visits]))
        )


def _portions(visit: Visit, holds: list[Hold]) -> Iterator[_Portion]:
    counted, work = 0, visit.work
    for time, pieces in holds:
        if time > visit.head:
            share = (pieces - counted) * visit.pace.share
            counted, work = pieces, work - share
            yield _Portion(time, share, visit.tail)
    if counted < visit.pieces:
        yield _Portion(visit.head, work, visit.tail)


def _paused(reach: Reach, group: Group, portion: _Portion) -> Estimate:
    """The time by which the machines have been up for long enough."""
    end = group.pool.finish(portion.head, portion.work)
    value = reach.ends(end, portion.tail)
    return Estimate(
        value,
        f"work of {shown(portion.work)} from {shown(portion.head)} on, paused by downtime, ends at "
        f"{shown(end)} + the way to the end {shown(value - end)}",
    )


def _late_starters(reach: Reach, scale: Scale, group: Group, portions: list[_Portion]) -> Estimate:
    """The work that can neither start before one time nor end after another must fit between."""
    pool, portions = group.pool, sorted(portions, key=lambda part: -scale.tail(part.tail))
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
        return _paused(reach, group, _Portion(head, work, tail))
    return Estimate(
        head + work / pool.speed + tail.elapsed,
        f"some lots cannot arrive before {shown(head)} + their work per machine "
        f"{shown(work / pool.speed)} + their way to the end {shown(tail.elapsed)}",
    )


def _whole_lots(reach: Reach, group: Group) -> Estimate:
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
    end = reach.any_up.finish(head, work)
    value = reach.ends(end, least_tail([visit.tail for visit in group.visits]))
    return Estimate(
        value,
        f"one of {machines} machines gets {int(rounds[best]) + 1:,} of the {int(stops[best]):,} "
        f"longest lots that cannot be divided, which end at {shown(end)} + the way to the end "
        f"{shown(value - end)}",
    )


def _undivided(visit: Visit) -> list[tuple[float, int]]:
    """The time and the number of the stretches of a visit's work that each stay on one machine."""
    pace, product = visit.pace, visit.product
    if pace.splits:
        return [(pace.time, visit.pieces if not pace.has_loads else 1)]
    if product.max_blocks == 1:
        return [(pace.after_arrival(visit.pieces), 1)]
    if pace.has_loads:
        return [(pace.time, -(-visit.pieces // max(mode.load for mode in pace.step.modes)))]
    size, place = product.sizes.pack, visit.place
    if place.offset:
        return [(pace.time, visit.pieces)]
    if product.min_blocks == product.max_blocks and smallest_block(product) > size:
        return [(smallest_block(product) * place.per_unit * pace.time, product.min_blocks)]
    return [
        (min(size, product.demand) * place.per_unit * pace.time, max(product.demand // size, 1))
    ]
