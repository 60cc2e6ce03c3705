"""A lesson's working and its example's data, as tables to read."""

from collections.abc import Collection, Mapping, Sequence
from html import escape

import streamlit as st

from dashboard.widgets.text import note, number
from sched_core import Problem

Row = Mapping[str, str | float]


def show_table(rows: Sequence[Row], marked: Collection[int] = ()) -> None:
    """The rows at the positions in `marked` stand out."""
    head = "".join(_cell("th", name, value) for name, value in rows[0].items())
    body = "".join(
        f"<tr{' class=marked' if index in marked else ''}>"
        + "".join(_cell("td", value, value) for value in row.values())
        + "</tr>"
        for index, row in enumerate(rows)
    )
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    st.html(f'<div class="working" tabindex="0">{table}</div>')


def _cell(tag: str, shown: str | float, value: str | float) -> str:
    text = escape(shown) if isinstance(shown, str) else number(shown)
    return f"<{tag}{'' if isinstance(value, str) else ' class=number'}>{text}</{tag}>"


def time_rows(problem: Problem) -> list[Row]:
    """A small example's data: a row for each part."""
    rows: list[Row] = []
    for part, route in problem.shop.routes.items():
        row: dict[str, str | float] = {"Part": part}
        if product := problem.shop.products.get(part):
            row["Pieces"] = product.demand
        for step in (step.modes[0] for step in route):
            if any(row.setup for row in problem.routes):
                row[f"{step.stage.name} setup"] = step.setup
            row[f"{step.stage.name} per piece"] = step.time
        rows.append(row)
    return rows


def show_times(problem: Problem, *, expanded: bool = False) -> None:
    with st.expander(f"The example's times, in {problem.time_unit}", expanded):
        show_table(time_rows(problem))
        for product in problem.products:
            if product.assembly_time:
                each = f"{number(product.assembly_time)} {problem.time_unit}"
                note(f"The demand is {product.demand}, and assembly takes {each} a unit.")
