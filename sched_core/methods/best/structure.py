"""Recognises the problems in which each product is one job that moves whole."""

from typing import NamedTuple

from sched_core.model.shop import Step
from sched_core.timing.arrays import Timing

_TICKS_PER_LOT = 10_000


class Job(NamedTuple):
    steps: tuple[Step, ...]
    pieces: int


def whole_lot_jobs(timing: Timing) -> list[Job] | None:
    """Each product as a job, if all are one lot whose steps take a fixed time and never overlap."""
    if timing.arrays.products["piecewise"].any():
        return None
    jobs = []
    for product in timing.products:
        (part, quantity), *other_parts = product.parts.items()
        job = Job(timing.shop.routes[part], quantity * product.demand)
        overlaps = job.pieces > 1 and not all(step.stage.moves_whole for step in job.steps[:-1])
        if other_parts or product.assembly or product.max_blocks > 1 or overlaps:
            return None
        jobs.append(job)
    return jobs


def ticks_per_unit(typical_time: float) -> float:
    """The scale at which a search works in integers, which are much quicker than floats."""
    scale = _TICKS_PER_LOT / (typical_time or 1)
    return round(scale) if scale > 1 else scale
