"""`best` against each later paper's best method, on fresh instances and at equal time."""

import argparse
from statistics import mean

from sched_core import solve
from sched_core.experiments import DESIGNS, grid
from sched_core.warm_up import warm_up

INSTANCES = 10


def main() -> None:
    designs = [name for name in DESIGNS if name != "blocks"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", nargs="+", choices=designs, default=designs)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--verbose", action="store_true")
    options = parser.parse_args()
    warm_up()
    print("design         better  equal  worse  mean gain %  mean gap to the bound %")
    for design in options.designs:
        cells = grid(design, draws=2, seed=options.seed)
        gains, gaps = [], []
        for number in range(INSTANCES):
            instance = cells[number * (len(cells) - 1) // (INSTANCES - 1)]
            ours, *theirs = (
                solve(instance.problem, method, time_limit=options.seconds, seed=options.seed)
                for method in ("best", *DESIGNS[design].methods)
            )
            gains.append(100 * (1 - ours.makespan / min(result.makespan for result in theirs)))
            gaps.append(100 * ours.gap)
            if options.verbose:
                print(f"  {instance.name}: gain {gains[-1]:.2f}, gap {gaps[-1]:.2f}", flush=True)
        better, worse = sum(gain > 1e-9 for gain in gains), sum(gain < -1e-9 for gain in gains)
        counts = f"{better:>6}{INSTANCES - better - worse:>7}{worse:>7}"
        print(f"{design:<15}{counts}{mean(gains):>13.2f}{mean(gaps):>25.2f}", flush=True)


if __name__ == "__main__":
    main()
