"""A shop as the kernels read it. Nothing here changes while plans are timed."""

from typing import NamedTuple

from sched_core.jit.by_reference import by_reference
from sched_core.jit.records import Floats, Int32, Ints, Record, Records


class ModeRecord(Record):
    """One way to do a step. Products that share a part share its modes, and so its setups."""

    time: float
    setup: float
    wait: float
    wear_share: float  # a piece's part in the aging work of one machine of the stage
    load: Int32
    stage: Int32
    first_machine: Int32  # its machines are eligible[first_machine:stop_machine]
    stop_machine: Int32
    changeover_row: Int32  # a changeover lies at the last mode's row plus this mode's column
    changeover_column: Int32
    first_need: Int32
    stop_need: Int32
    first_calendar: Int32  # in `paused_by`; NONE if it pauses only when its machine does
    setup_group: Int32  # modes of one group share a setup, or their main tool
    on_arrival: bool
    moves_whole: bool
    split: bool
    blocks: bool


class StepRecord(Record):
    """A step at one place of one product's tree. Links count from the product's first step."""

    per_unit: int  # this and `offset` as in `Place`
    offset: int
    quantity: int  # the step that takes its pieces needs so many for each, less `spared`
    spared: int
    first_mode: Int32
    stop_mode: Int32
    queue: Int32
    consumer: Int32  # takes its pieces; NONE where they finish the product
    first_feed: Int32
    next_feed: Int32  # the next step that feeds the same consumer
    feeds: Int32
    next_start: Int32  # the next of the first steps of one part
    gate: Int32  # the first of the steps that keep the block order on shared stages
    next_in_gate: Int32
    gate_size: Int32
    first_supply: Int32
    stop_supply: Int32
    first_piece_task: Int32  # a step that may split has a task for each piece
    first_service: Int32  # and one that ages a maintenance choice
    place: Int32
    ends_place: bool
    needs_gate: bool  # dispatching in plan order would not keep the block order by itself


class ProductRecord(Record):
    earliest_end: float  # whatever the plan
    demand: int
    pack: int
    least_inner: int  # block sizes as in `Sizes`: `inner` for all blocks but the last
    most_inner: int
    least_last: int
    most_last: int
    first_step: Int32
    steps: Int32
    first_part: Int32
    parts: Int32
    first_feed: Int32  # the first of the steps that finish it
    first_order: Int32
    stop_order: Int32
    fewest_blocks: Int32
    most_blocks: Int32
    is_even: bool  # nothing makes its pieces flow unevenly, so three of them tell all times


class OrderRecord(Record):
    """`earliest` and `due` are clock times, also where pauses are cut out of all other times."""

    due: float
    weight: float
    release: float
    earliest: float
    first: int
    stop: int
    row: int


class SupplyRecord(Record):
    time: float
    first: int
    stop: int


class MachineRecord(Record):
    speed: float
    aging: float
    maintenance: float  # NONE if there can be none
    free_from: float
    stage: Int32
    turn: Int32  # among the machines of its stage
    calendar: Int32
    first_mode: Int32  # that it is set up for at the start, or NONE
    changeover_shift: Int32  # from its stage's changeovers to its own


class CalendarRecord(Record):
    week: float  # without a week, the last window lies at infinity
    repeats_from: float
    first_window: Int32
    first_repeated: Int32  # the windows from here on come again every week
    stop_window: Int32


class NeedRecord(Record):
    in_setup: float
    in_run: float
    mount: float
    resource: Int32
    is_tool: bool
    is_scarce: bool  # otherwise there is always enough, and it has no profile


class ResourceRecord(Record):
    first_level: Int32
    stop_level: Int32


class LevelRecord(Record):
    size: float
    calendar: Int32  # is down while there are fewer


class WindowRecord(Record):
    """A time in which a machine is down."""

    start: float
    end: float


class QueueRecord(Record):
    """Steps with the same eligible machines wait in one queue."""

    first_machine: Int32
    stop_machine: Int32
    phase_stop: Int32  # the queues up to here feed each other and are dispatched together


class PauseRecord(Record):
    """At working time `at` the whole shop closes, after which the clock is `lost` ahead."""

    at: float
    lost: float


class RulesRecord(Record):
    fixed_tardiness: float  # of the orders that stock fills
    has_blocking: bool
    has_aging: bool
    minimises_tardiness: bool
    keeps_block_order: bool


@by_reference
class ShopArrays(NamedTuple):
    rules: Records[RulesRecord]  # just one
    modes: Records[ModeRecord]
    steps: Records[StepRecord]
    products: Records[ProductRecord]
    starts: Ints  # by part of a product: its first step
    orders: Records[OrderRecord]
    supplies: Records[SupplyRecord]
    machines: Records[MachineRecord]
    calendars: Records[CalendarRecord]
    windows: Records[WindowRecord]
    needs: Records[NeedRecord]
    resources: Records[ResourceRecord]  # the scarce ones
    levels: Records[LevelRecord]
    paused_by: Ints  # for a mode and each machine of its stage: the calendars of run and setup
    pauses: Records[PauseRecord]
    queues: Records[QueueRecord]
    eligible: Ints
    changeovers: Floats  # negative where the route's setup applies
    aging_work: Floats  # for each stage, its modes' wear shares over all pieces
