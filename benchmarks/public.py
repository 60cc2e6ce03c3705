"""`best` beside PyJobShop on the public benchmark sets, with the same time and cores.

FOLDER holds best_known.csv and the folders flowshop, hybrid, setups and jobshop.
"""

import argparse
import csv
import math
from dataclasses import replace
from itertools import pairwise, permutations
from pathlib import Path
from statistics import mean

from sched_core import Problem, read, solve
from sched_core.warm_up import warm_up

# Each set's folder, its most jobs, and the stride of the spread that is taken from it.
SETS = {
    "flowshop": ("flowshop", 100, 10),
    "blocking": ("flowshop", 100, 10),
    "setups": ("setups", 100, 3),
    "hybrid": ("hybrid", 100, 4),
    "jobshop": ("jobshop", 20, 8),
}


def instances(folder: Path, name: str, every: bool = False) -> list[tuple[str, Problem, float]]:
    """A set's spread, in the order of best_known.csv, each with its best known makespan."""
    subfolder, most_jobs, stride = SETS[name]
    with (folder / "best_known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == name]
    found = []
    for row in rows:
        problem = read(folder / subfolder / f"{row['instance']}.txt")
        if name == "blocking":
            stages = [{"stage": stage, "buffer": "none"} for stage in problem.shop.stages]
            problem = replace(problem, stages=stages)
        if len(problem.products) <= most_jobs:
            found.append((row["instance"], problem, float(row["upper_bound"])))
    # Shifting each pick by one keeps a stride from meeting the same size class every time.
    shift = name == "setups"
    return (
        found if every else [found[n + shift * (n // 6 % 3)] for n in range(0, len(found), stride)]
    )


def pyjobshop_makespan(problem: Problem, seconds: float, workers: int) -> float:
    """The same rules as PyJobShop models them. Its time limit covers the solver alone."""
    from pyjobshop import Model

    shop, model = problem.shop, Model()
    machines = {name: model.add_machine(name=name) for name in shop.machines}
    tasks = {}
    for part, route in shop.routes.items():
        job = model.add_job()
        for step in route:
            task = tasks[part, step.stage.name] = model.add_task(job, allow_idle=step.blocks)
            for name in step.machines:
                model.add_mode(task, machines[name], int(step.time))
        for step, following in pairwise(route):
            link = model.add_end_at_start if step.blocks else model.add_end_before_start
            link(tasks[part, step.stage.name], tasks[part, following.stage.name])
    for stage in shop.stages.values() if shop.changeovers else ():
        for before, after in permutations(shop.routes, 2):
            setup = int(shop.changeovers.get((stage.name, before, after), 0))
            for name in stage.machines:
                pair = tasks[before, stage.name], tasks[after, stage.name]
                model.add_setup_time(machines[name], *pair, setup)
    return float(model.solve(time_limit=seconds, num_workers=workers, display=False).objective)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--every", action="store_true", help="every instance, not a spread")
    parser.add_argument("--alone", action="store_true", help="without PyJobShop")
    options = parser.parse_args()
    warm_up()
    print("% above the best known makespan; inf: no schedule found")
    print(f"{'set':<10}{'instance':<10}{'known':>8}{'makespan':>10}{'best':>8}{'PyJobShop':>11}")
    for name in options.sets:
        gaps = []
        for instance, problem, known in instances(options.folder, name, options.every):
            ours = solve(problem, time_limit=options.seconds, workers=options.workers).makespan
            theirs = math.nan
            if not options.alone:
                theirs = pyjobshop_makespan(problem, options.seconds, options.workers)
            gaps.append([100 * (makespan / known - 1) for makespan in (ours, theirs)])
            cells = f"{known:>8.0f}{ours:>10.0f}{gaps[-1][0]:>8.2f}{gaps[-1][1]:>11.2f}"
            print(f"{name:<10}{instance:<10}{cells}", flush=True)
        ours, theirs = map(mean, zip(*gaps, strict=True))
        print(f"{name:<10}{'mean':<28}{ours:>8.2f}{theirs:>11.2f}\n", flush=True)


if __name__ == "__main__":
    main()
