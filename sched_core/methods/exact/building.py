"""Builds the model of a shop."""

from collections.abc import Callable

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
    return canvas
