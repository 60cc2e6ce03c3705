"""The problem that an exercise's number stands for.

Teachers hand numbers out, so nothing here may ever change what one gives. The draws come from a
hash, which unlike a random generator is the same in every version of Python and NumPy.
"""

import hashlib

from sched_core.model.problem import Problem
from sched_core.teaching.one_product import two_stage_shop

NUMBERS = range(1, 1_000_000)


def numbered_problem(number: int) -> Problem:
    """Three parts and 6 to 9 units in at most 4 blocks: up to 78,918 plans, all soon timed."""
    draws = iter(hashlib.sha256(f"exercise {number}".encode()).digest())

    def draw(low: int, high: int) -> int:
        return low + next(draws) % (high - low + 1)

    parts = [(draw(2, 5), draw(2, 5), draw(1, 3), draw(1, 6)) for _ in range(3)]
    # Assembly about keeps pace with Stage 1, so that neither few nor many blocks simply win.
    assembly_time = sum(first_time for _, first_time, _, _ in parts) + draw(-3, 1)
    return two_stage_shop(
        f"Problem {number}",
        parts,
        demand=draw(6, 9),
        assembly_time=assembly_time,
        second_machines=2,
        max_blocks=4,
    )
