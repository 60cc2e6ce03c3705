"""Text on the page. Whatever holds a user's names goes through `note` or `figures`."""

import re
from collections.abc import Iterable
from html import escape
from typing import Literal, NamedTuple

import streamlit as st

from sched_core import InputError

Kind = Literal["plain", "quiet", "live", "heading", "title", "info", "good", "warning", "error"]

_ROLES = {
    "error": "alert",
    "warning": "status",
    "live": "status",
    "heading": "heading",
    "title": "heading",
}
_LONG_FIGURE = 20  # characters, from which a figure is set smaller


def note(text: str, kind: Kind = "plain") -> None:
    """Shows text exactly as it is. Streamlit's own alerts and captions would read Markdown."""
    attribute = f' role="{_ROLES[kind]}"' if kind in _ROLES else ""
    st.html(f'<p class="note {kind}"{attribute}>{escape(text)}</p>')


class Figure(NamedTuple):
    label: str
    value: str
    unit: str = ""
    help: str = ""


def figures(row: Iterable[Figure]) -> None:
    """A row of key figures. The last one takes the room that is left."""
    st.html(f'<dl class="figures">{"".join(map(_figure, row))}</dl>')


def _figure(figure: Figure) -> str:
    label, value, unit, help = map(escape, figure)
    size = "long" if len(figure.value) > _LONG_FIGURE else "short"
    return (
        f'<div title="{help}" data-figure="{label}"><dt>{label}</dt>'
        f'<dd><span class="{size}">{value}</span> <small>{unit}</small></dd></div>'
    )


def literal(text: str) -> str:
    """Text for a label that Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def number(value: float, *, signed: bool = False) -> str:
    return f"{value:{'+' if signed else ''},.3f}".rstrip("0").rstrip(".")


def percent(share: float, *, signed: bool = False) -> str:
    """Never 0.0% for what is not 0: a gap of 0 means a proven optimum."""
    if 0 < abs(share) < 0.0005:
        return "<0.1%"
    return f"{share:{'+' if signed else ''}.1%}"


def sentence(text: str) -> str:
    """With a capital letter, and the others as they are."""
    return text[:1].upper() + text[1:]


def fault_lines(error: InputError) -> str:
    """Why an edit of the plan will not do. It is no table's, so the faults' places are left out."""
    return "\n".join(f"{sentence(f.message)}. {f.remedy.rstrip('.')}." for f in error.faults[:5])


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
