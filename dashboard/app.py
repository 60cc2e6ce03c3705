"""The script that Streamlit runs after every click: the frame around the pages."""

import streamlit as st

from dashboard import startup

st.set_page_config(page_title="Blockshop", layout="wide", initial_sidebar_state=290)

with startup.importing:
    from dashboard import shell

shell.render()
