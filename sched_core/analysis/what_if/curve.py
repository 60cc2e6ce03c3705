"""How many blocks? The objective against the block count, with equal and with optimised sizes.

`block_curve` gives all products one count and starts afresh for each. `product_curve` varies one
product's count within a given plan, and searches on from there.
"""

import threading
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sched_core.analysis.comparison import key_figures
from sched_core.analysis.measure import deciding_measure
from sched_core.analysis.what_if.limits import Limits
from sched_core.bounds import lower_bounds, order_bounds
from sched_core.editing.block_edits import recut, resized, split_block, with_sizes
from sched_core.methods.method import Parameter
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.objective import Score
from sched_core.model.plan import Plan, most_blocks
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Objective, Shop
from sched_core.model.words import listed
from sched_core.solving import evaluate, solve
from sched_core.timing.schedule import score_plan

_EVERY_COUNT_UP_TO = 12
_GROWTH = 1.5  # from one count to the next, where there are more
_MOST_LOT_STEPS = 20_000  # in one plan, so that a point takes a moment
_FAR_ABOVE_BEST = 1.25
_EQUAL_PLANS_SHARE = 0.4  # of the time limit, at most
_MOST_PRODUCT_COUNTS = 8
_MOST_COUNTS_NAMED = 8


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
    optimised: CurvePlan | None  # None if a stop or the time limit came before its search

    @property
    def shortest(self) -> CurvePlan:
        return self.optimised or self.equal


