"""`best` on real-looking shops: against reference plans, our bounds, and other seeds.

FOLDER holds reference.csv, with the columns `problem` and `reference`, and each problem as JSON.
"""

import argparse
import csv
from pathlib import Path
from statistics import mean

from sched_core import read, solve
from sched_core.warm_up import warm_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=4)
    options = parser.parse_args()
    with (options.folder / "reference.csv").open(newline="") as file:
        references = {row["problem"]: float(row["reference"]) for row in csv.DictReader(file)}
    warm_up()
    print(
        "% above the reference (mean, worst), between seeds, of the reference and best over bound"
    )
    rows = []
    for name in [*references, "plant"]:
        problem = read(options.folder / f"{name}.json" if name in references else name)
        seeds = range(options.seeds)
        results = [solve(problem, time_limit=options.seconds, seed=seed) for seed in seeds]
        found, bound = [result.makespan for result in results], results[0].lower_bound
        reference = references.get(name, float("nan"))
        ratios = mean(found) / reference, max(found) / reference, max(found) / min(found)
        row = [100 * (ratio - 1) for ratio in (*ratios, reference / bound, mean(found) / bound)]
        rows += [row] * (name in references)
        blocks = [len(result.plan.blocks) for result in results]
        print(f"{name:<12}", *(f"{cell:7.2f}" for cell in row), " blocks", blocks, flush=True)
    print(f"{'mean':<12}", *(f"{mean(column):7.2f}" for column in zip(*rows, strict=True)))
    print(f"{'worst':<12}", *(f"{max(column):7.2f}" for column in zip(*rows, strict=True)))


if __name__ == "__main__":
    main()
