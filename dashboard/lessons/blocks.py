"""The worked example of Fattahi et al. (2013): four plans from the paper, and a better one."""

from functools import cache
from itertools import pairwise

from dashboard.lessons.common.examples import papers_plans, sample
from dashboard.lessons.common.plan_cards import Card, show_cards
from dashboard.lessons.common.plan_facts import first_start, last_end, plan_title
from dashboard.lessons.common.tables import show_times
from dashboard.widgets.text import note, number
from sched_core import Result, evaluate
from sched_core.analysis import machine_times
from sched_core.teaching.one_product import ASSEMBLY, FIRST, plan_of, the_product


def render() -> None:
    problem = sample("worked-example")
    product = the_product(problem)
    note(
        f"The demand is {product.demand} units, each assembled from {len(product.parts)} parts "
        "that pass through two stages. A machine needs a setup (yellow) whenever it changes to "
        "another part. A block makes the parts for some of the units. Small blocks feed assembly "
        "early but repeat the setups; large ones save setups but keep assembly waiting. The aim is "
        "a short makespan: the time when the last unit is done. Each plan below changes one thing."
    )
    show_cards(cards())
    show_times(problem)
    note(
        "The data and the first four plans are those of Fattahi et al. (2013), on the hybrid flow "
        "shop with setups and assembly, Figures 3 to 6.",
        "quiet",
    )


@cache
def cards() -> list[Card]:
    problem = sample("worked-example")
    own_orders = plan_of(problem, (3, 1), (2, 3, 1), (1, 3, 2))
    plans = [*papers_plans(problem), evaluate(problem, own_orders)]
    singles, pairs, uneven, ordered, free = plans
    saved = [number(before.makespan - after.makespan) for before, after in pairwise(plans)]
    texts = [
        f"A block for each unit. Assembly starts early, at {_assembly_start(singles)}, but Stage 1 "
        f"is set up for every piece: {_setups(singles)} min in all. It is busy until "
        f"{number(last_end(singles, FIRST))}.",
        f"Fewer blocks save {saved[0]} min. Stage 1's setups fall to {_setups(pairs)} min and it "
        f"is done at {number(last_end(pairs, FIRST))}. But two units are still to be assembled, "
        f"and the shop needs {number(pairs.makespan - last_end(pairs, FIRST))} min more.",
        f"Uneven sizes save {saved[1]} min. The last block has only one unit to finish. The limit "
        f"is now the large first block, which keeps assembly idle until {_assembly_start(uneven)}.",
        f"A better order saves {saved[2]} min. Parts that are quick in Stage 1 go first, so Stage "
        f"2 works while Part 1 is made, and assembly starts at {_assembly_start(ordered)}. This "
        "is the paper's best plan.",
        f"An order for each block, which the paper does not allow, saves {saved[3]} min more. "
        "Block 2 begins with the part that block 1 ended on, so a setup falls away. The lower "
        f"bound is {number(free.lower_bound)}: no plan beats that.",
    ]
    return [Card(plan_title(plan), plan, text) for plan, text in zip(plans, texts, strict=True)]


def _setups(result: Result) -> str:
    return number(sum(m.setup for m in machine_times(result) if m.stage == FIRST))


def _assembly_start(result: Result) -> str:
    return number(first_start(result, ASSEMBLY))
