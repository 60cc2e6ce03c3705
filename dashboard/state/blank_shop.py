"""Work that begins with empty tables."""

import secrets
from dataclasses import replace

from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.work import Work
from sched_core.methods.registry import DEFAULT_METHOD

_ORIGIN = "new shop"


def blank_work(choice: Choice) -> Work:
    draft, origin = Draft({"name": "New shop"}, {}, ()), f"{_ORIGIN} {secrets.token_hex(4)}"
    return Work(draft, replace(choice, method=DEFAULT_METHOD), origin=origin)


def is_being_entered(work: Work) -> bool:
    """Until its first plan, an empty table is a step still to come and no fault."""
    return work.origin.startswith(_ORIGIN) and work.result is None
