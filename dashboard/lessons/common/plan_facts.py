"""What the lessons' sentences say about a plan."""

from dashboard.widgets.text import number
from sched_core import Problem, Result
from sched_core.teaching.answers import order_text, sizes_text


def plan_title(result: Result) -> str:
    return f"Sizes {sizes_text(result.plan)}, order {order_text(result.problem, result.plan)}"


def product_order(result: Result) -> str:
    """`2-1-3` for products that are named like Job 2."""
    return "-".join(block.product.split()[-1] for block in result.plan.blocks)


def first_start(result: Result, stage: str) -> float:
    """When a stage begins its first piece or unit."""
    machines = result.problem.shop.stages[stage].machines
    return min(row.start for row in result.operations if row.machine in machines and row.quantity)


def last_end(result: Result, stage: str) -> float:
    machines = result.problem.shop.stages[stage].machines
    return max(row.end for row in result.operations if row.machine in machines)


def timespan(value: float, problem: Problem) -> str:
    return f"{number(round(value, 2))} {problem.time_unit}"


def schedule_kind(problem: Problem) -> str:
    """What a proof is about. Where blocks may overtake each other, a shorter one can exist."""
    has_blocks = any(product.max_blocks > 1 for product in problem.shop.products.values())
    in_turn = has_blocks and problem.block_order != "free"
    return "schedule whose blocks run in turn" if in_turn else "schedule"
