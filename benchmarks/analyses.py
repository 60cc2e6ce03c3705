"""How the analyses keep their limits: with large master data, at a stop, and on long paths."""

import argparse
import random
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from sched_core import Problem, Result, analysis, read, solve
from sched_core.warm_up import warm_up
from tests.analysis.results import in_equal_blocks, stored

STAGES, PARTS_PER_PRODUCT, ORDERS = 15, 3, 50
STOPS = (0.05, 0.2, 0.5, 0.8)  # shares of the time limit


def order_book(parts: int) -> Problem:
    """So many routed parts, of which the 50 orders always need the same 150."""
    rng = random.Random(1)
    stages = [f"Stage {number}" for number in range(STAGES)]
    products = [f"Product {number}" for number in range(parts // PARTS_PER_PRODUCT)]
    orders = [
        {"product": name, "quantity": rng.randint(5, 60), "due": rng.randint(1, 10) * 1_440}
        for name in products[:ORDERS]
    ]
    bom = [
        {"product": name, "part": f"{name}.{number}"}
        for name in products
        for number in range(PARTS_PER_PRODUCT)
    ]
    routes = [
        {"part": row["part"], "stage": stages[at], "time": rng.randint(1, 9), "setup": 30}
        for row in bom
        for at in sorted(rng.sample(range(STAGES), 3))
    ]
    tables = {
        "start": "2027-01-04T06:00",
        "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}],
        "machines": [{"machine": f"{s} M1", "stage": s} for s in (*stages, "Assembly")],
        "products": [{"product": name, "assembly_time": 2} for name in products],
    }
    return Problem.from_dict(tables | {"bom": bom, "routes": routes, "orders": orders})


def analyses_of(result: Result) -> dict[str, Callable[..., Any]]:
    product = max(result.problem.shop.products.values(), key=lambda own: own.max_blocks).name
    return {
        "block_curve": partial(analysis.block_curve, result.problem),
        "product_curve": partial(analysis.product_curve, result, product),
        "simpler_plans": partial(analysis.simpler_plans, result),
        "what_would_help": partial(analysis.what_would_help, result),
        "when_could_we_deliver": partial(analysis.when_could_we_deliver, result, product, 10),
    }


def seconds_to_stop(run: Callable[..., Any], after: float) -> float:
    """From the stop signal to the answer. 0 if the answer came first."""
    stop, started = threading.Event(), time.perf_counter()
    timer = threading.Timer(after, stop.set)
    timer.start()
    run(stop=stop)
    timer.cancel()
    return max(time.perf_counter() - started - after, 0.0)


def measure(name: str, problem: Problem, seconds: float) -> None:
    print(f"{name}, with a limit of {seconds:g} s")
    for title, run in analyses_of(solve(problem, time_limit=2)).items():
        started = time.perf_counter()
        caveat = run(time_limit=seconds).caveat
        took = time.perf_counter() - started
        limited = partial(run, time_limit=seconds)
        slowest = max(seconds_to_stop(limited, share * seconds) for share in STOPS)
        print(f"  {title}: {took:.2f} s; slowest stop {slowest:.2f} s. {caveat[:60]}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="further problems")
    parser.add_argument("--seconds", type=float, default=5)
    options = parser.parse_args()
    warm_up()
    for name in ("path-through-many-loads", "path-through-many-pieces"):
        result, started = in_equal_blocks(stored(name), 1), time.perf_counter()
        analysis.critical_path(result)
        print(f"Critical path of {name}: {time.perf_counter() - started:.2f} s")
    measure("curve-overruns", stored("curve-overruns"), 0.3)
    measure("curve-overruns", stored("curve-overruns"), options.seconds)
    for parts in (ORDERS * PARTS_PER_PRODUCT, 36_000):
        measure(f"{ORDERS} orders and {parts:,} routed parts", order_book(parts), options.seconds)
    for path in options.files:
        measure(path.name, read(path), options.seconds)


if __name__ == "__main__":
    main()
