"""What the annealing keeps beside its schedule, and the kinds of its moves."""

from typing import NamedTuple

from sched_core.jit.by_reference import by_reference
from sched_core.jit.records import Floats, Int32, Ints, Record, Records
from sched_core.methods.chance import Chance
from sched_core.timing.state import BlockRecord, ProductState

(
    SWAP_NEIGHBOURS,
    PASS_NEIGHBOURS,
    MOVE_RUN,
    MOVE_LOT,
    MOVE_BLOCK,
    JOIN_SETUPS,
    LINK_BLOCKS,
    CHANGE_MACHINE,
    JUMP_QUEUE,
    RESIZE,
    SPLIT,
    MERGE,
    SERVICE,
    MAINTENANCE_DELAY,
    KINDS,
) = range(15)

# What moves with a task: nothing, its machine's tasks just before it, or the rest of its lot,
# block or product.
TASK, RUN, LOT, BLOCK, PRODUCT = range(5)
BEFORE, AFTER = 0, 1


class ShiftRecord(Record):
    """Puts a task's group on one `side` of a partner's group."""

    task: int
    group: int
    length: int  # of a run, in tasks
    partner: int
    partner_group: int
    side: int
    in_step: bool  # each task moves as far as the named one; otherwise they come together
    holds: bool  # what is dragged along keeps its turn on its machine
    opens: bool  # machines are chosen anew


class TaskGoal(Record):
    """A task, or its pieces, are to reach list position `goal` if the stamp is current."""

    stamp: Int32
    goal: Int32
    pieces_stamp: Int32
    pieces_goal: Int32


class MachineGoal(Record):
    """The same for all that runs on a machine, or for a product's blocks on one side of `unit`."""

    stamp: Int32
    goal: Int32
    order_stamp: Int32
    order_goal: Int32
    product: Int32
    unit: Int32


class InsertionRecord(Record):
    """A task to be listed just before the one that is now at `goal`."""

    task: int
    goal: int
    tie: int  # orders equal goals


class MoveRecord(Record):
    """A kind of move, tried on a critical task or on any."""

    prior: float
    gain: float  # by how much it has lately lowered the cost, for so much `work`
    work: float
    odds: float  # of all moves up to this one
    kind: int
    is_critical: bool


class WalkRecord(Record):
    temperature: float
    acceptance: float  # the share of worse moves that the temperature steers for
    steering: float
    split_penalty: float  # in temperatures, times the logarithm of the product's blocks
    least_odds: float
    makespan_weight: float  # the cost is the tardiness plus other figures with these weights
    ends_weight: float
    setup_weight: float
    block_weight: float
    tardiness_bound: float
    cost: float
    tardiness: float
    makespan: float
    setup_time: float
    old_maintenance_delay: float
    most_blocks: int
    path: int  # its length
    tries: int
    accepted: int
    sort_after: int  # so many accepted moves, the list is sorted again
    stamp: int
    move: int  # the one under trial
    first: int  # it has touched list positions `first` ... `stop - 1`
    stop: int
    shifts: int  # and queued so many
    insertions: int
    saved_blocks: int
    product: int  # whose blocks it has changed
    service: int  # the maintenance choice that it has changed
    old_service: int
    old_tasks: int
    old_blocks: int
    old_segments: int
    old_spare: int
    is_coarse: bool  # lots stay whole in the list, and all machines are left open
    same_order: bool
    has_improved: bool


@by_reference
class Walk(NamedTuple):
    state: Records[WalkRecord]  # just one
    best: Floats  # the `Score` of the best schedule so far
    moves: Records[MoveRecord]
    chance: Chance
    rank: Ints  # by task: its position in the list
    kept_order: Ints  # the list before the change under trial
    scratch: Ints
    keys: Floats  # by task, for sorting
    task_goals: Records[TaskGoal]
    machine_goals: Records[MachineGoal]
    insertions: Records[InsertionRecord]
    shifts: Records[ShiftRecord]
    path: Ints  # critical tasks, from the end backwards
    spare: Ints  # by product: its first empty slot; the others follow by `later`
    saved_blocks: Records[BlockRecord]
    saved_slots: Ints
    saved_product: Records[ProductState]  # just one
