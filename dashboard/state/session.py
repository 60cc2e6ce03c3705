"""Tells people apart.

A server for this computer alone has one user. On a shared one, a random key in a cookie names each
person's workspace.
"""

import hashlib
import ipaddress
import os
import re
import secrets
import threading
from collections import deque
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit
from weakref import WeakValueDictionary

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.state.commands import Tab
from dashboard.state.merging_folders import merge_browser_folders, merge_folders
from dashboard.state.storage import Store, data_folder
from dashboard.state.workspace import Workspace
from sched_core import Fault, InputError

_COOKIE = "blockshop"
_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow; each visit renews it
_KEY = re.compile("[0-9a-f]{32}")
_PROXY_HEADERS = {"forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-real-ip"}

# All tabs of a person share one workspace. It leaves memory with its last tab and job, except for
# the latest few, whose undo history so outlasts a laptop's sleep.
_workspaces: WeakValueDictionary[Path, Workspace] = WeakValueDictionary()
_latest: deque[Workspace] = deque(maxlen=3)
_lock = threading.Lock()


def workspace() -> Workspace:
    """The work of the person whose page is being drawn."""
    if "workspace" not in st.session_state:
        if key := work_key():
            space = _open(_folder_of(key))
        else:
            space = _open(data_folder() / "local")
            merge_browser_folders(space, data_folder())
        if context := get_script_run_ctx():
            space.tabs.add(context.session_id)
        st.session_state["workspace"] = space
    found: Workspace = st.session_state["workspace"]
    return found


def this_tab() -> Tab:
    tab: Tab = st.session_state.setdefault("this tab", Tab())
    return tab


def work_key() -> str:
    """What opens this person's work on a shared server. Empty where there is one user."""
    if "work key" not in st.session_state:
        sent = str(st.context.cookies.get(_COOKIE))
        key = sent if _KEY.fullmatch(sent) else secrets.token_hex(16)
        shared = is_shared(st.get_option("server.address"), st.context.headers)
        st.session_state["work key"] = key if shared else ""
    return str(st.session_state["work key"])


def use_work_key(typed: str) -> None:
    """Goes on with the work of that key, once this browser's own is saved there too."""
    key = re.sub(r"[\s-]", "", typed).lower()
    if not (_KEY.fullmatch(key) and _folder_of(key).is_dir()):
        raise InputError(Fault("no work on this server has that key", "Check its 32 characters"))
    if key != work_key():
        left, space = workspace(), _open(_folder_of(key))
        with space.lock:
            if left.save_error or not merge_folders(space, [left.store.folder]) or space.save_error:
                raise InputError(Fault("this browser's work cannot be saved there", "Try later"))
        if context := get_script_run_ctx():
            left.tabs.discard(context.session_id)
        st.session_state.clear()
        st.session_state["work key"] = key


def remember_browser() -> None:
    if key := work_key():
        cookie = f"{_COOKIE}={key}; max-age={_COOKIE_SECONDS}; path=/; samesite=lax"
        st.html(f"<script>document.cookie = '{cookie}'</script>", unsafe_allow_javascript=True)


def is_shared(address: str | None, headers: Mapping[str, str]) -> bool:
    """Whether others can reach a server at `address`, be it through a proxy on this computer."""
    named = {name.lower(): value for name, value in headers.items()}
    if os.environ.get("BLOCKSHOP_SHARED", "0") not in ("", "0") or _PROXY_HEADERS & named.keys():
        return True
    urls = f"//{named.get('host', 'localhost')}", named.get("origin", "//localhost")
    try:
        return not all(map(_is_loopback, [address, *(urlsplit(url).hostname for url in urls)]))
    except ValueError:  # a name, or no address at all
        return True


def _is_loopback(host: str | None) -> bool:
    return host == "localhost" or ipaddress.ip_address(host or "").is_loopback


def _folder_of(key: str) -> Path:
    """Its name does not give the key away, and no key can steer the path."""
    name = hashlib.sha256(key.encode()).hexdigest()[:32]
    released = data_folder() / name
    return released if released.is_dir() else data_folder() / "shared" / name


def _open(folder: Path) -> Workspace:
    with _lock:
        space = _workspaces.get(folder) or Workspace(Store(folder), _is_connected)
        _workspaces[folder] = space
        if space not in _latest:
            _latest.append(space)
        return space


def _is_connected(tab: str) -> bool:
    return not st.runtime.exists() or st.runtime.get_instance().is_active_session(tab)
