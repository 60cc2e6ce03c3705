"""Every method by name. The command line, the dashboard and the comparison offer what is here."""

from dataclasses import replace

from sched_core.methods.batch_ga import BATCH_GA
from sched_core.methods.best import BEST
from sched_core.methods.exact import EXACT
from sched_core.methods.method import Method
from sched_core.methods.nsq import CHOICES, DEFAULT_P, combine
from sched_core.methods.nsq.rules import MAKING_TIME
from sched_core.methods.random_keys import HGA, RKGA
from sched_core.model.faults import Fault, InputError, quote, suggest

DEFAULT_METHOD = BEST.name

_JOHNSON_RULES = [
    replace(combine(rule, rule, "Fixed", "Equal", "NEH"), summary=CHOICES["P"][rule].summary)
    for rule in MAKING_TIME
]
METHODS: dict[str, Method] = {
    method.name: method for method in (BEST, EXACT, *_JOHNSON_RULES, RKGA, HGA, BATCH_GA)
}
SLOTS: dict[str, dict[str, str]] = {
    slot: {name: choice.summary for name, choice in choices.items()}
    for slot, choices in CHOICES.items()
}
PUBLISHED = (
    "SH/SA/Johnson",
    "SH/SA/NEH",
    "SH/GA/Johnson",
    "SH/GA/NEH",
    "JS/NSH/SA/NEH",
    "JS/NSH/GA/NEH",
    *MAKING_TIME,
    RKGA.name,
    HGA.name,
    BATCH_GA.name,
)


def find_method(name: str) -> Method:
    """A whole method, or an N/S/Q or P/N/S/Q combination, in any letter case."""
    words = [word.strip() for word in str(name).split("/")]
    if len(words) not in (3, 4):
        listing = f"Use {', '.join(METHODS)}, or a combination such as SH/GA/Johnson"
        return METHODS[_spelled("/".join(words), [*METHODS], "method", listing)]
    choices = [
        _spelled(word, [*SLOTS[slot]], f"choice for {slot}", f"Use {', '.join(SLOTS[slot])}")
        for slot, word in zip("PNSQ"[-len(words) :], words, strict=True)
    ]
    return combine("/".join(choices), *[DEFAULT_P, *choices][-4:])


def _spelled(word: str, names: list[str], what: str, listing: str) -> str:
    for name in names:
        if name.casefold() == word.casefold():
            return name
    raise InputError(Fault(f"{quote(word)} is no {what}", suggest(word, names, listing)))
