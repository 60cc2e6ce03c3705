"""The S slot: sizes for one product's blocks. Each choice leaves its best in the candidate.

SA starts from random sizes. A move deals the units of three blocks out anew among them. A move
that is no worse is kept, and a worse one with the chance exp(-loss / temperature), so that the
search wanders while it is hot and only descends once it has cooled. The GA is in `evolution`;
here are its mutations, and the repair of children whose sizes no longer add up to the demand.
"""

import math
from typing import NamedTuple

import numpy as np

from sched_core.jit.compiled import inlined, kernel
from sched_core.jit.records import Floats, Ints, Record, Records, records
from sched_core.methods.chance import Chance, another, below, new_chance, uniform
from sched_core.methods.method import Parameter
from sched_core.methods.nsq.candidate import Candidate
from sched_core.methods.nsq.evolution import evolve
from sched_core.methods.nsq.watching import Move, watched_steps
from sched_core.methods.variants import move_gene
from sched_core.timing.dispatch import dispatch
from sched_core.timing.queues import Queues
from sched_core.timing.shop_arrays import ProductRecord, ShopArrays
from sched_core.timing.state import BlockRecord, Flows, State
from sched_core.timing.timetable import Timetable

ANNEALING_PARAMETERS = (
    Parameter("start_temperature", 1000.0, "Temperature at the start", 1e-6, 1e12),
    Parameter("final_temperature", 10.0, "It stops at this temperature", 1e-6, 1e12),
    Parameter("cooling", 0.95, "Each temperature is this share of the last", 0.01, 0.9999),
    Parameter("moves", 25, "Moves at each temperature", 1, 1_000_000),
)


class _AnnealingRecord(Record):
    """Where a run of SA stands between two slices."""

    temperature: float
    cooling: float
    cost: float  # of the present sizes
    least: float
    proposed: float  # the cost of the last move's sizes
    first: int  # the product's blocks are `count` slots from here
    count: int
    moves: int  # at each temperature
    made: int
    accepted: bool  # the last move


class _Annealing(NamedTuple):
    state: Records[_AnnealingRecord]  # only one
    best_sizes: Ints  # by slot
    proposal: Ints  # the last move's three blocks, above the sizes that it gave them
    chance: Chance


def equal(candidate: Candidate, product: int) -> float:
    return candidate.cost()


def _random_sizes(candidate: Candidate, product: int) -> Ints:
    demand, count = candidate.shop.products[product].demand, len(candidate.sizes[product])
    cuts = np.sort(candidate.search.rng.choice(demand - 1, count - 1, replace=False)) + 1
    return _allowed(candidate, product, np.diff(cuts, prepend=0, append=demand)[None])[0]  # type: ignore[no-any-return]


def _allowed(candidate: Candidate, product: int, rows: Ints) -> Ints:
    """The nearest sizes that the product's rules allow."""
    rule = candidate.shop.products[product].sizes
    return rows if rule.are_free else np.array([rule.fit(row) for row in rows.tolist()])


@inlined
def _least_size(product: ProductRecord, blocks: Records[BlockRecord], index: int) -> int:
    return int(product.least_last if index == len(blocks) - 1 else product.least_inner)


@inlined
def _redraw(
    product: ProductRecord,
    blocks: Records[BlockRecord],
    chosen: tuple[int, int, int],
    chance: Chance,
) -> bool:
    """New sizes with the same sum for three blocks, or for two if the third is the second.

    It deals out the packs beyond each block's least size. False if one becomes too large.
    """
    count = 2 if chosen[2] == chosen[1] else 3
    packs, fits = 0, True
    for turn in range(count):
        index = chosen[turn]
        packs += (blocks[index].size - _least_size(product, blocks, index)) // product.pack
    for turn in range(count):
        index, own = chosen[turn], packs if turn == count - 1 else below(chance, packs + 1)
        blocks[index].size = _least_size(product, blocks, index) + own * product.pack
        packs -= own
        most = product.most_last if index == len(blocks) - 1 else product.most_inner
        fits &= blocks[index].size <= most
    return fits


