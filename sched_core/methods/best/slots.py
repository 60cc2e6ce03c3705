"""Moves a searched schedule into a fresh timetable, with its blocks in order and room for more."""

from collections.abc import Sequence

import numpy as np

from sched_core.jit.records import NONE, Ints
from sched_core.timing.compiled_shop import CompiledShop
from sched_core.timing.timetable import Timetable, offsets_in

_SPARE_TASKS = 6_000  # beyond a few slots for each product


def spare_slots(table: Timetable) -> Ints:
    """The products of the empty slots that a search from this schedule should have."""
    products, counts = table.shop.arrays.products, table.state.products["blocks"]
    share = _SPARE_TASKS // max(int(products["steps"].sum()), 1)
    wanted = np.maximum(counts // 2 + 2, min(share, 40))
    room = np.clip(products["most_blocks"] - counts, 0, wanted)
    return np.repeat(np.arange(len(products)), room * (products["steps"] > 0))


def moved_to(shop: CompiledShop, old: Timetable, spare: Sequence[int] | Ints = ()) -> Timetable:
    """The same decisions, for the same shop in clock time or working time. Not yet timed."""
    source = old.state
    order = source.order[: source.head["tasks"][0]]
    rank = np.zeros(len(source.tasks), np.int64)
    rank[order] = np.arange(len(order))
    slots = _plan_order(old, rank)
    blocks = source.blocks[slots]
    new = Timetable(shop, np.concatenate((blocks["product"], spare)).astype(np.int64))
    target = new.state
    target.head["blocks"] = len(slots)
    target.blocks["size"][: len(slots)] = blocks["size"]
    products = shop.arrays.products[blocks["product"]]
    owners = np.repeat(np.arange(len(slots)), products["parts"])
    parts = offsets_in(products["parts"])
    first_tasks = (
        blocks["first_task"][owners] + shop.arrays.starts[products["first_part"][owners] + parts]
    )
    target.part_orders[: len(parts)] = parts[np.lexsort((rank[first_tasks], owners))]
    new.dispatch()  # gives the lots their pieces
    lots = np.repeat(blocks["first_task"], products["steps"]) + offsets_in(products["steps"])
    pieces = np.arange(len(shop.piece_steps))
    before = np.concatenate((lots, old.lots + pieces))
    after = np.concatenate((np.arange(len(lots)), new.lots + pieces))
    for name in ("mode", "machine", "size"):
        target.tasks[name][after] = source.tasks[name][before]
    _ready_idle_lots(new)
    renumbered = np.zeros(len(source.tasks), np.int64)
    renumbered[before] = after
    target.order[: len(order)] = renumbered[order]
    target.services[:] = source.services
    target.head["patience"] = source.head["patience"]
    return new


def _plan_order(table: Timetable, rank: Ints) -> list[int]:
    """The slots in use as they begin, but each product's in their own order."""
    state, steps = table.state, table.shop.arrays.products["steps"].tolist()
    ranks = np.where(state.tasks["size"] > 0, rank, len(rank)).tolist()
    links, turns = state.blocks[["first_task", "later"]].tolist(), {}
    for product, slot in enumerate(state.products["first_block"].tolist()):
        turn = 0
        while slot != NONE:
            first, later = links[slot]
            turns[slot] = turn = max(turn, min(ranks[first : first + steps[product]], default=0))
            slot = later
    return sorted(turns, key=turns.__getitem__)


def _ready_idle_lots(table: Timetable) -> None:
    """Gives a machine to the lots that stock covers, for when a new size gives them pieces."""
    arrays, tasks = table.shop.arrays, table.state.tasks[: table.lots]
    idle = tasks["size"] == 0
    tasks["machine"][idle] = arrays.eligible[arrays.modes["first_machine"][tasks["mode"][idle]]]
