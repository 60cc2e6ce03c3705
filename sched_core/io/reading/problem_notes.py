"""What a valid problem leaves unused or takes for granted. Each may be a slip in the data."""

import re
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from sched_core.io.reading.findings import joined, named
from sched_core.model.bom import Bom
from sched_core.model.faults import quote
from sched_core.model.problem import Problem
from sched_core.model.problem_tables import product_rows
from sched_core.model.words import counted

# A spelling costs a pass over all names, and a list of dozens would be no slip.
MOST_SPELLINGS = 30


class Note(NamedTuple):
    table: str
    text: str

    def __str__(self) -> str:
        return f"{self.table}: {self.text}"


def problem_notes(problem: Problem) -> tuple[Note, ...]:
    """The reader gives these for every file, and the dashboard after each edit."""
    bom = Bom(problem)
    needed = _needed(problem, bom)
    return (
        *_unused_routes(problem, needed),
        *_likely_alternatives(problem),
        *_unused_bom(problem, bom, needed),
        *_orders(problem),
        *_stock(problem, bom, needed),
        *_without_shifts(problem),
    )


def _needed(problem: Problem, bom: Bom) -> dict[str, None]:
    """The products with demand and all that they are made from, before stock counts."""
    waiting = [name for name, row in product_rows(problem).items() if row.demand]
    needed = dict.fromkeys(waiting)
    while waiting:
        new = [part for part in bom.below(waiting.pop()) if part not in needed]
        needed |= dict.fromkeys(new)
        waiting += new
    return needed


def _unused(table: str, names: Iterable[str], needed: Collection[str], text: str) -> Iterator[Note]:
    """A note for each name that looks like a needed one, and one note for the rest."""
    unused = [name for name in dict.fromkeys(names) if name not in needed]
    meant = {name: likely_spelling(name, needed) for name in unused[:MOST_SPELLINGS]}
    for name, likely in meant.items():
        if likely:
            yield Note(table, f"{text.format(quote(name))} Did you mean {quote(likely)}?")
    if others := [name for name in unused if not meant.get(name)]:
        yield Note(table, text.format(named(others)))


def likely_spelling(name: str, known: Collection[str]) -> str | None:
    """Also finds swapped letters in a short name. `Pin 3` is no slip for `Pin 4`."""
    folded, letters = name.casefold(), re.sub(r"\d+", "0", name)
    spellings = {k.casefold(): k for k in known if re.sub(r"\d+", "0", k) != letters}
    swapped = (k for k in spellings if len(k) == len(folded) and sorted(k) == sorted(folded))
    close = [*swapped, *get_close_matches(folded, spellings, n=1, cutoff=0.75)]
    return spellings[close[0]] if close else None


def _unused_routes(problem: Problem, needed: Collection[str]) -> Iterator[Note]:
    routes = problem.shop.routes
    yield from _unused("routes", routes, needed, "unused, as no demand needs it: the route of {}.")
    made = {place.item for product in problem.shop.products.values() for place in product.places}
    if spared := [part for part in routes if part in needed and part not in made]:
        yield Note("routes", f"not made, as stock covers the need: {named(spared)}.")


def _likely_alternatives(problem: Problem) -> Iterator[Note]:
    unnumbered = {row.part for row in problem.routes if row.step is None and row.machines}
    twins = [
        part
        for part, route in problem.shop.routes.items()
        if part in unnumbered
        and any(
            one.modes[0].stage is other.modes[0].stage
            and set(one.machines).isdisjoint(other.machines)
            for one, other in pairwise(route)
        )
    ]
    if twins:
        yield Note(
            "routes",
            f"rows with one stage and different machines are done in turn: {named(twins)}. "
            "If they are alternatives, give them the same number in a step column.",
        )


def empty_steps(problem: Problem) -> Iterator[Note]:
    """For the reader alone: in other programs' files, 0 often means that there is no such step."""
    if empty := [row for row in problem.routes if not (row.time or row.setup or row.wait)]:
        places = joined((f"{quote(row.part)} at {quote(row.stage)}" for row in empty), 3)
        advice = "A part skips a stage for which it has no row."
        yield Note("routes", f"a step of time 0 still queues for its machine: {places}. {advice}")


def _unused_bom(problem: Problem, bom: Bom, needed: Collection[str]) -> Iterator[Note]:
    text = "unused, as no demand needs it: the bill of {}."
    yield from _unused("bom", bom.components, needed, text)
    demanded = {name for name, row in product_rows(problem).items() if row.demand}
    plain = (name for name in bom.assembly_times if name not in bom.components)
    if idle := [name for name in plain if name in needed and name not in demanded]:
        text = f"unused, as there are no parts to assemble: the assembly_time of {named(idle)}."
        yield Note("products", text)


def _orders(problem: Problem) -> Iterator[Note]:
    def names(indices: list[int]) -> str:
        return named(problem.orders[i].order or problem.orders[i].product for i in indices)

    orders = problem.shop.orders
    if empty := [order.index for order in orders if not order.quantity]:
        yield Note("orders", f"nothing is made for a quantity of 0: {names(empty)}.")
    if overdue := [order.index for order in orders if (order.due or 0) < 0]:
        count = counted(len(overdue), "order")
        yield Note("orders", f"overdue at the start already: {count}, {names(overdue)}.")


def _stock(problem: Problem, bom: Bom, needed: Collection[str]) -> Iterator[Note]:
    items = (row.item for row in problem.stock)
    yield from _unused("stock", items, needed, "unused, as no demand needs it: the stock of {}.")
    if shortages := problem.shop.shortages:
        amounts = (f"{amount:,.10g} more of {quote(item)}" for item, amount in shortages.items())
        text = f"too little: the plan needs {joined(amounts, 20)}, and counts on it in time."
        yield Note("stock", text)
    endless = (row.item for row in problem.stock if row.quantity is None)
    if made := [item for item in dict.fromkeys(endless) if item in needed and bom.is_made(item)]:
        text = f"a blank quantity is without limit, so none is made of {named(made)}."
        yield Note("stock", text)


def _without_shifts(problem: Problem) -> Iterator[Note]:
    if problem.shifts and all(row.machines for row in problem.shifts):
        covered = {name for row in problem.shifts for name in row.machines or ()}
        if left := [row.machine for row in problem.machines if covered.isdisjoint(row[:2])]:
            yield Note("shifts", f"always up, as no shift names it: {named(left)}.")
