"""Plans with fewer blocks, which are easier to run, and what each of them costs."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sched_core.analysis.comparison import key_figures
from sched_core.analysis.measure import tardiness_text
from sched_core.analysis.what_if.limits import Answers, Limits
from sched_core.editing.block_edits import merge_tasks
from sched_core.editing.placed_blocks import PlacedBlock, placed_blocks
from sched_core.editing.sequencing import to_plan
from sched_core.model.objective import meets, without_noise
from sched_core.model.plan import Plan
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Shop
from sched_core.model.words import counted, duration, listed, work_time
from sched_core.timing.schedule import score_plan

_MOST_COUNTS = 6
_NEAR = 1.1  # times the tardiness and the makespan of the plan given
_MOST_TRIED_RUNS = 20_000  # in all merges that are timed to choose one: a fraction of a second


@dataclass(frozen=True)
class SimplerPlan:
    """A result with its figures. `sentence` sets them against those of the plan given."""

    result: Result
    blocks: int
    makespan: float
    tardiness: float
    setup_time: float  # on all machines together
    sentence: str


def simpler_plans(
    result: Result,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Answers[SimplerPlan]:
    """Plans with ever fewer blocks, up to the first that is over 10% worse than the result.

    Each is the one before with blocks merged, and then searched on from. One that a simpler plan
    matches is left out. `time_limit` (10 s) is for all the work, `iterations` for each search.
    """
    problem, counts = result.problem, _counts(result)
    limits = Limits(time_limit, iterations, seed, workers, stop, progress, len(counts) or 1)
    found: list[Result] = []
    last, undone = result, ""
    for count in counts:
        if not _is_near(last, result):
            break
        if count >= len(last.plan.blocks):
            continue
        start = None if limits.is_over() else _merged(last, count, limits)
        if start is None:
            undone = f"fewer than {counted(len(last.plan.blocks), 'block')} were not tried"
            break
        last = limits.solve(problem, start=start, parameters={"most_blocks": count})
        found = [*(other for other in found if other.rank < last.rank), last]
    limits.finish(result.makespan, result.lower_bound)
    return Answers((_compared(other, result) for other in found), limits.caveat(undone))


def _counts(result: Result) -> list[int]:
    """Block counts below the result's, falling by equal factors if they are too many to try."""
    fewest = sum(product.min_blocks for product in result.problem.shop.products.values())
    spare = len(result.plan.blocks) - fewest
    if spare <= _MOST_COUNTS:
        return [fewest + more for more in reversed(range(spare))]
    counts = np.geomspace(fewest + spare, fewest, _MOST_COUNTS + 1)[1:]
    return list(dict.fromkeys(min(round(count), fewest + spare - 1) for count in counts.tolist()))


def _is_near(other: Result, best: Result) -> bool:
    return all(meets(own, _NEAR * least) for own, least in zip(other.rank, best.rank, strict=True))


def _merged(result: Result, count: int, limits: Limits) -> Plan | None:
    """The result's plan in `count` blocks, or None if the limits end the work first.

    The last merge is chosen by timing the likely ones.
    """
    problem, shop = result.problem, result.problem.shop
    done: list[tuple[int, int]] = []

    def merging(pairs: list[tuple[int, int]]) -> list[PlacedBlock]:
        blocks = placed_blocks(shop, result.schedule, result.plan)
        for pair in pairs:
            merge_tasks(shop, blocks, *pair)
        return blocks

    blocks = merging(done)
    while len(blocks) > count + 1:
        if limits.is_over():
            return None
        done.append(_neighbours(shop, blocks)[0])
        merge_tasks(shop, blocks, *done[-1])
    tried = _neighbours(shop, blocks)[: _MOST_TRIED_RUNS // (len(result.operations) + 1) + 1]
    plans = (to_plan(problem, _in_allowed_sizes(shop, merging([*done, pair]))) for pair in tried)
    best = min(
        limits.until_over(plans), key=lambda plan: score_plan(problem.shop, plan), default=None
    )
    return None if limits.is_over() else best


def _neighbours(shop: Shop, blocks: list[PlacedBlock]) -> list[tuple[int, int]]:
    """Blocks that follow each other in a product that can do with fewer, the closest first."""
    starts = [min((task.turn.time for task in own.tasks), default=0.0) for own in blocks]
    pairs = [
        pair
        for name, positions in _positions_by_product(blocks)
        if len(positions) > shop.products[name].min_blocks
        for pair in pairwise(positions)
    ]
    return sorted(pairs, key=lambda pair: abs(starts[pair[1]] - starts[pair[0]]))


def _in_allowed_sizes(shop: Shop, blocks: list[PlacedBlock]) -> list[PlacedBlock]:
    for name, positions in _positions_by_product(blocks):
        sizes = shop.products[name].sizes.fit([blocks[at].block.size for at in positions])
        for at, size in zip(positions, sizes, strict=True):
            blocks[at].resize(size)
    return blocks


def _positions_by_product(blocks: list[PlacedBlock]) -> Iterator[tuple[str, list[int]]]:
    positions = defaultdict(list)
    for at, placed in enumerate(blocks):
        positions[placed.block.product].append(at)
    return iter(positions.items())


def _compared(other: Result, given: Result) -> SimplerPlan:
    problem, now, before = given.problem, key_figures(other), key_figures(given)
    parts = []
    if late := without_noise(now.tardiness - before.tardiness):
        parts.append(f"{tardiness_text(problem, abs(late))} {_more(late)} tardiness")
    if longer := without_noise(now.makespan - before.makespan):
        parts.append(f"{duration(problem, abs(longer))} {'longer' if longer > 0 else 'shorter'}")
    else:
        parts.append("the same makespan")
    if setup := round(now.setup_time - before.setup_time, 6):
        parts.append(f"{work_time(problem, abs(setup))} {_more(setup)} setup")
    sentence = f"{counted(now.blocks, 'block')} instead of {before.blocks:,}: {listed(parts)}."
    return SimplerPlan(other, now.blocks, now.makespan, now.tardiness, now.setup_time, sentence)


def _more(change: float) -> str:
    return "more" if change > 0 else "less"
