"""The speed of the papers' methods, and how time and memory grow with the problem."""

import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

from sched_core import Block, Problem, lower_bounds, solve
from sched_core.experiments import generate
from sched_core.model.sizes import equal_sizes
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.timetable import Timetable
from sched_core.warm_up import warm_up


def timed(problem: Problem, method: str, **limits: float):
    started = time.perf_counter()
    result = solve(problem, method, **limits)
    return result, time.perf_counter() - started


def published_methods() -> None:
    aging = generate("aging", seed=1, products=150, parts="6-16")
    for method in ("J1", "J2", "J3", "J4"):
        result, seconds = timed(aging, method)
        print(
            f"{method}, 150 products: {result.seconds:.3f} s, {seconds:.3f} s with bounds and check"
        )
    generations = 300
    result, _ = timed(
        generate("blocking", seed=1, jobs=100, stages=8), "HGA", iterations=generations
    )
    # A generation times 240 new chromosomes; those of local searches and restarts are not counted.
    print(f"HGA, 100 jobs x 8 stages: {240 * generations / result.seconds:,.0f} schedules a second")
    for batch in ("2-10", "15-30"):
        batches = generate("batches", seed=1, jobs=500, machines="5-10", batch=batch)
        result, _ = timed(batches, "BatchGA")
        early = " (met the lower bound)" * (result.status == "optimal")
        print(f"BatchGA, 500 jobs in batches of {batch}: {result.seconds:.1f} s{early}")


def growth() -> None:
    for demand, parts in ((500, 20), (5_000, 20), (1_000_000, 20), (500, 200)):
        problem = generate("blocks", seed=1, demand=demand, parts=parts, machines=5)
        blocks = [Block(problem.products[0].product, size) for size in equal_sizes(demand, 20)]
        tracemalloc.start()
        table = Timetable.of_blocks(compile_shop(problem.shop), blocks)
        kilobytes = tracemalloc.get_traced_memory()[1] / 1e3
        tracemalloc.stop()
        table.dispatch()
        started = time.perf_counter()
        for _ in range(2_000):
            table.dispatch()
        each = (time.perf_counter() - started) / 2_000 * 1e6
        print(f"20 blocks, demand {demand:,}, {parts:,} parts: {each:.0f} µs, {kilobytes:,.0f} kB")


def a_million(with_downtime: bool) -> str:
    problem = generate("blocks", seed=1, demand=1_000_000, parts=15, machines=5)
    if with_downtime:
        window = {"machine": problem.machines[0].machine, "start": 480, "end": 540}
        problem = replace(problem, downtime=[window])
    started = time.perf_counter()
    lower_bounds(problem)
    bounds = time.perf_counter() - started
    result, seconds = timed(problem, "best", time_limit=5)
    status = Path("/proc/self/status").read_text()  # Linux; getrusage would count the parent
    megabytes = int(status.partition("VmHWM:")[2].split()[0]) / 1e3
    return (
        f"best for 5 s, demand 1,000,000, 15 parts{', downtime' * with_downtime}: bounds "
        f"{bounds:.2f} s, then {seconds:.1f} s, {megabytes:.0f} MB, gap {result.gap:.3%}"
    )


def main() -> None:
    warm_up()
    published_methods()
    growth()
    for with_downtime in (False, True):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            print(fresh.submit(a_million, with_downtime).result())


if __name__ == "__main__":
    main()
