"""A scrolling list to pick from or to type in. Hundreds of Streamlit's widgets would be slow."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dashboard.widgets.component import Handler, mount


class Entry(NamedTuple):
    """All text is plain. An entry with a `value` has a field for it; any other is a button."""

    id: int | str
    title: str
    subtitle: str = ""
    badge: str = ""
    lines: tuple[str, ...] = ()
    kind: str = ""  # a class in style.css
    help: str = ""
    value: str | None = None
    error: str = ""


def entry_list(
    key: str,
    label: str,
    entries: Iterable[Entry],
    chosen: int | str | None,
    on_pick: Handler = lambda _: None,
    order: Mapping[str, Any] | None = None,
) -> None:
    """`on_pick` gets the `id` of a clicked entry. Typing gives `order`, with `name` and `text`."""
    data = {"name": key, "label": label, "chosen": chosen, "order": order}
    mount("entries", key, data | {"entries": [e._asdict() for e in entries]}, pick=on_pick)
