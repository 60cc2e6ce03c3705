"""Plans stored in format 1 whose data now say more than the release that stored them made."""

from collections import Counter

from sched_core import Block, Plan, Problem
from sched_core.model.bom import Bom
from sched_core.model.plan import part_order


def left_out_work(problem: Problem) -> bool:
    """Whether a product needs more than its direct parts and its assembly, all that was made."""
    if problem.format == 1:
        return False
    shop, bom = problem.shop, Bom(problem)
    for name, product in shop.products.items():
        needed = Counter[tuple[str | None, int]]()
        for place, step in product.steps:
            needed[step.part, step.number] += place.per_unit
        needed.pop((None, 0), None)
        parts = bom.components.get(name, {name: 1})
        made = {
            (p, s.number): pieces for p, pieces in parts.items() for s in shop.routes.get(p, ())
        }
        if needed != made:
            return True
    return False


def blocks_alone(problem: Problem, plan: Plan) -> Plan:
    """The same blocks, in which each sub-assembly's parts take its place in the part order."""
    products = problem.shop.products
    blocks = (
        Block(b.product, b.size, part_order(b, products[b.product])) if b.product in products else b
        for b in plan.blocks
    )
    return Plan(tuple(blocks), plan.keep_product_order)
