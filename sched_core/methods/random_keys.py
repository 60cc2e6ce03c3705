"""RKGA and HGA, the genetic algorithms for flow shops with blocking and changeovers.

A chromosome has a random key for each job: its whole part is the job's first machine, and its
fraction the job's place in the order. So any mix of two chromosomes is a plan. In each generation,
which is an iteration, children and mutants take the place of all but the elite. HGA then tries
swaps on a few chromosomes, and renews most of the population when the best has stalled.
"""

from dataclasses import replace

import numpy as np

from sched_core.jit.records import Floats
from sched_core.methods.method import Method, Parameter
from sched_core.methods.search import Search
from sched_core.methods.variants import (
    Variants,
    cross_segment,
    move_gene,
    offer_best,
    time_variants,
    variants,
)
from sched_core.model.faults import quote
from sched_core.model.plan import fewest_blocks
from sched_core.model.problem import Problem
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import dispatched_plan
from sched_core.timing.timetable import Timetable

_RESTART_KEEPS = 0.2
# These only save memory on thousands of jobs.
_MOST_KEYS, _MOST_SWAPPED_KEYS = 5_000_000, 1_000_000


class Population:
    """Chromosomes with their costs."""

    def __init__(self, search: Search) -> None:
        self.search, self.rng, self.settings = search, search.rng, search.settings
        shop = search.shop
        self.jobs = len(shop.products)
        self.size = min(self.settings["population"], max(_MOST_KEYS // self.jobs, 2))
        self.table = Timetable.of_blocks(compile_shop(shop), fewest_blocks(shop))
        self.table.state.head["gates_all"] = True
        self.table.dispatch()
        arrays = self.table.shop.arrays
        queues = arrays.queues[arrays.steps["queue"][arrays.products["first_step"]]]
        self.first_eligible = queues["first_machine"]
        self.machines = queues["stop_machine"] - self.first_eligible
        self.evaluations = 0
        self.keys = self.random(self.size)
        self.costs = self.time(self.keys)

    def random(self, count: int) -> Floats:
        return np.asarray(self.rng.random((count, self.jobs)) * self.machines)

    def decode(self, keys: Floats) -> Variants:
        whole = keys.astype(np.int64)
        # A key that moved between jobs may name a machine that its new job does not have.
        choice = whole if (whole < self.machines).all() else whole % self.machines
        return variants(product_orders=(keys - whole).argsort(axis=1), first_machines=choice)

    def time(self, keys: Floats) -> Floats:
        rows = self.decode(keys)
        costs = time_variants(self.search, self.table, rows)
        self.evaluations += len(keys)
        if len(keys):
            offer_best(self.search, self.table, rows, costs, dispatched_plan)
        return costs

    def replace_worst(self, newcomers: Floats) -> None:
        kept = self.costs.argsort(kind="stable")[: self.size - len(newcomers)]
        self.keys = np.concatenate((self.keys[kept], newcomers))
        self.costs = np.concatenate((self.costs[kept], self.time(newcomers)))

    def breed(self) -> None:
        """Children and mutants take the place of all but the elite."""
        children = min(round(self.settings["crossover_share"] * self.size), self.size - 1)
        mutants = min(round(self.settings["mutation_share"] * self.size), self.size - 1 - children)
        mothers, fathers = self.keys[self.rng.integers(self.size, size=(2, children))]
        kind = self.settings["crossover"]
        if kind == "uniform":
            crossed = self.rng.random(mothers.shape) >= self.settings["bias"]
        else:
            crossed = cross_segment(self.rng, children, self.jobs, 1 if kind == "one_point" else 2)
        originals = self.keys[self.rng.integers(self.size, size=mutants)]
        mutated = self.mutate(originals, self.settings["mutation"])
        self.replace_worst(np.concatenate((np.where(crossed, fathers, mothers), mutated)))

    def mutate(self, keys: Floats, kind: str) -> Floats:
        if kind == "random":
            return self.random(len(keys))
        rows = np.arange(len(keys))
        one = self.rng.integers(self.jobs, size=len(keys))
        other = (one + self.rng.integers(1, self.jobs, size=len(keys))) % self.jobs
        if kind == "swap":
            keys[rows, one], keys[rows, other] = keys[rows, other], keys[rows, one]
        else:
            for row in rows:
                move_gene(keys[row], one[row], other[row])
        return keys

    def improve(self, row: int) -> None:
        """The local search: swaps a random job of a random first machine with each other on it."""
        keys = self.keys[row]
        choices = self.decode(keys[None]).first_machines[0]
        machines = self.table.shop.arrays.eligible[self.first_eligible + choices]
        mates = np.flatnonzero(machines == self.rng.choice(np.unique(machines)))
        job = self.rng.choice(mates)
        mates = mates[mates != job]
        if len(mates) * self.jobs > _MOST_SWAPPED_KEYS:
            mates = self.rng.choice(mates, _MOST_SWAPPED_KEYS // self.jobs, replace=False)
        swapped = np.repeat(keys[None], len(mates), axis=0)
        swapped[:, job], swapped[np.arange(len(mates)), mates] = keys[mates], keys[job]
        costs = self.time(swapped)
        if len(mates) and costs.min() < self.costs[row]:
            self.keys[row], self.costs[row] = swapped[costs.argmin()], costs.min()

    def restart(self) -> None:
        """Keeps the best fifth. Half of the rest become mutants of it, half are drawn anew."""
        elite = self.costs.argsort(kind="stable")[: max(int(_RESTART_KEEPS * self.size), 1)]
        renewed = self.size - len(elite)
        mutants = self.mutate(self.keys[self.rng.choice(elite, renewed // 2)], "swap")
        self.replace_worst(np.concatenate((mutants, self.random(renewed - len(mutants)))))


def _run(search: Search) -> None:
    population, stalled = Population(search), 0
    enhancement = search.settings.get("enhancement", 0)
    evaluations = search.settings["evaluations"] or np.inf
    while not search.over() and population.evaluations < evaluations:
        before = population.costs.min()
        population.breed()
        for row in np.flatnonzero(search.rng.random(population.size) < enhancement):
            if not search.over():
                population.improve(int(row))
        stalled = stalled + 1 if population.costs.min() == before else 0
        if stalled >= search.settings.get("restart_after", np.inf):
            population.restart()
            stalled = 0
        search.iterations += 1
        search.own_share = population.evaluations / evaluations


def _unsuited(problem: Problem) -> str | None:
    shop = problem.shop
    if len(shop.products) < 2:
        return "it puts products in order, so it needs at least two"
    for name, product in shop.products.items():
        if len(product.parts) != 1:
            has = "several" if product.parts else "none to make"
            return f"it takes products of one part each, and {quote(name)} has {has}"
        for stage in (mode.stage for mode in product.steps[0][1].modes if mode.stage.split):
            return f"it picks each job's first machine, but {quote(stage.name)} splits lots"
    return None


def _time_limit(problem: Problem) -> float:
    stages = {mode.stage.name for step in problem.shop.workload for mode in step.modes}
    return len(problem.shop.products) * len(stages) * 0.1


def _parameters(*defaults: float | str) -> tuple[Parameter, ...]:
    crossovers, mutations = ("one_point", "two_point", "uniform"), ("swap", "shift", "random")
    parameters = (
        Parameter("crossover", "", "How two parents make a child", choices=crossovers),
        Parameter("crossover_share", 0.0, "Share of a generation made by crossover", 0, 1),
        Parameter("mutation", "", "How a mutant is made", choices=mutations),
        Parameter("mutation_share", 0.0, "Share of mutants; the rest are the elite", 0, 1),
    )
    return (
        Parameter("population", 300, "Chromosomes in each generation", 2, 10_000),
        *(replace(p, default=default) for p, default in zip(parameters, defaults, strict=True)),
        Parameter("bias", 0.7, "In uniform crossover, the first parent's share of genes", 0, 1),
    )


_EVALUATIONS = Parameter(
    "evaluations", 0, "Plans to time, as a repeatable measure of equal work; 0 is no limit", 0, 1e15
)
RKGA = Method(
    "RKGA",
    "Random-key genetic algorithm over the jobs' order and first machines",
    _run,
    (*_parameters("uniform", 0.79, "random", 0.01), _EVALUATIONS),
    _unsuited,
    _time_limit,
)
HGA = Method(
    "HGA",
    "The random-key algorithm with a local search and restarts",
    _run,
    (
        *_parameters("one_point", 0.7, "swap", 0.1),
        Parameter("enhancement", 0.01, "Chance that a chromosome gets a local search", 0, 1),
        Parameter("restart_after", 25, "Stalled generations before a restart", 1, 1_000_000),
        _EVALUATIONS,
    ),
    _unsuited,
    _time_limit,
)
