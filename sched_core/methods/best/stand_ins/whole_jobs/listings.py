"""What the searches of whole jobs share: their best listing, and listings from mere orders."""

import numpy as np

from sched_core.jit.compiled import kernel
from sched_core.jit.records import Int32, Ints, Record, Records, UInt32, zero_records
from sched_core.methods.best.chains import Chain
from sched_core.methods.best.stand_ins.whole_jobs.graph import (
    NEVER,
    Graph,
    ListedChoice,
    Listing,
    setup_between,
    signed,
)
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection


class BusyMachine(Record):
    choice: UInt32  # what it did last
    free: Int32  # when it falls free


class JobChain(Chain):
    listing: Records[ListedChoice]  # its best solution, which it may overwrite
    shortest: int = NEVER  # that one's makespan in ticks

    @property
    def cost(self) -> int:
        return self.shortest


def between(ends: tuple[float, float], cooled: float) -> float:
    """A setting that falls by an even factor over a round."""
    return float(ends[0] * (ends[1] / ends[0]) ** cooled)


@kernel
def place(graph: Graph, order: Ints, machines: Records[BusyMachine], listing: Listing) -> int:
    """Gives one operation after another the machine that ends it first. Returns the latest end.

    Zeros in the order are skipped. Where lots block, it must go job by job.
    """
    operations, count = graph.operations, 0
    makespan = 0
    for index in order:
        if not index:
            continue
        operation, entry = operations[index], listing[count]
        count += 1
        ready, feeder = signed(operation.release), operation.job_before
        while feeder:
            ready = max(ready, operations[feeder].end + operations[feeder].lag)
            feeder = operations[feeder].sibling
        soonest = NEVER
        for choice in range(signed(operation.first_choice), signed(operation.stop_choice)):
            chosen = graph.choices[choice]
            setup = setup_between(graph, machines[chosen.machine].choice, choice)
            late = setup * chosen.on_arrival
            start = max(ready, machines[chosen.machine].free + setup - late)
            if start + late + chosen.time + chosen.lag < soonest:
                soonest = start + late + chosen.time + chosen.lag
                entry.choice, entry.start = choice, start
        chosen, left = graph.choices[entry.choice], operations[operation.job_before]
        if graph.choices[left.choice].blocks:
            machines[graph.choices[left.choice].machine].free = entry.start
        operation.choice, operation.lag = entry.choice, chosen.lag
        machines[chosen.machine].free = operation.end = soonest - chosen.lag
        machines[chosen.machine].choice, makespan = entry.choice, max(makespan, soonest)
    return makespan


def place_in_order(projection: Projection, order: Ints) -> tuple[Listing, int]:
    """The listing that `place` makes of an order of all operations, and its makespan."""
    listing = zero_records(ListedChoice, len(projection.kept))
    machines = zero_records(BusyMachine, len(projection.machines))
    return listing, place(projection.new_graph(), order.astype(np.uint32), machines, listing)


def first_listing(projection: Projection) -> Listing:
    """Job by job where lots block; else the operations with the most work ahead of them first."""
    if projection.has_blocking:
        return place_in_order(projection, np.concatenate(projection.routes))[0]
    return place_in_order(projection, np.argsort(-remaining_times(projection)[0], kind="stable"))[0]


def remaining_times(projection: Projection) -> tuple[Ints, Ints]:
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

    def try_order(self, order: Ints) -> None:
        listing, makespan = place_in_order(self._projection, order)
        if makespan < self.shortest:
            self.listing, self.shortest = listing, makespan
