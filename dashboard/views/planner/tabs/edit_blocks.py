"""The planner's Edit blocks tab: the order of parts, and changes to one block."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import actions
from dashboard.state import typed_plan
from dashboard.state.commands import Refusal
from dashboard.state.session import this_tab
from dashboard.state.work import CARRIED_OVER
from dashboard.state.workspace import Workspace
from dashboard.views.planner import toolbar
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.link import on_shown
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import change, score
from dashboard.widgets.text import note, sentence
from sched_core import Plan, Problem, Result, analysis
from sched_core.model.faults import quote

Edit = Callable[[Problem, Plan], Plan]

_PLACE = "blocks"  # for refusals
_WIDTH = 1030
_ORDER_HELP = "Part names, or their numbers in the product's list, with commas between them"


def render(space: Workspace) -> None:
    problem, result = space.problem, space.work.result
    if problem is None or result is None:
        note("Solve first: the editor starts from a plan.", "info")
        return
    if not problem.shop.products:
        note("There is no demand, so there are no blocks.", "info")
        return
    with st.container(gap="xsmall", width=_WIDTH):
        _all_blocks(space, problem, _plan_for(problem, result))
        with st.container():
            if refused := _refusal(space):
                note(refused.message, "error")
        if space.work.current:
            _one_block(space, problem, result.plan)
            _next_steps(space, result)
        else:
            note(
                "The data have changed since this plan was made. Its blocks follow the new demand, "
                "and its lots keep their machines and turns where they can.",
                "quiet",
            )
            keep = on_shown(space, _carry_over, place=_PLACE)
            st.button("Time this plan on the new data", on_click=keep)


def _plan_for(problem: Problem, result: Result) -> Plan:
    """The result's plan, carried over if the data have changed since."""
    return remembered("carried", (result, problem), lambda: analysis.carry_over(result, problem))


def _carry_over(space: Workspace) -> None:
    actions.edit_plan(space, "timing the plan on the new data", lambda _, plan: plan, CARRIED_OVER)


def _refusal(space: Workspace) -> Refusal | None:
    refused = this_tab().refusals.get(_PLACE)
    return refused if refused and refused.version == space.version else None


def _typed(space: Workspace, label: str, shown: str, edit: Callable[..., Plan], help: str) -> None:
    """What was typed stays beside the reason why it will not do."""
    typed: dict[str, str] = st.session_state.setdefault("typed order", {})

    def enter(space: Workspace, text: str) -> None:
        typed.update(label=label, text=text)
        actions.edit_plan(space, "changing the part order", partial(edit, text=text))

    if not _refusal(space):
        typed.clear()
    elif typed.get("label") == label:
        shown = typed["text"]
    st.text_input(
        label,
        help=help,
        placeholder="Differs from block to block" if not shown else None,
        **bound(label, shown, on_shown(space, enter, place=_PLACE)),
    )


def _all_blocks(space: Workspace, problem: Problem, plan: Plan) -> None:
    products = list(problem.shop.products)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        product = st.selectbox("Product", products, width=170) if products[1:] else products[0]
        order = typed_plan.common_order_text(problem, plan, product)
        reorder = partial(typed_plan.with_order, product=product)
        _typed(space, "Part order in all blocks", order, reorder, _ORDER_HELP)


def _next_steps(space: Workspace, result: Result) -> None:
    """Repeats the score and Undo, which a tall chart pushes off the screen."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        note(sentence(score(result)) + change(space.previous_result, result))
        toolbar.undo_button(space, key="undo-block-edit")


def _one_block(space: Workspace, problem: Problem, plan: Plan) -> None:
    labels = typed_plan.block_labels(plan)
    chosen: dict[str, int] = st.session_state.setdefault("block", {"index": 0})
    index = min(chosen["index"], len(labels) - 1)
    block = plan.blocks[index]
    siblings = [i for i, other in enumerate(plan.blocks) if other.product == block.product]
    product = problem.shop.products[block.product]

    def button(label: str, icon: str, edit: Edit, *, possible: bool, then: int = index) -> None:
        def click(space: Workspace) -> None:
            actions.edit_plan(space, f"{quote(label)} on {labels[index]}", edit)
            select(then)

        act = on_shown(space, click, place=_PLACE)
        st.button(label, icon=f":material/{icon}:", disabled=not possible, on_click=act)

    def select(index: int) -> None:
        chosen["index"] = index

    def resize(space: Workspace, size: int) -> None:
        edit = partial(analysis.resize_block, index=index, size=size)
        actions.edit_plan(space, f"resizing {labels[index]}", edit)

    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            picked = bound_choice("block", range(len(labels)), index, select)
            st.selectbox("Block to change", format_func=labels.__getitem__, **picked)
            st.number_input(
                "Size",
                1,
                product.demand,
                width=140,
                help="The product's other blocks give or take the difference",
                **bound("block size", block.size, on_shown(space, resize, place=_PLACE)),
            )
            split = partial(analysis.split_block, index=index)
            can_split = (
                block.size >= 2 * product.sizes.smallest and len(siblings) < product.max_blocks
            )
            button("Split", "call_split", split, possible=can_split)
            merge = partial(analysis.merge_blocks, index=index)
            button("Merge with next", "merge", merge, possible=index != siblings[-1])
            for label, icon, to in ("Earlier", "west", index - 1), ("Later", "east", index + 1):
                move = partial(analysis.move_block, index=index, to=to)
                button(label, icon, move, possible=0 <= to < len(labels), then=to)
        if len(product.parts) > 1:
            reorder = partial(typed_plan.with_order, product=block.product, index=index)
            order = typed_plan.order_text(product, block)
            _typed(space, "Part order in this block", order, reorder, _ORDER_HELP)
