"""The pacing bound, for a stage that must keep one assembly line supplied with many parts.

The k-th unit from the end must start k assembly times before the end, so towards the end the stage
has to switch between parts ever more often, or else finish early. Machine time gets a price that
falls towards the end; each part then buys its cheapest runs on its own (a Lagrangian relaxation).
Any prices give a valid bound. All times here count backwards from the makespan.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.makespan.block_count import first_steps, main_product
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, TimeScale, Visit
from sched_core.compiled import helper, inlined, kernel
from sched_core.model.shop import Stage, Step
from sched_core.records import Array, record

_ROUNDS = 100
# Only the last units are priced; earlier ones pay in full. These cap units x steps and, for steps
# that are slower than the pace, units squared x steps.
_MOST_KITS, _MOST_PAIRS = 10_000, 500_000

# `lead` is how much earlier than the stage's latest step this one has to end.
_STEP = record(floats="kit_time setup lead")


class _Tables(NamedTuple):
    prices: Array  # of machine time between checkpoints k and k + 1
    paid: Array  # for all the time up to checkpoint k
    cheapest: Array  # for one step's last k kits
    previous: Array  # where the run that holds kit k begins
    starts: Array  # candidates for that, each with the first kit that it is best for
    busy: Array  # machine time before checkpoint k, over all steps


@inlined
def _paid_until(tables: _Tables, pace: float, time: float) -> float:
    checkpoint = min(int(max(time, 0.0) / pace), len(tables.prices) - 1)
    return float(
        tables.paid[checkpoint] + tables.prices[checkpoint] * max(time - checkpoint * pace, 0)
    )


@inlined
def _after(step: Any, pace: float, tables: _Tables, done: int, last: int) -> float:
    """The cost of kits up to `last` if one run holds those past `done`, but for a constant."""
    ends = (last - 1) * pace + step.lead - (last - done - 1) * step.kit_time
    return float(tables.cheapest[done] - _paid_until(tables, pace, ends))


@inlined
def _offer(step: Any, pace: float, tables: _Tables, done: int, top: int) -> int:
    """Puts a run's start on the stack of those that are best for some later kit.

    If a kit takes no longer than the pace, the costs are Monge: once a later start is better, it
    stays better. Returns the new top of the stack.
    """
    low, high = done + 1, len(tables.prices) + 1
    while top >= 0:
        rival, since = tables.starts[top, 0], max(tables.starts[top, 1], done + 1)
        if _after(step, pace, tables, done, since) > _after(step, pace, tables, rival, since):
            low = since + 1
            while low < high:
                middle = (low + high) // 2
                if _after(step, pace, tables, done, middle) > _after(
                    step, pace, tables, rival, middle
                ):
                    low = middle + 1
                else:
                    high = middle
            break
        if since == done + 1:
            break
        top -= 1
    tables.starts[top + 1, 0], tables.starts[top + 1, 1] = done, low
    return top + 1


@helper
def _buy_runs(step: Any, pace: float, tables: _Tables) -> float:
    """The least that one step pays. Adds its runs to `busy`."""
    units, top, current = len(tables.prices), -1, 0
    for last in range(1, units + 1):
        best = last - 1
        if step.kit_time <= pace:
            top = _offer(step, pace, tables, last - 1, top)
            while current < top and tables.starts[current + 1, 1] <= last:
                current += 1
            best = tables.starts[current, 0]
        else:
            for done in range(last - 1):
                if _after(step, pace, tables, done, last) < _after(step, pace, tables, best, last):
                    best = done
        begins = (last - 1) * pace + step.lead + step.kit_time + step.setup
        tables.previous[last] = best
        tables.cheapest[last] = _after(step, pace, tables, best, last) + _paid_until(
            tables, pace, begins
        )
    last = units
    while last > 0:
        length = (last - tables.previous[last]) * step.kit_time + step.setup
        begins = (last - 1) * pace + step.lead + step.kit_time + step.setup
        for checkpoint in range(min(int(begins / pace) + 1, units)):
            tables.busy[checkpoint] += min(length, begins - checkpoint * pace)
        last = tables.previous[last]
    return float(tables.cheapest[units])


@kernel
def _buy_all(steps: Array, pace: float, tables: _Tables) -> float:
    cost = 0.0
    for step in steps:
        cost += _buy_runs(step, pace, tables)
    return cost


def _tables(weights: Array, pace: float) -> _Tables:
    units, prices = len(weights), np.cumsum(weights)
    paid = np.concatenate(([0.0], np.cumsum(prices[:-1]) * pace))
    links = np.zeros(units + 1, np.int64), np.zeros((units + 1, 2), np.int64)
    return _Tables(prices, paid, np.zeros(units + 1), *links, np.zeros(units))


def _priced_time(steps: Array, pace: float, units: int, machines: int) -> float:
    """The longest time before the last checkpoint that some prices prove to be needed."""
    checkpoints = np.arange(units) * pace
    weights = 1 / (np.arange(units) + 3.0) ** 2
    best, excess = 0.0, np.zeros(units)
    for round_number in range(_ROUNDS):
        weights /= weights.sum()
        tables = _tables(weights, pace)
        value = _buy_all(steps, pace, tables) / machines + float(weights @ checkpoints)
        best = max(best, value)
        # Weight moves to the checkpoints that these runs overload most for their distance.
        overload = (tables.busy / machines + checkpoints - value) / (checkpoints + 10 * pace)
        excess = (excess + overload) / 2
        rate = 12 * 0.1 ** (round_number / _ROUNDS)
        weights = weights * np.exp(np.clip(rate * excess, -1, 1)) + 1e-12
    return best


def _idle_at_start(relaxed: RelaxedShop, stage: Stage, visits: list[Visit]) -> float:
    """Machine time that is lost because the first lots leave one machine one after another."""
    feeders, steps = first_steps(relaxed), [visit.best_case.step for visit in visits]
    revisited = len({step.part for step in steps}) < len(steps)
    if not feeders or revisited or any(step.number == 1 for step in steps):
        return 0.0
    arrivals = np.cumsum(
        sorted(relaxed.best_cases[step].setup + relaxed.best_cases[step].time for step in feeders)
    )
    in_turn = arrivals[np.minimum(np.arange(len(stage.machines)), len(steps) - 1)]
    return float(np.maximum(in_turn - max(visit.best_case.setup for visit in visits), 0).sum())


def _stage_bound(relaxed: RelaxedShop, scale: TimeScale, line: Visit, visits: list[Visit]) -> float:
    """The stage of these visits supplies `line`, a step that the product's units take."""
    product, stage = line.product, visits[0].best_case.step.modes[0].stage
    pace, tails = _pace(relaxed, line), relaxed.tails(product, 1)[-1]
    after = scale.tail(tails[line.place.steps.index(line.best_case.step)])
    table = np.zeros(len(visits), _STEP)
    for row, visit in zip(table, visits, strict=True):
        row["kit_time"], row["setup"] = (
            visit.place.per_unit * visit.best_case.time,
            visit.best_case.setup,
        )
        later = sum(scale.passage(relaxed.best_cases[step]) for step in _between(visit, line))
        row["lead"] = scale.wait(visit.best_case.wait) + later
    onward = table["lead"].min()
    table["lead"] -= onward
    machines, slow = len(stage.machines), int((table["kit_time"] > pace).sum())
    most = min(_MOST_KITS // len(visits), math.isqrt(_MOST_PAIRS // slow) if slow else 2_000)
    units = min(most + 1, *map(_kits, visits))
    early = (np.array(list(map(_kits, visits))) - units) @ table["kit_time"]
    early += _idle_at_start(relaxed, stage, visits)
    time = early / machines + _priced_time(table, pace, units, machines) + onward + pace + after
    return scale.on_the_clock(float(time))


def _kits(visit: Visit) -> int:
    """The units, counted from the last, that get none of this place's pieces from stock."""
    return visit.pieces // visit.place.per_unit


def _pace(relaxed: RelaxedShop, visit: Visit) -> float:
    return visit.best_case.share / relaxed.pool(visit.best_case.step.machines).speed


def _between(visit: Visit, line: Visit) -> list[Step]:
    """The steps that a piece takes after the visit and before the line."""
    place, steps = visit.place, list(visit.place.steps)
    while place.parent is not None:
        place = visit.product.places[place.parent]
        steps += place.steps
    return steps[steps.index(visit.best_case.step) + 1 : steps.index(line.best_case.step)]


def pacing_bound(relaxed: RelaxedShop) -> Iterator[Bound]:
    product = main_product(relaxed)
    own = [visit for visit in relaxed.visits if visit.product is product]
    lines = [
        v for v in own if v.place.parent is None and v.place.feeds and not v.best_case.has_loads
    ]
    line = max(lines, key=lambda visit: _pace(relaxed, visit), default=None)
    if not line or not _pace(relaxed, line):
        return
    by_stage: dict[Stage, dict[Step, Visit]] = defaultdict(dict)
    for visit in own:
        best_case, stage = visit.best_case, visit.best_case.step.modes[0].stage
        is_plain = len(best_case.step.modes) == 1 and not (best_case.splits or best_case.has_loads)
        # Two places of one part could share their setups, so only one of them counts.
        if visit.place.parent is not None and is_plain and 2 * _kits(visit) > line.pieces:
            by_stage[stage][best_case.step] = visit

    def load(stage: Stage) -> float:
        return sum(v.work for v in by_stage[stage].values()) / relaxed.pool(stage.machines).speed

    if not by_stage:
        return
    stage = max(by_stage, key=load)
    visits = list(by_stage[stage].values())
    value = max(_stage_bound(relaxed, scale, line, visits) for scale in relaxed.scales)
    yield Bound(
        "pacing",
        value,
        "To keep assembly supplied to the end, the stage must set up again and again",
        f"its work, with the cheapest mix of setups and finishing early, takes {shown(value)}",
        stage.name,
    )
