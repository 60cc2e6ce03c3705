"""How many blocks for one product? Each count is tried in a given plan, and searched on from."""

import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sched_core.analysis.objective import best_of, rank_of
from sched_core.analysis.what_if.curve import (
    BlockCurve,
    CurvePlan,
    CurvePoint,
    block_curve,
    curve_plan,
)
from sched_core.analysis.what_if.searches import Searches, with_shop
from sched_core.editing.block_edits import recut, split_block, with_sizes
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.plan import Plan, most_blocks
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.solving import evaluate
from sched_core.timing.schedule import score_plan

_MOST_COUNTS = 8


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

    `time_limit` (10 s) is for all searches together, `iterations` for each one.
    """
    problem, products = result.problem, result.problem.shop.products
    if product not in products:
        remedy = suggest(product, products, "Choose a product that has units to make")
        raise InputError(Fault(f"the plan has no blocks of {quote(product)}", remedy))
    if len(products) == 1:  # no other product's blocks to keep, so each count starts afresh
        whole = block_curve(
            problem,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            workers=workers,
            stop=stop,
            progress=progress,
        )
        return including(replace(whole, product=product), result)
    counts = _counts(result, product)
    searches = Searches(time_limit, iterations, seed, workers, stop, progress, len(counts))
    points = [_point(result, product, n, searches) for n in counts if not searches.stopped]
    searches.finish(result.makespan, result.lower_bound)
    bounds = result.lower_bound, result.tardiness_bound
    return including(BlockCurve(problem, tuple(points), *bounds, product=product), result)


def including(curve: BlockCurve, result: Result) -> BlockCurve:
    """The curve of a product with another plan of its problem, which is then the one `shown`."""
    assert curve.product is not None
    count, shown = _count(result.plan, curve.product), curve_plan(result)
    points = {point.count: point for point in curve.points}
    if count not in points:
        equal = _in_equal_blocks(result, curve.product, count)
        points[count] = CurvePoint(count, curve_plan(equal), None)
    points[count] = replace(points[count], optimised=_best(result, shown, points[count].shortest))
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
    most = min(most_blocks(shop)[product], max(2 * present, fewest + _MOST_COUNTS - 1))
    if most - fewest < _MOST_COUNTS:
        return sorted({present, *range(fewest, most + 1)})
    spread = np.rint(np.geomspace(fewest, most, _MOST_COUNTS)).astype(int)
    return sorted({present, *spread.tolist()})


def _point(result: Result, product: str, count: int, searches: Searches) -> CurvePoint:
    equal = _in_equal_blocks(result, product, count)
    start = equal
    if _count(result.plan, product) <= count:
        split = evaluate(result.problem, _split_into(result.problem, result.plan, product, count))
        start = best_of([split, equal])
    held = _with_at_most(result.problem, product, count)
    plan = searches.find_plan(held, start.plan, start.bounds, start.tardiness_bound)
    found = evaluate(result.problem, _split_into(result.problem, plan, product, count))
    # Equal sizes get the sequences found too, so that the two curves differ by their sizes.
    evened = _best(result, *map(curve_plan, (equal, _in_equal_blocks(found, product, count))))
    # The search may have merged blocks, and splitting them again can cost more than it gained.
    return CurvePoint(count, evened, _best(result, curve_plan(found), curve_plan(start), evened))


def _in_equal_blocks(result: Result, product: str, count: int) -> Result:
    problem = result.problem
    sizes = problem.shop.products[product].sizes.equal(count)
    if sizes == [block.size for block in result.plan.blocks if block.product == product]:
        return result
    # Block for block, an order's last units may land in a block that runs days later.
    plans = (cut(problem, result.plan, product, sizes) for cut in (with_sizes, recut))
    return evaluate(problem, min(plans, key=lambda plan: score_plan(problem, plan)))


def _split_into(problem: Problem, plan: Plan, product: str, count: int) -> Plan:
    """Splitting blocks where they are costs little or nothing."""
    try:
        while _count(plan, product) < count:
            own = (at for at, block in enumerate(plan.blocks) if block.product == product)
            plan = split_block(problem, plan, max((plan.blocks[at].size, at) for at in own)[1])
    except InputError:  # the size rules allow so many blocks only in other sizes
        return with_sizes(problem, plan, product, problem.shop.products[product].sizes.equal(count))
    return plan


def _with_at_most(problem: Problem, product: str, count: int) -> Problem:
    """Only the shop changes: reading the tables again would take seconds."""
    shop = problem.shop
    own = replace(shop.products[product], max_blocks=count)
    return with_shop(problem, replace(shop, products=shop.products | {product: own}))


def _best(result: Result, *plans: CurvePlan) -> CurvePlan:
    return min(plans, key=lambda plan: rank_of(result.problem, plan))
