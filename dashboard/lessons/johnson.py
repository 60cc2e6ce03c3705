"""Johnson's rule, worked out on a product's parts."""

from dataclasses import replace

import streamlit as st

from dashboard.lessons.common.examples import aims_at_due_dates, choose_problem, lot_steps, sample
from dashboard.lessons.common.plan_cards import Card, show_cards
from dashboard.lessons.common.plan_facts import timespan
from dashboard.lessons.common.tables import Row, show_table
from dashboard.widgets.text import note
from sched_core import Problem, evaluate, solve
from sched_core.methods.nsq.rules import halves, johnson
from sched_core.model.objective import without_noise
from sched_core.model.shop import Product
from sched_core.teaching.one_product import two_stage_shop

_MOST_LOT_STEPS = 2000
# The shop that the rule is exact for: two single machines and no setups. Part 4 is a tie.
EXAMPLE = two_stage_shop(
    "Five parts",
    [(0, first, 0, second) for first, second in ((7, 2), (3, 6), (6, 3), (5, 5), (2, 5))],
    demand=1,
    assembly_time=3,
)


def render() -> None:
    note(
        "Stage two should get work soon, and have little left when stage one is done. So Johnson's "
        "rule (1954) starts with the parts that are quicker in the first stage than in the second, "
        "the quickest first. The others follow, with the shortest second time last."
    )
    examples = {"Five parts": EXAMPLE, "The worked example": sample("worked-example")}
    problem = choose_problem("johnson", examples, _unsuited)
    products = {name: p for name, p in problem.shop.products.items() if len(p.parts) > 1}
    name = st.selectbox("Product", list(products)) if len(products) > 1 else next(iter(products))
    product = products[name]
    rows = working(problem, product)
    show_table(rows)
    if any(len(problem.shop.routes[part]) != 2 for part in product.parts):
        note("A route of other than two steps counts as its first half and its second.", "quiet")
    show_cards(cards(problem, product, tuple(str(row["Part"]) for row in rows)))


def _unsuited(problem: Problem) -> str | None:
    products = problem.shop.products.values()
    if reason := aims_at_due_dates(problem):
        return reason
    if any(place.has_components for product in products for place in product.places[:-1]):
        return "the rule knows no sub-assemblies"
    routes = (step.modes for product in products for _, step in product.steps)
    if any(others or mode.load > 1 or mode.wait for mode, *others in routes):
        return "the rule needs one time per piece, without alternatives, loads or waits"
    if all(len(product.parts) < 2 for product in products):
        return "no product has several parts to put in order"
    return "they are too large to follow" if lot_steps(problem) > _MOST_LOT_STEPS else None


def working(problem: Problem, product: Product) -> list[Row]:
    """The parts in the rule's order, each with the reason for its place."""
    times = {part: halves(problem.shop.routes[part]) for part in product.parts}
    rows: list[Row] = []
    for place, part in enumerate(johnson(times), 1):
        first, second = times[part]
        if first < second:
            why = f"{first:g} < {second:g}: goes early, by rising first time"
        else:
            why = f"{first:g} ≥ {second:g}: goes late, by falling second time"
        both = {"First stage": first, "Second stage": second}
        rows.append({"Place": f"{place}", "Part": part, **both, "Why": why})
    return rows


def cards(problem: Problem, product: Product, order: tuple[str, ...]) -> list[Card]:
    given = solve(problem, "Given/Fixed/Equal/Given", blocks=2)
    blocks = (
        replace(b, order=order) if b.product == product.name else b for b in given.plan.blocks
    )
    ruled = evaluate(problem, replace(given.plan, blocks=tuple(blocks)))
    saved = without_noise(given.makespan - ruled.makespan)
    if saved:
        outcome = f"The rule {'saves' if saved > 0 else 'loses'} {timespan(abs(saved), problem)}."
    else:
        outcome = "The rule makes no difference here."
    limits = (
        "It is the best order for two single machines. It knows nothing of setups, parallel "
        "machines or assembly, so here it is a rule of thumb."
    )
    if ruled.status == "optimal":
        limits = "It meets the lower bound, so no plan is shorter."
    if problem == EXAMPLE:
        limits += " For two single machines without setups, no order ever beats Johnson's."
    text = "The parts run in the table's order. Only that order changes below."
    return [
        Card("As listed in the data", given, text),
        Card("Johnson's order", ruled, f"{outcome} {limits}"),
    ]
