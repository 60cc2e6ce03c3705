"""The Compare page's sidebar: which methods to run, how often and for how long."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.state.choice import RULES, Choice, slots_for
from dashboard.widgets.inputs import Change, bound
from dashboard.widgets.parameters import parameter_inputs
from dashboard.widgets.text import note
from sched_core import InputError, Problem
from sched_core.experiments.trials import Contender
from sched_core.methods.registry import DEFAULT_METHOD, METHODS, PUBLISHED, SLOTS, find_method

MOST_SEEDS = 100
_MOST_SECONDS = 3600.0
_SLOT_LABELS = {
    "P": "Product order",
    "N": "Number of blocks",
    "S": "Block sizes",
    "Q": "Part order",
}


@dataclass
class Lineup:
    """`methods` is None until the user picks some, so that the suggestion follows the problem."""

    methods: list[str] | None = None
    seeds: int = 5
    time_limit: float | None = None  # each method runs to its own end

    def methods_for(self, problem: Problem) -> list[str]:
        return suggested_methods(problem) if self.methods is None else self.methods

    def fixed_for(self, problem: Problem) -> "Lineup":
        """A copy that names its methods, and so stays as it is."""
        return replace(self, methods=list(self.methods_for(problem)))


def render(lineup: Lineup, problem: Problem) -> None:
    def field(name: str, value: object, argument: str = "value") -> dict[str, Any]:
        return bound(f"compare {name}", value, partial(setattr, lineup, name), argument)

    picked = lineup.methods_for(problem)
    suited = [name for name in (*METHODS, *PUBLISHED) if not find_method(name).unsuited(problem)]
    st.multiselect(
        "Methods", list(dict.fromkeys([*suited, *picked])), **field("methods", picked, "default")
    )
    with st.popover("Add a variant", icon=":material/add:", width="stretch"):
        _variant(lineup, problem)
    st.number_input(
        "Seeds",
        1,
        MOST_SEEDS,
        help="Runs of each method. More of them tell smaller differences from noise",
        **field("seeds", lineup.seeds),
    )
    time_limit_input("compare", lineup.time_limit, partial(setattr, lineup, "time_limit"))


def time_limit_input(owner: str, seconds: float | None, change: Change) -> None:
    """0 stands for no limit, since Streamlit cannot empty a number field that has a value."""
    st.number_input(
        "Time limit for each run (s)",
        0.0,
        _MOST_SECONDS,
        step=1.0,
        format="%g",
        placeholder="None",
        help="Without one, a method ends by its own rule, and “best” after a few seconds. "
        "A limit gives all the same time, but can cut the published methods short. 0 removes it",
        **bound(f"{owner} time limit", seconds, lambda entered: change(entered or None)),
    )


def suggested_methods(problem: Problem) -> list[str]:
    """Ours, and the published methods that were made for such a shop."""
    shop = problem.shop
    products = shop.products.values()
    if shop.minimises_tardiness:
        rivals = ["EDD/Fixed/Equal/Given", "EDD/NSH/SA/NEH", "JS/NSH/SA/NEH"]
    elif any(product.max_blocks > 1 for product in products):
        several = ["JS/NSH/SA/NEH", "JS/NSH/GA/NEH"]
        rivals = several if len(products) > 1 else ["SH/SA/Johnson", "SH/GA/Johnson", "SH/SA/NEH"]
    elif any(product.assembly for product in products):
        rivals = ["J1", "J2", "J3", "J4"]
    else:
        rivals = ["BatchGA"] if any(s.split for s in shop.stages.values()) else ["RKGA", "HGA"]
    return [name for name in (DEFAULT_METHOD, *rivals) if not find_method(name).unsuited(problem)]


def _variant(lineup: Lineup, problem: Problem) -> None:
    """Any combination of rules, or any method with other parameters."""
    kind = st.selectbox("Kind of method", [RULES, *METHODS], key="variant kind")
    slots = Choice().slots
    if kind == RULES:
        with st.container(horizontal=True, width=540):
            for slot in slots_for(problem):
                names = list(SLOTS[slot])
                first = names.index(slots[slot])
                slots[slot] = st.selectbox(_SLOT_LABELS[slot], names, first, key=f"variant {slot}")
    method = Choice(kind, slots).resolve(problem)
    changed = {}
    if method.parameters:
        with st.expander("Parameters"):
            changed = parameter_inputs(method, {}, f"variant {kind}")
    try:
        label = Contender.of(method, changed).label
    except InputError as error:
        note(str(error), "error")
        return
    note(label, "quiet")
    picked = lineup.methods_for(problem)
    add = partial(setattr, lineup, "methods", [*picked, label])
    st.button("Add", type="primary", disabled=label in picked, on_click=add)
