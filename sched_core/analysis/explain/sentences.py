"""A result in plain words: its bottleneck, its orders, and why it takes as long as it does."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sched_core.analysis.explain.critical_path import CriticalPath, critical_path
from sched_core.analysis.explain.machine_time import MachineTime, machine_times, open_times
from sched_core.analysis.measure import tardiness_text
from sched_core.model.calendars import merged
from sched_core.model.objective import meets
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.words import (
    counted,
    duration,
    listed,
    moment,
    order_name,
    percent,
    work_time,
)

_BUSY_ENOUGH = 0.6  # below this share of the time, no stage deserves the blame
_STANDS_OUT = 0.15  # how much busier than any stage a single machine must be to be named
_MOST_NAMED = 4
_DELAYS = {
    "closed": "outside the shifts",
    "wait": "of waiting after a step",
    "release": "until {} is released",
    "stock": "until {} arrives",
    "tool": "until {} is available",
    "crew": "without {}",
}


@dataclass(frozen=True)
class Bottleneck:
    """`share` is the part of the makespan that work, setups, maintenance and downtime take.

    Time outside the shifts is left out of both.
    """

    stage: str | None  # None if nothing takes any time
    share: float
    sentence: str


def bottleneck(result: Result) -> Bottleneck:
    """The stage that has the least time to spare in this schedule."""
    stages, open_time = defaultdict(list), open_times(result)
    for machine in machine_times(result):
        if open_time[machine.machine]:
            stages[machine.stage].append(machine)
    if not stages:
        return Bottleneck(None, 0.0, "There is no work that takes any time.")

    def down(machine: MachineTime) -> float:
        return round(machine.down - (result.makespan - open_time[machine.machine]), 5)

    def capacity(machines: Sequence[MachineTime]) -> float:
        return sum(open_time[machine.machine] for machine in machines)

    def share(machines: Sequence[MachineTime]) -> float:
        # Downtime counts only against a machine that the plan needs.
        lost = sum(down(machine) for machine in machines if machine.working)
        return (sum(m.working + m.setup + m.maintenance for m in machines) + lost) / capacity(
            machines
        )

    group = max(stages.values(), key=share)
    name = stage = group[0].stage
    busiest = max(([machine] for machines in stages.values() for machine in machines), key=share)
    if share(busiest) > share(group) + _STANDS_OUT:
        group, stage = busiest, busiest[0].stage
        name = f"{busiest[0].machine} in {stage}"
    subject = "it is" if len(group) == 1 else f"its {len(group)} machines are"
    state = "busy or down" if any(down(machine) > 0 for machine in group) else "busy"
    has_shifts = any(open_time[machine.machine] < result.makespan for machine in group)
    load = (
        f"{subject} {state} {percent(share(group))} of the {'shift time' if has_shifts else 'time'}"
    )
    if setups := sum(machine.setup for machine in group):
        load += f" (setups alone: {percent(setups / capacity(group))})"
    if share(group) < _BUSY_ENOUGH:
        sentence = f"No stage is a true bottleneck. {name} comes closest: {load}."
    else:
        sentence = f"{name} is the bottleneck: {load}."
    return Bottleneck(stage, share(group), sentence)


def summary(result: Result) -> tuple[str, ...]:
    """How good the plan is, what its critical path holds, and its bottleneck.

    With due dates, sentences on the orders come first.
    """
    orders = tuple(_orders(result))
    if not result.makespan:
        return *orders, bottleneck(result).sentence
    path = critical_path(result)
    chain = f"The chain of work that sets its length holds {_path_shares(result.problem, path)}."
    chain += queues_sentence(result.problem, path)
    return *orders, _quality(result), chain, bottleneck(result).sentence


def _orders(result: Result) -> Iterator[str]:
    problem, deliveries = result.problem, result.orders
    dated = [index for index, delivery in enumerate(deliveries) if delivery.due is not None]
    late = sorted((i for i in dated if deliveries[i].late), key=lambda i: -deliveries[i].late)
    names = [order_name(problem, index) for index in range(len(deliveries))]
    lines = Counter(names)
    noun = "order line" if len(lines) < len(names) else "order"
    if dated and not late:
        every = f"All {counted(len(dated), noun)}" if dated[1:] else f"The {noun}"
        which = " with a due date" if len(dated) < len(deliveries) else ""
        yield f"{every}{which} {'are' if dated[1:] else 'is'} on time."
    if not late:
        return

    def name(index: int) -> str:
        is_shared = lines[names[index]] > 1
        return f"{names[index]} ({deliveries[index].product})" if is_shared else names[index]

    by = [f"{name(index)} by {duration(problem, deliveries[index].late)}" for index in late]
    verb = "are" if late[1:] else "is"
    named = listed(by, _MOST_NAMED)
    yield f"{len(late):,} of {counted(len(dated), noun)} {verb} late: {named}."
    if hopeless := [name(index) for index in late if deliveries[index].cannot_be_on_time]:
        yield f"No plan can deliver {listed(hopeless, _MOST_NAMED)} on time."
    if result.objective == "tardiness" and result.tardiness:
        total = f"The tardiness is {tardiness_text(problem, result.tardiness)}"
        if meets(result.tardiness, result.tardiness_bound):
            yield f"{total}, and no plan has less."
        elif result.tardiness_bound:
            yield f"{total}; no plan has less than {duration(problem, result.tardiness_bound)}."
        else:
            yield f"{total}; a plan without any is not ruled out."


def _quality(result: Result) -> str:
    problem = result.problem
    takes = f"This plan takes {duration(problem, result.makespan)}"
    if problem.shop.clock:
        takes = f"This plan ends on {moment(problem, result.makespan)}"
    if meets(result.makespan, result.lower_bound):
        return f"{takes}, and no plan can be shorter."
    if result.status == "optimal":
        return f"{takes}, and any shorter plan has more tardiness."
    room = result.makespan - result.lower_bound
    saving = f"{duration(problem, room)} ({percent(room / result.makespan)})"
    other = "shorter" if problem.shop.minimises_tardiness else "better"
    return f"{takes}; a {other} one could save at most {saving}."


def _path_shares(problem: Problem, path: CriticalPath) -> str:
    parts, totals = [], {(kind, ""): 0.0 for kind in path.totals}
    for link in path.links:
        key = link.kind, link.subject or ""
        totals[key] = totals.get(key, 0.0) + link.end - link.start
    for (kind, subject), time in sorted(totals.items(), key=lambda total: -total[1]):
        if kind in _DELAYS and time > 0:
            parts.append(f"{duration(problem, time)} {_DELAYS[kind].format(subject)}")
        elif time > 0:
            parts.append(f"{work_time(problem, time)} of {kind}")
    return listed(parts)


def queues_sentence(problem: Problem, path: CriticalPath) -> str:
    """A further sentence, on the tools and people that other work had. It may be empty."""
    spans = defaultdict(list)
    for queue in path.queues:
        spans[queue.subject].append((queue.start, queue.end))
    times = {name: sum(end - start for start, end in merged(own)) for name, own in spans.items()}
    longest = sorted(times, key=lambda name: -times[name])
    waits = [f"{duration(problem, times[name])} for {name}" for name in longest]
    if not waits:
        return ""
    return f" Within that time, work waits {listed(waits, _MOST_NAMED)}, in use elsewhere."
