"""What a valid problem leaves unused or takes for granted. Each may be a slip in the data."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from sched_core.io.reading.findings import joined, named
from sched_core.model.bom import Bom
from sched_core.model.faults import quote
from sched_core.model.problem import Problem
from sched_core.model.problem_tables import product_rows, route_rows, step_number
from sched_core.model.resources import peak_uses
from sched_core.model.tables import NeedRow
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
    in_use = needed | {row.set_up_for: None for row in problem.machines if row.set_up_for}
    return (
        *_unused_routes(problem, needed, in_use),
        *_likely_alternatives(problem),
        *_unused_bom(problem, bom, needed),
        *_orders(problem),
        *_stock(problem, bom, needed),
        *_without_shifts(problem),
        *_idle_needs(problem, bom, in_use),
        *_idle_resources(problem),
        *_machines_left_out(problem),
        *_idle_families(problem),
        *_unraised_components(problem, bom, needed),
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


def _unused_routes(
    problem: Problem, needed: Collection[str], in_use: Collection[str]
) -> Iterator[Note]:
    routes = problem.shop.routes
    yield from _unused("routes", routes, in_use, "unused, as no demand needs it: the route of {}.")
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
        # Scrap makes fractions without end.
        shown = (round(n, 2) if n >= 1 else float(f"{n:.3g}") for n in shortages.values())
        amounts = (f"{n:,.10g} more of {quote(i)}" for n, i in zip(shown, shortages, strict=True))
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


class _Work(NamedTuple):
    """A row of the routes, or an assembly, which has no step."""

    step: int | None
    stage: str
    machines: tuple[str, ...]

    def fits(self, need: NeedRow) -> bool:
        return need.step in (None, self.step) and need.stage in (None, self.stage, *self.machines)


def _routed_work(problem: Problem) -> dict[str, list[list[_Work]]]:
    """Each part's steps with their alternatives, on all the machines that the routes allow."""
    stages = problem.shop.stages
    return {
        part: [
            [
                _Work(
                    step_number(problem, rows, at),
                    row.stage,
                    row.machines or stages[row.stage].machines,
                )
                for row in map(problem.routes.__getitem__, rows)
            ]
            for at, rows in enumerate(steps, 1)
        ]
        for part, steps in route_rows(problem).items()
    }


def _idle_needs(problem: Problem, bom: Bom, needed: Collection[str]) -> Iterator[Note]:
    if not problem.needs:
        return
    parts = (row.part for row in problem.needs if row.part)
    yield from _unused("needs", parts, needed, "unused, as no demand needs it: the needs of {}.")
    shop, routes = problem.shop, _routed_work(problem)
    work: dict[str | None, dict[_Work, None]] = defaultdict(dict)
    for item in needed:
        own = [alternative for step in routes.get(item, ()) for alternative in step]
        if item in bom.assembly_times and (stage := shop.stages.get(problem.assembly_stage)):
            own.append(_Work(None, stage.name, stage.machines))
        work[item] = dict.fromkeys(own)
        work[None] |= work[item]
    idle = []
    for row in (row for row in problem.needs if row.part is None or row.part in needed):
        is_tool = shop.resources[row.resource].is_tool
        possible = (own for own in work[row.part] if own.step is not None or not is_tool)
        if not any(own.fits(row) for own in possible):
            idle.append(row)
    for row in idle[:MOST_SPELLINGS]:
        cells = zip(("part", "step", "stage"), row[1:4], strict=True)
        filled = ", ".join(
            f"{name} {cell if name == 'step' else quote(cell)}"
            for name, cell in cells
            if cell is not None
        )
        text = f"no work matches the need for {quote(row.resource)} ({filled or 'all work'})."
        yield Note("needs", f"{text} {_likely_work(row, work[row.part])}".strip())
    if rest := idle[MOST_SPELLINGS:]:
        yield Note("needs", f"no work matches {counted(len(rest), 'more row')}.")


def _likely_work(need: NeedRow, work: Collection[_Work]) -> str:
    """What the need's step or stage would have to be."""
    if any(own.fits(need) for own in work):
        return "An assembly takes no tool: give that work a row in the routes."
    placed = (own.step for own in work if own.fits(need._replace(step=None)))
    if steps := sorted({step for step in placed if step is not None}):
        return f"Did you mean step {' or '.join(map(str, steps[:5]))}?"
    stages = dict.fromkeys(own.stage for own in work if own.fits(need._replace(stage=None)))
    allowed = dict.fromkeys(name for own in work if own.stage in stages for name in own.machines)
    likely = likely_spelling(need.stage or "", [*stages, *allowed])
    names = [likely] if likely else list(stages)[:5]
    return f"Did you mean {' or '.join(map(quote, names))}?" if names and need.stage else ""


def _idle_resources(problem: Problem) -> Iterator[Note]:
    resources, wanted = problem.shop.resources, dict.fromkeys(row.resource for row in problem.needs)
    if unused := [name for name in resources if name not in wanted]:
        yield Note("resources", f"unused, as no row of the needs names it: {named(unused)}.")
    crews = [name for name in wanted if not resources[name].is_tool]
    busy = peak_uses(problem.shop) if crews else {}
    if idle := [name for name in crews if name not in busy]:
        yield Note(
            "resources", f"idle, as no setup or run that takes time needs it: {named(idle)}."
        )


def _machines_left_out(problem: Problem) -> Iterator[Note]:
    shop, routes = problem.shop, _routed_work(problem) if problem.needs else {}
    parts: dict[str, dict[str, None]] = defaultdict(dict)
    for product in shop.products.values() if problem.needs else ():
        for place, step in product.steps:
            if step.is_assembly:
                allowed = shop.stages[problem.assembly_stage].machines
            else:
                alternatives = routes[place.item][step.number - 1]
                allowed = tuple(name for own in alternatives for name in own.machines)
            for machine in set(allowed).difference(step.machines):
                parts[machine][place.item] = None
    if parts:
        places = (f"{quote(name)} for {named(parts[name], 3)}" for name in sorted(parts))
        text = "left out, as the people or tools that the work needs are never there"
        yield Note("needs", f"{text}: {joined(places, 5)}.")


def _idle_families(problem: Problem) -> Iterator[Note]:
    if families := [row.family for row in problem.items if row.family]:
        changed = dict.fromkeys(name for row in problem.changeovers for name in row[1:3])
        yield from _unused("items", families, changed, "no changeover names the family {}.")


def _unraised_components(problem: Problem, bom: Bom, needed: Collection[str]) -> Iterator[Note]:
    spoilt = dict.fromkeys(row.part for row in problem.routes if row.scrap and row.part in needed)
    # An item that is its own component takes its route before the others join it.
    joining = (item for item in spoilt if item not in bom.components.get(item, ()))
    if items := [item for item in joining if any(map(bom.is_made, bom.below(item)))]:
        text = f"the scrap of {named(items)} does not raise the components that are made for it."
        yield Note("routes", f"{text} Make spare ones, or they will run short.")
