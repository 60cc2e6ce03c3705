"""Commands: how a tab changes the work.

A command is a function of the workspace and of plain values. It names the version that its tab
showed, and is refused if others have changed what it rests on. The browser numbers its commands
and sends them until they are confirmed; the ledger sees to it that each is taken once.

A command must not use Streamlit, which may end a run of the page at any such use.
"""

import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

from dashboard.state.ledger import SEARCH
from dashboard.state.workspace import Workspace

Action = Callable[..., object]
Marked = TypeVar("Marked", bound=Action)
# What must be as the tab showed it, apart from the tab's own changes. With "work", a search may
# have ended meanwhile. With "nothing", the command checks for itself.
RestsOn = Literal["plan", "work", "nothing"]

_OVERTAKEN = "{} The page is up to date now, and your last action was not carried out."
_BY_SEARCH = "The search had just ended with another plan."
_BY_OTHERS = "The work had changed meanwhile, perhaps in another tab."


class RefusedError(Exception):
    """A command cannot be carried out. The message tells the user why."""


class Command(NamedTuple):
    action: Action
    rests_on: RestsOn = "plan"
    place: str = ""  # where the page shows a refusal, if not among the notices


class Refusal(NamedTuple):
    message: str
    arguments: Mapping[str, Any]
    version: int


class Seen(NamedTuple):
    """A tab, and the version that it showed."""

    tab: str
    version: int


@dataclass
class Tab:
    """What the server knows of one tab. It ends with the session, so no work may depend on it."""

    name: str = field(default_factory=lambda: secrets.token_hex(6))
    version: int = 0  # of the work when the page was last drawn
    taken: dict[str, int] = field(default_factory=dict)  # the ledger's entries for its senders
    news: list[str] = field(default_factory=list)  # notices that it has yet to show
    notices: list[str] = field(default_factory=list)
    refusals: dict[str, Refusal] = field(default_factory=dict)  # by place

    @property
    def seen(self) -> Seen:
        return Seen(self.name, self.version)


COMMANDS: dict[str, Command] = {}


def command(rests_on: RestsOn, place: str = "") -> Callable[[Marked], Marked]:
    """Lets the browser ask for a function by its name."""

    def register(action: Marked) -> Marked:
        COMMANDS[action.__name__] = Command(action, rests_on, place)
        return action

    return register


def take_commands(space: Workspace, tab: Tab, sent: Iterable[Mapping[str, Any]]) -> None:
    """Carries out, in their order, those of a browser's commands that are new."""
    with space.lock:
        for own in sent:
            sender = own["sender"]
            if space.admit(sender, own["number"]):
                perform(space, tab, Seen(*own["seen"]), COMMANDS[own["name"]], own["arguments"])
            tab.taken[sender] = space.ledger.taken[sender]


def perform(
    space: Workspace, tab: Tab, seen: Seen, command: Command, arguments: Mapping[str, Any]
) -> None:
    """Carries a command out, or tells the tab why not."""
    with space.changed_by(seen.tab):
        tab.refusals.pop(command.place, None)
        if reason := _overtaken(space, seen, command.rests_on):
            tab.news.append(_OVERTAKEN.format(reason))
            return
        try:
            command.action(space, **arguments)
        except RefusedError as error:
            if command.place:
                tab.refusals[command.place] = Refusal(str(error), arguments, space.version)
            else:
                tab.news.append(str(error))


def _overtaken(space: Workspace, seen: Seen, rests_on: RestsOn) -> str | None:
    if seen.version > space.version:  # that version never reached the disk
        return _BY_OTHERS
    if rests_on != "nothing" and space.ledger.last_by_others(seen.tab) > seen.version:
        return _BY_OTHERS
    is_other_plan = space.ledger.changed.get(SEARCH, 0) > seen.version
    return _BY_SEARCH if rests_on == "plan" and is_other_plan else None