@kernel
def _anneal(
    shop: ShopArrays, plan: State, flows: Flows | None, queues: Queues, run: _Annealing, moves: int
) -> None:
    state, chance = run.state[0], run.chance
    blocks = plan.blocks[state.first : state.first + state.count]
    for _ in range(moves):
        one = below(chance, state.count)
        three = two = another(chance, state.count, one)
        while state.count > 2 and three in (one, two):
            three = below(chance, state.count)
        old = blocks[one].size, blocks[two].size, blocks[three].size
        fits = _redraw(shop.products[blocks[one].product], blocks, (one, two, three), chance)
        cost = dispatch(shop, plan, flows, queues) if fits else np.inf
        worse_by = cost - state.cost
        for turn, index in enumerate((one, two, three)):
            run.proposal[0, turn], run.proposal[1, turn] = index, blocks[index].size
        state.proposed = cost
        state.accepted = worse_by <= 0 or math.exp(-worse_by / state.temperature) > uniform(chance)
        if state.accepted:
            state.cost = cost
        else:
            blocks[one].size, blocks[two].size, blocks[three].size = old
        if cost < state.least:
            state.least = cost
            for slot in range(len(plan.blocks)):
                run.best_sizes[slot] = plan.blocks[slot].size
        state.made += 1
        if state.made % state.moves == 0:
            state.temperature *= state.cooling


def anneal(candidate: Candidate, product: int) -> float:
    if not candidate.has_size_choice(product):
        return candidate.cost()
    search, slots = candidate.search, candidate.slots(product)
    settings = search.settings
    candidate.sizes[product] = _random_sizes(candidate, product).tolist()
    table = candidate.timetable()
    sizes = table.state.blocks["size"].astype(np.int64)
    cost = float(candidate.time(table, sizes[None])[0])
    hottest, cooling = settings["start_temperature"], settings["cooling"]
    state = records(
        _AnnealingRecord, temperature=[hottest], cooling=[cooling], moves=[settings["moves"]]
    )
    state["first"], state["count"] = slots.start, slots.stop - slots.start
    state["cost"] = state["least"] = cost
    run = _Annealing(state, sizes, np.zeros((2, 3), np.int64), new_chance(search.rng))
    left = math.ceil(math.log(settings["final_temperature"] / hottest, cooling)) * settings["moves"]
    steps = watched_steps()
    per_slice = table.timings_per_slice if steps is None else 1
    while left > 0 and not search.over():
        moves = min(left, per_slice, search.iterations_left)
        if steps is None:
            _anneal(table.shop.arrays, table.state, table.flows, table.queues, run, moves)
        else:
            steps.append(_watched_move(table, slots, run))
        table.make_room()
        left -= moves
        search.iterations += moves
        candidate.offer(table, run.best_sizes[None], state["least"])
    candidate.sizes[product] = run.best_sizes[slots].tolist()
    return float(state["least"][0])


def _watched_move(table: Timetable, slots: slice, run: _Annealing) -> Move:
    before, sizes = run.state.copy()[0], table.state.blocks["size"][slots].copy()
    _anneal(table.shop.arrays, table.state, table.flows, table.queues, run, 1)
    after, proposal = run.state[0], sizes.copy()
    proposal[run.proposal[0]] = run.proposal[1]
    return Move(
        temperature=float(before["temperature"]),
        sizes=tuple(sizes.tolist()),
        cost=float(before["cost"]),
        proposal=tuple(proposal.tolist()),
        proposal_cost=float(after["proposed"]),
        accepted=bool(after["accepted"]),
        least_cost=float(after["least"]),
    )


def repair_sizes(sizes: Ints, demand: int) -> Ints:
    """Scales each row's units beyond the first of every block, so that it adds up to the demand."""
    spare = sizes - 1
    spare[spare.sum(axis=1) == 0] = 1
    running = spare.cumsum(axis=1)
    scaled = running * (demand - sizes.shape[1]) // running[:, -1:]
    return np.asarray(np.diff(scaled, axis=1, prepend=0) + 1)


def genetic(candidate: Candidate, product: int) -> float:
    if not candidate.has_size_choice(product):
        return candidate.cost()
    search, slots, table = candidate.search, candidate.slots(product), candidate.timetable()
    rng, demand = search.rng, candidate.shop.products[product].demand
    count = slots.stop - slots.start

    def mutate(sizes: Ints) -> None:
        one = int(rng.integers(count))
        two = (one + int(rng.integers(1, count))) % count
        if rng.random() < 0.5:
            move_gene(sizes, one, two)
        else:
            total = sizes[one] + sizes[two]
            sizes[one] = rng.integers(1, total)
            sizes[two] = total - sizes[one]
        sizes[:] = _allowed(candidate, product, sizes[None])[0]

    def repair(children: Ints) -> Ints:
        return _allowed(candidate, product, repair_sizes(children, demand))

    def time(population: Ints) -> Floats:
        rows = np.repeat(table.state.blocks["size"][None], len(population), axis=0)
        rows[:, slots] = population
        return candidate.time(table, rows)

    start = np.array(
        [_random_sizes(candidate, product) for _ in range(search.settings["population"])]
    )
    best, cost = evolve(search, start, repair, mutate, time)
    candidate.sizes[product] = best.tolist()
    return cost
