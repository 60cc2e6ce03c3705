"""How many blocks? The objective against the block count, with equal and with optimised sizes."""

import threading
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from sched_core.analysis.figures import key_figures
from sched_core.analysis.objective import deciding_measure, rank_of
from sched_core.analysis.what_if.searches import Searches
from sched_core.editing.block_edits import resized
from sched_core.methods.method import Parameter
from sched_core.model.plan import Plan, most_blocks
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Objective
from sched_core.solving import evaluate, solve
from sched_core.timing.schedule import score_plan

_EVERY_COUNT_UP_TO = 12
_GROWTH = 1.5  # from one count to the next, where there are more
_MOST_LOT_STEPS = 20_000  # in one plan, so that a point takes a moment
_FAR_ABOVE_BEST = 1.25


@dataclass(frozen=True)
class CurvePlan:
    plan: Plan
    makespan: float
    setup_time: float  # on all machines together
    tardiness: float = 0.0


@dataclass(frozen=True)
class CurvePoint:
    """`count` blocks for each product, as far as it may. `optimised` is never worse."""

    count: int
    equal: CurvePlan
    optimised: CurvePlan | None  # None if the search was stopped before this count

    @property
    def shortest(self) -> CurvePlan:
        return self.optimised or self.equal


@dataclass(frozen=True)
class BlockCurve:
    """With a `product`, the counts are its own alone, and `shown` is the plan asked about."""

    problem: Problem
    points: tuple[CurvePoint, ...]
    lower_bound: float
    tardiness_bound: float = 0.0
    product: str | None = None
    shown: CurvePlan | None = None

    @property
    def measure(self) -> Objective:
        """What tells the points apart: tardiness, if that is the objective and any has some."""
        return deciding_measure(self.problem, (point.shortest for point in self.points))

    @property
    def best(self) -> CurvePoint:
        return min(self.points, key=lambda point: rank_of(self.problem, point.shortest))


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
        for count, plan in sorted(equal.plans.items(), key=lambda item: rank_of(problem, item[1])):
            if count not in points:
                points[count] = _optimised(problem, count, plan, searches)

    def curve() -> BlockCurve:
        in_order = tuple(points[count] for count in sorted(points))
        return BlockCurve(problem, in_order, equal.lower_bound, equal.tardiness_bound)

    has_gaps = counts is None and len(equal.plans) <= max(equal.plans) - min(equal.plans)
    searches.planned = len(equal.plans) + 2 * has_gaps
    optimise_new_counts()
    if has_gaps:  # optimised sizes may have their best at another count than equal ones
        equal.add(_beside_the_best(curve()))
        optimise_new_counts()
    searches.finish(curve().best.shortest.makespan, equal.lower_bound)
    return curve()


def _beside_the_best(curve: BlockCurve) -> list[int]:
    """The counts halfway from the best one to its two neighbours."""
    counts = [point.count for point in curve.points]
    best = counts.index(curve.best.count)
    return [(counts[best] + other) // 2 for other in counts[max(0, best - 1) : best + 2]]


class _EqualPlans:
    """Plans of equal blocks, by count. They take no search, so they choose the counts."""

    def __init__(self, problem: Problem, searches: Searches) -> None:
        self.problem, self.searches = problem, searches
        self.plans: dict[int, CurvePlan] = {}
        self.lower_bound = self.tardiness_bound = 0.0

    @property
    def best_count(self) -> int:
        return min(self.plans, key=lambda count: rank_of(self.problem, self.plans[count]))

    def add(self, counts: Iterable[int]) -> None:
        method = "EDD/" * self.problem.shop.minimises_tardiness + "Fixed/Equal/Johnson"
        for count in counts:
            if count not in self.plans and not (self.plans and self.searches.stopped):
                result = solve(self.problem, method, blocks=count)
                self.plans[count], self.lower_bound = curve_plan(result), result.lower_bound
                self.tardiness_bound = result.tardiness_bound
                self.searches.report(self.plans[self.best_count].makespan, self.lower_bound)

    def explore(self, most: int) -> None:
        """Every count if they are few; else growing steps, then finer ones around the best."""
        products = self.problem.shop.products.values()
        steps = sum(len(product.steps) for product in products)
        fewest = min((product.min_blocks for product in products), default=1)
        most = min(most, max(fewest + 1, _MOST_LOT_STEPS // max(steps, 1)))
        if most - fewest < _EVERY_COUNT_UP_TO:
            self.add(range(fewest, most + 1))
            return
        count = fewest
        self.add([count])
        while count < most and not self.searches.stopped and not self._past_the_best(count):
            count = min(most, max(count + 1, int(count * _GROWTH)))
            self.add([count])
        best = self.best_count
        near = np.geomspace(max(fewest, best / _GROWTH), min(most, best * _GROWTH), 7)
        self.add(np.rint(near[1:-1]).astype(int).tolist())

    def _past_the_best(self, count: int) -> bool:
        best = self.best_count
        ranks = zip(*(rank_of(self.problem, self.plans[n]) for n in (count, best)), strict=True)
        far_above = any(own > _FAR_ABOVE_BEST * least for own, least in ranks)
        return far_above and count >= max(2 * best, _EVERY_COUNT_UP_TO)


def _optimised(problem: Problem, count: int, equal: CurvePlan, searches: Searches) -> CurvePoint:
    if searches.stopped:
        return CurvePoint(count, equal, None)
    found = searches.solve(problem, blocks=count, start=equal.plan)
    # Equal sizes get the sequences found too, so that the two curves differ by their sizes.
    evened = _with_equal_sizes(problem, found.plan)
    timed = found if evened == found.plan else evaluate(problem, evened)

    def better(*plans: CurvePlan) -> CurvePlan:
        return min(plans, key=lambda plan: rank_of(problem, plan))

    equal = better(equal, curve_plan(timed))
    return CurvePoint(count, equal, better(curve_plan(found), equal))


def _with_equal_sizes(problem: Problem, plan: Plan) -> Plan:
    sizes = {
        product: iter(problem.shop.products[product].sizes.equal(count))
        for product, count in Counter(block.product for block in plan.blocks).items()
    }
    wanted = {index: next(sizes[block.product]) for index, block in enumerate(plan.blocks)}
    kept = resized(problem, plan, wanted)
    return min(kept, Plan(kept.blocks), key=lambda plan: score_plan(problem, plan))


def curve_plan(result: Result) -> CurvePlan:
    setup_time = key_figures(result).setup_time
    return CurvePlan(result.plan, result.makespan, setup_time, result.tardiness)
