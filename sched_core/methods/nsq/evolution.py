"""The genetic algorithm of Fattahi et al. (2013), for block sizes and for block counts.

Each generation picks pairs of parents, the cheaper the likelier, and lets each pair exchange a
stretch of genes. Some of the children mutate. The best of the old generation and the best children
make the next one. It stops when several generations in a row have brought no better chromosome.
"""

from collections.abc import Callable

import numpy as np

from sched_core.jit.records import Floats, Ints
from sched_core.methods.method import Parameter
from sched_core.methods.nsq.watching import Birth, Generation, Genes, watched_steps
from sched_core.methods.search import Search
from sched_core.methods.variants import cross_segment


def roulette(rng: np.random.Generator, costs: Floats, count: int) -> Ints:
    """Parents, each drawn with a chance in proportion to 1 / its cost."""
    wheel = np.cumsum(1 / np.maximum(costs, 1e-12))
    return np.asarray(np.searchsorted(wheel, rng.random(count) * wheel[-1]))


def tournament(rng: np.random.Generator, costs: Floats, count: int) -> Ints:
    """Parents, each the cheaper of two. Without replacement: a round pairs off the population."""
    matches = len(costs) // 2
    rounds = [rng.permutation(len(costs))[: 2 * matches] for _ in range(-(-count // matches))]
    one, other = np.concatenate(rounds).reshape(-1, 2)[:count].T
    return np.asarray(np.where(costs[one] <= costs[other], one, other))


_SELECTIONS = {"roulette": roulette, "tournament": tournament}
PARAMETERS = (
    Parameter("population", 20, "Chromosomes in each generation", 2, 10_000),
    Parameter("crossover", 0.85, "Chance that two parents exchange genes", 0, 1),
    Parameter("mutation", 0.2, "Chance that a child mutates", 0, 1),
    Parameter(
        "survivors", 0.7, "Share of a generation that lives on; children fill the rest", 0, 1
    ),
    Parameter("stall", 15, "Generations without improvement before it stops", 1, 1_000_000),
    Parameter("selection", "roulette", "How parents are picked", choices=tuple(_SELECTIONS)),
)


def evolve(
    search: Search,
    population: Ints,
    repair: Callable[[Ints], Ints],
    mutate: Callable[[Ints], None],
    time: Callable[[Ints], Floats],
) -> tuple[Ints, float]:
    """The best chromosome seen and its cost."""
    rng, settings, steps = search.rng, search.settings, watched_steps()
    size, genes = population.shape
    pairs, survivors = (size + 1) // 2, round(settings["survivors"] * size)
    select = _SELECTIONS[settings["selection"]]
    costs = time(population)
    best, least, stalled, number = population[costs.argmin()], float(costs.min()), 0, 0
    if steps is not None:
        steps.append(Generation(number, _rows(population), tuple(costs.tolist())))
    while stalled < settings["stall"] and not search.over():
        couples = select(rng, costs, 2 * pairs).reshape(2, pairs)
        stretches = cross_segment(rng, pairs, genes, cuts=2)
        stretches &= rng.random((pairs, 1)) < settings["crossover"]
        # A couple has two children, who take the stretch from one parent each.
        parents = np.hstack((couples, couples[::-1]))[:, :size]
        exchanged = np.vstack((stretches, stretches))[:size]
        crossed = np.where(exchanged, population[parents[1]], population[parents[0]])
        repaired = repair(crossed)
        children = repaired.copy()
        for child in np.flatnonzero(rng.random(size) < settings["mutation"]):
            mutate(children[child])
        child_costs = time(children)
        stalled, number = stalled + 1, number + 1
        if child_costs.min() < least:
            best, least = children[child_costs.argmin()], float(child_costs.min())
            stalled = 0
        old = costs.argsort(kind="stable")[:survivors]
        new = child_costs.argsort(kind="stable")[: size - survivors]
        population = np.concatenate((population[old], children[new]))
        costs = np.concatenate((costs[old], child_costs[new]))
        if steps is not None:
            births = map(
                Birth,
                map(tuple, parents.T.tolist()),
                (tuple(np.flatnonzero(row).tolist()) for row in exchanged),
                *map(_rows, (crossed, repaired, children)),
                child_costs.tolist(),
                np.isin(np.arange(size), new).tolist(),
            )
            steps.append(Generation(number, _rows(population), (*costs.tolist(),), (*births,)))
    return best, least


def _rows(chromosomes: Ints) -> tuple[Genes, ...]:
    return tuple(map(tuple, chromosomes.tolist()))
