"""A result in plain words: its bottleneck, and why it takes as long as it does."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from sched_core.analysis.machines import MachineTime, machine_times
from sched_core.analysis.path import critical_path
from sched_core.analysis.words import listed, number, percent
from sched_core.model.result import Result

_BUSY_ENOUGH = 0.6  # below this share of the time, no stage deserves the blame
_STANDS_OUT = 0.15  # how much busier than any stage a single machine must be to be named


@dataclass(frozen=True)
class Bottleneck:
    """`share` is the part of the makespan that work, setups, maintenance and downtime take."""

    stage: str | None  # None if nothing takes any time
    share: float
    sentence: str


def bottleneck(result: Result) -> Bottleneck:
    """The stage that has the least time to spare in this schedule."""
    if not result.makespan:
        return Bottleneck(None, 0.0, "There is no work that takes any time.")
    stages = defaultdict(list)
    for machine in machine_times(result):
        stages[machine.stage].append(machine)

    def share(machines: Sequence[MachineTime]) -> float:
        # Downtime counts only against a machine that the plan needs.
        used = (m.working + m.setup + m.maintenance + m.down * (m.working > 0) for m in machines)
        return fmean(used) / result.makespan

    group = max(stages.values(), key=share)
    name = stage = group[0].stage
    busiest = max(([machine] for machines in stages.values() for machine in machines), key=share)
    if share(busiest) > share(group) + _STANDS_OUT:
        group, stage = busiest, busiest[0].stage
        name = f"{busiest[0].machine} in {stage}"
    subject = "it is" if len(group) == 1 else f"its {len(group)} machines are"
    state = "busy or down" if any(machine.down for machine in group) else "busy"
    load = f"{subject} {state} {percent(share(group))} of the time"
    if setups := fmean(machine.setup for machine in group):
        load += f" (setups alone: {percent(setups / result.makespan)})"
    if share(group) < _BUSY_ENOUGH:
        sentence = f"No stage is a true bottleneck. {name} comes closest: {load}."
    else:
        sentence = f"{name} is the bottleneck: {load}."
    return Bottleneck(stage, share(group), sentence)


def summary(result: Result) -> tuple[str, ...]:
    """Three sentences: how good the plan is, what its critical path holds, and its bottleneck."""
    if not result.makespan:
        return (bottleneck(result).sentence,)
    return _quality(result), _path(result), bottleneck(result).sentence


def _quality(result: Result) -> str:
    unit = result.problem.time_unit
    takes = f"This plan takes {number(result.makespan)} {unit}"
    if result.status == "optimal":
        return f"{takes}, and no plan can be shorter."
    room = result.makespan - result.lower_bound
    saving = f"{number(room)} {unit} ({percent(room / result.makespan)})"
    return f"{takes}; a better one could save at most {saving}."


def _path(result: Result) -> str:
    totals = sorted(critical_path(result).totals.items(), key=lambda total: -total[1])
    unit = result.problem.time_unit
    parts = [f"{number(time)} {unit} of {kind}" for kind, time in totals if time > 0]
    return f"The chain of work that sets its length holds {listed(parts)}."
