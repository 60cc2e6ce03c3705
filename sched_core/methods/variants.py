"""Times a whole population of drafts in one call, for the genetic algorithms."""

from typing import NamedTuple

import numpy as np

from sched_core.compiled import kernel
from sched_core.methods.search import Search
from sched_core.timing.arrays import Timing
from sched_core.timing.dispatch import time_draft
from sched_core.timing.layout import Array, Draft, Floor, ShopArrays


class Variants(NamedTuple):
    """A row for each variant of a draft. A table without columns changes nothing."""

    sequences: Array
    sizes: Array  # by slot
    first_machines: Array  # by slot: where the block's first part starts


def variants(
    sequences: Array | None = None, sizes: Array | None = None, first_machines: Array | None = None
) -> Variants:
    tables = (sequences, sizes, first_machines)
    unchanged = np.zeros((max(len(table) for table in tables if table is not None), 0))
    return Variants(
        *(np.ascontiguousarray(unchanged if t is None else t, np.int64) for t in tables)
    )


def apply_variant(draft: Draft, table: Variants, row: int) -> None:
    draft.sequence[: table.sequences.shape[1]] = table.sequences[row]
    draft.blocks["size"][: table.sizes.shape[1]] = table.sizes[row]
    draft.choices["machine"][: table.first_machines.shape[1], 0] = table.first_machines[row]


@kernel
def _time_rows(shop: ShopArrays, floor: Floor, draft: Draft, table: Variants, out: Array) -> None:
    for row in range(len(out)):
        for position in range(table.sequences.shape[1]):
            draft.sequence[position] = table.sequences[row, position]
        for slot in range(table.sizes.shape[1]):
            draft.blocks[slot].size = table.sizes[row, slot]
        for slot in range(table.first_machines.shape[1]):
            draft.choices[slot, 0].machine = table.first_machines[row, slot]
        out[row] = time_draft(shop, floor, draft)


def time_variants(
    search: Search, timing: Timing, floor: Floor, draft: Draft, table: Variants
) -> Array:
    """Each variant's makespan; infinity for those that the search had no time left for."""
    makespans = np.full(len(table.sizes), np.inf)
    step = timing.timings_per_slice(int(draft.head["count"][0]))
    for first in range(0, len(makespans), step):
        if first and search.over():
            break
        rows = slice(first, first + step)
        _time_rows(
            timing.arrays, floor, draft, Variants(*(t[rows] for t in table)), makespans[rows]
        )
    return makespans


def cross_segment(rng: np.random.Generator, pairs: int, genes: int, cuts: int) -> Array:
    """For each pair of parents, the genes that one-point or two-point crossover exchanges."""
    low, high = np.sort(rng.integers(genes + 1, size=(2, pairs, 1)), axis=0)
    if cuts == 1:
        low, high = rng.integers(1, max(genes, 2), size=(pairs, 1)), genes
    return np.asarray((low <= np.arange(genes)) & (np.arange(genes) < high))


def move_gene(genes: Array, origin: int, target: int) -> None:
    """Takes a gene out and puts it in elsewhere; those in between move along."""
    low, high = sorted((origin, target))
    genes[low : high + 1] = np.roll(genes[low : high + 1], 1 if target < origin else -1)
