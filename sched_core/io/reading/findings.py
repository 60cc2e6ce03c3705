"""The faults, notes and questions that an import collects for the user, and their wording."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sched_core.io.reading import limits
from sched_core.model.faults import Fault, InputError, quote

Question = Literal["start", "dates", "mapping"]
_MOST_NOTES = 200

_EXAMPLES = 3
_MOST_KINDS = 30
_PARTICULARS = re.compile(r'"[^"]*"|[-+]?\d[\d.,:T-]*|(?<=it may be ).*')

MOST_NAMED = 8


@dataclass
class Findings:
    """What an import has to tell: faults stop it, notes do not."""

    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    broken: set[str] = field(default_factory=set)  # tables that could not be read at all
    questions: set[Question] = field(default_factory=set)  # whose answers would mend faults
    # Parts that may be bought, and whether each looks like a slip for one that is made.
    unrouted: dict[str, bool] = field(default_factory=dict)
    unitless: list[tuple[str, str]] = field(default_factory=list)  # sheets and headings of times

    def note(self, label: str, text: str) -> None:
        if len(self.notes) < _MOST_NOTES and (line := f"{label}: {text}") not in self.notes:
            self.notes.append(
                line if len(self.notes) < _MOST_NOTES - 1 else "There are more notes."
            )

    def ask(self, question: Question, *faults: Fault) -> None:
        self.questions.add(question)
        self.faults += faults

    def refuse(self, table: str, *faults: Fault) -> None:
        self.broken.add(table)
        self.faults += faults


class FileFaults(InputError):
    """A failed import. Its `notes` often explain a fault: an ignored column, say."""

    def __init__(self, *faults: Fault, notes: Iterable[str] = ()) -> None:
        super().__init__(*faults)
        self.notes = tuple(notes)

    def __str__(self) -> str:
        kinds = by_kind(self.faults)
        lines = [describe(kind) for kind in kinds[:_MOST_KINDS]]
        if rest := sum(map(len, kinds[_MOST_KINDS:])):
            lines.append(f"... and {rest:,} more of other kinds.")
        return "\n".join(lines)


def by_kind(faults: Iterable[Fault]) -> list[list[Fault]]:
    """Faults of one sheet that differ only in their cells and values."""
    kinds = defaultdict(list)
    for fault in faults:
        kinds[fault.table, _PARTICULARS.sub("", fault.message)].append(fault)
    return list(kinds.values())


def describe(kind: Sequence[Fault]) -> str:
    """All of a few faults, or their count and examples with different values."""
    if len(kind) <= _EXAMPLES:
        return "\n".join(map(str, kind))
    distinct: dict[str, Fault] = {}
    for fault in kind:
        distinct.setdefault(fault.message, fault)
    count = f"{len(kind):,}{' or more' * (len(kind) >= limits.MAX_FAULTS)}"
    examples = [f"  {fault}" for fault in list(distinct.values())[:_EXAMPLES]]
    return "\n".join([f"{kind[0].table}: {count} faults of one kind, such as", *examples])


def joined(texts: Iterable[object], most: int = MOST_NAMED) -> str:
    """`a, b and c`, or the first few and how many more."""
    words = [str(text) for text in texts]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named(names: Iterable[object], most: int = MOST_NAMED) -> str:
    return joined(map(quote, names), most)


def rows_named(numbers: Iterable[int]) -> str:
    """`row 4`, or `rows 4, 7 and 9`."""
    distinct = sorted(set(numbers))
    return f"row{'s' * (len(distinct) > 1)} {joined(distinct)}"
