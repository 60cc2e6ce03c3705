"""A failed import, with its faults grouped by kind so that a long list stays readable."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from sched_core.io.reading import limits
from sched_core.model.faults import Fault, InputError

_EXAMPLES = 3
_MOST_KINDS = 30
_PARTICULARS = re.compile(r'"[^"]*"|[-+]?\d[\d.,:T-]*|(?<=it may be ).*')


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
