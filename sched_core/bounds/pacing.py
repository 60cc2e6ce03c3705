"""The pacing bound, for a stage that must keep one assembly line supplied with many parts.

The k-th unit from the end must start k assembly times before the end, so towards the end the stage
has to switch between parts ever more often, or else finish early. Machine time gets a price that
falls towards the end; each part then buys its cheapest runs on its own (a Lagrangian relaxation).
Any prices give a valid bound. All times here count backwards from the makespan.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from sched_core.bounds.blocks import first_steps
from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.reach import Reach
from sched_core.compiled import helper, inlined, kernel
from sched_core.model.shop import Product, Stage, Step
from sched_core.timing.layout import Array, record

_MOST_UNITS = 500  # earlier units pay the full price
_ROUNDS = 120
_EFFORT = 25_000_000  # pairs of units x steps x rounds, over all stages

# `lead` is how much earlier than the stage's latest step this one has to end.
_STEP = record(floats="kit_time setup lead")


class _Tables(NamedTuple):
    prices: Array  # of machine time between checkpoints k and k + 1
    paid: Array  # for all the time up to checkpoint k
    cheapest: Array  # for one step's last k kits
    previous: Array  # where the run that holds kit k begins
    busy: Array  # machine time before checkpoint k, over all steps


@inlined
def _paid_until(tables: _Tables, pace: float, time: float) -> float:
    checkpoint = min(int(max(time, 0.0) / pace), len(tables.prices) - 1)
    return float(
        tables.paid[checkpoint] + tables.prices[checkpoint] * max(time - checkpoint * pace, 0)
    )


@helper
def _buy_runs(step: Any, pace: float, tables: _Tables) -> float:
    """The least that one step pays. Adds its runs to `busy`."""
    units, earliest = len(tables.prices), 0
    for last in range(1, units + 1):
        begins = (last - 1) * pace + step.lead + step.kit_time
        best = np.inf
        for done in range(earliest, last):
            ends = begins - (last - done) * step.kit_time
            cost = tables.cheapest[done] - _paid_until(tables, pace, ends)
            if cost < best:
                best, tables.previous[last] = cost, done
        tables.cheapest[last] = best + _paid_until(tables, pace, begins + step.setup)
        if step.kit_time <= pace:  # the costs are then Monge: the best start never moves back
            earliest = tables.previous[last]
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


def _priced_time(steps: Array, pace: float, units: int, machines: int) -> float:
    """The longest time before the last checkpoint that some prices prove to be needed."""
    checkpoints = np.arange(units) * pace
    weights = 1 / (np.arange(units) + 3.0) ** 2
    best = 0.0
    for round_number in range(_ROUNDS):
        weights /= weights.sum()
        prices = np.cumsum(weights)
        paid = np.concatenate(([0.0], np.cumsum(prices[:-1]) * pace))
        tables = _Tables(
            prices, paid, np.zeros(units + 1), np.zeros(units + 1, np.int64), np.zeros(units)
        )
        value = _buy_all(steps, pace, tables) / machines + float(weights @ checkpoints)
        best = max(best, value)
        # Weight moves to the checkpoints that these runs overload most for their distance.
        excess = (tables.busy / machines + checkpoints - value) / (checkpoints + 3 * pace)
        rate = 3 * 0.975**round_number
        weights = weights * np.exp(np.clip(rate * excess, -1, 1)) + 1e-12
    return best


def _idle_at_start(reach: Reach, stage: Stage, steps: list[Step]) -> float:
    """Machine time that is lost because the first lots leave one machine one after another."""
    feeders = first_steps(reach)
    revisited = len({step.part for step in steps}) < len(steps)
    if not feeders or revisited or any(step.number == 1 for step in steps):
        return 0.0
    arrivals = np.cumsum(sorted(reach.least_setup(step) + step.time for step in feeders))
    in_turn = arrivals[np.minimum(np.arange(len(stage.machines)), len(steps) - 1)]
    return float(np.maximum(in_turn - max(map(reach.least_setup, steps)), 0).sum())


def _stage_bound(
    reach: Reach, product: Product, stage: Stage, steps: list[Step], units: int
) -> float:
    assert product.assembly
    pace = product.assembly.time / len(product.assembly.machines)
    table = np.zeros(len(steps), _STEP)
    for row, step in zip(table, steps, strict=True):
        assert step.part
        row["kit_time"] = product.parts[step.part] * reach.piece_time(step)
        row["setup"] = reach.least_setup(step)
        row["lead"] = sum(later.time for later in reach.shop.routes[step.part][step.number :])
    onward = table["lead"].min()
    table["lead"] -= onward
    machines = len(stage.machines)
    early = (product.demand - units) * table["kit_time"].sum() + _idle_at_start(reach, stage, steps)
    return float(early / machines + _priced_time(table, pace, units, machines) + onward + pace)


def pacing_bound(reach: Reach) -> Iterator[Bound]:
    product, *others = reach.shop.products.values()
    if others or not product.assembly or not product.assembly.time:
        return
    by_stage: dict[Stage, list[Step]] = defaultdict(list)
    load: dict[Stage, float] = defaultdict(float)
    for step, quantity in reach.shop.steps_of(product)[:-1]:
        if not step.stage.split:
            by_stage[step.stage].append(step)
            load[step.stage] += quantity * step.time / len(step.stage.machines)
    if not load:
        return
    stage = max(load, key=load.__getitem__)
    steps = by_stage[stage]
    units = min(
        product.demand, _MOST_UNITS, max(int((_EFFORT * 12 / _ROUNDS / len(steps)) ** 0.5), 1)
    )
    value = _stage_bound(reach, product, stage, steps, units) * (1 - 1e-12)
    yield Bound(
        "pacing",
        value,
        "To keep assembly supplied to the end, the stage must set up again and again",
        f"its work, with the cheapest mix of setups and finishing early, takes {shown(value)}",
        stage.name,
    )
