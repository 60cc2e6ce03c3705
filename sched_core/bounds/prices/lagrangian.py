"""The prices bound, for shops in which whole jobs compete for machines.

Every machine's time gets a price that varies along the schedule. In any schedule the jobs together
pay at most for all machines all the time, and each pays at least for its cheapest way through an
empty shop. That holds at any prices (a Lagrangian relaxation), which round after round rise where
too many jobs want to be and fall elsewhere.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.prices.cheapest_ways import MOST_OVERLOAD, Market, adjust_prices
from sched_core.bounds.prices.priced_jobs import PricedJobs
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.jit.records import (
    Floats,
)
from sched_core.model.shop import Step

# The work, in options x ticks x rounds. Small problems get less, by the square of their options.
_MOST_CELLS, _CELLS_PER_PAIR = 170_000_000, 6_000
_MOST_OPTIONS = 4_000
# With more operations of usual length than this in the makespan, they seldom get in each other's
# way, and the stage bound is nearly as good.
_MOST_IN_A_ROW = 90
_MOST_ROUNDS, _FEWEST_ROUNDS = 600, 100
_FEWEST_TICKS = 12  # in an average operation. With fewer, rounding loses more than prices gain
_ENOUGH_TICKS = 100
_FIRST_STEP, _LAST_STEP = 0.5, 0.02  # how far prices move in the first round and in the last
_PRICED_TIME = 1.3  # for the tardiness, in makespans: orders may end after the bound on that


def _ticks_in_all_rounds(jobs: PricedJobs) -> float:
    """The work that pricing may do, as ticks x rounds."""
    options = len(jobs.holds)
    per_tick = options + 4 * len(jobs.machines) + 2 * len(jobs.jobs)
    return min(_MOST_CELLS, _CELLS_PER_PAIR * options**2) / per_tick


def _steps(jobs: PricedJobs, ticks: int) -> Floats:
    """For each round that the work allows for, how far prices move."""
    rounds = min(int(_ticks_in_all_rounds(jobs) / ticks), _MOST_ROUNDS)
    return np.geomspace(_FIRST_STEP, _LAST_STEP, rounds)


def _tick(jobs: PricedJobs, length: float, granularity: float, fewest: float) -> float:
    """The step of time that the work allows for. 0 if that is too coarse to be of use."""
    usual = float(np.average(jobs.befores + jobs.holds, weights=jobs.shares))
    tick = max(length * _FEWEST_ROUNDS / _ticks_in_all_rounds(jobs), usual / _ENOUGH_TICKS)
    if usual and granularity >= tick / 1.5:
        return granularity
    return tick if usual >= fewest * tick else 0.0


def _market(jobs: PricedJobs, tick: float, ticks: int, clock: Floats, floor: float) -> Market:
    longest = int((jobs.jobs["stop"] - jobs.jobs["first"]).max())
    prices, trends, paid, bought = np.zeros((4, len(jobs.machines), ticks + 1))
    scratch = np.zeros((2 * longest + 1, ticks + 1)), np.zeros(longest, np.int64)
    tables = jobs.jobs, jobs.operations, jobs.options(tick), clock, floor, jobs.machines
    return Market(*tables, prices, trends, paid, bought, *scratch)


def _first_prices(jobs: PricedJobs, power: int) -> Floats:
    """Busier groups begin dearer."""
    loads = jobs.loads()[1:]
    prices: Floats = (loads / (loads.max(initial=0) or 1)) ** power / jobs.machines[1:]
    return prices[:, None]


def _options(step: Step) -> float:
    """About as many as it gets, since most of a stage's machines are alike."""
    return max(len(step.modes), len(step.machines) / 8)


def _is_worth_pricing(relaxed: RelaxedShop, makespan: float) -> bool:
    """Whether single operations are long enough to get in each other's way, and few enough."""
    works = squares = options = 0.0
    for visit in relaxed.visits:
        is_block = visit.product.max_blocks == 1
        length = visit.work if is_block else visit.place.per_unit * visit.best_case.share
        works += visit.work
        squares += visit.work * (length + visit.best_case.setup if is_block else length)
        options += _options(visit.best_case.step)
    length = relaxed.scale.uptime.worked_by(makespan)
    return options <= _MOST_OPTIONS and 0 < length * works <= _MOST_IN_A_ROW * squares


