"""The S slot: sizes for one product's blocks. Each leaves its best on the bench."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sched_core.compiled import inlined, kernel
from sched_core.methods.chance import another, below, new_chance, uniform
from sched_core.methods.method import Parameter
from sched_core.methods.nsq.bench import Bench
from sched_core.methods.nsq.evolution import evolve
from sched_core.methods.variants import move_gene
from sched_core.timing.arrays import records
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import Array, Draft, Floor, ShopArrays, record

Sizer = Callable[[Bench, int], float]  # returns the makespan

ANNEALING_PARAMETERS = (
    Parameter("start_temperature", 1000.0, "Temperature at the start", 1e-6, 1e12),
    Parameter("final_temperature", 10.0, "It stops at this temperature", 1e-6, 1e12),
    Parameter("cooling", 0.95, "Each temperature is this share of the last", 0.01, 0.9999),
    Parameter("moves", 25, "Moves at each temperature", 1, 1_000_000),
)
_STATE = record(floats="temperature cooling makespan shortest", ints="first count moves made")


class _Annealing(NamedTuple):
    state: Array  # one record; the product's blocks are `count` slots from `first`
    best_sizes: Array  # by slot
    chance: Array


def equal(bench: Bench, product: int) -> float:
    return bench.makespan()


def _random_sizes(bench: Bench, product: int) -> Array:
    demand, count = bench.timing.products[product].demand, len(bench.sizes[product])
    cuts = np.sort(bench.search.rng.choice(demand - 1, count - 1, replace=False)) + 1
    return np.diff(cuts, prepend=0, append=demand)


@inlined
def _redraw(blocks: Array, chosen: tuple[int, int, int], chance: Array) -> None:
    """New sizes with the same sum for three blocks, or for two if the third is the second."""
    one, two, three = blocks[chosen[0]], blocks[chosen[1]], blocks[chosen[2]]
    has_three = chosen[2] != chosen[1]
    total = one.size + two.size + three.size * has_three
    one.size = 1 + below(chance, total - 1 - has_three)
    rest = total - one.size
    two.size = 1 + below(chance, rest - 1) if has_three else 0
    three.size = rest - two.size


@kernel
def _anneal(shop: ShopArrays, floor: Floor, draft: Draft, run: _Annealing, moves: int) -> None:
    state, chance = run.state[0], run.chance
    blocks = draft.blocks[state.first : state.first + state.count]
    for _ in range(moves):
        one = below(chance, state.count)
        three = two = another(chance, state.count, one)
        while state.count > 2 and three in (one, two):
            three = below(chance, state.count)
        old = blocks[one].size, blocks[two].size, blocks[three].size
        _redraw(blocks, (one, two, three), chance)
        makespan = time_draft(shop, floor, draft)
        worse_by = makespan - state.makespan
        if worse_by <= 0 or math.exp(-worse_by / state.temperature) > uniform(chance):
            state.makespan = makespan
        else:
            blocks[one].size, blocks[two].size, blocks[three].size = old
        if makespan < state.shortest:
            state.shortest = makespan
            for slot in range(len(draft.blocks)):
                run.best_sizes[slot] = draft.blocks[slot].size
        state.made += 1
        if state.made % state.moves == 0:
            state.temperature *= state.cooling


def anneal(bench: Bench, product: int) -> float:
    if not bench.has_size_choice(product):
        return bench.makespan()
    search, slots = bench.search, bench.slots(product)
    settings = search.settings
    bench.sizes[product] = _random_sizes(bench, product).tolist()
    makespan, draft = bench.makespan(), bench.draft()
    hottest, cooling = settings["start_temperature"], settings["cooling"]
    state = records(_STATE, temperature=[hottest], cooling=[cooling], moves=[settings["moves"]])
    state["first"], state["count"] = slots.start, slots.stop - slots.start
    state["makespan"] = state["shortest"] = makespan
    run = _Annealing(state, draft.blocks["size"].copy(), new_chance(search.rng))
    left = math.ceil(math.log(settings["final_temperature"] / hottest, cooling)) * settings["moves"]
    per_slice = bench.timing.timings_per_slice(len(draft.blocks))
    while left > 0 and not search.over():
        moves = min(left, per_slice, search.iterations_left)
        _anneal(bench.timing.arrays, bench.floor, draft, run, moves)
        left -= moves
        search.iterations += moves
        bench.offer(draft, run.best_sizes, float(state["shortest"][0]))
    bench.sizes[product] = run.best_sizes[slots].tolist()
    return float(state["shortest"][0])


def repair_sizes(sizes: Array, demand: int) -> Array:
    """Scales each row's units beyond the first of every block, so that it adds up to the demand."""
    spare = sizes - 1
    spare[spare.sum(axis=1) == 0] = 1
    running = spare.cumsum(axis=1)
    scaled = running * (demand - sizes.shape[1]) // running[:, -1:]
    return np.asarray(np.diff(scaled, axis=1, prepend=0) + 1)


def genetic(bench: Bench, product: int) -> float:
    if not bench.has_size_choice(product):
        return bench.makespan()
    search, slots, draft = bench.search, bench.slots(product), bench.draft()
    rng, demand, count = search.rng, bench.timing.products[product].demand, slots.stop - slots.start

    def mutate(sizes: Array) -> None:
        one = int(rng.integers(count))
        two = (one + int(rng.integers(1, count))) % count
        if rng.random() < 0.5:
            move_gene(sizes, one, two)
        else:
            total = sizes[one] + sizes[two]
            sizes[one] = rng.integers(1, total)
            sizes[two] = total - sizes[one]

    def time(population: Array) -> Array:
        rows = np.repeat(draft.blocks["size"][None], len(population), axis=0)
        rows[:, slots] = population
        return bench.time(draft, rows)

    start = np.array([_random_sizes(bench, product) for _ in range(search.settings["population"])])
    best, makespan = evolve(search, start, lambda rows: repair_sizes(rows, demand), mutate, time)
    bench.sizes[product] = best.tolist()
    return makespan
