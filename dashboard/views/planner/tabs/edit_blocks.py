"""The planner's Edit blocks tab: the order of parts, and changes to one block."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import actions
from dashboard.state import typed_plan
from dashboard.state.work import BY_HAND, CARRIED_OVER
from dashboard.state.workspace import Workspace
from dashboard.views.planner import toolbar
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import change, score
from dashboard.widgets.text import fault_lines, note, sentence
from sched_core import InputError, Plan, Problem, Result, analysis

Edit = Callable[[Problem, Plan], Plan]

_REFUSED = "refused edit"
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
            if (refused := st.session_state.get(_REFUSED)) and refused["work"] is space.work:
                note(refused["message"], "error")
        if space.work.current:
            _one_block(space, problem, result.plan)
            _next_steps(space, result)
        else:
            note(
                "The data have changed since this plan was made. Its blocks follow the new demand, "
                "and its lots keep their machines and turns where they can.",
                "quiet",
            )
            keep = partial(_apply, space, lambda problem, plan: plan, method=CARRIED_OVER)
            st.button("Time this plan on the new data", on_click=keep)


def _plan_for(problem: Problem, result: Result) -> Plan:
    """The result's plan, carried over if the data have changed since."""
    return remembered("carried", (result, problem), lambda: analysis.carry_over(result, problem))


def _apply(
    space: Workspace, edit: Edit, typed: dict[str, str] | None = None, method: str = BY_HAND
) -> None:
    """Draws the edited plan, or keeps what was typed beside the reason why it will not do."""
    try:
        actions.edit_plan(space, edit, method)
    except InputError as error:
        refused = {"work": space.work, "message": fault_lines(error)}
        st.session_state[_REFUSED] = refused | (typed or {})


def _typed(space: Workspace, label: str, shown: str, edit: Callable[..., Plan], help: str) -> None:
    refused = st.session_state.get(_REFUSED)
    if refused and refused["work"] is space.work:
        shown = refused.get(label, shown)
    st.text_input(
        label,
        help=help,
        placeholder="Differs from block to block" if not shown else None,
        **bound(label, shown, lambda text: _apply(space, partial(edit, text=text), {label: text})),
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
        toolbar.undo_button(space, key="undo block edit")


def _one_block(space: Workspace, problem: Problem, plan: Plan) -> None:
    labels = typed_plan.block_labels(plan)
    index = min(st.session_state.get("block", 0), len(labels) - 1)
    block = plan.blocks[index]
    siblings = [i for i, other in enumerate(plan.blocks) if other.product == block.product]
    product = problem.shop.products[block.product]

    def button(label: str, icon: str, edit: Edit, *, possible: bool, then: int = index) -> None:
        def click() -> None:
            _apply(space, edit)
            _select(then)

        st.button(label, icon=f":material/{icon}:", disabled=not possible, on_click=click)

    def resize(size: int) -> None:
        _apply(space, partial(analysis.resize_block, index=index, size=size))

    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            picked = bound_choice("block", range(len(labels)), index, _select)
            st.selectbox("Block to change", format_func=labels.__getitem__, **picked)
            st.number_input(
                "Size",
                1,
                product.demand,
                width=140,
                help="The product's other blocks give or take the difference",
                **bound("block size", block.size, resize),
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


def _select(index: int) -> None:
    st.session_state["block"] = index
