"""A background job on the page."""

import math
import time

import streamlit as st

from dashboard.state.jobs import Job, is_compiling
from dashboard.widgets.text import note

_SECONDS_BETWEEN_LOOKS = 0.3
_DRAWN_SINCE = "drawn since"
_COMPILING = (
    "Compiling for this computer. That happens once, can take a minute, "
    "and does not count against the time limit."
)


def begin_page() -> None:
    st.session_state[_DRAWN_SINCE] = time.monotonic()


def show_job(job: Job | None) -> None:
    """Progress and Stop while the job runs, then its error if it has one.

    The page is drawn again when the job ends.
    """
    if job and job.running:
        _watch(job)
    elif job and job.ended > st.session_state.get(_DRAWN_SINCE, math.inf):
        st.rerun()  # what is above may have been drawn while it still ran
    elif job and job.error:
        note(job.error, "error")


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def _watch(job: Job) -> None:
    if not job.running:
        st.rerun()
    stopping = job.stop.is_set()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(job.share)
        st.button(
            "Stop",
            key=f"stop {job.title}",
            icon=":material/stop:",
            help="Ends the search and keeps the best found so far",
            disabled=stopping,
            on_click=_stop,
            args=(job,),
        )
    if is_compiling():
        note(_COMPILING, "quiet")
    else:
        note("Stopping…" if stopping else job.text or f"{job.title}…", "quiet")


def _stop(job: Job) -> None:
    job.stop.set()
    job.wait(_SECONDS_BETWEEN_LOOKS)
