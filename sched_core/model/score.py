"""How good a plan is."""

import math
from typing import NamedTuple

from sched_core.model.result import meets


class Score(NamedTuple):
    """Less is better, and the first field that differs decides.

    `tardiness` is 0 unless it is the objective.
    """

    tardiness: float
    makespan: float
    setup_time: float = 0.0
    blocks: int = 0

    def beats(self, other: "Score") -> bool:
        """Like `<`, but floating-point noise is no difference."""
        for own, others in zip(self, other, strict=True):
            if not (meets(own, others) and meets(others, own)):
                return own < others
        return False


WORST = Score(math.inf, math.inf)
