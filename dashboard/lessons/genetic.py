"""The genetic algorithm on block sizes, generation by generation."""

from collections import Counter
from functools import lru_cache

import plotly.graph_objects as go
import streamlit as st

from dashboard.lessons.common import size_search
from dashboard.lessons.common.controls import stepper
from dashboard.lessons.common.examples import SIZING_BLOCKS, SIZING_SHOP
from dashboard.lessons.common.plan_cards import open_button
from dashboard.lessons.common.plan_facts import timespan
from dashboard.lessons.common.size_search import SizeRow
from dashboard.lessons.common.tables import Row, show_table, show_times
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import note
from sched_core import Result
from sched_core.charts import palette, style
from sched_core.methods.nsq.watching import Birth, Generation

SELECTIONS = {"roulette": "Roulette wheel", "tournament": "Tournament"}


def render() -> None:
    note(
        f"The genetic algorithm (GA) cuts the same {size_search.DEMAND} units into {SIZING_BLOCKS} "
        "blocks, but keeps 20 splits at once. It picks parents among them, the shorter plans more "
        "often. A child takes a stretch of sizes from one parent and the rest from the other, and "
        "now and then mutates. The best 14 splits and the best 6 children make the next generation."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Parents are picked by"
        st.caption(label, width="content")
        selection = st.radio(
            label,
            list(SELECTIONS),
            format_func=SELECTIONS.__getitem__,
            horizontal=True,
            label_visibility="collapsed",
        )
        seed = size_search.seed_button("genetic-seed")
    result, generations = run(selection, seed)
    step = stepper("genetic-generation", "Generation", 0, len(generations) - 1)
    left, right = st.columns([1.15, 1], gap="medium")
    with left:
        show_chart(_course_chart(generations, step), "lesson")
        if step:
            _show_birth(generations[step - 1], generations[step])
        else:
            note(f"Generation 0 is drawn at random. {picking(selection, generations[0])}", "info")
            note("Press Forward to see its children.")
    with right:
        rows = population(generations, step)
        show_table(rows, [at for at, row in enumerate(rows) if "Child" in str(row["Origin"])])
    if step == len(generations) - 1:
        [(_, copies)] = Counter(generations[-1].population).most_common(1)
        note(
            f"No shorter plan has come for 15 generations, so the GA stops here. By now {copies} "
            "of the splits are the same. Parents that are alike have nothing to exchange, and only "
            "mutation brings anything new.",
            "info",
        )
    size_search.show_verdict(result, sum(len(own.population) for own in generations))
    open_button("plan", result)
    show_times(SIZING_SHOP)
    note(
        "This is the GA of Fattahi et al. (2013), with the parts in Johnson's order. The paper "
        "does not say how to repair a child whose sizes miss the demand: Blockshop scales them.",
        "quiet",
    )


@lru_cache(maxsize=8)
def run(selection: str, seed: int) -> tuple[Result, list[Generation]]:
    result, steps = size_search.watched_run("GA", seed, {"selection": selection})
    return result, [step for step in steps if isinstance(step, Generation)]


def picking(selection: str, generation: Generation) -> str:
    if selection == "tournament":
        return (
            "In a tournament the splits are paired off, and the shorter plan of each pair becomes "
            "a parent. So the best wins and the worst loses, however small the gap."
        )
    best, worst = min(generation.costs), max(generation.costs)
    return (
        "On the wheel, each split's share is in proportion to 1 / its makespan. So the best is "
        f"only {worst:,.0f} / {best:,.0f} = {worst / best:.2f} times as likely to be picked as the "
        "worst: it is survival that does most of the selecting."
    )


def population(generations: list[Generation], step: int) -> list[Row]:
    """A generation's splits, the shortest first, with how often each is picked for the next."""
    own = generations[step]
    children = sorted((b.cost, n) for n, b in enumerate(own.births, 1) if b.lives_on)
    origins = ["Survivor" if step else "Drawn"] * (len(own.costs) - len(children))
    origins += [f"Child {number}" for _, number in children]
    following = generations[step + 1 : step + 2]
    picked = Counter(birth.parents[0] for later in following for birth in later.births)
    return [
        {
            f"Generation {step}": " + ".join(map(str, own.population[at])),
            "Makespan": own.costs[at],
            "Origin": origins[at],
            "Picked as parent": picked[at],
        }
        for at in sorted(range(len(origins)), key=own.costs.__getitem__)
    ]


def birth_rows(before: Generation, birth: Birth) -> list[SizeRow]:
    one, other = (before.population[parent] for parent in birth.parents)
    costs = [timespan(before.costs[parent], SIZING_SHOP) for parent in birth.parents]
    taken = birth.exchanged
    crossed = f"adds up to {sum(birth.crossed)}" if taken else "not crossed: a copy of parent 1"
    rows = [
        SizeRow("Parent 1", one, costs[0]),
        SizeRow("Parent 2", other, costs[1], taken),
        SizeRow("Crossover", birth.crossed, crossed, taken),
    ]
    for label, old, new, did, idle in (
        ("Repair", birth.crossed, birth.repaired, f"scaled to {sum(one)}", "none needed"),
        ("Mutation", birth.repaired, birth.genes, _mutation(birth), "none this time"),
    ):
        changed = [at for at, size in enumerate(new) if size != old[at]]
        rows.append(SizeRow(label, new, did if changed else idle, changed))
    return rows


def _mutation(birth: Birth) -> str:
    is_moved = sorted(birth.genes) == sorted(birth.repaired)
    return "sizes change places" if is_moved else "two blocks are cut anew"


def _show_birth(before: Generation, generation: Generation) -> None:
    births = dict(enumerate(generation.births, 1))

    def label(child: int) -> str:
        birth = births[child]
        fate = "lives on" if birth.lives_on else "is dropped"
        mutated = "mutates, " if birth.genes != birth.repaired else ""
        return f"Child {child} {mutated}takes {timespan(birth.cost, SIZING_SHOP)} and {fate}"

    labels = {label(n): births[n] for n in sorted(births, key=lambda n: births[n].cost)}
    # The very best child is often just a copy of a parent, which shows nothing.
    new = (at for at, birth in enumerate(labels.values()) if birth.genes not in before.population)
    chosen = st.selectbox("How a child of this generation came about", list(labels), next(new, 0))
    size_search.show_sizes(birth_rows(before, labels[chosen]))


def _course_chart(generations: list[Generation], step: int) -> go.Figure:
    """Every generation's makespans, with those of the one that is shown in colour."""

    def dots(name: str, some: list[Generation], colour: str) -> style.Spec:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [own.number for own in some for _ in own.costs],
            "y": [cost for own in some for cost in own.costs],
            "marker": {"color": colour, "size": 7},
            "hovertemplate": "Generation %{x}: %{y:,}<extra></extra>",
        }

    best = {
        "type": "scatter",
        "mode": "lines",
        "name": "Best so far",
        "y": [min(own.costs) for own in generations],
        "line": {"color": palette.BOUND},
    }
    others = [own for own in generations if own.number != step]
    return style.figure(
        [
            dots("Other generations", others, palette.translucent(palette.MUTED, 0.35)),
            best,
            dots("This one", [generations[step]], palette.translucent(palette.MAKESPAN, 0.8)),
        ],
        250,
        xaxis=style.value_axis("Generation"),
        yaxis=style.value_axis(f"Makespan ({SIZING_SHOP.time_unit})"),
    )
