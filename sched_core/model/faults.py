"""Bad input, described so that a planner can mend it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_MOST_SHOWN = 50
_LONGEST_QUOTE = 60
_CONTROL = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")  # would break the line or steer a terminal


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. Rows count from 1."""

    message: str
    remedy: str
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [
            self.table,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column}",
        ]
        where = ", ".join(filter(None, place))
        return f"{where}{': ' if where else ''}{self.message}. {self.remedy}."


class InputError(ValueError):
    """Input that cannot be used. `faults` holds everything found wrong with it."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_MOST_SHOWN]]
        if len(self.faults) > _MOST_SHOWN:
            lines.append(f"... and {len(self.faults) - _MOST_SHOWN:,} more.")
        return "\n".join(lines)


def quote(value: object) -> str:
    """A user's value as it appears in a message: verbatim, in quotes, cut if very long."""
    text = _CONTROL.sub(lambda found: repr(found[0])[1:-1], str(value))
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f'"{text}"'


def suggest(name: str, known: Iterable[str], otherwise: str) -> str:
    """The remedy for an unknown name: the likely spelling, if there is one, then `otherwise`."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    close = get_close_matches(name.casefold(), spellings, n=1, cutoff=0.75)
    return f"Did you mean {quote(spellings[close[0]])}? {otherwise}" if close else otherwise
