"""`best` beside PyJobShop on the public benchmark sets, with the same time and cores.

FOLDER holds best_known.csv and the subfolders that `public_sets.SETS` names.
"""

import argparse
import math
from collections import defaultdict
from itertools import permutations
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.public_sets import SETS, instances
from sched_core import Problem, solve
from sched_core.model.shop import Mode, Shop, Step
from sched_core.warm_up import warm_up


def pyjobshop_value(problem: Problem, seconds: float, workers: int) -> float:
    """The same rules as PyJobShop models them. Its time limit covers the solver alone."""
    from pyjobshop import Model

    shop, model = problem.shop, Model()
    machines = {name: model.add_machine(name=name) for name in shop.machines}
    users = defaultdict(list)
    shared = {name: model.add_renewable(int(own.count)) for name, own in shop.resources.items()}
    for product in shop.products.values():
        due = [{"weight": int(o.weight), "due_date": int(o.due)} for o in product.orders]
        job, lasts = model.add_job(**(due[0] if due else {})), []
        for place in product.places:
            feeders = [lasts[feed] for feed in place.feeds]
            for step in place.steps:
                blocks = step.modes[0].blocks
                task = model.add_task(job, allow_idle=blocks)
                for mode in step.modes:
                    needed = [shared[need.resource] for need in mode.needs]
                    demands = [0, *(int(need.in_run) for need in mode.needs)]
                    for name in mode.machines:
                        model.add_mode(task, [machines[name], *needed], int(mode.time), demands)
                        users[name].append((task, step, mode))
                for feeder, is_blocked in feeders:
                    link = model.add_end_at_start if is_blocked else model.add_end_before_start
                    link(feeder, task)
                feeders = [(task, blocks)]
            lasts += feeders
    for name, own in users.items() if shop.changeovers else ():
        _add_setups(model, shop, machines[name], own)
    if shop.minimises_tardiness:
        model.set_objective(weight_total_tardiness=1)
    return float(model.solve(time_limit=seconds, num_workers=workers, display=False).objective)


def _add_setups(model: Any, shop: Shop, machine: Any, users: list[tuple[Any, Step, Mode]]) -> None:
    for (earlier, before, _), (later, step, mode) in permutations(users, 2):
        model.add_setup_time(machine, earlier, later, int(shop.setup_time(before, step, mode)))
    if any(mode.setup for _, _, mode in users):  # an empty task comes before the first setup
        opening = model.add_task(latest_end=0)
        model.add_mode(opening, machine, 0)
        for task, _, mode in users:
            model.add_setup_time(machine, opening, task, int(mode.setup))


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
    print("% above the best known makespan or weighted tardiness; inf: no schedule found")
    print(f"{'set':<19}{'instance':<12}{'known':>8}{'found':>10}{'best':>8}{'PyJobShop':>11}")
    for name in options.sets:
        gaps = []
        for instance, problem, known in instances(options.folder, name, options.every):
            result = solve(problem, time_limit=options.seconds, workers=options.workers)
            ours = result.tardiness if problem.shop.minimises_tardiness else result.makespan
            theirs = math.nan
            if not options.alone:
                theirs = pyjobshop_value(problem, options.seconds, options.workers)
            gaps.append([100 * (value / known - 1) for value in (ours, theirs)])
            cells = f"{known:>8.0f}{ours:>10.0f}{gaps[-1][0]:>8.2f}{gaps[-1][1]:>11.2f}"
            print(f"{name:<19}{instance:<12}{cells}", flush=True)
        ours, theirs = map(mean, zip(*gaps, strict=True))
        print(f"{name:<19}{'mean':<30}{ours:>8.2f}{theirs:>11.2f}\n", flush=True)


if __name__ == "__main__":
    main()
