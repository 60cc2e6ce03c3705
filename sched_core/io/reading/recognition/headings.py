"""What a heading says: its words as ideas, and the unit of the cells below it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from sched_core.io.reading.cells.values import as_name, words
from sched_core.io.reading.recognition.heading_words import TAGS, known_words
from sched_core.io.reading.sheets import Header, Unit
from sched_core.model.clock import UNITS

Word = frozenset[str]  # a word and the ideas that it stands for

_BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_CLOCKS = {"hmm": 3600, "hhmm": 3600, "mss": 60, "mmss": 60, "hmmss": 3600, "hhmmss": 3600}
_SIGNS = (
    (r"(?<=\d)[,.' ](?=000\b)", ""),
    (r"(?<=[a-z])\(s\)(?<!time\(s\))(?<!setup\(s\))(?<!duration\(s\))(?<!run\(s\))", "s"),
    (r"(?i)\b[pu]ph\b", "pcs per h"),
    (r"(?i)\b([sw])/([uc])\b", lambda found: "setup" if found[2] in "uU" else "wc"),
    (r"(?i)\bm/c\b", "machine"),
    (r"^\s*#(?= ?[^\W\d]+s\b| of\b)", "count "),
    (r"[#№°º]", " no "),
    (r"/", " per "),
    (r"%", " percent "),
    (r"[$€£]", " cost "),
    (r"(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " "),
)
_AMOUNTS = {"hundred": 100, "thousand": 1_000, "100": 100, "1000": 1_000, "dozen": 12}
_ROMAN = {("per", letter) for letter in "mck"}  # per M may be per 1,000, per million or per metre
_PLAIN_REMARKS = frozenset(("filler", "per", "piece", "part", "item", "lot", "load", "amount"))
_LONGEST_HEADING = 300


@dataclass(frozen=True)
class Heading:
    """A `Header` with its words apart, for matching them against a field's patterns."""

    header: Header
    words: tuple[Word, ...]  # outside brackets
    asides: tuple[Word, ...]  # in brackets

    def says(self, *ideas: str) -> bool:
        return not self.header.ideas.isdisjoint(ideas)

    @property
    def is_only_a_unit(self) -> bool:
        allowed = _PLAIN_REMARKS - {"part", "item"} | {"timeunit", "percent"}
        return bool(self.header.ideas) and all(w & allowed for w in self.words + self.asides)


def parse_heading(cell: object) -> Heading:
    """`Run (sec/pc)` is run, in seconds for one piece."""
    return _parse(" ".join(as_name(cell)[:_LONGEST_HEADING].split()))


def parse_unit(text: str) -> Unit:
    """A unit as a mapping gives it: `min`, `pcs/h`, `h/100`, `min/lot`, `h:mm` or `%`."""
    return _parse(f"({text})").header.unit


def bare_words(text: str) -> list[str]:
    """A heading's own words without its unit: `Saw setup (min)` is saw, setup."""
    name = words(_BRACKETS.sub(" ", text))
    if len(name) > 1 and name[-1] in UNITS and not _BRACKETS.search(text):
        return name[:-2] if name[-2] == "in" else name[:-1]
    return name


@lru_cache(maxsize=8_192)
def _parse(text: str) -> Heading:
    plain = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    for sign, word in _SIGNS:
        plain = re.sub(sign, word, plain)
    outside = known_words(words(_BRACKETS.sub(" ", plain)))
    inside = known_words(words(" ".join(_BRACKETS.findall(plain))))
    clock = _CLOCKS.get("".join(inside))
    unit, amounts = (Unit(clock=clock), set[str]()) if clock else _unit(outside, inside)

    def tagged(names: list[str]) -> tuple[Word, ...]:
        return tuple(
            TAGS.get(n, frozenset([n])) | ({"amount"} if n in amounts else set()) for n in names
        )

    own, asides = tagged(outside), () if clock else tagged(inside)
    if unit == Unit() and any("rate" in word for word in own) and not any("time" in w for w in own):
        unit = Unit(is_unclear=True)  # pieces in an hour, or minutes for a piece?
    if unit.is_rate:
        own += (frozenset(["rate", "filler"]),)
    explained = all(word & _PLAIN_REMARKS or word & {"timeunit", "percent"} for word in asides)
    remark = "" if explained else " ".join(_BRACKETS.findall(text))
    return Heading(Header(text, unit, remark, frozenset[str]().union(*own, *asides)), own, asides)


def _unit(outside: list[str], inside: list[str]) -> tuple[Unit, set[str]]:
    """The unit, and the words that say for how many pieces a time is."""
    # A lone letter, or the min of `min size`, is a unit only where a unit would stand.
    said = [
        word
        for index, word in enumerate(outside)
        if word not in ("s", "d", "h", "min", "std")
        or outside[index + 1 : index + 2] in ([], ["per"])
        or (word == "min" and index > 0)
    ] + inside
    if "percent" in said:
        return Unit("%"), set()
    times, rates, amounts, per = set[str](), set[str](), set[str](), None
    for before, word in pairwise(["", *said]):
        after_per, tags = "per" in TAGS.get(before, ()) or before == "for", TAGS.get(word, ())
        if word in UNITS or (after_per and "shift" in tags):
            (rates if after_per else times).add(UNITS.get(word, word))
        elif word in _AMOUNTS or (after_per and word.isdecimal() and len(word) < 8 and int(word)):
            per = _AMOUNTS.get(word) or int(word)
            amounts.add(word)
        elif word == "total" or (after_per and {"lot", "load", "order", "job"} & set(tags)):
            per = per or Unit.WHOLE_LOT
        elif per is None and ("piece" in tags or word == "cycle" or (after_per and tags)):
            per = 1
    stray = any(word.isdecimal() for word in set(inside) - amounts)  # as in 1/100 min
    stray = stray or any(pair in _ROMAN for pair in pairwise(said))
    if (
        len(times) + len(rates) > 1
        or not rates <= {"s", "min", "h"}
        or (stray and (times or "per" in said))
    ):
        return Unit(is_unclear=True, is_rate=bool(rates) and not times), amounts
    return Unit(min(times | rates, default=None), per=per, is_rate=bool(rates)), amounts
