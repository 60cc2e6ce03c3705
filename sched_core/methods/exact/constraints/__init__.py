"""The model's constraints. `build` adds them all, and each has a function with its name.

`blocks` cuts the demand into blocks. `by_lot` and `by_piece` make a product's activities, and say
what each waits for. `activities` has the rules for one of them, and `machines` those between the
activities on one machine.
"""

from collections.abc import Callable

from ortools.sat.python.cp_model import CHOOSE_FIRST, SELECT_MAX_VALUE

from sched_core.methods.exact.constraints.blocks import keep_block_order
from sched_core.methods.exact.constraints.by_lot import add_lots
from sched_core.methods.exact.constraints.by_piece import add_pieces
from sched_core.methods.exact.constraints.machines import add_machines
from sched_core.methods.exact.formulation import Formulation
from sched_core.methods.exact.outline import Outline
from sched_core.methods.exact.ticks import choose_ticks, done_without_work
from sched_core.model.shop import Product


def build(
    outline: Outline, horizon: float, over: Callable[[], bool] = lambda: False
) -> Formulation:
    """All schedules that end by `horizon`. Raises `InterruptedBuildError` once `over` says so."""
    cp = Formulation(outline, choose_ticks(outline.shop, horizon), over)
    for name, product in outline.shop.products.items():
        if name in outline.piecewise:
            add_pieces(cp, product)
        else:
            add_lots(cp, product)
        keep_block_order(cp, product)
        _wait_for_units_without_work(cp, product)
    add_machines(cp)
    if not outline.has_many_sizes:
        _decide_sizes_first(cp)
    return cp


def _wait_for_units_without_work(cp: Formulation, product: Product) -> None:
    cp.require(cp.makespan >= cp.ticks.count(done_without_work(product, 0, product.demand)))


def _decide_sizes_first(cp: Formulation) -> None:
    """Little can be deduced about the order of lots whose lengths are unknown."""
    sizes = [slot.size for slots in cp.slots.values() for slot in slots]
    if unknown := [size for size in sizes if not isinstance(size, int)]:
        cp.model.add_decision_strategy(unknown, CHOOSE_FIRST, SELECT_MAX_VALUE)
