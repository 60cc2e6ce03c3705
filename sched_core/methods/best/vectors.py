"""Small operations on arrays that the searches' kernels share."""

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import Array


@inlined
def copy_into(source: Array | tuple[float, ...], target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@helper
def shift(values: Array, origin: int, target: int) -> None:
    """Moves one value to another place; those in between close up."""
    value, step = values[origin], 1 if target > origin else -1
    for index in range(origin, target, step):
        values[index] = values[index + step]
    values[target] = value


@inlined
def reorder(values: Array, origin: int, target: int, by_swap: bool) -> None:
    """Swaps two values, or moves one. Exchanging origin and target undoes either."""
    if by_swap:
        values[origin], values[target] = values[target], values[origin]
    else:
        shift(values, origin, target)


@inlined
def sort_by(order: Array, keys: Array) -> None:
    """Insertion sort, which is quickest on an order that is nearly right."""
    for index in range(1, len(order)):
        item, place = order[index], index
        while place > 0 and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
