"""Which combinations of levels a parameter study runs: all of them, or an orthogonal array.

An array has a row for each combination and a column for each factor, and counts levels from 0. It
is orthogonal if, in any two columns, each level of one meets the levels of the other in the same
proportions. The other factors then weigh on all levels of a factor alike.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from sched_core.jit.records import Ints
from sched_core.model.faults import Fault, InputError, quote

FULL, ORTHOGONAL = "full", "orthogonal"
MAX_ROWS = 1000

# Multiplication in the field of four elements, whose addition is exclusive or.
_TIMES_IN_FOUR = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])
# The difference of any two columns takes each value modulo 3 twice.
_L18_SCHEME = ("000000", "001122", "010212", "022110", "012021", "021201")


def arrange(levels: Sequence[int], kind: str = ORTHOGONAL) -> tuple[str, Ints]:
    """The name and the rows of an array for factors with so many levels.

    `kind` is `FULL`, a name such as L18, or `ORTHOGONAL`: the smallest array that runs all levels
    of a factor equally often, else the smallest that repeats some, if it beats the full one.
    """
    wanted, full_rows = kind.strip().lower(), math.prod(levels)
    if wanted not in map(str.lower, kinds()):
        raise InputError(Fault(f"there is no array {quote(kind)}", f"Use {', '.join(kinds())}"))
    fitted = (_fit(array, levels) for array in standard_arrays())
    fitting = sorted((rows for rows in fitted if rows is not None), key=_unevenness_and_size)
    for rows in fitting:
        if wanted == f"l{len(rows)}" or (wanted == ORTHOGONAL and len(rows) < full_rows):
            return f"L{len(rows)}", rows
    if wanted not in (FULL, ORTHOGONAL):
        names = [f"L{size}" for size in sorted({len(rows) for rows in fitting})]
        message = f"{wanted.upper()} has no room for levels {' x '.join(map(str, levels))}"
        raise InputError(Fault(message, f"Use {', '.join([*names, FULL])}"))
    if full_rows > MAX_ROWS:
        message = f"the levels make {full_rows:,} combinations; the limit is {MAX_ROWS:,}"
        remedy = "Use an orthogonal array" if fitting else "Use fewer factors or levels"
        raise InputError(Fault(message, remedy))
    return FULL, np.array(list(product(*map(range, levels))))


def kinds() -> list[str]:
    sizes = sorted({len(array) for array in standard_arrays()})
    return [ORTHOGONAL, FULL, *(f"L{size}" for size in sizes)]


def _unevenness_and_size(rows: Ints) -> tuple[bool, int]:
    return any(np.ptp(np.bincount(column)) for column in rows.T), len(rows)


def _fit(array: Ints, levels: Sequence[int]) -> Ints | None:
    """A column for each factor, or None. A column's spare levels repeat the first ones."""
    free = dict(enumerate((array.max(axis=0) + 1).tolist()))
    columns = {}
    for factor in sorted(range(len(levels)), key=lambda factor: -levels[factor]):
        count = levels[factor]
        roomy = [(has % count > 0, has, column) for column, has in free.items() if has >= count]
        if not roomy:
            return None
        *_, columns[factor] = min(roomy)
        del free[columns[factor]]
    return np.asarray(array[:, [columns[factor] for factor in range(len(levels))]] % levels)


@cache
def standard_arrays() -> tuple[Ints, ...]:
    fields = {2: (2, 3, 4, 5), 3: (2, 3, 4), 4: (2, 3), 5: (2,), 7: (2,)}
    plain = {(q, power): _linear(q, power) for q, powers in fields.items() for power in powers}
    return (*plain.values(), _l8_mixed(plain[2, 3]), _l12(), *_l16_mixed(plain[4, 2]), *_l18())


def _linear(q: int, power: int) -> Ints:
    """Rao and Hamming's array of q ** power rows: their products with each direction in the field.

    The columns that make a full array come first, then those that only the interactions of many
    factors disturb.
    """
    rows = np.array(list(product(range(q), repeat=power)))
    directions = [row for row in rows.tolist() if next(filter(None, row), 0) == 1]
    directions.sort(key=lambda d: (d.count(0) < power - 1, d.count(0), d[0] == 0))
    if q == 4:
        terms = _TIMES_IN_FOUR[rows[:, None], np.array(directions)]
        return np.asarray(np.bitwise_xor.reduce(terms, axis=2))
    return np.asarray(rows @ np.array(directions).T % q)


def _l8_mixed(l8: Ints) -> Ints:
    """One column of four levels, in place of two of two levels and their interaction."""
    first, second, *others = l8.T
    kept = [column for column in others if (column != first ^ second).any()]
    return np.column_stack([2 * first + second, *kept])


def _l12() -> Ints:
    """Plackett and Burman's: the shifts of a row that marks the squares modulo 11."""
    squares = np.isin(np.arange(11), np.arange(11) ** 2 % 11)
    return np.array([np.zeros(11), *(np.roll(squares, shift) for shift in range(11))], np.int64)


def _l16_mixed(l16: Ints) -> Iterator[Ints]:
    """Each column of four levels can be given up for three of two."""
    for kept in range(4, 0, -1):
        high, low = np.divmod(l16[:, kept:], 2)
        yield np.hstack((l16[:, :kept], high, low, high ^ low))


def _l18() -> Iterator[Ints]:
    """Six columns of three levels, after one of six, or after one of two and one of three."""
    six, shift = np.divmod(np.arange(18), 3)
    threes = (np.array([list(map(int, row)) for row in _L18_SCHEME])[six] + shift[:, None]) % 3
    yield np.column_stack((six, threes))
    yield np.column_stack((*np.divmod(six, 3), threes))
