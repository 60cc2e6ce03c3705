"""Counts and lists, as notes and faults put them."""

from collections.abc import Iterable

from sched_core.model.faults import quote

MOST_NAMED = 8


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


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
