"""The Generate page: a random problem from one of the papers' designs."""

from functools import partial

import streamlit as st

from dashboard.actions import open_in_planner
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import Figure, figures, note
from sched_core import InputError, Problem, io
from sched_core.experiments import generate
from sched_core.experiments.designs import DESIGNS, Design
from sched_core.experiments.generators import Size
from sched_core.experiments.measures import bottleneck_class
from sched_core.io.exports.writer import MEDIA_TYPES

_PREVIEW_ROWS = 200


def render() -> None:
    # Streamlit forgets a widget's value when its page is left.
    form = st.session_state.setdefault("generator", {"design": next(iter(DESIGNS)), "seed": 0})
    with st.sidebar:
        name = st.selectbox(
            "Design",
            format_func=lambda name: name.replace("-", " ").capitalize(),
            **bound_choice(
                "generator design",
                list(DESIGNS),
                form["design"],
                partial(form.__setitem__, "design"),
            ),
        )
        design = DESIGNS[name]
        sizes = {size.name: _size_input(form, design, size) for size in design.sizes}
        seed = st.number_input(
            "Seed",
            0,
            10**15,
            help="The same seed and sizes give the same problem on every computer",
            **bound("generator seed", form["seed"], partial(form.__setitem__, "seed")),
        )
    note("Generate a problem", "title")
    note(f"{design.summary}. After {design.source}.")
    try:
        inputs = (name, seed, sizes)
        problem = remembered("generated", inputs, lambda: generate(name, seed=seed, **sizes))
    except InputError as error:
        note(str(error), "error")
        return
    _show(problem)
    flags = " ".join(f"--size {size}={span}" for size, span in design.spans(sizes).items())
    note("The same problem from the command line:", "quiet")
    st.code(f"blockshop generate {name} {flags} --seed {seed}", language=None, wrap_lines=True)


def _size_input(form: dict[str, str], design: Design, size: Size) -> str:
    key = f"generator {design.name} {size.name}"
    levels = ", ".join(design.levels(size.name)) or size.default
    return str(
        st.text_input(
            size.help,
            help=f"A number, or a range to draw from. The design's grid has {levels}",
            **bound(key, form.get(key, size.default), partial(form.__setitem__, key)),
        )
    )


def _show(problem: Problem) -> None:
    shop = problem.shop
    figures(
        [
            Figure("Products", f"{len(shop.products):,}"),
            Figure("Units", f"{sum(product.demand for product in shop.products.values()):,}"),
            Figure("Parts", f"{len(shop.routes):,}"),
            Figure("Machines", f"{len(shop.machines):,}"),
            Figure("More work per machine", bottleneck_class(problem).capitalize()),
        ]
    )
    with st.container(horizontal=True):
        if st.button("Open in the planner", type="primary", icon=":material/view_timeline:"):
            open_in_planner(problem)
        st.download_button(
            "Download as a workbook",
            partial(io.export, problem, "xlsx"),
            f"{problem.name.replace(' ', '_')}.xlsx",
            MEDIA_TYPES["xlsx"],
            on_click="ignore",
            icon=":material/download:",
        )
    steps = [
        {"Part": row.part, "Stage": row.stage, "Time per piece": row.time, "Setup": row.setup or 0}
        for row in problem.routes[:_PREVIEW_ROWS]
    ]
    cut = f", the first {_PREVIEW_ROWS} steps" * (len(problem.routes) > _PREVIEW_ROWS)
    note(f"Routes{cut}", "heading")
    st.dataframe(steps, hide_index=True, height=290, row_height=28)
