"""The Open dialog's view of each sheet: its first rows, and what its table and columns are."""

import datetime as dt
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import streamlit as st

from dashboard.state.importing import Import
from dashboard.widgets.text import count, literal, note
from sched_core.io.reading.cells.values import SETTINGS_SHEET, as_name
from sched_core.io.reading.mappings import column_keys
from sched_core.io.reading.recognition.column_contents import is_numeric, mostly
from sched_core.io.reading.recognition.fields import FIELDS, ITEMS, MATRIX, field_of
from sched_core.io.reading.recognition.headings import parse_heading
from sched_core.io.reading.recognition.sheet_reading import SheetReading
from sched_core.io.reading.sheets import Sheet, Unit, Unreadable, cell_at

Change = Callable[[Callable[[Import], Import]], None]

_SHOWN = "import sheet"
_IGNORE = ""
_ROWS_SHOWN = 4
_MOST_COLUMNS = 120
_LONGEST_CELL = 40
_TABLES = {
    "orders": "Orders",
    "routes": "Routes: a row per step",
    MATRIX: "Routes: a column per stage",
    "bom": "Bill of materials",
    "machines": "Machines or work centres",
    "shifts": "Shifts",
    "downtime": "Holidays or downtime",
    "stock": "Stock",
    "products": "Products with their demand",
    ITEMS: "List of items",
    "changeovers": "Changeovers",
    "stages": "Stage rules",
    "resources": "Tools and crews",
    "needs": "Needs for tools and crews",
    SETTINGS_SHEET: "Settings",
}
_UNITS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_CLOCKS = {"h:mm": "1:30 is hours", "m:ss": "1:30 is minutes"}
_WORK_UNITS = {
    f"{unit}/{per}": f"{_UNITS[unit]} per {words}"
    for per, words in (
        ("pc", "piece"),
        ("100", "100"),
        ("1000", "1,000"),
        ("order", "order or load"),
    )
    for unit in ("s", "min", "h")
} | {"pcs/h": "pieces per hour", "pcs/min": "pieces per minute"}
_STYLE = """<style>
.first-rows { overflow-x: auto; font-size: 0.85rem; }
.first-rows table { border-collapse: collapse; }
.first-rows :is(th, td) {
  padding: 0.1rem 0.7rem; border: 1px solid rgb(128 128 128 / 0.3); white-space: pre;
  text-align: left;
}
.first-rows th { background: rgb(128 128 128 / 0.12); }
.first-rows .ignored { opacity: 0.45; }
</style>"""


def begin_at(current: Import, troubled: list[str]) -> None:
    """Shows the first sheet that needs a look."""
    sheets = current.upload.sheets
    waiting = [*current.unchecked, *(sheet for sheet in sheets if sheet.label in troubled)]
    st.session_state[_SHOWN] = sheets.index(waiting[0]) if waiting else 0


