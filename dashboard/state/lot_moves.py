"""The plan in which one lot has another turn or machine."""

from dashboard.state.chart_view import LotName
from dashboard.state.commands import RefusedError
from sched_core import Operation, Plan, Result, analysis
from sched_core.analysis.timeline import timeline_of

_SAME_TURN = (
    "Nothing has changed: a lot starts as soon as it can. "
    "Drop it beyond the middle of another lot, or on another machine."
)


def same_lot(shown: Result | None, row: int, result: Result) -> Operation | None:
    """The lot that has this row in the plan `shown`, as it lies in a later plan."""
    if shown is None or row >= len(shown.operations):
        return None
    found = LotName.of(shown.operations[row]).row_in(result)
    return None if found is None else result.operations[found]


def to(
    result: Result,
    lot: Operation,
    machine: str,
    beside: Operation | None = None,
    *,
    is_after: bool = False,
) -> Plan:
    before, after = (None, beside) if is_after else (beside, None)
    plan = analysis.move_lot(
        result.problem,
        result.plan,
        lot,
        machine,
        before=before,
        after=after,
        schedule=result.schedule,
    )
    if plan is result.plan:
        raise RefusedError(_SAME_TURN)
    return plan


def by_turns(result: Result, lot: Operation, by: int) -> Plan:
    """Past the lot before it (-1) or after it (1) on its machine."""
    lots = [other for other in result.operations if other.machine == lot.machine and other.first]
    whole = LotName.of(lot)._replace(first=None)  # maintenance may cut a lot into several rows
    for other in lots[lots.index(lot) :: by]:
        if LotName.of(other)._replace(first=None) != whole:
            return to(result, lot, lot.machine, other, is_after=by > 0)
    raise RefusedError(f"It is the {'last' if by > 0 else 'first'} lot on {lot.machine} already.")


def by_machines(result: Result, lot: Operation, by: int) -> Plan:
    """To the next machine above (-1) or below (1) in the chart that can do it."""
    machines = machines_for(result, lot)
    if 0 <= (place := machines.index(lot.machine) + by) < len(machines):
        return to(result, lot, machines[place])
    side = "below" if by > 0 else "above"
    raise RefusedError(f"No machine {side} {lot.machine} can do this step.")


def machines_for(result: Result, lot: Operation) -> list[str]:
    line = timeline_of(result)
    eligible = line.lots.find(lot)[1].machines
    return [machine.name for machine in line.machines if machine.name in eligible]
