"""A group's work, setups and idle time at both ends, shared evenly between its machines."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from sched_core.bounds.bound import Estimate, shown
from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.machine_groups import Group
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, TimeScale, Visit, least_tail

_MOST_TRIES = 20


class _Runs:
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
        self.most = min(len(self.starts), len(best_case.step.machines))

    def needed(self, makespan: float) -> int:
        """The machines that the step must run on for a shorter makespan than `enough` gives."""
        count = 1
        while count < self.most and self.enough(count) > makespan:
            count += 1
        return count

    def enough(self, count: int) -> float:
        """So many machines cannot do the step within a shorter makespan."""
        return self.idle + self.work / (count * self.pool.fastest)

    def is_short(self, makespan: float) -> bool:
        """Whether a machine that begins and ends with one run idles for as long as a setup."""
        if len(self.starts) == 1 or self.best_case.has_loads or len(self.best_case.step.modes) > 1:
            return False
        spare = makespan - self.work / self.pool.slowest - self.starts[-1] - self.tails[-1]
        return spare >= self.best_case.enter + self.best_case.leave


def even_shares(
    relaxed: RelaxedShop, scale: TimeScale, group: Group, work: float
) -> Iterator[Estimate]:
    """Each machine in use waits for its first lot, and leaves its last one a way to go.

    The shorter the makespan, the more machines a long step needs, each with a setup.
    """
    by_best_case: dict[BestCase, list[Visit]] = defaultdict(list)
    for visit in group.visits:
        by_best_case[visit.best_case].append(visit)
    steps = [_Runs(scale, group, best_case, visits) for best_case, visits in by_best_case.items()]
    ages = any(relaxed.shop.machines[name].aging for name in group.machines)
    proven = work / group.pool.speed
    for _ in range(_MOST_TRIES):
        counts = [runs.needed(proven) for runs in steps]
        fewer = (runs.enough(n - 1) for runs, n in zip(steps, counts, strict=True) if n > 1)
        until = min(fewer, default=math.inf)
        estimates = [_even_share(scale, group, work, steps, counts, 0.0 if ages else proven)]
        if group.pool.pauses:
            estimates.append(_with_downtime(relaxed, group, work, steps, counts))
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
    steps: list[_Runs],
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
            tails += [tail + enter for tail in more] if runs.is_short(proven) else more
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
        working = f"({working}) on {used} machine{'s' * (used > 1)} at their speeds"
    elif used > 1:
        working = f"({working}) / {used} machines"
    value = scale.on_the_clock(time)
    return Estimate(
        value, working + f" + nights and downtime {shown(value - time)}" * (value > time + 1e-6)
    )


def _with_downtime(
    relaxed: RelaxedShop, group: Group, work: float, steps: list[_Runs], counts: list[int]
) -> Estimate:
    """The time by which the machines, each by its own calendar, have been up for long enough."""
    pool, tail = group.pool, least_tail([visit.tail for visit in group.visits])
    needed = work + pool.slowest * sum(
        n * r.best_case.setup for r, n in zip(steps, counts, strict=True)
    )
    end = pool.finish(0.0, needed)
    value = relaxed.ends(end, tail)
    # All but one machine stop still earlier. That is lost time if none is down then anyway.
    tails = sorted(
        v.tail.elapsed for v in group.visits for _ in range(min(v.lots, len(pool.speeds)))
    )
    earlier = [time - tail.elapsed for time in tails[: len(pool.speeds)]]
    later = pool.finish(0.0, needed + pool.slowest * sum(earlier))
    lost = pool.worked_by(later) - pool.worked_by(max(later - earlier[-1], 0.0))
    if lost >= pool.speed * earlier[-1] - 1e-9:
        value = max(value, later + tail.elapsed)
    return Estimate(
        value,
        f"work and setups of {shown(needed)}, paused by downtime, end at {shown(end)} + the last "
        f"lots' way to the end {shown(value - end)}",
    )
