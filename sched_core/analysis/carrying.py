"""Carries a plan over to a changed problem, so that no search starts from nothing."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from sched_core.analysis.changes import apportion
from sched_core.model.faults import InputError
from sched_core.model.plan import Block, Plan, Run, numbered
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.solving import evaluate
from sched_core.timing.schedule import with_runs


def carried_over(result: Result, problem: Problem) -> list[Result]:
    """The result's plan on another problem: dispatched afresh, and with its machine orders kept.

    Kept orders are what guarantees that a further machine or a shorter setup does no harm. They
    are left out where they do not fit, as with a higher demand.
    """
    blocks = _fitted(result.plan.blocks, problem)
    used = tuple(block for block in blocks if block.size)
    plans = [Plan(used), Plan(used, runs=tuple(_fitted_runs(_runs(result), blocks, problem)))]
    results = []
    for plan in dict.fromkeys(plans):
        try:
            results.append(evaluate(problem, plan))
        except InputError:
            continue
    return results


def _fitted(blocks: tuple[Block, ...], problem: Problem) -> list[Block]:
    """The blocks, their sizes scaled to the problem's demand. Some may fall to 0."""
    sizes = defaultdict(list)
    for block in blocks:
        sizes[block.product].append(block.size)
    demands = {row.product: row.demand for row in problem.products}
    scaled = {name: iter(apportion(demands[name], old)) for name, old in sizes.items()}
    return [replace(block, size=next(scaled[block.product])) for block in blocks]


def _runs(result: Result) -> tuple[Run, ...]:
    return with_runs(result.problem, result.plan).runs


def _fitted_runs(runs: tuple[Run, ...], blocks: list[Block], problem: Problem) -> Iterator[Run]:
    """The runs without the pieces that the blocks have lost."""
    kept = [((block.product, number), block) for number, block in numbered(blocks) if block.size]
    renumbered = numbered([block for _, block in kept])
    places = dict(zip((key for key, _ in kept), renumbered, strict=True))
    for run in runs:
        if (run.product, run.block) in places:
            number, block = places[run.product, run.block]
            lot = block.size * problem.shop.products[run.product].parts.get(run.part or "", 1)
            if run.first <= lot:
                yield replace(run, block=number, quantity=min(run.quantity, lot - run.first + 1))
