"""The script that Streamlit runs after every click: the frame around the pages."""

from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from dashboard.startup import this_server

startup = this_server()
startup.begin_under_streamlit_run()
st.set_page_config(page_title="Blockshop", layout="wide", initial_sidebar_state=290)
st.html(Path(__file__).with_name("assets") / "style.css")

# Plotly is the slowest part of the page, so the browser loads it while the library loads here.
with st.container(key="unseen-preload"):
    if "preloaded" not in st.session_state and startup.has_pandas.is_set():
        st.plotly_chart(go.Figure(layout={"template": {}}), config={"staticPlot": True})
    st.session_state["preloaded"] = True

with startup.importing:
    from dashboard import shell

shell.render(startup.launch)
