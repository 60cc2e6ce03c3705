"""The prices of the pacing bound, and each step's cheapest runs at those prices.

Times count backwards from the start of the last unit on the line, and so do kits. Checkpoint k is
k times the line's pace before it. A step's runs are a shortest path over its kits, as in Wagner and
Whitin's lot sizing.
"""

from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import helper, inlined, kernel
from sched_core.jit.records import (
    Floats,
    Ints,
    Record,
    Records,
)

_ROUNDS = 100


class StepRecord(Record):
    kit_time: float  # for the pieces of one unit
    setup: float
    lead: float  # how much earlier than the stage's latest step this one has to end


class _Tables(NamedTuple):
    prices: Floats  # of machine time between checkpoints k and k + 1
    paid: Floats  # for all the time up to checkpoint k
    cheapest: Floats  # for one step's last k kits
    previous: Ints  # where the run that holds kit k begins
    starts: Ints  # candidates for that, each with the first kit that it is best for
    busy: Floats  # machine time before checkpoint k, over all steps


@inlined
def _paid_until(tables: _Tables, pace: float, time: float) -> float:
    """The price of all machine time from the last checkpoint back to this time."""
    checkpoint = min(int(max(time, 0.0) / pace), len(tables.prices) - 1)
    return float(
        tables.paid[checkpoint] + tables.prices[checkpoint] * max(time - checkpoint * pace, 0)
    )


@inlined
def _run_cost(step: StepRecord, pace: float, tables: _Tables, done: int, last: int) -> float:
    """The cost of kits up to `last` if one run holds those past `done`, but for a constant."""
    ends = (last - 1) * pace + step.lead - (last - done - 1) * step.kit_time
    return float(tables.cheapest[done] - _paid_until(tables, pace, ends))


@inlined
def _is_dearer(
    step: StepRecord, pace: float, tables: _Tables, one: int, other: int, last: int
) -> bool:
    """Whether a run up to kit `last` costs more from one start than from the other."""
    return _run_cost(step, pace, tables, one, last) > _run_cost(step, pace, tables, other, last)


@inlined
def _offer(step: StepRecord, pace: float, tables: _Tables, done: int, top: int) -> int:
    """Puts a run's start on the stack of those that are best for some later kit.

    If a kit takes no longer than the pace, the costs are Monge: once a later start is better, it
    stays better. Returns the new top of the stack.
    """
    low, high = done + 1, len(tables.prices) + 1
    while top >= 0:
        rival, since = tables.starts[top, 0], max(tables.starts[top, 1], done + 1)
        if _is_dearer(step, pace, tables, done, rival, since):
            low = since + 1
            while low < high:
                middle = (low + high) // 2
                if _is_dearer(step, pace, tables, done, rival, middle):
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
def _buy_runs(step: StepRecord, pace: float, tables: _Tables) -> float:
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
                if _is_dearer(step, pace, tables, best, done, last):
                    best = done
        begins = (last - 1) * pace + step.lead + step.kit_time + step.setup
        tables.previous[last] = best
        cost = _run_cost(step, pace, tables, best, last)
        tables.cheapest[last] = cost + _paid_until(tables, pace, begins)
    last = units
    while last > 0:
        length = (last - tables.previous[last]) * step.kit_time + step.setup
        begins = (last - 1) * pace + step.lead + step.kit_time + step.setup
        for checkpoint in range(min(int(begins / pace) + 1, units)):
            tables.busy[checkpoint] += min(length, begins - checkpoint * pace)
        last = tables.previous[last]
    return float(tables.cheapest[units])


@kernel
def _buy_all(steps: Records[StepRecord], pace: float, tables: _Tables) -> float:
    cost = 0.0
    for step in steps:
        cost += _buy_runs(step, pace, tables)
    return cost


def _tables(weights: Floats, pace: float) -> _Tables:
    units, prices = len(weights), np.cumsum(weights)
    paid = np.concatenate(([0.0], np.cumsum(prices[:-1]) * pace))
    links = np.zeros(units + 1, np.int64), np.zeros((units + 1, 2), np.int64)
    return _Tables(prices, paid, np.zeros(units + 1), *links, np.zeros(units))


def priced_time(steps: Records[StepRecord], pace: float, units: int, machines: int) -> float:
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
