"""Builds the model of a shop."""

from collections.abc import Callable

from ortools.sat.python.cp_model import CHOOSE_FIRST, SELECT_MAX_VALUE

from sched_core.methods.exact.canvas import Canvas
from sched_core.methods.exact.flow import add_product
from sched_core.methods.exact.machines import add_machines
from sched_core.methods.exact.outline import Outline
from sched_core.methods.exact.ticks import choose_ticks


def build(outline: Outline, makespan: float, over: Callable[[], bool] = lambda: False) -> Canvas:
    """All schedules up to `makespan`. Raises `InterruptedBuildError` once `over` says so."""
    canvas = Canvas(outline, choose_ticks(outline.shop, makespan), over)
    for product in outline.shop.products.values():
        add_product(canvas, product)
    add_machines(canvas)
    for task in canvas.tasks:
        part, number = task.step.part, task.step.number
        if part is None or number == len(outline.shop.routes[part]):
            canvas.require(canvas.makespan >= task.end, task.slot.present)
    canvas.model.minimize(canvas.makespan)
    if not outline.has_many_sizes:
        _decide_sizes_first(canvas)
    return canvas


def _decide_sizes_first(canvas: Canvas) -> None:
    """Little can be deduced about the order of lots whose lengths are unknown."""
    sizes = [slot.size for slots in canvas.slots.values() for slot in slots]
    if unknown := [size for size in sizes if not isinstance(size, int)]:
        canvas.model.add_decision_strategy(unknown, CHOOSE_FIRST, SELECT_MAX_VALUE)
