"""The public benchmark sets, read from a folder with best_known.csv and a subfolder per layout."""

import csv
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sched_core import Problem, io


def without_buffers(problem: Problem) -> Problem:
    return replace(problem, stages=[{"stage": s, "buffer": "none"} for s in problem.shop.stages])


def with_due_dates(problem: Problem) -> Problem:
    """Singer and Pinedo's rule at factor 1.3: the first fifth weigh 4, the last 1, the rest 2."""
    routes, orders = problem.shop.routes, []
    fifth = len(routes) // 5
    for number, (job, route) in enumerate(routes.items()):
        due = 13 * sum(step.modes[0].time for step in route) // 10
        weight = 4 if number < fifth else 1 if number >= len(routes) - fifth else 2
        orders.append({"product": job, "quantity": 1, "due": due, "weight": weight})
    return replace(problem, orders=orders)


def with_operators(problem: Problem, count: int) -> Problem:
    """Every step needs one of so many equal operators."""
    crew = {"resource": "Operators", "kind": "crew", "count": count}
    return replace(problem, resources=[crew], needs=[{"resource": "Operators"}])


class PublicSet(NamedTuple):
    subfolder: str
    stride: int  # of the spread that is taken from it
    most_jobs: int = 100
    rules: Callable[[Problem], Problem] | None = None  # what its files do not say
    suffix: str = ""  # only names that end so count; the files' names lack it
    above: float = 0  # only best known values above this count


SETS = {
    "flowshop": PublicSet("flowshop", 10),
    "blocking": PublicSet("flowshop", 10, rules=without_buffers),
    "setups": PublicSet("setups", 3),
    "hybrid": PublicSet("hybrid", 4),
    "jobshop": PublicSet("jobshop", 8, most_jobs=20),
    "flexible": PublicSet("flexible", 13),
    "trees": PublicSet("trees", 3),
    "jobshop_blocking": PublicSet("jobshop", 4, rules=without_buffers),
    "jobshop_tardiness": PublicSet("jobshop", 3, rules=with_due_dates, suffix="_f1.3"),
    # A percentage says little where the least tardiness is near 0.
    "tardiness_setups": PublicSet("tardiness_setups", 4, above=10_000),
    "operators": PublicSet("operators", 3),  # `la21_op7` is the file `la21` with 7 operators
    "tools": PublicSet("tools", 2, most_jobs=500),
    "shared_crew": PublicSet("shared_crew", 3),
}


def instances(folder: Path, name: str, every: bool = False) -> list[tuple[str, Problem, float]]:
    """A set's spread, in the order of best_known.csv, each with its best known value."""
    chosen, found = SETS[name], []
    with (folder / "best_known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == name]
    for row in rows:
        instance, known = row["instance"], float(row["upper_bound"])
        if instance.endswith(chosen.suffix) and known > chosen.above:
            stem, _, operators = instance.removesuffix(chosen.suffix).partition("_op")
            problem = io.load(folder / chosen.subfolder / f"{stem}.txt").problem
            problem = with_operators(problem, int(operators)) if operators else problem
            if len(problem.products) <= chosen.most_jobs:
                found.append((instance, problem, known))
    if not every:
        # Shifting each pick by one keeps a stride from meeting the same size class every time.
        shift = name == "setups"
        found = [found[n + shift * (n // 6 % 3)] for n in range(0, len(found), chosen.stride)]
    return [(n, chosen.rules(p) if chosen.rules else p, known) for n, p, known in found]
