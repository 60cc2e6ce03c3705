"""Uploaded files as a whole problem: the questions that they raise, and what was understood."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from html import escape
from typing import Any

import streamlit as st

from dashboard.state.importing import Attempt, Import
from dashboard.state.mappings import MappingShelf
from dashboard.state.workspace import Workspace
from dashboard.views.planner.files import import_mapping
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import count, note, number
from sched_core import InputError, Problem, io
from sched_core.io.exports.plain_files import write_json
from sched_core.io.exports.writer import MEDIA_TYPES
from sched_core.io.reading import overview
from sched_core.io.reading.findings import named
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.uploads import Upload

_CURRENT = "import under way"
_DATES = {"dmy": "Day first: 06/01 is 6 January", "mdy": "Month first: 06/01 is 1 June"}
_MOST_STAGES = 40
_NOTES_AT_A_GLANCE = 6


def whole_problem(space: Workspace, upload: Upload, options: FileMapping) -> Problem | None:
    """The problem, once the person has asked to open it. `options` are for text and numbers."""
    shelf = MappingShelf(space.store.folder)
    current = _under_way(upload, options, shelf)
    if current.is_remembered:
        with st.container(horizontal=True, vertical_alignment="center"):
            note("These files are read with the mapping that you made last time.", "info")
            st.button("Forget it", on_click=_forget, args=(space, shelf, upload))
    if current.unchecked:
        waiting = named(sheet.label for sheet in current.unchecked)
        note(f"Guessed from the cells, as the headings are unknown. Check {waiting}.", "info")
        with st.container(border=True):
            import_mapping.sheets(current, _change, is_asking=True)
        return None
    mapping_place, questions = st.container(), st.container(horizontal=True, gap="large")
    with questions:
        outcome, log = _answered(current)
    if upload.sheets:
        is_asking = "mapping" in log.questions
        # It stays open once the question is answered, as more may need correcting.
        was_asking = remembered("mapping asked", (upload,), lambda: is_asking)
        with mapping_place, st.expander("Sheets and columns", expanded=was_asking or is_asking):
            import_mapping.sheets(current, _change, is_asking)
    if isinstance(outcome, InputError):
        _offer_to_buy(current, log.unrouted)
        _still_open(outcome, log.questions)
        return None
    _understood(outcome)
    return outcome.problem if _finish(space, current, shelf) else None


def _under_way(upload: Upload, options: FileMapping, shelf: MappingShelf) -> Import:
    current: Import | None = st.session_state.get(_CURRENT)
    if current is None or current.upload is not upload:
        current = Import.begin(upload, shelf.find(upload.sheets))
        outcome = current.first_attempt.outcome
        faults = outcome.faults if isinstance(outcome, InputError) else ()
        import_mapping.begin_at(current, [f.table or "" for f in faults if "--" not in f.remedy])
    own = current.options
    wanted = replace(
        own, encoding=options.encoding or own.encoding, decimal=options.decimal or own.decimal
    )
    st.session_state[_CURRENT] = current = (
        current if wanted == own else replace(current, options=wanted)
    )
    return current


def _change(edit: Callable[[Import], Import]) -> None:
    st.session_state[_CURRENT] = edit(st.session_state[_CURRENT])


def _set_options(**options: Any) -> None:
    _change(lambda current: replace(current, options=replace(current.options, **options)))


def _forget(space: Workspace, shelf: MappingShelf, upload: Upload) -> None:
    _store(space, shelf, None, upload)
    del st.session_state[_CURRENT]


def _store(
    space: Workspace, shelf: MappingShelf, mapping: FileMapping | None, upload: Upload
) -> None:
    try:
        shelf.keep(mapping, upload.sheets)
    except InputError as error:
        space.notices.append(f"Your mappings could not be saved: {error}")


def _answered(current: Import) -> Attempt:
    """Asks for the instance, the start and the order of dates, where they are needed."""
    first, start, instance = current.first_attempt, None, None
    if isinstance(first.outcome, io.SeveralInstances):
        instance = st.selectbox("The file holds several problems", first.outcome.instances)
    if "start" in first.log.questions:
        start = _start()
    attempt = first
    if start or instance:
        attempt = remembered(
            "import", (current, start, instance), lambda: current.attempt(start, instance)
        )
    if "dates" in attempt.log.questions or current.options.dates:
        st.session_state["import dates"] = current.options.dates
        order_of_dates(
            key="import dates",
            on_change=lambda: _set_options(dates=st.session_state["import dates"]),
        )
    return attempt


def order_of_dates(**options: Any) -> str | None:
    label = "How are the dates written?"
    return st.radio(label, list(_DATES), None, format_func=_DATES.__getitem__, **options)


def _start() -> str:
    soon = remembered("import start", (), lambda: dt.datetime.now() + dt.timedelta(hours=1))
    with st.container(horizontal=True, width="content"):
        day = st.date_input(
            "The plan starts on",
            soon.date(),
            dt.date(1990, 1, 1),
            dt.date(2200, 1, 1),
            format="YYYY-MM-DD",
            width=160,
        )
        time = st.time_input("at", dt.time(soon.hour), width=110)
    return f"{day or soon.date()}T{time or dt.time():%H:%M}"


def _offer_to_buy(current: Import, unrouted: dict[str, bool]) -> None:
    """A name close to one that has a route is more likely a slip, so it is not ticked."""
    if not (parts := list(unrouted)):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = f"{count(len(parts), 'part')} without a route or stock"
        picked = st.multiselect(label, parts, [part for part in parts if not unrouted[part]])
        bought = (*current.options.bought, *picked)
        st.button(
            "Treat as bought",
            type="primary",
            disabled=not picked,
            on_click=lambda: _set_options(bought=bought),
        )


def _still_open(error: InputError, questions: set[Any]) -> None:
    """The faults, but for the ambiguous dates that the question above stands for."""
    faults = [fault for fault in error.faults if "--dates dmy" not in fault.remedy]
    if "dates" in questions and len(faults) < len(error.faults):
        asked = next(fault for fault in error.faults if "--dates dmy" in fault.remedy)
        note(f"{asked.table}: {asked.message}.", "info")
    if faults:
        note(str(io.FileFaults(*faults)), "warning" if "mapping" in questions else "error")
    if "mapping" in questions:
        note("You need not change the file: say what each sheet and column is above.", "quiet")
    show_notes(error.notes if isinstance(error, io.FileFaults) else ())
    note("Your current data are unchanged.", "quiet")
    if any("blockshop template" in fault.remedy for fault in faults):
        template_button()


def _understood(found: io.Imported) -> None:
    note(f"Read {overview.contents(found.problem)}.", "good")
    stages, unit = overview.work_by_stage(found.problem)
    cells = (
        f'<span style="white-space: pre">{escape(own.stage)}'
        f"{f' ({own.machines} machines)' * (own.machines > 1)} "
        f"<b>{number(round(own.work, 1 if own.work >= 1 else 3))} {escape(unit)}</b></span>"
        for own in stages[:_MOST_STAGES]
    )
    rest = f"<span>and {count(len(stages) - _MOST_STAGES, 'more stage')}</span>"
    st.html(
        '<div data-work style="display: flex; flex-wrap: wrap; gap: 0.1rem 1.1rem">'
        f"<span>Work without setups:</span>{''.join(cells)}"
        f"{rest * (len(stages) > _MOST_STAGES)}</div>"
    )
    show_notes(found.notes)


def show_notes(notes: tuple[str, ...]) -> None:
    if notes:
        note("Left out, converted or assumed", "heading")
        with st.container(
            height=190 if len(notes) > _NOTES_AT_A_GLANCE else "content", border=False
        ):
            note("\n".join(notes), "warning")


def _finish(space: Workspace, current: Import, shelf: MappingShelf) -> bool:
    with st.container(horizontal=True):
        opens = st.button("Open and solve", type="primary")
        if current.has_answers:
            st.download_button(
                "Save the mapping",
                write_json(current.whole_mapping().to_dict()),
                "mapping.json",
                MEDIA_TYPES["json"],
                help="For the command line: blockshop solve FILE --mapping mapping.json",
                on_click="ignore",
            )
    if opens and current.has_answers and current.upload.sheets:
        _store(space, shelf, current.whole_mapping(), current.upload)
    return opens


def template_button() -> None:
    st.download_button(
        "Template workbook",
        io.template,
        "blockshop-template.xlsx",
        MEDIA_TYPES["xlsx"],
        on_click="ignore",
        icon=":material/download:",
    )
