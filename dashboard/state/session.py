"""Tells people apart. A random token in a cookie names each browser's workspace."""

import hashlib
import re
import secrets
import threading
from weakref import WeakValueDictionary

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.state.storage import Store, data_folder
from dashboard.state.workspace import Workspace

_COOKIE = "blockshop"
_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow; each visit renews it

# All tabs of a browser share one workspace. It leaves memory with its last tab and job.
_workspaces: WeakValueDictionary[str, Workspace] = WeakValueDictionary()
_lock = threading.Lock()


def workspace() -> Workspace:
    """The work of the person whose page is being drawn."""
    if "workspace" not in st.session_state:
        # The folder's name does not give the token away, and no token can steer the path.
        name = hashlib.sha256(_token().encode()).hexdigest()[:32]
        with _lock:
            space = _workspaces.get(name) or Workspace(Store(data_folder() / name), _is_connected)
            _workspaces[name] = space
        if context := get_script_run_ctx():
            space.tabs.add(context.session_id)
        st.session_state["workspace"] = space
    found: Workspace = st.session_state["workspace"]
    return found


def remember_browser() -> None:
    cookie = f"{_COOKIE}={_token()}; max-age={_COOKIE_SECONDS}; path=/; samesite=lax"
    st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)


def _token() -> str:
    if "token" not in st.session_state:
        sent = str(st.context.cookies.get(_COOKIE))
        valid = re.fullmatch("[0-9a-f]{32}", sent)
        st.session_state["token"] = sent if valid else secrets.token_hex(16)
    return str(st.session_state["token"])


def _is_connected(tab: str) -> bool:
    return not st.runtime.exists() or st.runtime.get_instance().is_active_session(tab)
