"""The block-count bound in the form that fits on a blackboard.

The product's own, in `bounds`, also counts the parts before a block's last, and lists no splits.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from sched_core.model.problem import Problem
from sched_core.teaching.one_product import assembly_time, part_times


class BlockSum(NamedTuple):
    """Four times that must follow one another, whatever the part orders."""

    setups: float  # in the first stage, up to this block
    pieces: float  # their time in the first stage, up to this block
    finish: float  # from there until the block is assembled
    later_units: float  # the assembly of the blocks that follow

    @property
    def total(self) -> float:
        return sum(self)


def finish_by_last_part(problem: Problem, size: int) -> dict[str, float]:
    """How long a block lasts beyond the first stage, for each part that might be its last there.

    That part's first piece has a head start on the lot's end. It passes the second stage, and only
    then can the block's assemblies begin.
    """
    return {
        part: own.second_time + size * assembly_time(problem) - (size - 1) * own.first_time
        for part, own in part_times(problem).items()
    }


def block_sums(problem: Problem, sizes: Sequence[int]) -> list[BlockSum]:
    """One for each block. No plan with these sizes is shorter than the largest total."""
    parts = part_times(problem).values()
    setups = [own.first_setup for own in parts]
    return [
        BlockSum(
            blocks * sum(setups) - (blocks - 1) * max(setups),
            units * sum(own.first_time for own in parts),
            min(finish_by_last_part(problem, size).values()),
            (sum(sizes) - units) * assembly_time(problem),
        )
        for blocks, (size, units) in enumerate(zip(sizes, accumulate(sizes), strict=True), 1)
    ]
