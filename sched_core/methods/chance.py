"""Random numbers inside kernels (SplitMix64). The state is an array, so a slice can resume."""

import math

import numpy as np
from numpy.typing import NDArray

from sched_core.jit.compiled import helper, inlined

Chance = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def new_chance(rng: np.random.Generator) -> Chance:
    # The padding keeps two threads' states out of one cache line.
    return rng.integers(2**63, size=16, dtype=np.uint64)


@inlined
def uniform(chance: Chance) -> float:
    """A number from 0 up to, but not including, 1."""
    chance[0] += _STEP
    bits = chance[0]
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) / 2.0**53


@inlined
def below(chance: Chance, stop: int) -> int:
    return int(uniform(chance) * stop)


@inlined
def another(chance: Chance, stop: int, taken: int) -> int:
    """A number below `stop` other than `taken`."""
    drawn = below(chance, stop - 1)
    return drawn + (drawn >= taken)


@helper
def log_uniform(chance: Chance, most: int) -> int:
    """A number from 1 to `most`, with every order of magnitude equally likely."""
    return min(int(math.exp(uniform(chance) * math.log(most + 1.0))), most)
