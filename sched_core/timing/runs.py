"""A plan's runs to the replay's records, and placed rows back to runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.plan import Block, Run, part_order
from sched_core.timing.arrays import Timing
from sched_core.timing.layout import AFTER_SETUP, BEFORE_SETUP, NONE, SKIP, Array
from sched_core.timing.replay import RUN

_MAINTENANCE: dict[int, Literal["before_setup", "after_setup"] | None] = {
    SKIP: None,
    BEFORE_SETUP: "before_setup",
    AFTER_SETUP: "after_setup",
}
_SERVICE = {name: service for service, name in _MAINTENANCE.items()}
RUNS_REMEDY = "Correct the runs, or remove them to dispatch the blocks by the default rule"


def numbered(blocks: Sequence[Block]) -> Iterator[tuple[int, Block]]:
    """Each block with its number within its product."""
    counts = Counter[str]()
    for block in blocks:
        counts[block.product] += 1
        yield counts[block.product], block


def rows_to_runs(timing: Timing, blocks: Sequence[Block], rows: Array) -> tuple[Run, ...]:
    owners = [(block.product, number) for number, block in numbered(blocks)]
    places = [(step.part, step.number or None) for step in timing.steps]
    columns = rows[["position", "step", "machine", "first", "quantity", "service"]].tolist()
    runs = []
    for position, step, machine, first, quantity, service in columns:
        (product, block), (part, number) = owners[position], places[step]
        name, maintenance = timing.machines[machine], _MAINTENANCE[service]
        runs.append(Run(name, product, block, part, number, first + 1, quantity, maintenance))
    return tuple(runs)


def run_records(timing: Timing, blocks: Sequence[Block], runs: Sequence[Run]) -> Array:
    """The runs as records. Whatever is safe to time is left for the checker to judge."""
    shop = timing.shop
    lots: dict[tuple[str, int, str | None], tuple[int, int]] = {}
    for number, block in numbered(blocks):
        product = shop.products[block.product]
        for part in part_order(block, product):
            lots[block.product, number, part] = len(lots), block.size * product.parts[part]
        if product.assembly:
            lots[block.product, number, None] = len(lots), block.size
    records, latest = [], dict[tuple[int, int], int]()
    for index, run in enumerate(runs):
        if (run.product, run.block, run.part) not in lots:
            raise _refusal(index, "block", "the plan has no such lot")
        lot, size = lots[run.product, run.block, run.part]
        product = shop.products[run.product]
        route = shop.routes[run.part] if run.part else (product.assembly,)
        number = run.step or 1
        step = route[number - 1] if 1 <= number <= len(route) else None
        if step is None:
            raise _refusal(index, "step", f"the route has no step {number}")
        if run.machine not in step.machines:
            raise _refusal(index, "machine", f"{quote(run.machine)} cannot do this step")
        if not 1 <= run.first <= run.first + run.quantity - 1 <= size:
            raise _refusal(index, "quantity", f"the lot has pieces 1 to {size}")
        at = timing.step_index[step]
        was_blocking = number > 1 and run.first == 1 and timing.steps[at - 1].blocks
        frees = latest.get((lot, at - 1), NONE) if was_blocking else NONE
        pieces = (run.first - 1, run.quantity, _SERVICE[run.maintenance])
        kit_parts = 0 if run.part else len(product.parts)
        machine = timing.machine_index[run.machine]
        records.append((0.0, lot, at, machine, *pieces, kit_parts, frees, len(runs), False))
        latest[lot, at] = index
        if run.quantity < size:
            timing.arrays.products["piecewise"][timing.product_index[run.product]] = True
    array = np.array(records, RUN)
    array["completes"][list(latest.values())] = True
    by_machine = np.argsort(array["machine"], kind="stable")
    follows = np.diff(array["machine"][by_machine]) == 0
    array["followed_by"][by_machine[:-1][follows]] = by_machine[1:][follows]
    return array


def _refusal(index: int, column: str, message: str) -> InputError:
    return InputError(Fault(message, RUNS_REMEDY, "runs", index + 1, column))
