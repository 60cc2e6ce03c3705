"""Each job's cheapest way through the shop, at given prices for the machines' time.

Times are whole ticks here. A job is a tree of operations, listed components first. For each
operation a dynamic programme finds what it costs, with all that goes into it, to be ready for the
next one by each tick. Walking back from the job's end then tells which ticks the job has bought.
"""

from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import helper, inlined, kernel
from sched_core.jit.records import NONE, Floats, Ints, Record, Records

_MEMORY = 0.12  # the weight of the latest round in a trend; tuned on job and hybrid flow shops
_MARGIN = 1e-9  # for floating-point noise
_LEAST_FACTOR, _MOST_FACTOR = 0.5, 4.0  # by which a round changes a price
MOST_OVERLOAD = 1.04  # jobs that pay more than this share of the machines' worth count as this


class JobRecord(Record):
    count: float  # of jobs that are alike
    weight: float
    due: float
    earliest: float  # its lateness counts from this end at least
    first: int  # its operations are `first` ... `stop - 1`
    stop: int


class OperationRecord(Record):
    first: int  # its options are `first` ... `stop - 1`
    stop: int
    feed: int  # the last operation that goes into this one
    sibling: int  # the one before this that goes into the same operation


class OptionRecord(Record):
    """One way to do an operation. Its other times count from the start of its work."""

    group: int  # of the machine that it holds
    head: int  # its earliest start
    before: int  # it holds the machine from so long before
    hold: int  # until so long after
    lag: int  # the next operation starts no sooner
    rest: int  # the schedule ends no sooner
    blocks: bool  # it holds the machine until the next operation starts, in place of `hold`


class Market(NamedTuple):
    """The jobs, the machines' prices, and the scratch arrays of a round."""

    jobs: Records[JobRecord]
    operations: Records[OperationRecord]
    options: Records[OptionRecord]
    clock: Floats  # the time at each tick; empty if lateness costs nothing
    floor: float  # a price can rise again from here
    machines: Floats  # in each group. The time of group 0 is free
    prices: Floats  # by group and tick
    trends: Floats  # likewise: the recent excess of demand
    paid: Floats  # by group and tick: the price of all time before it
    bought: Floats  # by group and tick: how many more machines are held than at the tick before
    # By tick. Row 2 i + 1 is what a job's i-th operation costs until it is ready for the next, and
    # row 2 i + 2 the sum of that over its feeds. Row 0 is 0.
    costs: Floats
    taken: Ints  # by a job's operation: when the next one starts


@inlined
def _kit_row(market: Market, job: JobRecord, number: int) -> int:
    """The row with the cost of all that goes into an operation."""
    feed = market.operations[number].feed
    if feed == NONE:
        return 0
    if market.operations[feed].sibling == NONE:
        return int(2 * (feed - job.first) + 1)
    return int(2 * (number - job.first) + 2)


@inlined
def _offer(option: OptionRecord, kit: Floats, paid: Floats, ready: Floats, horizon: int) -> None:
    """Lowers `ready` to what this option costs."""
    first, count = option.head, horizon - option.rest - option.head + 1
    if count <= 0:
        return
    # Slices that count from 0 spare the loops a test for negative indices.
    kits, begun = kit[first:], paid[first - option.before :]
    out, least = ready[first + option.lag : horizon + 1], np.inf
    if option.blocks:
        ended = paid[first + option.lag :]
        for tick in range(count):
            cost = kits[tick] - begun[tick]
            least = cost if cost < least else least
            out[tick] = least + ended[tick] if least + ended[tick] < out[tick] else out[tick]
        out, ended = out[count:], ended[count:]
        for tick in range(len(out)):
            out[tick] = least + ended[tick] if least + ended[tick] < out[tick] else out[tick]
    else:
        ended = paid[first + option.hold :]
        for tick in range(count):
            cost = kits[tick] - begun[tick] + ended[tick]
            least = cost if cost < least else least
            out[tick] = least if least < out[tick] else out[tick]
        out = out[count:]
        for tick in range(len(out)):
            out[tick] = least if least < out[tick] else out[tick]


