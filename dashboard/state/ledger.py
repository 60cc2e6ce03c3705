"""Which version the work has, who changed it, and which of the browsers' commands are taken.

It is saved in one file with the work, so after any crash the two agree.
"""

from pydantic import BaseModel

# The authors of changes that no tab has made.
SEARCH, ELSEWHERE = "search", "elsewhere"
_MOST_KEPT = 500


class Ledger(BaseModel):
    """`version` counts the changes to data and plan. Both mappings have their latest entry last."""

    version: int = 0
    changed: dict[str, int] = {}  # by author, the version that its last change made
    taken: dict[str, int] = {}  # by sender, the number of its last command

    def count_change(self, author: str) -> None:
        self.version += 1
        self.changed = _with_latest(self.changed, author, self.version)

    def last_by_others(self, tab: str) -> int:
        """The latest version that neither this tab nor a search has made."""
        others = (last for author, last in self.changed.items() if author not in (tab, SEARCH))
        return max(others, default=0)

    def admit(self, sender: str, number: int) -> bool:
        """True only the first time that it is asked about a command."""
        is_new = number > self.taken.get(sender, 0)
        if is_new:
            self.taken = _with_latest(self.taken, sender, number)
        return is_new

    def catch_up(self, saved: "Ledger") -> None:
        """With what an earlier server, or another on the same folder, has written."""
        for sender, number in saved.taken.items():
            self.admit(sender, number)
        if saved.version > self.version:
            self.version, self.changed = saved.version, saved.changed


def _with_latest(entries: dict[str, int], name: str, number: int) -> dict[str, int]:
    others = [entry for entry in entries.items() if entry[0] != name]
    return dict([*others[1 - _MOST_KEPT :], (name, number)])
