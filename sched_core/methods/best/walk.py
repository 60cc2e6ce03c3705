"""What the annealing keeps beside its schedule, and the kinds of its moves."""

import math
from typing import Any, NamedTuple, TypeAlias

from sched_core.by_reference import by_reference
from sched_core.compiled import helper
from sched_core.methods.chance import uniform
from sched_core.records import Array, record

(
    SWAP_NEIGHBOURS,
    PASS_NEIGHBOURS,
    MOVE_RUN,
    MOVE_LOT,
    MOVE_BLOCK,
    JOIN_SETUPS,
    LINK_BLOCKS,
    CHANGE_MACHINE,
    RESIZE,
    SPLIT,
    MERGE,
    SERVICE,
    PATIENCE,
    KINDS,
) = range(14)

# What moves with a task: nothing, its machine's tasks just before it, or the rest of its lot,
# block or product.
TASK, RUN, LOT, BLOCK, PRODUCT = range(5)
BEFORE, AFTER = 0, 1

# Puts a task's group on one `side` of a partner's group. A run has `length` tasks. With
# `in_step` each task moves as far as the named one; otherwise they come together. With `holds`
# what is dragged along keeps its turn on its machine. With `opens` machines are chosen anew.
SHIFT = record(ints="task group length partner partner_group side", flags="in_step holds opens")
ShiftRecord: TypeAlias = Any

# A task is to reach list position `goal`, or its pieces are, if the stamp beside it is current.
WISH = record(indices="stamp goal pieces_stamp pieces_goal")
# The same for what runs on a machine: everything, or a product's blocks on one side of `unit`.
MACHINE_WISH = record(indices="stamp goal order_stamp order_goal product unit")
# A task to be listed just before the one that is now at `goal`. `tie` orders equal goals.
ENTRY = record(ints="task goal tie")

# A kind of move, tried on a critical task or on any. It has lowered the cost by `gain` for so much
# `work` lately. `odds` are those of all moves up to this one.
MOVE = record(floats="prior gain work odds", ints="kind", flags="is_critical")

WALK = record(
    # The cost is tardiness plus the other figures, each with its weight. `acceptance` is the
    # share of worse moves that the temperature steers for.
    floats="temperature acceptance steering thrift least_odds "
    "makespan_weight ends_weight setup_weight block_weight tardiness_bound "
    "cost tardiness makespan setup_time best_tardiness best_makespan best_setup_time old_patience",
    # The `move` under trial has touched list positions `first` ... `stop - 1`, and queued so many
    # `shifts`. `product` is the one whose blocks it changed, and `service` the maintenance choice.
    # The list is sorted again once `sort_after` moves are `accepted`.
    ints="best_blocks most_blocks path tries accepted sort_after stamp "
    "move first stop shifts entries saved_blocks product service "
    "old_service old_tasks old_blocks old_segments old_spare",
    # While `is_coarse`, lots stay whole in the list and all machines are left open. With
    # `gives_up`, a move is refused as soon as it is seen to delay the critical path too much.
    flags="is_coarse gives_up same_order has_improved",
)
WalkRecord: TypeAlias = Any


@by_reference
class Walk(NamedTuple):
    state: Array  # one record
    moves: Array
    chance: Array
    rank: Array  # by task: its position in the list
    kept_order: Array  # the list before the change under trial
    scratch: Array
    keys: Array  # by task, for sorting
    wishes: Array
    machine_wishes: Array
    entries: Array
    shifts: Array
    path: Array  # critical tasks, from the end backwards
    spare: Array  # by product: its first empty slot; the others follow by `later`
    saved_blocks: Array
    saved_slots: Array
    saved_product: Array  # one record


@helper
def some(chance: Array, most: int) -> int:
    """A number from 1 to `most`, with every order of magnitude equally likely."""
    return min(int(math.exp(uniform(chance) * math.log(most + 1.0))), most)
