"""The problems and plans that several lessons use."""

from functools import cache

from sched_core import Problem, Result, evaluate, read
from sched_core.teaching.one_product import plan_of, two_stage_shop

sample = cache(read)

# For SA and the GA. In seconds, because the paper's temperatures suit makespans of thousands.
SIZING_SHOP = two_stage_shop(
    "24 units in five blocks",
    [(140, 50, 80, 50), (100, 30, 120, 80), (100, 20, 40, 40)],
    demand=24,
    assembly_time=150,
    second_machines=2,
    time_unit="s",
)
SIZING_BLOCKS = 5


def papers_plans(problem: Problem) -> list[Result]:
    """The four plans that both papers on blocks draw for their examples, the best one last."""
    in_turn = [plan_of(problem, sizes, (1, 2, 3)) for sizes in ((1, 1, 1, 1), (2, 2), (3, 1))]
    return [evaluate(problem, plan) for plan in (*in_turn, plan_of(problem, (3, 1), (2, 3, 1)))]
