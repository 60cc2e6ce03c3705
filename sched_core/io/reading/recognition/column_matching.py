"""Tells which heading is which field of a table."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, NamedTuple

from sched_core.io.reading.cells.dates import weekday_of
from sched_core.io.reading.cells.values import as_name, key
from sched_core.io.reading.recognition.column_contents import (
    are_shares,
    is_date,
    is_numeric,
    looks_like,
    mostly,
)
from sched_core.io.reading.recognition.fields import (
    FIELDS,
    LABELS,
    NEEDS,
    NUMERIC_KINDS,
    Field,
    field_of,
)
from sched_core.io.reading.recognition.heading_words import TAGS
from sched_core.io.reading.recognition.headings import Heading, Word, parse_heading
from sched_core.io.reading.sheets import Header, Row, cell_at, is_filled

Columns = dict[str, tuple[int, Header]]  # each field's position from 0, and its heading

_NEUTRAL = frozenset(("filler", "id", "name"))
_MASSES = frozenset(("kg", "g", "t", "lb", "lbs", "gross", "net"))
_OWN_NAME, _LOOSE = -1, 100


class _Rank(NamedTuple):
    """The lower, the surer. Of two in one tier, `Item no.` goes before `Item` and `Item name`."""

    tier: int
    ignores_brackets: bool = False
    wording: int = 0
    is_guess: bool = False


@dataclass
class Match:
    """Which of a sheet's columns are which fields of a table."""

    columns: Columns = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)  # fields whose heading leaves a doubt
    rivals: dict[str, int] = field(default_factory=dict)  # a position that fits a field as well

    def missing(self, table: str) -> list[str]:
        return [group[0] for group in NEEDS[table] if self.columns.keys().isdisjoint(group)]

    def has(self, *names: str) -> bool:
        """Whether one of these fields is there beyond doubt."""
        return any(name in self.columns and name not in self.guessed for name in names)

    def says(self, name: str, *ideas: str) -> bool:
        """Whether the field is there, under a heading with one of these ideas."""
        return name in self.columns and not self.columns[name][1].ideas.isdisjoint(ideas)


def fields_named(table: str, cell: object) -> list[str]:
    """The fields that a heading can be by its words alone, beyond doubt."""
    if not isinstance(cell, str) or not cell.strip() or cell.strip()[0].isdecimal():
        return []
    return [name for name, rank in _ranks(table, cell).items() if not rank.is_guess]


def column_of(table: str, cell: object) -> str | None:
    names = fields_named(table, cell)
    return min(names, key=lambda name: _ranks(table, str(cell))[name], default=None)


def match_columns(
    table: str, headings: Row, sample: Sequence[Row], given: Mapping[int, str | None] | None = None
) -> Match:
    """`sample` is the first rows. `given` holds the user's own choices, None for `ignore`."""
    match = _match(table, headings, sample, given or {}, by_own_name=True)
    if match.missing(table):  # in Part, Component the part is the parent
        other = _match(table, headings, sample, given or {}, by_own_name=False)
        match = match if other.missing(table) else other
    _settle_clocks(match, {name for name in (given or {}).values() if name})
    return match


def _match(
    table: str,
    headings: Row,
    sample: Sequence[Row],
    given: Mapping[int, str | None],
    by_own_name: bool,
) -> Match:
    """Each field in turn takes the free column that fits best. Loose fits come last."""
    match = Match()
    for position, name in given.items():
        header = parse_heading(cell_at(headings, position)).header
        if name and match.columns.setdefault(name, (position, header))[0] != position:
            match.rivals[name] = position
    free = {
        position: _ranks(table, cell, by_own_name)
        for position, cell in enumerate(headings)
        if isinstance(cell, str) and is_filled(cell) and position not in given
    }
    for loosely in (False, True):
        for own in (own for own in FIELDS[table] if own.name not in match.columns):
            ranked = sorted(
                (rank, position)
                for position, ranks in free.items()
                if (rank := ranks.get(own.name)) and (rank.tier == _LOOSE) == loosely
                if _holds(own, rank, parse_heading(headings[position]), position, sample, match)
            )
            if ranked:
                (rank, position), *others = ranked
                match.columns[own.name] = position, parse_heading(headings[position]).header
                match.guessed |= {own.name} if rank.is_guess else set()
                if others and others[0][0] == rank and own.name not in LABELS:
                    match.rivals[own.name] = others[0][1]
                del free[position]
    return match


