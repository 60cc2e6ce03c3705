"""The page's end of the link to the browser's `link.js`, and the controls that give commands."""

import hashlib
import json
from collections.abc import Callable
from html import escape
from typing import Any

import streamlit as st

from dashboard.state.commands import COMMANDS, Action, Command, RestsOn, perform, take_commands
from dashboard.state.session import this_tab
from dashboard.state.workspace import Workspace
from dashboard.widgets.component import mount


def receive(space: Workspace) -> Callable[[], None]:
    """Takes the browser's commands. Call what it returns once the page is drawn, to confirm them.

    They are read here and not in a callback, which a new session would not have yet.
    """
    tab = this_tab()
    # A browser may hold commands for other work than this, such as that of another work key.
    address = hashlib.sha256(str(space.store.folder).encode()).hexdigest()[:16]
    place = st.container(key="hidden-link")
    with place:
        mail = mount("link", "link", {"address": address}, states=["mail"]).get("mail") or {}
    if mail.get("address") == address:
        take_commands(space, tab, mail["commands"])

    def confirm() -> None:
        receipt = {"taken": tab.taken, "answers": mail.get("asks"), "version": tab.version}
        with place:
            mount("link", "receipt", receipt | {"byOthers": space.ledger.last_by_others(tab.name)})

    return confirm


def order_for(action: Action, **arguments: Any) -> dict[str, Any]:
    """What a script passes to the link to give this command on the version that is being drawn."""
    return {"name": action.__name__, "arguments": arguments, "seen": this_tab().seen}


def command_button(
    space: Workspace,
    label: str,
    action: Action,
    arguments: dict[str, Any] | None = None,
    *,
    key: str,
    **look: Any,
) -> None:
    """A button whose clicks go through the link, so that none is lost, merged or repeated.

    The link finds the command in a hidden element. Until it has loaded, the callback stands in.
    """
    arguments, tab = arguments or {}, this_tab()
    given = (space, tab, tab.seen, COMMANDS[action.__name__], arguments)
    st.button(label, key=key, on_click=perform, args=given, **look)
    order = escape(json.dumps(order_for(action, **arguments)))
    st.html(f'<span class="order" data-button="st-key-{key}" data-order="{order}"></span>')


def on_shown(
    space: Workspace, action: Action, *arguments: Any, rests_on: RestsOn = "plan", place: str = ""
) -> Callable[..., None]:
    """A widget's callback that runs `action(space, *arguments, *values)` as a command.

    It is for arguments that only the server has, such as a result.
    """
    tab = this_tab()
    seen = tab.seen

    def callback(*values: Any) -> None:
        bound = Command(lambda space: action(space, *arguments, *values), rests_on, place)
        perform(space, tab, seen, bound, {})

    return callback
