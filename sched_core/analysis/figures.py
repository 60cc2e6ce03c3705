"""The few numbers by which one result is told from another."""

from dataclasses import dataclass

from sched_core.analysis.explain.machines import machine_times, open_times
from sched_core.analysis.objective import late_orders
from sched_core.analysis.timeline import SETUP, timeline_of
from sched_core.model.result import Result


@dataclass(frozen=True)
class KeyFigures:
    """`gap` and `working_share` are shares: 0.1 is 10%."""

    makespan: float
    lower_bound: float
    gap: float
    blocks: int
    setups: int
    setup_time: float  # on all machines together
    working_share: float  # of all machines' time within their shifts, spent on pieces and units
    tardiness: float = 0.0
    late_orders: int = 0


def key_figures(result: Result) -> KeyFigures:
    machines = machine_times(result)
    capacity = sum(open_times(result).values())
    return KeyFigures(
        makespan=result.makespan,
        lower_bound=result.lower_bound,
        gap=result.gap,
        blocks=len(result.plan.blocks),
        setups=int((timeline_of(result).kind == SETUP).sum()),
        setup_time=sum(machine.setup for machine in machines),
        working_share=sum(machine.working for machine in machines) / capacity if capacity else 0.0,
        tardiness=result.tardiness,
        late_orders=late_orders(result),
    )