def price_bound(relaxed: RelaxedShop, granularity: float, known: float) -> Iterator[Bound]:
    """Proves ever longer makespans impossible, from the best `known` bound on."""
    if len(relaxed.shop.products) < 2 or not _is_worth_pricing(relaxed, known):
        return
    scale = relaxed.scale
    jobs, length = PricedJobs(relaxed, scale), scale.uptime.worked_by(known)
    if (
        not len(jobs.jobs)
        or not length
        or not (tick := _tick(jobs, length, granularity, _FEWEST_TICKS))
    ):
        return
    first = math.floor(length / tick + 1e-6)
    if not (ticks := _shortest_horizon(jobs, tick, first)):
        return
    value = scale.on_the_clock(ticks * tick)
    if value > known + 1e-6:
        yield Bound(
            "prices",
            value,
            "With a price on each machine's time, the jobs would pay more than all of it is worth",
            f"there are prices at which that holds for any makespan under {shown(value)}",
        )


def _shortest_horizon(jobs: PricedJobs, tick: float, horizon: int) -> int:
    """The ticks that the jobs are proven to need, or 0 if this horizon may do."""
    most, proven, steps = 2 * horizon + 2, 0, _steps(jobs, horizon + 1)
    market = _market(jobs, tick, most, np.zeros(0), 1e-5)
    market.prices[1:] = _first_prices(jobs, 4)
    while len(steps) and horizon <= most:
        rounds, share = adjust_prices(market, horizon, horizon, steps)
        if share > 1:
            proven, more = horizon + 1, max(int((min(share, MOST_OVERLOAD) - 1) * horizon / 2), 1)
            # Prices vary most near both ends, so the new ticks go in the middle.
            middle, ticks = horizon // 2, np.arange(most + 1)
            copied = np.maximum(np.minimum(ticks, middle), ticks - more)
            for table in (market.prices, market.trends):
                table[:] = table[:, copied]
            horizon += more
        steps = steps[rounds:]
    return proven


def priced_tardiness(
    relaxed: RelaxedShop, granularity: float, ends: Sequence[float], makespan: float
) -> float:
    """What the orders pay for machine time and lateness, less what the machines' time is worth."""
    scale = relaxed.scale
    options = sum(_options(v.best_case.step) * len(v.product.orders) for v in relaxed.visits)
    if options > _MOST_OPTIONS or not _is_worth_pricing(relaxed, makespan):
        return 0.0
    jobs, priced = PricedJobs(relaxed, scale, ends), _PRICED_TIME * scale.uptime.worked_by(makespan)
    if not len(jobs.jobs):
        return 0.0
    # After the priced time, a job can take any of its ways for nothing.
    lengths = jobs.befores + jobs.lags + np.where(jobs.holds > jobs.lags, jobs.holds, 0.0)
    slowest = np.maximum.reduceat(lengths, jobs.operations["first"])
    priced = max(priced, float(jobs.heads.max()))
    length = priced + float(np.add.reduceat(slowest, jobs.jobs["first"]).max())
    if not priced or not (tick := _tick(jobs, length, granularity, _FEWEST_TICKS / 4)):
        return 0.0
    horizon, priced_ticks = math.ceil(length / tick) + 2, math.ceil(priced / tick)
    clock = np.array([scale.on_the_clock(number * tick) for number in range(horizon + 1)])
    # A tick's work, done first, delays every job by about a tick.
    counts, work = jobs.jobs["count"], float(jobs.shares @ (jobs.befores + jobs.holds))
    weight = float(counts @ jobs.jobs["weight"])
    price = 3 * weight * clock[-1] / horizon * counts.sum() * tick / work
    market = _market(jobs, tick, horizon, clock, price / 1_000)
    market.options["rest"] = np.maximum(market.options["hold"], market.options["lag"])
    market.prices[1:, :priced_ticks] = (
        price * _first_prices(jobs, 2) * np.linspace(1, 0.05, priced_ticks)
    )
    return adjust_prices(market, horizon, priced_ticks, _steps(jobs, horizon))[1]
