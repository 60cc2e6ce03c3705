"""How many blocks? The makespan against the block count, with equal and with optimised sizes."""

import threading
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from sched_core.analysis.figures import key_figures
from sched_core.analysis.searches import Searches
from sched_core.methods.method import Parameter
from sched_core.model.plan import Plan, most_blocks
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.sizes import equal_sizes
from sched_core.solving import evaluate, solve

_EVERY_COUNT_UP_TO = 12
_GROWTH = 1.5  # from one count to the next, where there are more
_MOST_LOT_STEPS = 20_000  # in one plan, so that a point takes a moment
_FAR_ABOVE_BEST = 1.25


@dataclass(frozen=True)
class CurvePlan:
    plan: Plan
    makespan: float
    setup_time: float  # on all machines together


@dataclass(frozen=True)
class CurvePoint:
    """`count` blocks for each product, or as many as it may have. `optimised` is never longer."""

    count: int
    equal: CurvePlan
    optimised: CurvePlan | None  # None if the search was stopped before this count

    @property
    def shortest(self) -> CurvePlan:
        return self.optimised or self.equal


@dataclass(frozen=True)
class BlockCurve:
    problem: Problem
    points: tuple[CurvePoint, ...]
    lower_bound: float


def block_curve(
    problem: Problem,
    counts: Iterable[int] | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> BlockCurve:
    """A point for each of `counts`. By default they rise until more blocks clearly do harm.

    `time_limit` (10 s) is for all searches together, `iterations` for each one.
    """
    searches = Searches(time_limit, iterations, seed, workers, stop, progress)
    most = max(most_blocks(problem.shop).values(), default=1)
    equal = _EqualPlans(problem, searches)
    if counts is None:
        equal.explore(most)
    else:
        allowed = Parameter("a block count", 1, "", low=1, high=most)
        equal.add([int(allowed.parse(count)) for count in counts] or [1])

    points: dict[int, CurvePoint] = {}

    def optimise_new_counts() -> None:
        for count, plan in sorted(equal.plans.items(), key=lambda item: item[1].makespan):
            if count not in points:
                points[count] = _optimised(problem, count, plan, searches)

    has_gaps = counts is None and len(equal.plans) < max(equal.plans)
    searches.planned = len(equal.plans) + 2 * has_gaps
    optimise_new_counts()
    if has_gaps:  # optimised sizes may have their best at another count than equal ones
        equal.add(_beside_the_best(points))
        optimise_new_counts()
    searches.finish(min(point.shortest.makespan for point in points.values()), equal.lower_bound)
    return BlockCurve(problem, tuple(points[count] for count in sorted(points)), equal.lower_bound)


def _beside_the_best(points: dict[int, CurvePoint]) -> list[int]:
    """The counts halfway from the best one to its two neighbours."""
    counts = sorted(points)
    best = min(range(len(counts)), key=lambda index: points[counts[index]].shortest.makespan)
    return [(counts[best] + other) // 2 for other in counts[max(0, best - 1) : best + 2]]


class _EqualPlans:
    """Plans of equal blocks, by count. They take no search, so they choose the counts."""

    def __init__(self, problem: Problem, searches: Searches) -> None:
        self.problem, self.searches = problem, searches
        self.plans: dict[int, CurvePlan] = {}
        self.lower_bound = 0.0

    @property
    def best_count(self) -> int:
        return min(self.plans, key=lambda count: self.plans[count].makespan)

    def add(self, counts: Iterable[int]) -> None:
        for count in counts:
            if count not in self.plans and not (self.plans and self.searches.stopped):
                result = solve(self.problem, "Fixed/Equal/Johnson", blocks=count)
                self.plans[count], self.lower_bound = _curve_plan(result), result.lower_bound
                self.searches.report(self.plans[self.best_count].makespan, self.lower_bound)

    def explore(self, most: int) -> None:
        """Every count if they are few; else growing steps, then finer ones around the best."""
        shop = self.problem.shop
        steps = sum(len(shop.steps_of(product)) for product in shop.products.values())
        most = min(most, max(2, _MOST_LOT_STEPS // max(steps, 1)))
        if most <= _EVERY_COUNT_UP_TO:
            self.add(range(1, most + 1))
            return
        count = 1
        self.add([count])
        while count < most and not self.searches.stopped and not self._past_the_best(count):
            count = min(most, max(count + 1, int(count * _GROWTH)))
            self.add([count])
        best = self.best_count
        near = np.geomspace(max(1, best / _GROWTH), min(most, best * _GROWTH), 7)
        self.add(np.rint(near[1:-1]).astype(int).tolist())

    def _past_the_best(self, count: int) -> bool:
        best = self.best_count
        far_above = self.plans[count].makespan > _FAR_ABOVE_BEST * self.plans[best].makespan
        return far_above and count >= max(2 * best, _EVERY_COUNT_UP_TO)


def _optimised(problem: Problem, count: int, equal: CurvePlan, searches: Searches) -> CurvePoint:
    if searches.stopped:
        return CurvePoint(count, equal, None)
    found = searches.solve(problem, blocks=count, start=equal.plan)
    # Equal sizes get the part orders found too, so that the two curves differ by their sizes.
    evened = _with_equal_sizes(problem, found.plan)
    timed = found if evened is found.plan else evaluate(problem, evened)
    equal = min(equal, _curve_plan(timed), key=lambda plan: plan.makespan)
    return CurvePoint(count, equal, min(_curve_plan(found), equal, key=lambda plan: plan.makespan))


def _with_equal_sizes(problem: Problem, plan: Plan) -> Plan:
    sizes = {
        product: iter(equal_sizes(problem.shop.products[product].demand, count))
        for product, count in Counter(block.product for block in plan.blocks).items()
    }
    blocks = tuple(replace(block, size=next(sizes[block.product])) for block in plan.blocks)
    return plan if blocks == plan.blocks else Plan(blocks, plan.keep_product_order)


def _curve_plan(result: Result) -> CurvePlan:
    return CurvePlan(result.plan, result.makespan, key_figures(result).setup_time)
