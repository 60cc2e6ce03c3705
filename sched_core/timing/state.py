"""A schedule as the kernels hold it: blocks, their tasks, and one list of all tasks.

A task is one step of one lot. A machine runs its tasks in the order of the list, in which every
task comes after those that feed it. Times follow from that alone.

Where a lot is split, each piece is a task of its own, listed before the lot's. That one then uses
no machine and only gathers the pieces for the next step.
"""

from typing import Any, NamedTuple, TypeAlias

from sched_core.by_reference import by_reference
from sched_core.records import Array, record

# How dispatching gives lots their turn.
BY_EVENTS, LOT_BY_LOT, BY_PRODUCT = range(3)
# In place of a weight for setups in the choice of a machine.
FIRST_IDLE = -1.0
# Whether a maintenance comes before a piece.
BY_RULE, SKIP, BEFORE_SETUP, AFTER_SETUP = range(4)

HEAD = record(
    # A `patience` of 1 maintains by the usual rule, more than 1 later. An open task goes where it
    # ends first, its setup counted `setup_weight` times more. The rest is the timing's answer.
    # A sweep gives up if it delays a critical task by more than `allowance`, from list position
    # `watch_from` on.
    floats="patience setup_weight allowance tardiness makespan",
    # So many of `sequence`, `order`, `rows` and `saved` are in use. Dispatching leaves out each
    # block's last `skipped_parts`. `stamp` numbers the changes that a search tries.
    ints="blocks tasks rows saved dispatch skipped_parts stamp first_piece_task watch_from",
    # `first_come` replaces the plan order among waiting lots. With `holds_stages` no stage starts
    # a product before all lots of the one before. `gates_all` is for dispatching that does not
    # keep the block order by itself. With `pins`, an open lot keeps the machine that it gets.
    flags="first_come holds_stages gates_all pins",
)
HeadRecord: TypeAlias = Any

# A slot for a block of one product. Its tasks follow each other from `first_task`, and its part
# order from `first_part`. `machine`, unless NONE, is where dispatching sends its first task.
BLOCK = record(
    indices="product size first_unit earlier later position first_task first_part machine"
)
BlockRecord: TypeAlias = Any

TASK = record(
    # `first`, `kit` and `last` are when its first piece, the last piece of its first kit and its
    # last piece reach the next step. At `taken` it takes its lot off a machine that is blocked.
    # `free` is when its own machine can go on, which is not before `leaves`. `wear` is the time
    # lost to aging since the last maintenance, over `age` pieces.
    floats="start end free first kit last setup taken release leaves wear",
    # `before` and `after` are its neighbours on the machine. It makes `size` pieces from
    # `first_piece`; one without any is passed over. `lot` is itself unless it is a piece.
    # It must be timed again if `due` is the head's stamp.
    indices="mode machine before size due saved first_feed next_feed consumer kit_size product "
    "step block lot first_piece age after first_segment stop_segment",
    # `is_open`: the timing chooses its machine. `is_restless`: its times hang on more than its
    # feeds and the task before. `is_scattered`: its pieces may end in any order.
    flags="is_even is_open is_restless is_scattered is_critical ends_place keeps_order",
)
TaskRecord: TypeAlias = Any

# Its blocks are chained from `first_block`. The `new` figures belong to a change under trial.
PRODUCT_STATE = record(
    floats="tardiness end new_tardiness new_end",
    indices="first_block last_block blocks due checked",
)
# `last` is the task that it ran last. `has_changed`: that task frees it otherwise than before.
MACHINE_STATE = record(indices="last last_row", flags="has_changed")

# A line of the schedule, with the maintenance and the setup that come before its pieces.
ROW = record(
    floats="service_start service_end setup_start setup_end start end",
    ints="lot machine first quantity service",
)


@by_reference
class State(NamedTuple):
    """Each thread needs its own."""

    head: Array  # one record
    blocks: Array  # by slot
    sequence: Array  # the slots in plan order, for dispatching
    part_orders: Array
    tasks: Array  # the slots' lots, the pieces, and last an empty task to begin each machine
    order: Array
    services: Array
    products: Array
    machines: Array  # with one more, for the tasks that gather pieces
    aging_work: Array  # what is left of the shop's
    rows: Array  # empty unless they are wanted
    saved: Array  # tasks as they were before a change under trial; empty unless one can be undone
    saved_at: Array


# Pieces `first` ... `stop - 1` arrive `pitch` apart, the first at `time`.
SEGMENT = record(floats="time pitch", ints="first stop")
# The segment of a feed that is being read, and the line that it gives its consumer's pieces.
CURSOR = record(floats="time pitch", ints="segment reach")
POOL = record(ints="used", flags="has_overflowed")


@by_reference
class Flows(NamedTuple):
    """When the pieces of uneven lots arrive. Kernels get None for a shop without such lots, and
    are then compiled without that code.
    """

    pool: Array  # one record
    segments: Array
    cursors: Array  # by task
