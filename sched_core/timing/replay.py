"""The kernel that times a plan whose runs are all given."""

import numpy as np

from sched_core.compiled import kernel
from sched_core.timing.layout import NONE, Array, Draft, Floor, ShopArrays, record
from sched_core.timing.lots import clear_floor, gather_kits, open_block
from sched_core.timing.machines import release_pieces, run_evenly, run_pieces

RUN = record(
    floats="leaves",  # when its lot stops blocking the machine, as far as is known
    # `kit_parts` is 0 unless it assembles. `frees` is the run whose machine it unblocks, and
    # `followed_by` the next run on its own machine.
    ints="lot step machine first quantity service kit_parts frees followed_by",
    flags="completes",  # the last run of its lot's step
)


@kernel
def replay(shop: ShopArrays, floor: Floor, draft: Draft, runs: Array) -> bool:
    """Starts every run as early as its place allows. False if blocked lots wait for ever.

    A blocked machine falls free at a time that only a later run tells. Where it was used in
    between, passes are repeated until those times stand; each settles at least one more.
    """
    for _ in range(len(runs) + 1):
        clear_floor(shop, floor)
        lots = offset = 0
        for position in range(draft.head[0].count):
            lots, offset = open_block(shop, floor, draft, position, lots, offset)
        settled = True
        for index, run in enumerate(runs):
            lot = floor.lots[run.lot]
            lot.step, lot.done = run.step, run.first
            if run.kit_parts:
                gather_kits(
                    floor.lots, floor.pieces, run.lot, run.kit_parts, run.first, run.quantity
                )
            if lot.piecewise:
                run_pieces(shop, floor, lot, run.machine, run.quantity, run.service, np.inf)
                if run.completes:
                    release_pieces(floor.pieces, lot, shop.steps[run.step].moves_whole)
            else:
                run_evenly(shop, floor, lot, run.machine)
            machine = floor.machines[run.machine]
            machine.free = max(machine.free, run.leaves)
            if run.frees != NONE and lot.taken > runs[run.frees].leaves:
                blocked = runs[run.frees]
                blocked.leaves = lot.taken
                if blocked.followed_by > index:
                    floor.machines[blocked.machine].free = lot.taken
                else:
                    settled = False
        if settled:
            return True
    return False
