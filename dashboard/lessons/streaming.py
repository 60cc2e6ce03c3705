"""The lot-streaming paper's example: the same four plans, with one machine in the second stage."""

from functools import cache

from dashboard.lessons.examples import first_start, last_end, papers_plans, plan_title, sample
from dashboard.lessons.layout import Card, open_button, show_cards, show_times
from dashboard.widgets.text import note, number
from sched_core import Result
from sched_core.analysis import machine_times
from sched_core.analysis.machines import MachineTime

_SECOND = "Stage 2"


def render() -> None:
    problem = sample("streaming-example")
    note(
        "Lot streaming lets pieces move on while the rest of their lot is still being made, so "
        "that the stages overlap. These are the parts and plans of the first lesson, with one "
        f"machine in Stage 2 instead of two. Its {number(_second(cards()[0].result).working)} min "
        "of work make it the bottleneck: what counts now is that it never rests."
    )
    show_cards(cards())
    show_times(problem)
    open_button("sample", sample("lot-streaming"), "Open a job shop with three products")
    note(
        "The plans are Figures 2 to 5 of the paper on job shops with lot streaming and assembly in "
        "the Journal of Optimization in Industrial Engineering 12(1), 2019. Our copy lacks its "
        "table of times; these times give all four of its makespans.",
        "quiet",
    )


@cache
def cards() -> list[Card]:
    singles, pairs, uneven, ordered = plans = papers_plans(sample("streaming-example"))
    texts = [
        f"A block for each unit. The bottleneck is set up for every piece, which takes "
        f"{number(_second(singles).setup)} min, and is busy until "
        f"{number(last_end(singles, _SECOND))}.",
        f"Fewer blocks save {number(singles.makespan - pairs.makespan)} min. Stage 2's setups fall "
        f"to {number(_second(pairs).setup)} min. But it gets the slow Part 1 first and stands "
        f"idle for {_idle(pairs)} min, waiting for pieces.",
        f"Uneven sizes bring nothing here. Less is left to assemble at the end, but the larger "
        f"lot of Part 1 keeps Stage 2 idle for {_idle(uneven)} min.",
        f"A better order saves {number(uneven.makespan - ordered.makespan)} min. Stage 2 gets its "
        f"first piece at {number(first_start(ordered, _SECOND))} instead of "
        f"{number(first_start(uneven, _SECOND))}, which cuts its idle time to {_idle(ordered)}. "
        f"It is done at {number(last_end(ordered, _SECOND))}, with one unit left to assemble.",
    ]
    return [Card(plan_title(plan), plan, text) for plan, text in zip(plans, texts, strict=True)]


def _second(result: Result) -> MachineTime:
    return next(machine for machine in machine_times(result) if machine.stage == _SECOND)


def _idle(result: Result) -> str:
    """Stage 2's idle time before its last piece is done."""
    return number(_second(result).waiting - (result.makespan - last_end(result, _SECOND)))
