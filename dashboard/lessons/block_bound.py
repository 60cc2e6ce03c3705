"""The block-count bound on the worked example, in sums that can be checked by hand."""

from functools import cache

import streamlit as st

from dashboard.lessons.common.examples import sample
from dashboard.lessons.common.tables import Row, show_table, show_times
from dashboard.widgets.text import note, number
from sched_core import lower_bounds
from sched_core.charts.bounds import PLAIN_NAMES
from sched_core.teaching.all_plans import AllPlans, splits
from sched_core.teaching.block_bound_by_hand import block_sums, finish_by_last_part
from sched_core.teaching.one_product import assembly_time, part_times, the_product

_EXAMPLE = sample("worked-example")
_DEMAND = the_product(_EXAMPLE).demand
_SPLITS = {
    " + ".join(map(str, sizes)): sizes
    for blocks in range(1, _DEMAND + 1)
    for sizes in splits(_DEMAND, blocks)
}


def render() -> None:
    bounds = lower_bounds(_EXAMPLE)
    note(
        f"On the worked example, LB1 is {number(bounds['LB1'])} min. It counts each setup once, as "
        "if there were one block, and a single assembly at the end, as if there were many. No "
        "plan can have both. The block-count bound looks at each way to cut the demand, and finds "
        "what that split must cost if its blocks run in turn, whatever the order of the parts. "
        f'Charts call it "{PLAIN_NAMES["blocks"]}".'
    )
    left, right = st.columns([1.25, 1], gap="large")
    with left:
        _four_times()
    with right:
        note("2. A split takes at least its largest sum", "heading")
        label = st.selectbox("Work it out for the sizes", list(_SPLITS), 1)
        totals = [own.total for own in block_sums(_EXAMPLE, _SPLITS[label])]
        show_table(split_working(_SPLITS[label]), [totals.index(max(totals))])
        note("3. Some split must be taken, so the least counts", "heading")
        rows = all_splits()
        least = [at for at, row in enumerate(rows) if row["At least"] == bounds["blocks"]]
        show_table(rows, least)
        note(
            f"No plan is shorter than {number(bounds['blocks'])} min. The first lesson's last "
            "plan takes just that, so it is optimal.",
            "good",
        )
    note(
        "For a large demand there are too many splits to list. Blockshop then tests a makespan by "
        "making each block in turn as large as these sums allow. It also counts the parts before a "
        "block's last one, which change nothing here.",
        "quiet",
    )


def _four_times() -> None:
    parts = part_times(_EXAMPLE).values()
    setups, times = [own.first_setup for own in parts], [own.first_time for own in parts]
    assembly = number(assembly_time(_EXAMPLE))
    note("1. Each block has four times that must follow one another", "heading")
    st.markdown(
        f"**Setups.** Stage 1 needs {_added(setups)} min for each block so far. From the second "
        f"block on, one part can carry over, which saves at most {number(max(setups))} min each "
        f"time.\n\n**Pieces.** Stage 1 needs {_added(times)} min for each unit so far.\n\n"
        "**Finish.** Some part is the block's last in Stage 1. Its first piece must pass Stage 2 "
        f"before the block's q units are assembled, at {assembly} min each. That piece left Stage "
        "1 with q − 1 pieces still to come, which is a head start. Any part could be the last, so "
        "the least counts:"
    )
    rows = finishes()
    show_table(rows, [min(range(len(rows)), key=lambda at: rows[at]["q = 1"])])
    st.markdown(f"**Later units.** Those of the blocks that follow take {assembly} min each.")
    show_times(_EXAMPLE, expanded=True)


def _added(times: list[float]) -> str:
    return f"{' + '.join(map(number, times))} = {number(sum(times))}"


def finishes() -> list[Row]:
    assembly = number(assembly_time(_EXAMPLE))
    return [
        {
            "Last": part,
            "Finish": f"{own.second_time:g} + {assembly}q − {own.first_time:g}(q − 1)",
            **{f"q = {q}": finish_by_last_part(_EXAMPLE, q)[part] for q in range(1, _DEMAND + 1)},
        }
        for part, own in part_times(_EXAMPLE).items()
    ]


def split_working(sizes: tuple[int, ...]) -> list[Row]:
    names = ("Setups", "Pieces", "Finish", "Later units")
    return [
        {"Block": f"{block}", **dict(zip(names, own, strict=True)), "Sum": own.total}
        for block, own in enumerate(block_sums(_EXAMPLE, sizes), 1)
    ]


@cache
def all_splits() -> list[Row]:
    all_plans = AllPlans(_EXAMPLE)
    totals = {name: [own.total for own in block_sums(_EXAMPLE, s)] for name, s in _SPLITS.items()}
    return [
        {
            "Sizes": name,
            "Blocks' sums": ", ".join(map(number, totals[name])),
            "At least": max(totals[name]),
            "Its best plan": all_plans.shortest_with_sizes(sizes),
        }
        for name, sizes in _SPLITS.items()
    ]
