"""Checks across rows and tables. A cell that already has a fault is None here and is skipped."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from sched_core.model import limits
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.shop import Shop, route_rows
from sched_core.model.tables import TABLES

if TYPE_CHECKING:
    from sched_core.model.problem import Problem

# Spelling suggestions cost a pass over all known names, so only the first few faults get one.
_MOST_SUGGESTIONS = 20


def table_faults(problem: "Problem") -> Iterator[Fault]:
    for table in TABLES.values():
        if table.required and not getattr(problem, table.name):
            columns = ", ".join(column.name for column in table.columns if column.required)
            yield Fault("the table has no rows", f"Add a row with {columns}", table.name)
    if len(problem.machines) > limits.MAX_MACHINES:
        message = f"there are {len(problem.machines):,} machines"
        yield Fault(message, f"Keep it to {limits.MAX_MACHINES:,}", "machines")
    yield from _duplicates(problem, "machines", "machine")
    yield from _duplicates(problem, "stages", "stage")
    yield from _duplicates(problem, "products", "product")
    yield from _duplicates(problem, "routes", "part", "step")
    yield from _duplicates(problem, "bom", "product", "part")
    yield from _duplicates(problem, "changeovers", "stage", "from", "to")
    yield from _references(problem)
    yield from _products(problem)
    yield from _routes(problem)
    yield from _buffers(problem)
    for number, (_, start, end) in enumerate(problem.downtime, 1):
        if None not in (start, end) and end < start:
            message = f"it ends at {end:g}, before it starts at {start:g}"
            yield Fault(message, "Enter an end after the start", "downtime", number, "end")


def _column(problem: "Problem", table: str, name: str) -> list[str]:
    index = [column.name for column in TABLES[table].columns].index(name)
    return [row[index] for row in getattr(problem, table)]


def _duplicates(problem: "Problem", table: str, *columns: str) -> Iterator[Fault]:
    seen = set()
    keys = zip(*(_column(problem, table, name) for name in columns), strict=True)
    for number, key in enumerate(keys, 1):
        if key in seen and None not in key:
            cells = ", ".join(f"{c} {quote(cell)}" for c, cell in zip(columns, key, strict=True))
            message = f"duplicate: an earlier row also has {cells}"
            yield Fault(message, "Change or remove one of the two", table, number, columns[-1])
        seen.add(key)


def _references(problem: "Problem") -> Iterator[Fault]:
    no_machine = "Give it a machine in the machines table"
    targets = [
        ("machines", "stage", "stage {} has no machine", no_machine),
        ("routes", "part", "part {} has no route", "Give it steps in the routes table"),
        ("products", "product", "product {} is unknown", "Add it to the products table"),
        ("machines", "machine", "machine {} is unknown", "Add it to the machines table"),
    ]
    sources = {
        "stage": [("stages", "stage"), ("routes", "stage"), ("changeovers", "stage")],
        "part": [("bom", "part"), ("changeovers", "from"), ("changeovers", "to")],
        "product": [("bom", "product")],
        "machine": [("downtime", "machine")],
    }
    for home, noun, message, remedy in targets:
        known = dict.fromkeys(filter(None, _column(problem, home, noun)))
        for table, column in sources[noun] if known else ():
            for number, name, advice in _unknown(_column(problem, table, column), known, remedy):
                yield Fault(message.format(quote(name)), advice, table, number, column)


def _unknown(
    names: list[str], known: Collection[str], remedy: str
) -> Iterator[tuple[int, str, str]]:
    advice: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        if name is not None and name not in known:
            if name not in advice and len(advice) < _MOST_SUGGESTIONS:
                advice[name] = suggest(name, known, remedy)
            yield number, name, advice.get(name, remedy)


def _products(problem: "Problem") -> Iterator[Fault]:
    made = {row.part for row in problem.routes} | {line.product for line in problem.bom}
    can_assemble = any(row.stage == problem.assembly_stage for row in problem.machines)
    for number, row in enumerate(problem.products, 1):
        if not row.demand:
            continue
        if row.product and problem.routes and row.product not in made:
            message = f"product {quote(row.product)} has no parts and no route of its own"
            remedy = "List its parts in the bom table, or add a route under its name"
            yield Fault(message, remedy, "products", number, "product")
        if row.assembly_time is not None and problem.machines and not can_assemble:
            message = f"the assembly stage {quote(problem.assembly_stage)} has no machine"
            remedy = "Add one, name another assembly_stage in the settings, or clear this cell"
            yield Fault(message, remedy, "products", number, "assembly_time")


def _routes(problem: "Problem") -> Iterator[Fault]:
    stage_of = {row.machine: row.stage for row in problem.machines}
    stages = set(stage_of.values())
    numbered = {row.part for row in problem.routes if row.part and row.step is not None}
    for number, row in enumerate(problem.routes, 1):
        if row.stage == problem.assembly_stage:
            message = f"a route cannot use the assembly stage {quote(row.stage)}"
            remedy = "Remove the row and give the product an assembly_time"
            yield Fault(message, remedy, "routes", number, "stage")
        if row.step is None and row.part in numbered:
            message = f"other steps of {quote(row.part)} are numbered, but this one is not"
            yield Fault(message, "Number all its steps or none", "routes", number, "step")
        for machine in row.machines or ():
            if row.stage in stages and stage_of.get(machine) != row.stage:
                message = f"{quote(machine)} is not a machine of stage {quote(row.stage)}"
                remedy = "Name machines of that stage, or leave the cell blank for all"
                yield Fault(message, remedy, "routes", number, "machines")


def _buffers(problem: "Problem") -> Iterator[Fault]:
    split = {row.stage for row in problem.stages if row.split}
    moves: dict[str, dict[str, str]] = defaultdict(dict)
    for part, indices in route_rows(problem).items():
        for before, after in pairwise(problem.routes[index].stage for index in indices):
            moves[before].setdefault(after, part)
    for number, row in enumerate(problem.stages, 1):
        if row.buffer != "none":
            continue
        reasons = ["a split lot has no one machine to block"] if row.split else []
        for after, part in moves[row.stage].items():
            if after == row.stage:
                reasons.append(f"{quote(part)} has two steps in a row here and would block itself")
            elif after in split:
                reasons.append(f"the split stage {quote(after)} follows and takes no lot whole")
        for reason in reasons:
            message = f"stage {quote(row.stage)} cannot do without a buffer: {reason}"
            yield Fault(message, "Set its buffer to unlimited", "stages", number, "buffer")


def size_faults(problem: "Problem", shop: Shop) -> Iterator[Fault]:
    """Refuses a problem that is past a limit, at the product that weighs most."""
    lots, pieces, timed, listed = (defaultdict[str, int](int) for _ in range(4))
    for name, product in shop.products.items():
        steps = shop.steps_of(product)
        lots[name] = len(steps)
        pieces[name] = product.demand * sum(quantity for _, quantity in steps)
        timed[name] = pieces[name] * any(shop.is_interrupted(step) for step, _ in steps)
        listed[name] = product.demand * sum(n for s, n in steps if s.stage.split or shop.ages(s))
    for counts, limit, what in (
        (lots, limits.MAX_LOT_STEPS, "steps with one block per product"),
        (pieces, limits.MAX_PIECE_STEPS, "pieces, counted at every step"),
        (listed, limits.MAX_LISTED_PIECES, "pieces on aging machines and split stages"),
        (timed, limits.MAX_TIMED_PIECE_STEPS, "pieces to time one by one, counted at every step"),
    ):
        if (total := sum(counts.values())) > limit:
            heaviest = max(counts, key=counts.__getitem__)
            number = [row.product for row in problem.products].index(heaviest) + 1
            message = f"the problem has {total:,} {what}; the limit is {limit:,}"
            remedy = "Plan a shorter period, or count in boxes instead of pieces"
            yield Fault(message, remedy, "products", number, "demand")
            return
    parts: dict[str, set[str]] = defaultdict(set)
    for stage, before, after in shop.changeovers:
        parts[stage].update((before, after))
    if sum(len(names) ** 2 for names in parts.values()) > limits.MAX_CHANGEOVER_CELLS:
        message = f"its from x to grids have over {limits.MAX_CHANGEOVER_CELLS:,} cells in all"
        yield Fault(message, "Give changeovers for fewer parts", "changeovers")
