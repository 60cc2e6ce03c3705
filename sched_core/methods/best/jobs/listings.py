"""What the searches of whole jobs share: their best listing, and listings from mere orders."""

import numpy as np

from sched_core.compiled import kernel
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.jobs.graph import ENTRY, NEVER, Graph, setup_between, signed
from sched_core.methods.best.jobs.projection import Projection
from sched_core.records import Array


class JobChain(Chain):
    listing: Array  # of ENTRY: its best solution, which it may overwrite
    shortest: int = NEVER  # that one's makespan in ticks


@kernel
def _place(graph: Graph, order: Array, free: Array, listing: Array) -> int:
    operations, last_choices = graph.operations, graph.first_on
    makespan = 0
    for place, index in enumerate(order):
        operation, entry = operations[index], listing[place]
        ready, feeder = signed(operation.release), operation.job_before
        while feeder:
            ready = max(ready, operations[feeder].end + operations[feeder].lag)
            feeder = operations[feeder].sibling
        soonest = NEVER
        for choice in range(signed(operation.first_choice), signed(operation.stop_choice)):
            chosen = graph.choices[choice]
            setup = setup_between(graph, last_choices[chosen.machine], choice)
            late = setup * chosen.on_arrival
            start = max(ready, free[chosen.machine] + setup - late)
            if start + late + chosen.time + chosen.lag < soonest:
                soonest = start + late + chosen.time + chosen.lag
                entry.choice, entry.start = choice, start
        chosen, left = graph.choices[entry.choice], operations[operation.job_before]
        if graph.choices[left.choice].blocks:
            free[graph.choices[left.choice].machine] = entry.start
        operation.choice, operation.lag = entry.choice, chosen.lag
        free[chosen.machine] = operation.end = soonest - chosen.lag
        last_choices[chosen.machine], makespan = entry.choice, max(makespan, soonest)
    return makespan


def place_in_order(projection: Projection, order: Array) -> tuple[Array, int]:
    """Gives one operation after another the machine that ends it first. Returns the makespan too.

    Zeros in the order are skipped. Where lots block, it must go job by job.
    """
    order = order[order > 0].astype(np.uint32)
    listing, free = np.zeros(len(order), ENTRY), np.zeros(len(projection.machines), np.int64)
    return listing, _place(projection.new_graph(), order, free, listing)


def first_listing(projection: Projection) -> Array:
    """Job by job where lots block; else the operations with the most work ahead of them first."""
    if projection.has_blocking:
        return place_in_order(projection, np.concatenate(projection.routes))[0]
    return place_in_order(projection, np.argsort(-remaining_times(projection)[0], kind="stable"))[0]


def remaining_times(projection: Projection) -> tuple[Array, Array]:
    """The least time that a job needs from each operation's start, and from its next one's."""
    choices, operations = projection.choices, projection.operations
    times = np.minimum.reduceat(choices["time"] + choices["lag"], operations["first_choice"])
    remaining = times.tolist()
    for index, following in reversed(list(enumerate(operations["job_after"].tolist()))):
        remaining[index] += remaining[following]
    return np.array(remaining), np.array(remaining) - times


class OrderChain(JobChain):
    """A search in a simpler picture of the jobs, whose orders the projection has to time."""

    def __init__(self, projection: Projection) -> None:
        self._projection = projection

    def try_order(self, order: Array) -> None:
        listing, makespan = place_in_order(self._projection, order)
        if makespan < self.shortest:
            self.listing, self.shortest = listing, makespan
