"""Builds the model of a shop, without an objective."""

from collections.abc import Callable

from ortools.sat.python.cp_model import CHOOSE_FIRST, SELECT_MAX_VALUE

from sched_core.methods.exact.block_order import keep_block_order
from sched_core.methods.exact.by_lot import add_lots
from sched_core.methods.exact.by_piece import add_pieces
from sched_core.methods.exact.formulation import Formulation
from sched_core.methods.exact.machine_constraints import add_machines
from sched_core.methods.exact.objectives import add_deadlines
from sched_core.methods.exact.outline import Outline
from sched_core.methods.exact.ticks import choose_ticks, done_without_work


def build(
    outline: Outline, horizon: float, over: Callable[[], bool] = lambda: False
) -> Formulation:
    """All schedules that end by `horizon`. Raises `InterruptedBuildError` once `over` says so."""
    cp = Formulation(outline, choose_ticks(outline.shop, horizon), over)
    add_deadlines(cp)
    for name, product in outline.shop.products.items():
        (add_pieces if name in outline.piecewise else add_lots)(cp, product)
        keep_block_order(cp, product)
        cp.require(cp.makespan >= cp.ticks.count(done_without_work(product, 0, product.demand)))
    add_machines(cp)
    if not outline.has_many_sizes:
        _decide_sizes_first(cp)
    return cp


def _decide_sizes_first(cp: Formulation) -> None:
    """Little can be deduced about the order of lots whose lengths are unknown."""
    sizes = [slot.size for slots in cp.slots.values() for slot in slots]
    if unknown := [size for size in sizes if not isinstance(size, int)]:
        cp.model.add_decision_strategy(unknown, CHOOSE_FIRST, SELECT_MAX_VALUE)
