"""The rules of a schedule, checked piece by piece. Shares no code with the timing."""

from collections.abc import Mapping
from typing import Any

from sched_core.checker.matching import match
from sched_core.checker.orders import check_order_ends, check_stated_figures
from sched_core.checker.precedence import check_causes, check_drift
from sched_core.checker.resources import check_resources
from sched_core.checker.sequences import check_sequences
from sched_core.checker.times import Traces, check_times
from sched_core.checker.violations import Report, Violation
from sched_core.model.faults import InputError
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.schedule import Schedule

__all__ = ["Violation", "check"]


def check(problem: Problem, schedule: Schedule | Result | Mapping[str, Any]) -> list[Violation]:
    """The rules that a schedule, a result or a result's JSON breaks; empty if it is valid.

    Times are checked only once the rows name known things and hold every piece exactly once.
    """
    document: Mapping[str, Any] = {}
    if isinstance(schedule, Result):
        schedule = schedule.schedule
    elif not isinstance(schedule, Schedule):
        document = schedule
        try:
            schedule = Schedule.from_dict(schedule)
        except InputError as error:
            return [Violation("format", str(fault).rstrip(".")) for fault in error.faults]
    report = Report()
    matched = match(problem.shop, schedule, report)
    traces = Traces(matched)
    if not report.violations:
        check_sequences(matched, report)
        check_times(matched, schedule.makespan, traces, report)
    if not report.violations:
        check_causes(matched, report)
        check_resources(matched, report)
    if report.used_tolerance and not report.violations:
        check_drift(matched, report)
    if schedule.order_ends and not report.violations:
        check_order_ends(problem.shop, schedule.order_ends, traces, report)
    if document and not report.violations:
        check_stated_figures(problem.shop, document, schedule.order_ends, traces, report)
    return report.violations
