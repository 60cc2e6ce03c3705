"""The rules of a schedule, checked piece by piece. Shares no code with the timing."""

from collections.abc import Mapping
from typing import Any

from sched_core.checker.chains import check_causes, check_drift
from sched_core.checker.layout import lay_out
from sched_core.checker.sequences import check_sequences
from sched_core.checker.times import check_times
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
    if isinstance(schedule, Result):
        schedule = schedule.schedule
    elif not isinstance(schedule, Schedule):
        try:
            schedule = Schedule.from_dict(schedule)
        except InputError as error:
            return [Violation("format", str(fault).rstrip(".")) for fault in error.faults]
    report = Report()
    layout = lay_out(problem.shop, schedule, report)
    if not report.violations:
        check_sequences(layout, report)
        check_times(layout, schedule.makespan, report)
    if not report.violations:
        check_causes(layout, report)
    if report.used_tolerance and not report.violations:
        check_drift(layout, report)
    return report.violations
