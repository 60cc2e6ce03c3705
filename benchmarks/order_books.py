"""Time, memory and tardiness on order books, each in a process of its own with kernels compiled."""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path


def measure(path: Path, seconds: float) -> str:
    started = time.perf_counter()
    from sched_core import read, solve

    problem = read(path)
    solve(problem, time_limit=0)
    first = time.perf_counter() - started
    by_due_date = solve(problem, "EDD/Fixed/Equal/Given")
    result = solve(problem, time_limit=seconds)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    late = [sum(order.late > 0 for order in found.orders) for found in (by_due_date, result)]
    return (
        f"{path.name}: {len(problem.orders)} orders; first checked plan {first:.1f} s after the "
        f"import began; {megabytes:.0f} MB; tardiness by EDD {by_due_date.tardiness:,.0f} "
        f"({late[0]} late), by best {result.tardiness:,.0f} ({late[1]} late), "
        f"bound {result.tardiness_bound:,.0f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        pool.submit(_warm_up).result()
        for path in options.files:
            print(pool.submit(measure, path, options.seconds).result(), flush=True)


def _warm_up() -> None:
    from sched_core.warm_up import warm_up

    warm_up()


if __name__ == "__main__":
    main()
