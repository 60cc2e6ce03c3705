"""A line without buffers, where a finished job holds its machine."""

from dataclasses import replace
from functools import cache
from itertools import permutations

from dashboard.lessons.common.examples import sample
from dashboard.lessons.common.plan_cards import Card, open_button, show_cards
from dashboard.lessons.common.plan_facts import product_order
from dashboard.lessons.common.tables import show_times
from dashboard.widgets.text import note, number
from sched_core import Block, Plan, Problem, Result, evaluate
from sched_core.analysis import machine_times
from sched_core.model.tables import MachineRow, ProductRow, RouteRow, StageRow

_STAGES = ("Cutting", "Welding", "Painting")
_TIMES = {"Job 1": (2, 9, 9), "Job 2": (3, 2, 6), "Job 3": (6, 8, 4), "Job 4": (2, 9, 3)}


def render() -> None:
    note(
        f"A line cuts, welds and paints {len(_TIMES)} large jobs. With room between the machines, "
        "a job can be put down to wait. Without it, a finished job stays where it is and blocks "
        "its machine until the next one takes it."
    )
    show_cards(cards())
    show_times(cards()[0].result.problem)
    open_button("sample", sample("blocking"), "Open a shop with blocking and changeovers")
    note(
        "RKGA and HGA, from the paper on hybrid flow shops with sequence-dependent setups and "
        "blocking, search for such orders in larger shops.",
        "quiet",
    )


@cache
def cards() -> list[Card]:
    roomy = Problem(
        name="A line with buffers",
        machines=tuple(MachineRow(stage, stage) for stage in _STAGES),
        routes=tuple(
            RouteRow(job, stage, time)
            for job, times in _TIMES.items()
            for stage, time in zip(_STAGES, times, strict=True)
        ),
        products=tuple(ProductRow(job, 1) for job in _TIMES),
    )
    no_buffers = tuple(StageRow(stage, buffer="none") for stage in _STAGES[:-1])
    tight = replace(roomy, name="A line without buffers", stages=no_buffers)
    buffered, reordered = _best_order(roomy), _best_order(tight)
    blocked = evaluate(tight, buffered.plan)
    return [
        Card(
            f"With buffers, order {product_order(buffered)}",
            buffered,
            "The best of all orders. Cutting runs ahead, and its jobs queue for the next machine.",
        ),
        Card(
            f"No buffers, order {product_order(blocked)}",
            blocked,
            f"The same order takes {number(blocked.makespan - buffered.makespan)} min longer. "
            f"Machines are blocked for {_blocked(blocked)} min, so the jobs behind start late.",
        ),
        Card(
            f"No buffers, order {product_order(reordered)}",
            reordered,
            f"Another order wins back {number(blocked.makespan - reordered.makespan)} min, with "
            f"{_blocked(reordered)} min of blocking. As a rule of thumb, jobs that run side by "
            "side without buffers should take about equally long.",
        ),
    ]


def _best_order(problem: Problem) -> Result:
    plans = map(Plan, permutations(Block(job, 1) for job in _TIMES))
    return min((evaluate(problem, plan) for plan in plans), key=lambda result: result.makespan)


def _blocked(result: Result) -> str:
    return number(sum(machine.blocked for machine in machine_times(result)))