@helper
def _price_operations(market: Market, job: JobRecord, horizon: int) -> None:
    """Fills the rows of `costs` for each of the job's operations, components first."""
    for number in range(job.first, job.stop):
        operation, kit = market.operations[number], market.costs[_kit_row(market, job, number)]
        feed = operation.feed
        if feed != NONE and market.operations[feed].sibling != NONE:
            for tick in range(horizon + 1):
                kit[tick] = 0.0
            while feed != NONE:
                component = market.costs[2 * (feed - job.first) + 1]
                for tick in range(horizon + 1):
                    kit[tick] += component[tick]
                feed = market.operations[feed].sibling
        ready = market.costs[2 * (number - job.first) + 1]
        for tick in range(horizon + 1):
            ready[tick] = np.inf
        for index in range(operation.first, operation.stop):
            option = market.options[index]
            _offer(option, kit, market.paid[option.group], ready, horizon)


@helper
def _buy_operation(market: Market, job: JobRecord, number: int, horizon: int) -> int:
    """Finds the option and the start that gave the operation its cost. Returns the start."""
    operation, kit = market.operations[number], market.costs[_kit_row(market, job, number)]
    taken = market.taken[number - job.first]
    target = market.costs[2 * (number - job.first) + 1, taken]
    for start in range(taken, -1, -1):
        for index in range(operation.first, operation.stop):
            option = market.options[index]
            if option.head <= start <= min(taken - option.lag, horizon - option.rest):
                begin = start - option.before
                end = taken if option.blocks else start + option.hold
                paid = market.paid[option.group]
                if kit[start] - paid[begin] + paid[end] <= target:
                    market.bought[option.group, begin] += job.count
                    market.bought[option.group, end] -= job.count
                    return start
    return 0


@helper
def _buy_way(market: Market, job: JobRecord, horizon: int) -> float:
    """The least that a job pays to end by the horizon, infinite if it cannot. Adds to `bought`."""
    _price_operations(market, job, horizon)
    last = job.stop - 1 - job.first
    ready, end = market.costs[2 * last + 1], horizon
    least = ready[horizon]
    if len(market.clock):
        least = np.inf
        for tick in range(horizon + 1):
            late = max(market.clock[tick], job.earliest) - job.due
            cost = ready[tick] + job.weight * max(late, 0.0)
            if cost < least:
                least, end = cost, tick
    if least < np.inf:
        market.taken[last] = end
        for number in range(job.stop - 1, job.first - 1, -1):
            start = _buy_operation(market, job, number, horizon)
            feed = market.operations[number].feed
            while feed != NONE:
                market.taken[feed - job.first] = start
                feed = market.operations[feed].sibling
    return float(least * job.count)


@helper
def _move_prices(market: Market, ticks: int, usual: float, step: float) -> None:
    """Raises a price where more than the `usual` share of machines was bought, else lowers it."""
    for group in range(1, len(market.machines)):
        prices, trends, bought = market.prices[group], market.trends[group], market.bought[group]
        share, held, floor = 1 / market.machines[group], 0.0, step * market.floor
        rate = step / np.sqrt(share)  # more machines average out more of the noise
        for tick in range(ticks):
            held += bought[tick]
            trends[tick] += _MEMORY * (held * share - usual - trends[tick])
        for tick in range(ticks):
            factor = min(max(1 + rate * trends[tick], _LEAST_FACTOR), _MOST_FACTOR)
            prices[tick] = prices[tick] * factor + floor


@kernel
def adjust_prices(market: Market, horizon: int, priced: int, steps: Floats) -> tuple[int, float]:
    """Runs a round for each step. Only the first `priced` ticks have a price.

    If lateness costs, it returns the most that the jobs paid beyond the machines' worth. Otherwise
    it returns what they paid as a share of that worth, as soon as this is above 1. The rounds that
    it took come first.
    """
    best = 0.0
    for number in range(len(steps)):
        paid = worth = 0.0
        for group in range(len(market.machines)):
            prices = market.prices[group]
            until = market.paid[group]
            bought = market.bought[group]
            total = 0.0
            for tick in range(horizon + 1):
                until[tick], bought[tick] = total, 0.0
                total += prices[tick]
            worth += until[horizon] * market.machines[group]
        for job in market.jobs:
            paid += _buy_way(market, job, horizon)
        paid *= 1 - _MARGIN
        if len(market.clock):
            best = max(best, paid - worth)
            _move_prices(market, priced, 1.0, steps[number])
        else:
            share = paid / (worth + 1e-100)
            best = max(best, share)
            if paid < np.inf:
                _move_prices(market, priced, min(share, MOST_OVERLOAD), steps[number])
            if best > 1:
                return number + 1, best
    return len(steps), best
