"""Lot streaming: the shop without it, the paper's four plans, and lot sizes for each part."""

from dataclasses import replace
from functools import cache

import streamlit as st

from dashboard.lessons.common.examples import papers_plans, sample
from dashboard.lessons.common.plan_cards import Card, open_button, show_cards
from dashboard.lessons.common.plan_facts import first_start, last_end, plan_title
from dashboard.lessons.common.tables import Row, show_table, show_times
from dashboard.widgets.text import note, number
from sched_core import Result, evaluate
from sched_core.analysis import machine_times
from sched_core.analysis.explain.machine_time import MachineTime
from sched_core.model.tables import StageRow
from sched_core.teaching.one_product import ASSEMBLY, FIRST, SECOND, plan_of, plan_of_lots

_EXAMPLE = sample("streaming-example")
_WHOLE_LOTS = replace(
    _EXAMPLE,
    name="Worked example: lots move whole",
    stages=tuple(StageRow(stage, transfer="lot") for stage in (FIRST, SECOND)),
)
_FREE_ORDER = replace(_EXAMPLE, name="Worked example: lots for each part", block_order="free")
_PART_LOTS = (("Part 2", 4), ("Part 1", 2), ("Part 3", 3), ("Part 1", 2), ("Part 3", 1))


def render() -> None:
    note(
        "Lot streaming lets pieces move on while the rest of their lot is still being made, so "
        "that the stages overlap. These are the four units of the first lesson, with one machine "
        "in Stage 2 instead of two."
    )
    show_cards(streaming_cards())

    note("The paper's four plans", "heading")
    note(
        f"Stage 2's {number(_second(papers_cards()[0].result).working)} min of work make it the "
        "bottleneck. Watch the time that it loses to setups and to waiting."
    )
    show_cards(papers_cards(), "papers")
    note(
        "The paper's model moves each sublot whole, but its figures come out only if pieces move "
        "one by one:"
    )
    show_table(both_readings())

    note("Lot sizes for each part", "heading")
    note(
        "A block cuts all parts alike. The paper also lets each part have lot sizes of its own. In "
        "Blockshop that is the setting block_order: free, with which a machine may run one part's "
        "lots of several blocks in a row, as one lot."
    )
    with st.spinner("Timing the lots"):  # a first launch has a kernel to compile
        card = part_lots_card()
    show_cards([card], "part-lots")
    show_times(_EXAMPLE)
    open_button("sample", sample("lot-streaming"), "Open a job shop with three products")
    note(
        "The four plans are Figures 2 to 5 of the paper on job shops with lot streaming and "
        "assembly in the Journal of Optimization in Industrial Engineering 12(1), 2019.",
        "quiet",
    )


@cache
def streaming_cards() -> list[Card]:
    """One part order throughout, so that only the way of moving differs."""
    whole = evaluate(_WHOLE_LOTS, plan_of(_EXAMPLE, (4,), (2, 3, 1)))
    sublots, pieces = papers_plans(_WHOLE_LOTS)[-1], papers_plans(_EXAMPLE)[-1]
    return [
        Card(
            "Without streaming: one lot of 4",
            whole,
            "A lot moves on when its last piece is done. Assembly gets nothing until "
            f"{number(first_start(whole, ASSEMBLY))}, and then works alone while the rest of the "
            "shop stands still.",
        ),
        Card(
            "Sublots of 3 and 1, each moved whole",
            sublots,
            f"Cutting the lots saves {number(whole.makespan - sublots.makespan)} min, although "
            "it costs more setups. Three units are assembled from "
            f"{number(first_start(sublots, ASSEMBLY))}, while the fourth is still being made.",
        ),
        Card(
            "The same, moved piece by piece",
            pieces,
            f"That saves {number(sublots.makespan - pieces.makespan)} min more, at no further "
            f"setup. Assembly starts at {number(first_start(pieces, ASSEMBLY))}. All plans below "
            "move their pieces like this.",
        ),
    ]


@cache
def both_readings() -> list[Row]:
    plans = zip(papers_plans(_EXAMPLE), papers_plans(_WHOLE_LOTS), strict=True)
    return [
        {
            "Plan": plan_title(pieces),
            "Piece by piece, as in the paper's figures": pieces.makespan,
            "Sublots moved whole": whole.makespan,
        }
        for pieces, whole in plans
    ]


@cache
def part_lots_card() -> Card:
    own = evaluate(_FREE_ORDER, plan_of_lots(_FREE_ORDER, _PART_LOTS))
    alike = papers_cards()[-1].result
    return Card(
        "Part 1 as 2 + 2, Part 2 as 4, Part 3 as 3 + 1",
        own,
        f"This saves {number(alike.makespan - own.makespan)} min on the paper's best plan, "
        "which nothing beats while blocks run in turn. Part 2 is not cut at all, so the "
        f"bottleneck's setups take {number(_second(own).setup)} min instead of "
        f"{number(_second(alike).setup)}.",
    )


@cache
def papers_cards() -> list[Card]:
    singles, pairs, uneven, ordered = plans = papers_plans(_EXAMPLE)
    texts = [
        f"A block for each unit. The bottleneck is set up for every piece, which takes "
        f"{number(_second(singles).setup)} min, and is busy until "
        f"{number(last_end(singles, SECOND))}.",
        f"Fewer blocks save {number(singles.makespan - pairs.makespan)} min. Stage 2's setups fall "
        f"to {number(_second(pairs).setup)} min. But it gets the slow Part 1 first and stands "
        f"idle for {_idle(pairs)} min, waiting for pieces.",
        f"Uneven sizes bring nothing here. Less is left to assemble at the end, but the larger "
        f"lot of Part 1 keeps Stage 2 idle for {_idle(uneven)} min.",
        f"A better order saves {number(uneven.makespan - ordered.makespan)} min. Stage 2 gets its "
        f"first piece at {number(first_start(ordered, SECOND))} instead of "
        f"{number(first_start(uneven, SECOND))}, which cuts its idle time to {_idle(ordered)}. "
        f"It is done at {number(last_end(ordered, SECOND))}, with one unit left to assemble.",
    ]
    return [Card(plan_title(plan), plan, text) for plan, text in zip(plans, texts, strict=True)]


def _second(result: Result) -> MachineTime:
    return next(machine for machine in machine_times(result) if machine.stage == SECOND)


def _idle(result: Result) -> str:
    """Stage 2's idle time before its last piece is done."""
    return number(_second(result).waiting - (result.makespan - last_end(result, SECOND)))
