"""The arrays that the kernels work on. Records keep them few, and their fields named."""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]
NONE = -1  # in place of an index

# How a draft's lots get their turn.
BY_EVENTS, LOT_BY_LOT, BY_PRODUCT = range(3)
# Which machine a lot goes to. The last prefers one that is set up for it, however busy.
FIRST_IDLE, EARLIEST_START, SAME_SETUP = range(3)
# Whether a maintenance comes before a run's first piece.
BY_RULE, SKIP, BEFORE_SETUP, AFTER_SETUP = range(4)


def record(floats: str = "", ints: str = "", flags: str = "") -> np.dtype[Any]:
    """A record type from its field names."""
    groups = ((floats, np.float64), (ints, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


STEP = record(
    # `wear_share` is a piece's part in the aging work of one machine of the stage.
    floats="time setup wear_share",
    # Eligible machines are eligible[first_machine:stop_machine]. A changeover is found at the
    # last step's row plus this step's column.
    ints="stage queue first_machine stop_machine changeover_row changeover_column",
    # `any_machine`: the block order holds whichever machine the step is sent to.
    flags="on_arrival moves_whole split blocks is_last any_machine",
)
# A line of the bill of materials. Its steps' choices start at `first_choice` in a block's row.
ITEM = record(ints="first_step quantity first_choice")
# A block has `lots`: one for each of its `parts`, and one for assembly if there is any.
PRODUCT = record(
    ints="first_item assembly_item parts lots choices demand most_blocks",
    flags="piecewise",  # timed piece by piece
)
# A maintenance time of NONE means that there can be none.
MACHINE = record(floats="aging maintenance", ints="stage first_window")
WINDOW = record(floats="start end")
# Steps with the same eligible machines wait in one queue. Queues up to `phase_stop` feed each
# other and are dispatched together.
QUEUE = record(ints="first_machine stop_machine phase_stop")


class ShopArrays(NamedTuple):
    steps: Array
    items: Array
    products: Array
    machines: Array
    queues: Array
    eligible: Array
    windows: Array  # each machine's downtime, closed by a window at infinity
    changeovers: Array  # negative where the route's setup applies
    aging_work: Array  # for each stage, its steps' wear shares over all pieces


HEAD = record(
    floats="patience",  # 1 maintains by the usual rule, more than 1 later
    ints="count mode machine_rule",
    # `first_come` replaces the plan order among waiting lots. With `holds_stages` no stage starts
    # a product before all lots of the one before.
    flags="first_come holds_stages",
)
BLOCK = record(ints="product size")
# A machine of NONE leaves the choice to the dispatch. A lot joins a step's queue `hold` after it
# arrives, which lets others pass.
CHOICE = record(floats="hold", ints="machine service")


class Draft(NamedTuple):
    """A plan as a search changes it. Blocks sit in slots, so that reordering moves little."""

    head: Array  # one record
    sequence: Array  # the slots in plan order; those past head.count are free
    blocks: Array  # by slot
    order: Array  # by slot: the product's parts, as offsets from its first item
    choices: Array  # by slot and step


MACHINE_STATE = record(
    floats="free wear started",  # wear: time lost to aging since the last maintenance
    ints="last_step age window last_row",
)
LOT = record(
    # When its first piece, the last piece of its first unit and its last piece are there.
    # `taken` is when the current step's machine took it; `key` orders it in a queue.
    floats="first kit last taken key",
    # `done` counts pieces placed at the current step. `held` is the machine that it blocks.
    ints="position slot step choice size quantity offset done held left right successor",
    flags="piecewise",
)
QUEUE_STATE = record(ints="coming arrived")  # the roots of two heaps of lots
ROW = record(
    floats="service_start service_end setup_start setup_end start end taken",
    ints="position step machine first quantity service",
)


class Floor(NamedTuple):
    """The shop floor while a plan is being timed. Each thread needs its own."""

    machines: Array
    lots: Array
    queues: Array
    pieces: Array  # when each piece of a piecewise lot left its latest step
    aging_work: Array  # what is left of the shop's
    next_assembly: Array  # by product
    rows: Array  # what was placed; empty unless it is wanted
    row_count: Array  # one number