def sheets(current: Import, change: Change, is_asking: bool) -> None:
    readings = current.readings

    def label(index: int) -> str:
        return literal(readings[index].sheet.label)

    index = st.pills(
        "Sheet",
        range(len(readings)),
        format_func=label,
        key=_SHOWN,
        required=True,
        label_visibility="collapsed",
    )
    reading = readings[min(index or 0, len(readings) - 1)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _table(reading, change)
        if reading.sheet in current.unchecked or (is_asking and not reading.is_chosen):
            st.button(
                "This is right", type="primary", on_click=_confirm, args=(reading.sheet, change)
            )
        if reading.remark:
            note(reading.remark[0].upper() + reading.remark[1:], "quiet")
    _first_rows(current, reading)
    if reading.table:
        _columns(current, reading, change)


def _confirm(sheet: Sheet, change: Change) -> None:
    def confirmed(current: Import) -> Import:
        checked = current.confirmed(sheet)
        if checked.unchecked:
            begin_at(checked, [])
        return checked

    change(confirmed)


def _pick(
    label: str,
    key: str,
    options: Mapping[str, str],
    value: str | None,
    act: Callable[[Import, str | None], Import],
    change: Change,
    **look: Any,
) -> None:
    """A drop-down that shows what the import says, since one choice can change another."""
    st.session_state[key] = value or _IGNORE

    def picked() -> None:
        change(lambda current: act(current, st.session_state[key] or None))

    st.selectbox(
        label, list(options), format_func=options.__getitem__, key=key, on_change=picked, **look
    )


def _table(reading: SheetReading, change: Change) -> None:
    sheet = reading.sheet
    _pick(
        "This sheet holds",
        f"import table {sheet.label}",
        _TABLES | {_IGNORE: "Nothing for the plan"},
        reading.table,
        lambda current, table: current.with_table(sheet, table),
        change,
        width=300,
    )


def _first_rows(current: Import, reading: SheetReading) -> None:
    sheet, choice = reading.sheet, current.choice(reading.sheet)
    headings = sheet.rows[reading.header_row - 1] if reading.header_row else reading.headings
    keys = column_keys(headings)[:_MOST_COLUMNS]
    is_ignored = [key in choice.columns and not choice.columns[key].column for key in keys]

    def line(tag: str, cells: Any) -> str:
        own = (
            f"<{tag}{' class=ignored' * ignored}>{escape(_shown(cell_at(cells, p)))}</{tag}>"
            for p, ignored in enumerate(is_ignored)
        )
        return f"<tr>{''.join(own)}</tr>"

    body = "".join(line("td", row) for row in reading.sample[:_ROWS_SHOWN])
    st.html(f'{_STYLE}<div class="first-rows"><table>{line("th", keys)}{body}</table></div>')
    if sheet.faults:
        note(str(sheet.faults[0]), "quiet")
    elif len(headings) > _MOST_COLUMNS:
        note(f"{count(len(headings) - _MOST_COLUMNS, 'more column')} are not shown.", "quiet")


def _shown(cell: object) -> str:
    if isinstance(cell, Unreadable):
        return "(no value)"
    text = f"{cell:.6g}" if isinstance(cell, float) and cell % 1 else as_name(cell)
    text = text.removesuffix(":00") if isinstance(cell, dt.time | dt.datetime) else text
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"


def _columns(current: Import, reading: SheetReading, change: Change) -> None:
    table, sheet = str(reading.table), reading.sheet
    meanings = {field.name: field.label for field in FIELDS[table]}
    meanings |= {"time": "Times of this stage"} if table == MATRIX else {}
    with st.container(horizontal=True):
        for heading, choice in list(current.choice(sheet).columns.items())[:_MOST_COLUMNS]:
            key = f"{sheet.label} {table} {heading}"
            with st.container(width=200, gap="xsmall"):
                _pick(
                    literal(heading),
                    f"import column {key}",
                    meanings | {_IGNORE: "Ignore"},
                    choice.column,
                    lambda now, column, at=heading: now.with_column(sheet, at, column),  # type: ignore[misc]
                    change,
                )
                if units := _units(reading, choice.column):
                    said = _in_words(parse_heading(heading).header.unit)
                    _pick(
                        literal(f"Unit of {heading}"),
                        f"import unit {key} {choice.column}",
                        {_IGNORE: said}
                        | units
                        | (
                            {choice.unit: units.get(choice.unit, choice.unit)}
                            if choice.unit
                            else {}
                        ),
                        choice.unit,
                        lambda now, unit, at=heading: now.with_unit(sheet, at, unit),  # type: ignore[misc]
                        change,
                        label_visibility="collapsed",
                    )


def _units(reading: SheetReading, column: str | None) -> dict[str, str]:
    if column in ("time", "assembly_time"):
        return _WORK_UNITS | _CLOCKS
    if column not in reading.match.columns:
        return {}
    kind, position = (
        field_of(str(reading.table), column).column.kind,
        reading.match.columns[column][0],
    )
    if kind == "moment":
        return _UNITS if mostly(is_numeric, [cell_at(r, position) for r in reading.sample]) else {}
    return _UNITS | _CLOCKS if kind == "time" else {}


def _in_words(unit: Unit) -> str:
    """What the heading itself says."""
    if unit.is_unclear or unit.name not in _UNITS:
        return "unit unclear" if unit.is_unclear else "no unit stated"
    if unit.is_rate:
        return f"pieces per {unit.name}, as headed"
    per = {None: "", 1: "/piece", Unit.WHOLE_LOT: "/order"}.get(unit.per, f"/{unit.per}")
    return f"{_UNITS[unit.name]}{per}, as headed"
