"""A shop as the kernels read it. Nothing here changes while plans are timed."""

from typing import Any, NamedTuple, TypeAlias

from sched_core.by_reference import by_reference
from sched_core.records import Array, record

# One way to do a step. Products that share a part share its modes, and so its setups.
MODE = record(
    # `wear_share` is a piece's part in the aging work of one machine of the stage.
    floats="time setup wait wear_share",
    # Eligible machines are eligible[first_machine:stop_machine]. A changeover is found at the
    # last mode's row plus this mode's column.
    indices="load stage first_machine stop_machine changeover_row changeover_column",
    flags="on_arrival moves_whole split blocks",
)
ModeRecord: TypeAlias = Any

# A step at one place of one product's tree. Links to other steps count from the product's first.
STEP = record(
    # As in `Place`. The step that takes its pieces needs `quantity` for each, less `spared`.
    ints="per_unit offset quantity spared",
    # `consumer` takes its pieces, and is NONE where they finish the product. The steps that feed
    # one consumer are chained by `next_feed`, and the first steps of one part by `next_start`.
    # Those that keep the block order on shared stages are chained from `gate` by `next_in_gate`.
    # A step that may split has a task for each piece, and one that ages a maintenance choice.
    indices="first_mode stop_mode queue consumer first_feed next_feed feeds next_start gate "
    "next_in_gate gate_size first_supply stop_supply first_piece_task first_service place",
    # `needs_gate`: dispatching in plan order would not keep the block order by itself.
    flags="ends_place needs_gate",
)
StepRecord: TypeAlias = Any

PRODUCT = record(
    floats="earliest_end",  # whatever the plan
    # Block sizes as in `Sizes`: `inner` for all blocks but the last.
    ints="demand pack least_inner most_inner least_last most_last",
    # `first_feed` begins the chain of steps that finish it.
    indices="first_step steps first_part parts first_feed first_order stop_order fewest_blocks "
    "most_blocks",
    flags="is_even",  # nothing makes its pieces flow unevenly, so three of them tell all times
)
ProductRecord: TypeAlias = Any

# `earliest` and `due` are clock times, also where `pauses` takes closed hours out of all others.
ORDER = record(floats="due weight release earliest", ints="first stop row")
SUPPLY = record(floats="time", ints="first stop")

# A maintenance time of NONE means that there can be none. Its windows from `first_repeated` on
# come again every `week`; without a week, the last lies at infinity.
MACHINE = record(
    floats="speed aging maintenance week repeats_from",
    indices="stage first_window first_repeated stop_window",
)
MachineRecord: TypeAlias = Any
WINDOW = record(floats="start end")

# Steps with the same eligible machines wait in one queue. Queues up to `phase_stop` feed each
# other and are dispatched together.
QUEUE = record(indices="first_machine stop_machine phase_stop")

# At working time `at` the whole shop closes, after which the clock is `lost` ahead.
PAUSE = record(floats="at lost")

RULES = record(
    floats="fixed_tardiness",  # of the orders that stock fills
    flags="has_blocking has_aging minimises_tardiness keeps_block_order",
)


@by_reference
class ShopArrays(NamedTuple):
    rules: Array  # one record
    modes: Array
    steps: Array
    products: Array
    starts: Array  # by part of a product: its first step
    orders: Array
    supplies: Array
    machines: Array
    windows: Array
    pauses: Array
    queues: Array
    eligible: Array
    changeovers: Array  # negative where the route's setup applies
    aging_work: Array  # for each stage, its modes' wear shares over all pieces