@dataclass(frozen=True)
class BlockCurve:
    """With a `product`, the counts are its own alone, and `shown` is the plan asked about.

    `untried` are the counts that a stop or the time limit left without a search, as `caveat` says.
    """

    problem: Problem
    points: tuple[CurvePoint, ...]
    lower_bound: float
    tardiness_bound: float = 0.0
    product: str | None = None
    shown: CurvePlan | None = None
    untried: tuple[int, ...] = ()
    caveat: str = ""

    @property
    def measure(self) -> Objective:
        """What tells the points apart: tardiness, if that is the objective and any has some."""
        return deciding_measure(self.problem, (point.shortest for point in self.points))

    @property
    def best(self) -> CurvePoint:
        return min(self.points, key=lambda point: _rank(self.problem, point.shortest))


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

    `time_limit` (10 s) is for all the work, and `iterations` for each search.
    """
    return _curve(problem, counts, Limits(time_limit, iterations, seed, workers, stop, progress))


def _curve(problem: Problem, counts: Iterable[int] | None, limits: Limits) -> BlockCurve:
    most = max(most_blocks(problem.shop).values(), default=1)
    equal = _EqualPlans(problem, limits)
    if counts is None:
        equal.explore(most)
    else:
        allowed = Parameter("a block count", 1, "", low=1, high=most)
        equal.add([int(allowed.parse(count)) for count in counts] or [1], limits.is_overdue)

    points: dict[int, CurvePoint] = {}

    def optimise_new_counts() -> None:
        new = (count for count in equal.plans if count not in points)
        for count in sorted(new, key=equal.rank):
            points[count] = _optimised(problem, count, equal.plans[count], limits)

    def curve() -> BlockCurve:
        in_order = tuple(points[count] for count in sorted(points))
        return BlockCurve(problem, in_order, equal.lower_bound, equal.tardiness_bound)

    has_gaps = counts is None and len(equal.plans) <= max(equal.plans) - min(equal.plans)
    limits.planned = len(equal.plans) + (2 if has_gaps else 0)
    optimise_new_counts()
    if has_gaps:  # optimised sizes may have their best at another count than equal ones
        equal.add(_beside_the_best(curve()), limits.is_over)
        optimise_new_counts()
    return _finished(curve(), equal.wanted, limits)


def _finished(curve: BlockCurve, wanted: Iterable[int], limits: Limits) -> BlockCurve:
    """The curve with its caveat, after the last report of progress."""
    untried = sorted(set(wanted) - {point.count for point in curve.points if point.optimised})
    undone = ""
    if untried:
        counts = listed([f"{count:,}" for count in untried], _MOST_COUNTS_NAMED)
        blocks = "1 block" if untried == [1] else f"a block count of {counts}"
        undone = f"there was no search with {blocks}, which may be better"
    makespan = min((point.shortest.makespan for point in curve.points), default=0.0)
    limits.finish(makespan, curve.lower_bound)
    return replace(curve, untried=tuple(untried), caveat=limits.caveat(undone))


def _beside_the_best(curve: BlockCurve) -> list[int]:
    """The counts halfway from the best one to its two neighbours."""
    counts = [point.count for point in curve.points]
    best = counts.index(curve.best.count)
    return [(counts[best] + other) // 2 for other in counts[max(0, best - 1) : best + 2]]


class _EqualPlans:
    """Plans of equal blocks, by count. They take no search, so they choose the counts."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self.problem, self.limits = problem, limits
        self.wanted: set[int] = set()  # with the counts for which there was no time
        self.plans: dict[int, CurvePlan] = {}
        self.lower_bound = self.tardiness_bound = 0.0

    def rank(self, count: int) -> tuple[float, float]:
        return _rank(self.problem, self.plans[count])

    @property
    def best_count(self) -> int:
        return min(self.plans, key=self.rank)

    def add(self, counts: Iterable[int], is_too_late: Callable[[], bool]) -> None:
        """The very first count always gets its plan, so that the curve has a point."""
        method = "Fixed/Equal/Johnson"
        if self.problem.shop.minimises_tardiness:
            method = f"EDD/{method}"
        for count in counts:
            self.wanted.add(count)
            if count not in self.plans and not (self.plans and is_too_late()):
                result = solve(self.problem, method, blocks=count)
                self.plans[count], self.lower_bound = _curve_plan(result), result.lower_bound
                self.tardiness_bound = result.tardiness_bound
                self.limits.report(self.plans[self.best_count].makespan, self.lower_bound)

    def explore(self, most: int) -> None:
        """Every count if they are few; else growing steps, then finer ones around the best."""
        is_too_late = partial(self.limits.is_over, _EQUAL_PLANS_SHARE)
        products = self.problem.shop.products.values()
        steps = sum(len(product.steps) for product in products)
        fewest = min((product.min_blocks for product in products), default=1)
        most = min(most, max(fewest + 1, _MOST_LOT_STEPS // max(steps, 1)))
        if most - fewest < _EVERY_COUNT_UP_TO:
            self.add(range(fewest, most + 1), is_too_late)
            return
        count = fewest
        self.add([count], is_too_late)
        while count < most and not (count in self.plans and self._past_the_best(count)):
            count = min(most, max(count + 1, int(count * _GROWTH)))
            self.add([count], is_too_late)
        best = self.best_count
        near = np.geomspace(max(fewest, best / _GROWTH), min(most, best * _GROWTH), 7)
        self.add(np.rint(near[1:-1]).astype(int).tolist(), is_too_late)

    def _past_the_best(self, count: int) -> bool:
        best = self.best_count
        ranks = zip(self.rank(count), self.rank(best), strict=True)
        far_above = any(own > _FAR_ABOVE_BEST * least for own, least in ranks)
        return far_above and count >= max(2 * best, _EVERY_COUNT_UP_TO)


def _optimised(problem: Problem, count: int, equal: CurvePlan, limits: Limits) -> CurvePoint:
    if limits.is_over():
        return CurvePoint(count, equal, None)
    bounds = lower_bounds(problem), order_bounds(problem).tardiness
    plan = limits.find_plan(problem.shop, equal.plan, *bounds, blocks=count)
    if limits.is_overdue():
        return CurvePoint(count, equal, None)
    found = _curve_plan(evaluate(problem, plan))
    # Equal sizes get the sequences found too, so that the two curves differ by their sizes.
    if not limits.is_overdue():
        evened = _with_equal_sizes(problem, found.plan)
        if evened == found.plan:
            equal = _best(problem, equal, found)
        elif not limits.is_overdue():
            equal = _best(problem, equal, _curve_plan(evaluate(problem, evened)))
    return CurvePoint(count, equal, _best(problem, found, equal))


def _with_equal_sizes(problem: Problem, plan: Plan) -> Plan:
    sizes = {
        product: iter(problem.shop.products[product].sizes.equal(count))
        for product, count in Counter(block.product for block in plan.blocks).items()
    }
    wanted = {index: next(sizes[block.product]) for index, block in enumerate(plan.blocks)}
    kept = resized(problem, plan, wanted)
    return min(kept, Plan(kept.blocks), key=lambda plan: score_plan(problem.shop, plan))


def _curve_plan(result: Result) -> CurvePlan:
    setup_time = key_figures(result).setup_time
    return CurvePlan(result.plan, result.makespan, setup_time, result.tardiness)


def product_curve(
    result: Result,
    product: str,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> BlockCurve:
    """A point for each of some block counts of `product`. That of `result` is no worse than it.

    `time_limit` (10 s) is for all the work, and `iterations` for each search.
    """
    problem, products = result.problem, result.problem.shop.products
    if product not in products:
        remedy = suggest(product, products, "Choose a product that has units to make")
        raise InputError(Fault(f"the plan has no blocks of {quote(product)}", remedy))
    limits = Limits(time_limit, iterations, seed, workers, stop, progress)
    if len(products) == 1:  # no other product's blocks to keep, so each count starts afresh
        return including(replace(_curve(problem, None, limits), product=product), result)
    present = _count(result.plan, product)
    counts = sorted(_counts(result, product), key=lambda count: abs(count - present))
    limits.planned = len(counts)
    points, split = [], result.plan  # each larger count splits the blocks of the one before
    for count in limits.until_over(counts):
        if count >= present:
            split = _split_into(problem, split, product, count, limits)
        points.append(_point(result, product, count, split if count >= present else None, limits))
    bounds = result.lower_bound, result.tardiness_bound
    curve = BlockCurve(problem, tuple(points), *bounds, product=product)
    return including(_finished(curve, counts, limits), result)


def including(curve: BlockCurve, result: Result) -> BlockCurve:
    """The curve of a product with another plan of its problem, which is then the one `shown`."""
    assert curve.product is not None
    count, shown = _count(result.plan, curve.product), _curve_plan(result)
    points = {point.count: point for point in curve.points}
    if count not in points:
        equal = evaluate(result.problem, _in_equal_blocks(result, curve.product, count))
        points[count] = CurvePoint(count, _curve_plan(equal), None)
    points[count] = replace(
        points[count], optimised=_best(result.problem, shown, points[count].shortest)
    )
    return replace(
        curve,
        points=tuple(points[count] for count in sorted(points)),
        lower_bound=max(curve.lower_bound, result.lower_bound),
        tardiness_bound=max(curve.tardiness_bound, result.tardiness_bound),
        shown=shown,
    )


def _count(plan: Plan, product: str) -> int:
    return sum(block.product == product for block in plan.blocks)


def _counts(result: Result, product: str) -> list[int]:
    """Up to twice the plan's count: every one if they are few, else in growing steps."""
    shop, present = result.problem.shop, _count(result.plan, product)
    fewest = shop.products[product].min_blocks
    most = min(most_blocks(shop)[product], max(2 * present, fewest + _MOST_PRODUCT_COUNTS - 1))
    if most - fewest < _MOST_PRODUCT_COUNTS:
        return sorted({present, *range(fewest, most + 1)})
    spread = np.rint(np.geomspace(fewest, most, _MOST_PRODUCT_COUNTS)).astype(int)
    return sorted({present, *spread.tolist()})


def _point(
    result: Result, product: str, count: int, split: Plan | None, limits: Limits
) -> CurvePoint:
    """Searches on from equal blocks, or from the result's own blocks `split` to this count."""
    problem = result.problem
    start = equal = _curve_plan(evaluate(problem, _in_equal_blocks(result, product, count)))
    if split and not limits.is_over():
        start = _best(problem, _curve_plan(evaluate(problem, split)), equal)
    if limits.is_over():
        return CurvePoint(count, equal, None)
    held = _with_at_most(problem.shop, product, count)
    plan = limits.find_plan(held, start.plan, result.bounds, result.tardiness_bound)
    if limits.is_overdue():
        return CurvePoint(count, equal, None)
    found = evaluate(problem, _split_into(problem, plan, product, count, limits))
    # Equal sizes get the sequences found too, so that the two curves differ by their sizes.
    if not limits.is_overdue():
        evened = evaluate(problem, _in_equal_blocks(found, product, count))
        equal = _best(problem, equal, _curve_plan(evened))
    # The search may have merged blocks, and splitting them again can cost more than it gained.
    return CurvePoint(count, equal, _best(problem, _curve_plan(found), start, equal))


def _in_equal_blocks(result: Result, product: str, count: int) -> Plan:
    problem = result.problem
    sizes = problem.shop.products[product].sizes.equal(count)
    if sizes == [block.size for block in result.plan.blocks if block.product == product]:
        return result.plan
    # Block for block, an order's last units may land in a block that runs days later.
    plans = (cut(problem, result.plan, product, sizes) for cut in (with_sizes, recut))
    return min(plans, key=lambda plan: score_plan(problem.shop, plan))


def _split_into(problem: Problem, plan: Plan, product: str, count: int, limits: Limits) -> Plan:
    """Splits the largest block until there are `count`, which costs the plan little or nothing."""
    with suppress(InputError):  # the size rules may allow so many blocks only in other sizes
        while _count(plan, product) < count and not limits.is_overdue():
            own = (at for at, block in enumerate(plan.blocks) if block.product == product)
            plan = split_block(problem, plan, max((plan.blocks[at].size, at) for at in own)[1])
    if _count(plan, product) == count:
        return plan
    return with_sizes(problem, plan, product, problem.shop.products[product].sizes.equal(count))


def _with_at_most(shop: Shop, product: str, count: int) -> Shop:
    """The shop to search in. Each of its plans is also one of the true shop."""
    own = replace(shop.products[product], max_blocks=count)
    return replace(shop, products=shop.products | {product: own})


def _rank(problem: Problem, plan: CurvePlan) -> tuple[float, float]:
    return Score.of(problem.shop, plan).goals


def _best(problem: Problem, *plans: CurvePlan) -> CurvePlan:
    return min(plans, key=partial(_rank, problem))
