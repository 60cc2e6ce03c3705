"""Seconds to build the Gantt chart and the analyses on large schedules, without the browser.

Run as `python -m benchmarks.charts`. Each figure starts from a result that nothing has looked at.
"""

import time
from collections.abc import Callable
from dataclasses import replace

from sched_core import Block, Plan, Result, analysis, charts, evaluate, read
from sched_core.model.sizes import equal_sizes

# Demand and blocks for the press shop, whose ten parts make about 41 rows a block.
SIZES = ((200, 4), (5_000, 60), (1_000_000, 100), (25_000, 2_500))
WORK: dict[str, Callable[[Result], object]] = {
    "Gantt chart": lambda result: charts.gantt(result).to_json(),
    "zoomed to pieces": lambda result: charts.gantt(result, window=(500, 530)).to_json(),
    "critical path": lambda result: charts.gantt(result, highlight="critical").to_json(),
    "machine times": analysis.machine_times,
    "stock": analysis.stock_over_time,
}


def press_shop(demand: int, blocks: int) -> Result:
    problem = read("press-shop")
    product = problem.products[0]._replace(demand=demand)
    plan = Plan(tuple(Block(product.product, size) for size in equal_sizes(demand, blocks)))
    return evaluate(replace(problem, products=(product,)), plan)


def seconds(work: Callable[[Result], object], result: Result) -> float:
    fresh = replace(result, schedule=replace(result.schedule))
    started = time.perf_counter()
    work(fresh)
    return time.perf_counter() - started


def main() -> None:
    charts.gantt(press_shop(*SIZES[0])).to_json()  # Plotly loads its parts on first use
    print(f"| demand | rows | {' | '.join(WORK)} |")
    print("| ---: " * (2 + len(WORK)) + "|")
    for demand, blocks in SIZES:
        result = press_shop(demand, blocks)
        times = " | ".join(f"{seconds(work, result):.2f}" for work in WORK.values())
        print(f"| {demand:,} | {len(result.operations):,} | {times} |", flush=True)


if __name__ == "__main__":
    main()