def _holds(
    own: Field, rank: _Rank, heading: Heading, position: int, sample: Sequence[Row], match: Match
) -> bool:
    """Whether the cells bear the heading out."""
    cells = [cell_at(row, position) for row in sample]
    kind, unit = own.column.kind, heading.header.unit
    if kind == "share":
        return heading.header.text == own.name or are_shares(cells, in_percent=unit.name == "%")
    if rank.tier == _OWN_NAME and own.content in ("any", "numbers", "steps"):
        return True
    if own.name == "weight" and heading.says(*_MASSES):
        return False
    if unit.is_rate and own.name != "time":
        return False
    if own.name == "step" and heading.says("order") and not heading.says("operation", "step"):
        return looks_like("steps", cells) and _tells_rows_apart(position, "part", sample, match)
    if own.content == "counts" and not heading.says("count", "quantity"):
        return looks_like("counts", cells) and _tells_rows_apart(None, "stage", sample, match)
    if own.content == "clocks" and heading.says("shift"):
        return True
    if rank.is_guess and own.name == "start":
        return mostly(is_date, cells)
    if rank.is_guess and kind in NUMERIC_KINDS:
        return mostly(lambda c: is_numeric(c) or (kind == "moment" and is_date(c)), cells)
    return looks_like(own.content, cells)


def _tells_rows_apart(position: int | None, name: str, sample: Sequence[Row], match: Match) -> bool:
    """Whether no two rows agree in the field `name` and at this position, but some in the field."""
    if name not in match.columns:
        return False
    names = [as_name(cell_at(row, match.columns[name][0])) for row in sample]
    if position is None:
        return len(set(names)) == len(names)
    pairs = {(n, as_name(cell_at(row, position))) for n, row in zip(names, sample, strict=True)}
    return (
        len(pairs) == len(names)
        and len({n for _, n in pairs}) <= max(map(names.count, names), default=0) * 10
    )


def _settle_clocks(match: Match, given: Collection[str]) -> None:
    """Times of day go with a column of dates. Alone, they count from the start."""
    columns = match.columns
    for name, day in (("due", "due"), ("end", "start"), ("start", "start")):
        clock = f"{name}_clock"
        has_day = day in columns and f"{day}_clock" in columns
        if clock in columns and clock not in given and name not in columns and not has_day:
            columns[name] = columns.pop(clock)


@lru_cache(maxsize=16_384)
def _ranks(table: str, text: str, by_own_name: bool = True) -> dict[str, _Rank]:
    if table == "shifts" and (day := weekday_of(text)):
        return {day.lower(): _Rank(0)}
    heading, name = parse_heading(text), key(text[:50])
    ranks = {}
    for own in FIELDS[table]:
        if by_own_name and name == own.name.replace("_", "") and own.name not in ("alias", "route"):
            ranks[own.name] = _Rank(_OWN_NAME)
        elif rank := min(_fits(table, own.name, heading), default=None):
            ranks[own.name] = rank
    return ranks


def _fits(table: str, name: str, heading: Heading) -> Iterator[_Rank]:
    own, (patterns, also) = field_of(table, name), _patterns(table, name)
    wording = 0 if heading.says("id") else 2 if heading.says("name") else 1
    wording += 3 * heading.says("total")
    known_asides = tuple(word for word in heading.asides if not word.isdisjoint(TAGS))
    for tier, is_guess, terms in patterns:
        if not heading.header.ideas.issuperset(terms):
            continue
        for skips, words in enumerate((heading.words + known_asides, heading.words)):
            rest = _beside(terms, words)
            others = [word for word in rest or () if word.isdisjoint(also)]
            if rest is not None and not others:
                yield _Rank(tier, bool(skips), wording, is_guess)
            elif others and own.loose and not is_guess and all(map(_is_unknown, others)):
                yield _Rank(_LOOSE, wording=tier, is_guess=True)


def _is_unknown(word: Word) -> bool:
    """`Tact time` may be the time, but `Setup time` and `Time 2` are something else."""
    return word.isdisjoint(TAGS) and not min(word).isdecimal()


def _beside(terms: tuple[str, ...], words: Sequence[Word]) -> list[Word] | None:
    """The words that are left if each term takes one of its own."""
    rest = list(words)
    for term in terms:
        if (found := next((word for word in rest if term in word), None)) is None:
            return None
        rest.remove(found)
    return rest


@cache
def _patterns(table: str, name: str) -> tuple[list[tuple[int, bool, tuple[str, ...]]], Word]:
    own = field_of(table, name)
    patterns = [
        (tier, "~" in equals, tuple(pattern.split()))
        for tier, equals in enumerate(own.patterns.split(">"))
        for pattern in equals.replace("~", "").split(",")
        if pattern.strip()
    ]
    return patterns, _NEUTRAL | frozenset(own.also.split())


def numeric_columns(headings: Row, sample: Sequence[Row], match: Match) -> list[Any]:
    """The headings of unused columns that hold numbers and may mean anything."""
    used = {position for position, _ in match.columns.values()}
    return [
        cell
        for position, cell in enumerate(headings)
        if position not in used and is_filled(cell)
        if not parse_heading(cell).says("foreign")
        if any(word.isdisjoint(TAGS) for word in parse_heading(cell).words)
        if mostly(is_numeric, [cell_at(row, position) for row in sample])
    ]
