"""One more person or one more copy of a tool, wherever a plan leaves none to spare."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from sched_core.checker.resources import Use, resource_uses
from sched_core.checker.violations import TOLERANCE
from sched_core.model.calendars import Calendar, Window, closed_between
from sched_core.model.problem import Problem, varied
from sched_core.model.resources import peak_uses
from sched_core.model.result import Result
from sched_core.model.shop import SLACK, Resource
from sched_core.model.tables import ResourceRow


class FullUse(NamedTuple):
    """For so much `time` of a shift, or of the whole plan, the resource has none to spare."""

    resource: Resource
    shift: str | None
    time: float

    @property
    def remedy(self) -> str:
        if self.resource.is_tool:
            return f"One more copy of {self.resource.name}"
        return f"One more {self.resource.name}" + (f" in shift {self.shift}" if self.shift else "")


def full_uses(result: Result) -> list[FullUse]:
    """The longest first. What all machines together could not exhaust is never short."""
    shop, found = result.problem.shop, list[FullUse]()
    if not shop.resources:
        return found
    largest: dict[str, float] = defaultdict(float)
    for need in (need for step in shop.workload for mode in step.modes for need in mode.needs):
        largest[need.resource] = max(largest[need.resource], need.in_setup, need.in_run)
    uses, peaks = _uses(result), peak_uses(shop)
    for name in (name for name in shop.resources if largest[name]):
        resource = shop.resources[name]
        full = list(_fully_used(resource, uses[name], largest[name], peaks[name], result.makespan))
        for shift, calendar in _shifts_of(result.problem, resource):
            time = sum(calendar.worked_by(end) - calendar.worked_by(start) for start, end in full)
            if time > TOLERANCE:
                found.append(FullUse(resource, shift, time))
    return sorted(found, key=lambda use: -use.time)


def with_one_more(problem: Problem, use: FullUse) -> Problem:
    rows, name = list(problem.resources), use.resource.name
    for at, row in enumerate(rows):
        if (row.resource, row.shift) == (name, use.shift):
            rows[at] = row._replace(size=(1 if row.size is None else row.size) + 1)
            break
    else:
        rows.append(ResourceRow(name, "crew", 1, shift=use.shift))
    return varied(problem, resources=tuple(rows))


def _uses(result: Result) -> dict[str, list[Use]]:
    uses = defaultdict(list)
    for use in resource_uses(result.problem.shop, result.schedule):
        uses[use.resource].append(use)
    return uses


def _fully_used(
    resource: Resource, uses: list[Use], need: float, peak: float, until: float
) -> Iterator[Window]:
    """When there is no room for a further `need`, and there are fewer than the `peak`."""
    taken: dict[float, float] = defaultdict(float)
    there: dict[float, float] = defaultdict(float, {0.0: resource.count})
    for use in uses:
        taken[use.start] += use.amount
        taken[use.end] -= use.amount
    below = 0.0
    for size, calendar in resource.levels:
        for start, end in calendar.windows(until):
            there[start] -= size - below
            there[end] += size - below
        below = size
    in_use = count = 0.0
    for start, end in pairwise([*sorted(at for at in {*taken, *there} if at < until), until]):
        in_use, count = in_use + taken[start], count + there[start]
        if count + SLACK < min(in_use + need, peak):
            yield start, end


def _shifts_of(problem: Problem, resource: Resource) -> Iterator[tuple[str | None, Calendar]]:
    """Its own shifts, and those of the machines in which it has nobody, with their hours."""
    clock, present = problem.shop.clock, resource.levels[0].calendar
    own = dict.fromkeys(row.shift for row in problem.resources if row.resource == resource.name)
    if None in own:
        yield None, Calendar(present.downtime)
    if clock is None or resource.is_tool:
        return
    modes = (mode for step in problem.shop.workload for mode in step.modes)
    served = [mode for mode in modes if any(n.resource == resource.name for n in mode.needs)]
    places = {name for mode in served for name in (mode.stage.name, *mode.machines)}
    for shift in dict.fromkeys(row.shift for row in problem.shifts if row.shift):
        rows = [row for row in problem.shifts if row.shift == shift]
        hours = Calendar(present.downtime, closed_between(rows, clock), clock.week)
        is_worked = any(not row.machines or places.intersection(row.machines) for row in rows)
        if shift in own or (is_worked and hours.joined(present).share_up < SLACK):
            yield shift, hours
