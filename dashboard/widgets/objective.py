"""A plan's worth in words: by its tardiness where that is minimised, else by its makespan."""

from dashboard.widgets.text import number, percent
from sched_core import Problem, Progress, Result
from sched_core.model import words


def timespan(problem: Problem, time: float) -> str:
    if problem.shop.clock:
        return words.duration(problem, time)
    return f"{number(time)} {problem.time_unit}"


def score(result: Result) -> str:
    """`makespan 44 min`, or `tardiness 2 h, all done Fri 8 Jan 14:30`."""
    problem = result.problem
    if problem.shop.clock:
        end = f"all done {words.moment(problem, result.makespan)}"
    else:
        end = f"makespan {timespan(problem, result.makespan)}"
    if problem.shop.minimises_tardiness:
        return f"tardiness {timespan(problem, result.tardiness)}, {end}"
    return end


def change(previous: Result | None, result: Result) -> str:
    """How a result differs from the one before: ` · +2 from 44`. Empty if there was none."""
    if previous is None:
        return ""
    problem, before = result.problem, previous.problem
    by_tardiness = problem.shop.minimises_tardiness
    if not (by_tardiness or problem.shop.clock or before.shop.clock):
        difference = round(result.makespan - previous.makespan, 3)
        text = f"{number(difference, signed=True)} from {number(previous.makespan)}"
        return f" · {text if difference else 'no change'}"
    if problem.shop.clock and before.shop.clock:
        new, old = problem.shop.clock, before.shop.clock
        tardiness = previous.tardiness * old.unit_seconds / new.unit_seconds
        makespan = new.time_of(old.date_of(previous.makespan))
        noise = 1 / new.unit_seconds  # dates are to the second
    elif problem.time_unit == before.time_unit:
        tardiness, makespan, noise = previous.tardiness, previous.makespan, 0.0005
    else:
        return ""
    if by_tardiness and abs(added := result.tardiness - tardiness) > noise:
        return f" · {timespan(problem, abs(added))} {'more' if added > 0 else 'less'} tardiness"
    if abs(added := result.makespan - makespan) > noise:
        return f" · ends {timespan(problem, abs(added))} {'later' if added > 0 else 'sooner'}"
    return " · no change"


def best_so_far(problem: Problem, progress: Progress) -> str:
    if progress.tardiness is not None:
        text = f"least tardiness so far {timespan(problem, progress.tardiness)}"
        if progress.tardiness > (progress.tardiness_bound or 0) > 0:
            return f"{text}, bound {timespan(problem, progress.tardiness_bound or 0)}"
        return text
    end = progress.makespan
    text = f"best so far {words.moment(problem, end) if problem.shop.clock else number(end)}"
    if progress.lower_bound:
        text += f", gap {percent(max(end / progress.lower_bound - 1, 0))}"
    return text
