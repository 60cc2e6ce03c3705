"""The script that Streamlit runs after every click: the frame around the pages."""

from pathlib import Path

import streamlit as st

from dashboard import startup

st.set_page_config(page_title="Blockshop", layout="wide", initial_sidebar_state=290)
st.html(Path(__file__).with_name("assets") / "style.css")

with startup.importing:
    from dashboard import shell

shell.render()
