"""Bounds from the work that a group of machines has to do."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sched_core.bounds.bound import Bound, Estimate, shown
from sched_core.bounds.makespan.aging import least_aging_loss
from sched_core.bounds.makespan.even_shares import even_shares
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
from sched_core.model.shop import Stage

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
    work = sum(visit.work for visit in group.visits) + least_aging_loss(group.visits, machines)
    portions = [part for v in group.visits for part in _portions(v, delays.get(id(v), []))]
    for scale in relaxed.scales:
        yield from even_shares(relaxed, scale, group, work)
        yield _late_starters(relaxed, scale, group, portions)
    if len(machines) > 1:
        yield _whole_lots(relaxed, group)
    if group.pool.pauses:
        head = min(visit.head for visit in group.visits)
        setups = sorted(
            best_case.setup for best_case in {visit.best_case for visit in group.visits}
        )
        # Each machine can be set up for one of the steps beforehand.
        needed = work + group.pool.slowest * sum(setups[: -len(machines)])
        yield _paused(
            relaxed, group, _Portion(head, needed, least_tail([v.tail for v in group.visits]))
        )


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


def _late_starters(
    relaxed: RelaxedShop, scale: TimeScale, group: Group, portions: list[_Portion]
) -> Estimate:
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
