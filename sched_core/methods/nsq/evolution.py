"""The genetic algorithm of Fattahi et al. (2013), for block sizes and for block counts."""

from collections.abc import Callable

import numpy as np

from sched_core.methods.method import Parameter
from sched_core.methods.search import Search
from sched_core.methods.variants import cross_segment
from sched_core.records import Array

PARAMETERS = (
    Parameter("population", 20, "Chromosomes in each generation", 2, 10_000),
    Parameter("crossover", 0.85, "Chance that two parents exchange genes", 0, 1),
    Parameter("mutation", 0.2, "Chance that a child mutates", 0, 1),
    Parameter(
        "survivors", 0.7, "Share of a generation that lives on; children fill the rest", 0, 1
    ),
    Parameter("stall", 15, "Generations without improvement before it stops", 1, 1_000_000),
)


def evolve(
    search: Search,
    population: Array,
    repair: Callable[[Array], Array],
    mutate: Callable[[Array], None],
    time: Callable[[Array], Array],
) -> tuple[Array, float]:
    """The best chromosome seen and its cost."""
    rng, settings = search.rng, search.settings
    size, genes = population.shape
    pairs, survivors = (size + 1) // 2, round(settings["survivors"] * size)
    costs = time(population)
    best, least, stalled = population[costs.argmin()], float(costs.min()), 0
    while stalled < settings["stall"] and not search.over():
        wheel = np.cumsum(1 / np.maximum(costs, 1e-12))
        mothers, fathers = population[np.searchsorted(wheel, rng.random((2, pairs)) * wheel[-1])]
        crossed = cross_segment(rng, pairs, genes, cuts=2)
        crossed &= rng.random((pairs, 1)) < settings["crossover"]
        halves = np.where(crossed, fathers, mothers), np.where(crossed, mothers, fathers)
        children = repair(np.concatenate(halves)[:size])
        for child in np.flatnonzero(rng.random(size) < settings["mutation"]):
            mutate(children[child])
        child_costs = time(children)
        stalled += 1
        if child_costs.min() < least:
            best, least = children[child_costs.argmin()], float(child_costs.min())
            stalled = 0
        old = costs.argsort(kind="stable")[:survivors]
        new = child_costs.argsort(kind="stable")[: size - survivors]
        population = np.concatenate((population[old], children[new]))
        costs = np.concatenate((costs[old], child_costs[new]))
    return best, least
