"""The published N/S/Q methods and `best` on a folder of problems of the blocks paper's design."""

import argparse
import time
from pathlib import Path
from statistics import mean

from sched_core import lower_bounds, read, solve
from sched_core.warm_up import warm_up

PUBLISHED = ("SH/SA/Johnson", "SH/SA/NEH", "SH/GA/Johnson", "SH/GA/NEH")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=1, help="for best")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warm_up()
    runs = {method: [] for method in (*PUBLISHED, "best")}
    bound_seconds, beaten = [], []
    for path in sorted(options.folder.glob("*.json")):
        problem, started = read(path), time.perf_counter()
        lower_bounds(problem)
        bound_seconds.append(time.perf_counter() - started)
        for method, results in runs.items():
            limit, started = options.seconds if method == "best" else None, time.perf_counter()
            result = solve(problem, method, time_limit=limit, seed=options.seed)
            results.append((result, time.perf_counter() - started))
        if any(runs[method][-1][0].makespan < result.makespan for method in PUBLISHED):
            beaten.append(path.stem)
    print(f"{'method':<15}% above LB1-3  % above ours  mean s  worst s  optimal")
    for method, timed in runs.items():
        results, seconds = zip(*timed, strict=True)
        published = mean(
            result.makespan / max(result.bounds[f"LB{n}"] for n in (1, 2, 3)) - 1
            for result in results
        )
        own, optimal = mean(r.gap for r in results), sum(r.status == "optimal" for r in results)
        times = f"{mean(seconds):>8.2f}{max(seconds):>9.2f}"
        print(f"{method:<15}{100 * published:>13.2f}{100 * own:>14.2f}{times}{optimal:>9}")
    print(
        f"bounds take {mean(bound_seconds):.3f} s on average, {max(bound_seconds):.3f} s at worst"
    )
    print(f"a published method beats best on: {', '.join(beaten) or 'none'}")


if __name__ == "__main__":
    main()
