"""A schedule as the kernels hold it: blocks, their tasks, and one list of all tasks.

A task is one step of one lot. A machine runs its tasks in the order of the list, in which every
task comes after those that feed it. Times follow from that alone.

Where a lot is split, each piece is a task of its own, listed before the lot's. That one then uses
no machine and only gathers the pieces for the next step.
"""

from typing import NamedTuple

from sched_core.jit.by_reference import by_reference
from sched_core.jit.records import Floats, Int32, Ints, Record, Records

# How dispatching gives lots their turn.
BY_EVENTS, LOT_BY_LOT, BY_PRODUCT = range(3)
# In place of a weight for setups in the choice of a machine.
FIRST_IDLE = -1.0
# Whether a maintenance comes before a piece.
BY_RULE, SKIP, BEFORE_SETUP, AFTER_SETUP = range(4)


class HeadRecord(Record):
    """What holds for the schedule as a whole."""

    maintenance_delay: float  # 1 maintains by the usual rule, more than 1 later
    setup_weight: float  # an open task goes where it ends first, its setup counted so much more
    tardiness: float
    makespan: float
    blocks: int  # so many of `State.sequence` are in use; likewise the next three
    tasks: int
    rows: int
    saved: int
    dispatch: int
    skipped_parts: int  # dispatching leaves out each block's last so many
    stamp: int  # numbers the changes that a search tries
    first_piece_task: int
    first_come: bool  # replaces the plan order among waiting lots
    holds_stages: bool  # no stage starts a product before all lots of the one before
    gates_all: bool  # for dispatching that does not keep the block order by itself
    pins: bool  # an open lot keeps the machine that it gets
    keeps_machines: bool  # for this sweep, open tasks stay where they are


class BlockRecord(Record):
    """A slot for a block of one product."""

    product: Int32
    size: Int32
    first_unit: Int32
    earlier: Int32  # the slots of its product's neighbouring blocks
    later: Int32
    position: Int32  # in `State.sequence`
    first_task: Int32  # its tasks follow each other from here
    first_part: Int32  # and its part order from here, in `State.part_orders`
    machine: Int32  # unless NONE, where dispatching sends its first task


class TaskRecord(Record):
    start: float
    end: float
    free: float  # when its machine can go on, which is not before `leaves`
    first: float  # when its first piece reaches the next step
    kit: float  # when the last piece of its first kit does
    last: float  # when its last piece does
    setup: float
    setup_start: float
    taken: float  # when it takes its lot off a machine that is blocked
    release: float
    leaves: float
    wear: float  # the time lost to aging since the last maintenance, over `age` pieces
    mode: Int32
    machine: Int32
    before: Int32  # its neighbours on the machine are this and `after`
    size: Int32  # in pieces, from `first_piece`; a task without any is passed over
    due: Int32  # it must be timed again if this is the head's stamp
    saved: Int32  # likewise if it is in the undo log
    first_feed: Int32
    next_feed: Int32
    consumer: Int32
    kit_size: Int32
    product: Int32
    step: Int32
    block: Int32
    lot: Int32  # itself, unless it is a piece
    first_piece: Int32
    age: Int32
    after: Int32
    first_segment: Int32
    stop_segment: Int32
    awaited: Int32  # the task whose tool or people it waited for, or NONE
    is_even: bool
    is_open: bool  # the timing chooses its machine
    is_restless: bool  # its times hang on more than its feeds and the task before
    is_scattered: bool  # its pieces may end in any order
    ends_place: bool
    keeps_order: bool
    keeps_tools: bool  # those that it shares with the task before have stayed on


class ProductState(Record):
    tardiness: float
    end: float
    new_tardiness: float  # the new figures belong to a change under trial
    new_end: float
    first_block: Int32  # the others follow by `BlockRecord.later`
    last_block: Int32
    blocks: Int32
    due: Int32
    checked: Int32


class MachineState(Record):
    last: Int32  # the task that it ran last
    last_row: Int32
    has_changed: bool  # that task frees it otherwise than before


class RowRecord(Record):
    """A line of the schedule, with the maintenance and the setup that come before its pieces."""

    service_start: float
    service_end: float
    setup_start: float
    setup_end: float
    start: float
    end: float
    lot: int
    machine: int
    first: int
    quantity: int
    service: int


@by_reference
class State(NamedTuple):
    """Each thread needs its own."""

    head: Records[HeadRecord]  # just one
    blocks: Records[BlockRecord]  # by slot
    sequence: Ints  # the slots in plan order, for dispatching
    part_orders: Ints
    tasks: Records[TaskRecord]  # lots, pieces, and last an empty task to begin each machine
    order: Ints
    services: Ints
    products: Records[ProductState]
    machines: Records[MachineState]  # with one more, for the tasks that gather pieces
    aging_work: Floats  # what is left of the shop's
    rows: Records[RowRecord]  # empty unless they are wanted
    saved: Records[TaskRecord]  # the undo log of a change under trial; empty outside a search
    saved_at: Ints


class SegmentRecord(Record):
    """Pieces `first` ... `stop - 1` arrive `pitch` apart, the first at `time`."""

    time: float
    pitch: float
    first: int
    stop: int


class CursorRecord(Record):
    """The segment of a feed that is being read, and the line that it gives its consumer."""

    time: float
    pitch: float
    segment: int
    reach: int  # for how many pieces the line holds


class PoolRecord(Record):
    used: int
    has_overflowed: bool


class UseRecord(Record):
    """A step of a profile: so much of a resource is in use from `time` until the next step's."""

    time: float
    amount: float
    freed_by: int  # a task whose use ends at `time`, or NONE


class ProfileRecord(Record):
    """A resource's steps are uses[first:stop], and there is room for them up to `limit`."""

    first: int
    stop: int
    limit: int


@by_reference
class Flows(NamedTuple):
    """When the pieces of uneven lots arrive, and when tools and crews are in use.

    Kernels get None for a shop that has neither, and are then compiled without that code.
    """

    pool: Records[PoolRecord]  # just one
    segments: Records[SegmentRecord]
    cursors: Records[CursorRecord]  # by task
    profiles: Records[ProfileRecord]  # by scarce resource
    uses: Records[UseRecord]
