"""Lot sizes that differ from part to part, as a plan of blocks and runs."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from sched_core.model.plan import Block, Plan, Run
from sched_core.model.problem import Problem
from sched_core.teaching.one_product import the_product


def plan_of_lots(problem: Problem, lots: Sequence[tuple[str, int]]) -> Plan:
    """Runs these (part, pieces) in turn at every step. The problem needs `block_order: free`.

    A block ends wherever any part's lot does, and a longer lot is several blocks' lots in a row.
    """
    product, shop = the_product(problem), problem.shop
    ends = {
        end
        for part in product.parts
        for end in accumulate(pieces for own, pieces in lots if own == part)
    }
    blocks = list(enumerate(pairwise([0, *sorted(ends)]), 1))
    runs, made = [], Counter[str]()
    for part, pieces in lots:
        runs += [
            Run(step.machines[0], product.name, block, part, step.number, quantity=end - start)
            for block, (start, end) in blocks
            if made[part] <= start < made[part] + pieces
            for step in shop.routes[part]
        ]
        made[part] += pieces
    bench = shop.stages[problem.assembly_stage].machines[0]
    runs += [
        Run(bench, product.name, block, quantity=end - start) for block, (start, end) in blocks
    ]
    sizes = (end - start for _, (start, end) in blocks)
    return Plan(tuple(Block(product.name, size) for size in sizes), runs=tuple(runs))
