"""The papers' kind of shop and plan: one product whose parts pass two stages and are assembled."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from sched_core.model.plan import Block, Plan, Run
from sched_core.model.problem import Problem
from sched_core.model.shop import Product
from sched_core.model.tables import BomRow, MachineRow, ProductRow, RouteRow

FIRST, SECOND, ASSEMBLY = "Stage 1", "Stage 2", "Assembly"


class PartTimes(NamedTuple):
    """Setups are per lot, times per piece."""

    first_setup: float
    first_time: float
    second_setup: float
    second_time: float


def two_stage_shop(
    name: str,
    parts: Sequence[tuple[float, float, float, float]],
    *,
    demand: int,
    assembly_time: float,
    second_machines: int = 1,
    max_blocks: int | None = None,
    time_unit: str = "min",
) -> Problem:
    """`parts` has the `PartTimes` of Part 1, Part 2 and so on."""
    machines = {FIRST: 1, SECOND: second_machines, ASSEMBLY: 1}
    times = {f"Part {number}": PartTimes(*own) for number, own in enumerate(parts, 1)}
    return Problem(
        name=name,
        time_unit=time_unit,
        machines=tuple(
            MachineRow(f"{stage} M{number + 1}", stage)
            for stage, count in machines.items()
            for number in range(count)
        ),
        routes=tuple(
            route
            for part, own in times.items()
            for route in (
                RouteRow(part, FIRST, own.first_time, own.first_setup),
                RouteRow(part, SECOND, own.second_time, own.second_setup),
            )
        ),
        products=(ProductRow("Product", demand, assembly_time, max_blocks),),
        bom=tuple(BomRow("Product", part) for part in times),
    )


def the_product(problem: Problem) -> Product:
    [product] = problem.shop.products.values()
    return product


def assembly_time(problem: Problem) -> float:
    assembly = the_product(problem).assembly
    return assembly.modes[0].time if assembly else 0.0


def part_times(problem: Problem) -> dict[str, PartTimes]:
    modes = {part: [step.modes[0] for step in route] for part, route in problem.shop.routes.items()}
    return {part: PartTimes(a.setup, a.time, b.setup, b.time) for part, (a, b) in modes.items()}


def plan_of(problem: Problem, sizes: Sequence[int], *orders: Sequence[int]) -> Plan:
    """Orders name parts by their number, from 1. The last one serves the remaining blocks."""
    product = the_product(problem)
    parts = list(product.parts)
    named = [tuple(parts[number - 1] for number in order) for order in orders]
    return Plan(
        tuple(
            Block(product.name, size, named[min(index, len(named) - 1)])
            for index, size in enumerate(sizes)
        )
    )


def orders_of(problem: Problem, plan: Plan) -> list[tuple[int, ...]]:
    """Each block's part order, by the parts' numbers."""
    parts = list(the_product(problem).parts)
    return [tuple(parts.index(part) + 1 for part in b.order or parts) for b in plan.blocks]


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
