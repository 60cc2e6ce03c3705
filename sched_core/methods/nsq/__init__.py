"""P/N/S/Q: product order, number of blocks, block sizes and part order, a choice for each.

P and Q sort the products and each product's parts. N then tries numbers of blocks, and for each
number S searches for the sizes. Every plan that is timed on the way is offered, and the best wins.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from sched_core.methods.method import Method, Parameter
from sched_core.methods.nsq import counts, evolution, rules, sizes
from sched_core.methods.nsq.candidate import Candidate
from sched_core.methods.search import Search
from sched_core.model.limits import MAX_DEMAND


class Choice(NamedTuple):
    summary: str
    run: Callable[..., Any]
    parameters: tuple[Parameter, ...] = ()


def _given_products(search: Search) -> list[str]:
    return list(search.shop.products)


def _random_products(search: Search) -> list[str]:
    names = _given_products(search)
    return [names[index] for index in search.rng.permutation(len(names))]


def _due_products(search: Search) -> list[str]:
    return rules.earliest_due_first(search.shop)


def _by_johnson(rule: str, summary: str) -> Choice:
    return Choice(summary, lambda search: rules.johnson_products(search.shop, rule))


_BLOCKS = Parameter(
    "blocks", 1, "Blocks for each product, where it may have so many", 1, MAX_DEMAND
)
_RATE = Parameter("rate", 0.85, "Share of the interval that each step keeps", 0.01, 0.999)

CHOICES: dict[str, dict[str, Choice]] = {
    "P": {
        "JS": _by_johnson("J1", "Johnson's rule on the parts' total time and assembly"),
        "Given": Choice("Products run in table order", _given_products),
        "Rand": Choice("Products run in a random order", _random_products),
        "J1": _by_johnson("J1", "Johnson's rule on total part time; same order at every stage"),
        "J2": _by_johnson("J2", "Johnson's rule on mean part time; same order at every stage"),
        "J3": _by_johnson("J3", "Johnson's rule on time per machine; same order at every stage"),
        "J4": _by_johnson("J4", "Johnson's rule on the longest path; same order at every stage"),
        "EDD": Choice("Earliest due date first", _due_products),
    },
    "N": {
        "Fixed": Choice("As many blocks as you say", counts.fixed, (_BLOCKS,)),
        "SH": Choice("Narrows in on a good count from both ends", counts.narrowing),
        "NSH": Choice("Like SH, at a pace that you set", counts.narrowing, (_RATE,)),
        "Inner": Choice(
            "Like SH, but compares two counts inside the range",
            partial(counts.narrowing, inner=True),
        ),
        "Sweep": Choice("Tries every count; slow at large demand", counts.sweep),
        "GA": Choice("Breeds the products' counts together", counts.genetic, evolution.PARAMETERS),
    },
    "S": {
        "Equal": Choice("All blocks the same size, or nearly", sizes.equal),
        "SA": Choice("Simulated annealing redraws sizes", sizes.anneal, sizes.ANNEALING_PARAMETERS),
        "GA": Choice("A genetic algorithm breeds sizes", sizes.genetic, evolution.PARAMETERS),
    },
    "Q": {
        "Given": Choice("Parts run in table order", lambda shop, product: list(product.parts)),
        "Johnson": Choice("Quick starters first, quick finishers last", rules.johnson_parts),
        "NEH": Choice("Longest total time first", rules.longest_first),
        "Insertion": Choice("Tries each part in every position", rules.longest_first),
    },
}
DEFAULT_P = "JS"


def combine(name: str, p: str, n: str, s: str, q: str) -> Method:
    """The method that one choice for each slot makes."""
    chosen = [CHOICES[slot][choice] for slot, choice in zip("PNSQ", (p, n, s, q), strict=True)]
    parameters = dict.fromkeys(parameter for choice in chosen for parameter in choice.parameters)
    named = chosen[1:] if name.count("/") == 2 else chosen  # N/S/Q leaves P to its default
    summary = ". ".join(choice.summary for choice in named)
    return Method(name, summary, partial(_run, p, n, s, q), tuple(parameters))


def _run(p: str, n: str, s: str, q: str, search: Search) -> None:
    shop = search.shop
    orders = [CHOICES["Q"][q].run(shop, product) for product in shop.products.values()]
    candidate = Candidate(
        search, CHOICES["P"][p].run(search), orders, keep_order=p in rules.MAKING_TIME
    )
    candidate.reorders_parts = q == "Insertion"

    def complete(product: int) -> float:
        if candidate.reorders_parts:
            rules.insert_parts(candidate, product)
        return float(CHOICES["S"][s].run(candidate, product))

    CHOICES["N"][n].run(candidate, complete)
