"""Checks across rows and tables. A cell that already has a fault is None here and is skipped."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from sched_core.model import limits
from sched_core.model.bom import Bom
from sched_core.model.clock import WEEKS_IN_A_YEAR, Clock, make_clock, time_of, unit_seconds
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.problem_tables import (
    ProblemTables,
    demands,
    good_shares,
    product_rows,
    route_rows,
    step_number,
)
from sched_core.model.tables import TABLES

# Spelling suggestions cost a pass over all known names, so only the first few faults get one.
_MOST_SUGGESTIONS = 20
_GIVE_A_START = (
    "Give a start such as 2027-01-04 06:00 in the settings, or --start on the command line"
)


def table_faults(tables: ProblemTables) -> Iterator[Fault]:
    """Every fault that shows before the stock is allocated."""
    for table in TABLES.values():
        is_required = table.required and not (table.name == "products" and tables.orders)
        if is_required and not getattr(tables, table.name):
            columns = ", ".join(column.name for column in table.columns if column.required)
            if table.name == "products":
                columns += ", demand"
            yield Fault("the table has no rows", f"Add a row with {columns}", table.name)
    if len(tables.machines) > limits.MAX_MACHINES:
        message = f"there are {len(tables.machines):,} machines"
        yield Fault(message, f"Keep it to {limits.MAX_MACHINES:,}", "machines")
    yield from _duplicates(tables, "machines", "machine")
    yield from _duplicates(tables, "stages", "stage")
    yield from _duplicates(tables, "products", "product")
    yield from _duplicates(tables, "bom", "product", "part")
    yield from _duplicates(tables, "changeovers", "stage", "from", "to")
    yield from _duplicates(tables, "items", "item")
    bom = Bom(tables)
    yield from _references(tables, bom)
    yield from _demand(tables)
    yield from _bom_faults(tables, bom)
    yield from _route_faults(tables, bom)
    yield from _resource_faults(tables)
    yield from _moments(tables)


def _column(tables: ProblemTables, table: str, name: str) -> list[str]:
    index = [column.name for column in TABLES[table].columns].index(name)
    return [row[index] for row in getattr(tables, table)]


def _duplicates(tables: ProblemTables, table: str, *columns: str) -> Iterator[Fault]:
    seen = set()
    keys = zip(*(_column(tables, table, name) for name in columns), strict=True)
    for number, key in enumerate(keys, 1):
        if key in seen and None not in key:
            cells = ", ".join(f"{c} {quote(cell)}" for c, cell in zip(columns, key, strict=True))
            message = f"duplicate: an earlier row also has {cells}"
            is_name = table == "machines"
            remedy = "Give each its own name" if is_name else "Put the two into one row"
            yield Fault(message, remedy, table, number, columns[-1])
        seen.add(key)


def _references(tables: ProblemTables, bom: Bom) -> Iterator[Fault]:
    """Names that a table uses and no other table introduces."""

    def names(*columns: tuple[str, str]) -> dict[str, None]:
        cells = (cell for table, column in columns for cell in _column(tables, table, column))
        return dict.fromkeys(filter(None, cells))

    stages, routed = names(("machines", "stage")), names(("routes", "part"))
    places = names(("machines", "machine"), ("machines", "stage"))
    items = routed and routed | names(("bom", "product"), ("stock", "item"))
    products = names(("products", "product"), ("orders", "product"))
    used = dict.fromkeys(part for item in bom.components for part in bom.below(item))
    no_machine = "stage {} has no machine", "Give it a machine in the machines table"
    no_route = "part {} has no route", "Give it steps in the routes table"
    no_source = no_route[0], f"{no_route[1]}, or list it in the stock table if it is bought"
    no_product = "product {} is unknown", "Add it to the products table"
    no_item = (
        "product {} has no parts, no route and no stock",
        "List its parts in the bom table, or add a route under its name",
    )
    no_place = "machine {} is unknown", "Add it to the machines table"
    resources = names(("resources", "resource"))
    changing = routed and routed | names(("items", "family"))
    made = routed and routed | names(("bom", "product"))
    no_part_or_family = no_route[0], f"{no_route[1]}, or if it is a family, name it under items"
    no_item_at_all = "item {} is unknown", "Give it a route, parts or stock, or remove the row"
    no_resource = "{} is no tool or crew", "Add it to the resources table"
    no_shift = "no shift has the name {}", "Enter it in the column shift of the shifts table"
    for table, column, known, (message, remedy) in (
        ("stages", "stage", stages, no_machine),
        ("routes", "stage", stages, no_machine),
        ("changeovers", "stage", places, no_machine),
        ("bom", "part", items, no_source),
        ("changeovers", "from", changing, no_part_or_family),
        ("changeovers", "to", changing, no_part_or_family),
        ("bom", "product", products and products | used | routed, no_product),
        ("orders", "product", items, no_item),
        ("downtime", "machine", places and places | resources, no_place),
        ("machines", "set_up_for", routed, no_route),
        ("items", "item", items and items | products | used, no_item_at_all),
        ("resources", "shift", names(("shifts", "shift")) or [""], no_shift),
        ("needs", "resource", resources or [""], no_resource),
        ("needs", "part", made, no_route),
        ("needs", "stage", places, no_machine),
    ):
        cells = _column(tables, table, column) if known else []
        for number, name, advice in _unknown(cells, known, remedy):
            yield Fault(message.format(quote(name)), advice, table, number, column)
    for number, row in enumerate(tables.shifts if places else (), 1):
        for _, name, advice in _unknown(list(row.machines or ()), places | resources, no_place[1]):
            yield Fault(
                f"{quote(name)} is no machine or stage", advice, "shifts", number, "machines"
            )


def _unknown(
    names: list[str], known: Collection[str], remedy: str
) -> Iterator[tuple[int, str, str]]:
    advice: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        if name is not None and name not in known:
            if name not in advice and len(advice) < _MOST_SUGGESTIONS:
                advice[name] = suggest(name, known, remedy)
            yield number, name, advice.get(name, remedy)


def _demand(tables: ProblemTables) -> Iterator[Fault]:
    ordered: dict[str, int] = defaultdict(int)
    for number, order in enumerate(tables.orders, 1):
        before = ordered[order.product]
        ordered[order.product] += order.quantity or 0
        if before <= limits.MAX_DEMAND < ordered[order.product]:
            message = f"the orders for {quote(order.product)} pass {limits.MAX_DEMAND:,} units"
            remedy = "Plan a shorter period, or count in boxes instead of pieces"
            yield Fault(message, remedy, "orders", number, "quantity")
    components = {line.part for line in tables.bom if line.part != line.product}
    for number, row in enumerate(tables.products, 1):
        if row.demand is None and not tables.orders and row.product not in components:
            remedy = f"Enter a whole number from 0 to {limits.MAX_DEMAND:,}, or add orders"
            yield Fault("the cell is empty", remedy, "products", number, "demand")
        elif row.demand is not None and row.demand < ordered[row.product]:
            message = f"it is {row.demand:,}, but the orders add up to {ordered[row.product]:,}"
            remedy = "Leave it blank to make what is ordered, or enter at least that much"
            yield Fault(message, remedy, "products", number, "demand")


def _moments(tables: ProblemTables) -> Iterator[Fault]:
    clock = make_clock(tables.start, tables.time_unit)
    if tables.start and unit_seconds(tables.time_unit) is None:
        message = f"with a start it must be a real unit, which {quote(tables.time_unit)} is not"
        yield Fault(message, "Enter s, min, h, d or week", "settings", column="time_unit")
    if tables.shifts and not tables.start:
        yield Fault("shifts need a start, which tells the weekday", _GIVE_A_START, "shifts")
    for table in TABLES.values():
        for column in (column.name for column in table.columns if column.kind == "moment"):
            yield from _dates(tables, clock, table.name, column)
    for number, (_, start, end) in enumerate(tables.downtime, 1):
        if None in (start, end) or not (clock or str not in (type(start), type(end))):
            continue
        begins, ends = time_of(start, clock), time_of(end, clock, day_ends=True)
        if ends < begins or (ends == begins and isinstance(end, str) and "T" not in end):
            first, last = (at if isinstance(at, str) else f"{at:g}" for at in (start, end))
            message = f"it ends at {last}, before it starts at {first}"
            yield Fault(message, "Enter an end after the start", "downtime", number, "end")


def _dates(tables: ProblemTables, clock: Clock | None, table: str, column: str) -> Iterator[Fault]:
    for number, cell in enumerate(_column(tables, table, column), 1):
        if isinstance(cell, str) and not tables.start:
            message = f"{quote(cell)} is a date, but the plan has no start"
            yield Fault(message, _GIVE_A_START, table, number, column)
            return
        if (
            clock
            and cell
            and abs(time_of(cell, clock)) > limits.MAX_YEARS * WEEKS_IN_A_YEAR * clock.week
        ):
            message = f"{quote(cell)} is over {limits.MAX_YEARS:,} years from the start"
            yield Fault(message, "Enter a nearer date, or leave it out", table, number, column)


def _bom_faults(tables: ProblemTables, bom: Bom) -> Iterator[Fault]:
    """Every product with demand must be one that can be made, or taken from stock."""
    yield from _quantities(tables, bom)
    try:
        upwards = list(TopologicalSorter({i: bom.below(i) for i in bom.components}).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"it goes in a circle: {' needs '.join(map(quote, circle))}"
        number = _bom_row(tables, circle[0], circle[1])
        yield Fault(message, "Correct the row that is the wrong way round", "bom", number, "part")
        return
    wanted = list(demands(tables))
    yield from _tree_sizes(tables, bom, upwards, wanted)
    needed = set(wanted)
    for item in reversed(upwards):
        needed.update(bom.below(item) if item in needed else ())
    yield from _products(tables, bom, needed)


def _bom_row(tables: ProblemTables, product: str, part: str) -> int:
    return next(n for n, line in enumerate(tables.bom, 1) if line[:2] == (product, part))


def _quantities(tables: ProblemTables, bom: Bom) -> Iterator[Fault]:
    products = product_rows(tables)
    whole = f"Enter a whole number from 1 to {limits.MAX_DEMAND:,}"
    for number, (product, part, quantity) in enumerate(tables.bom, 1):
        if quantity and bom.is_made(part) and (quantity % 1 or quantity > limits.MAX_DEMAND):
            message = f"{quote(quantity)} is not allowed here, as {quote(part)} is made, not bought"
            yield Fault(message, whole, "bom", number, "quantity")
        if part and part == product and tables.routes and part not in bom.routed:
            message = f"{quote(part)} is a part of itself, but has no route"
            yield Fault(message, "Give it steps in the routes table", "bom", number, "part")
    for number, (item, quantity, _) in enumerate(tables.stock, 1):
        if quantity and quantity % 1 and (bom.is_made(item) or item in products):
            message = f"{quote(item)} is counted in whole pieces, so there cannot be {quantity:g}"
            yield Fault(message, "Enter a whole number", "stock", number, "quantity")


def _tree_sizes(
    tables: ProblemTables, bom: Bom, upwards: list[str], wanted: list[str]
) -> Iterator[Fault]:
    """Counts without building: a few rows can make a tree of billions of places."""
    depths, places = dict[str, int](), dict[str, int]()
    for item in upwards:
        below = bom.below(item)
        depths[item] = 1 + max((depths[part] for part in below), default=0)
        places[item] = 1 + sum(places[part] for part in below)
    trees = [name for name in wanted if bom.below(name)]
    if not trees:
        return
    deepest, largest = max(trees, key=depths.__getitem__), max(trees, key=places.__getitem__)
    total = sum(places[name] for name in trees)
    if depths[deepest] > limits.MAX_TREE_DEPTH:
        name, limit = deepest, limits.MAX_TREE_DEPTH
        message = f"the tree of {quote(name)} has {depths[name]:,} levels; the limit is {limit}"
    elif total > limits.MAX_TREE_PLACES:
        name, limit = largest, limits.MAX_TREE_PLACES
        message = f"the products' trees have {total:,} places; the limit is {limit:,}"
    else:
        return
    remedy = "Plan the lower sub-assemblies by themselves, and list them as stock here"
    yield Fault(message, remedy, "bom", _bom_row(tables, name, bom.below(name)[0]), "product")


def _products(tables: ProblemTables, bom: Bom, needed: set[str]) -> Iterator[Fault]:
    stocked = {row.item for row in tables.stock}
    ordered = {row.product for row in tables.orders if row.quantity}
    can_assemble = any(row.stage == tables.assembly_stage for row in tables.machines)
    for number, row in enumerate(tables.products, 1):
        name, is_made = row.product, bom.is_made(row.product)
        is_wanted = bool(row.demand) or name in ordered
        if not name or not (is_wanted or (name in needed and name in bom.components)):
            continue
        if tables.routes and not is_made and (name not in stocked or row.assembly_time):
            message = f"product {quote(name)} has no parts and no route of its own"
            remedy = "List its parts in the bom table, or add a route under its name"
            yield Fault(message, remedy, "products", number, "product")
        if row.assembly_time is not None and tables.machines and not can_assemble:
            message = f"the assembly stage {quote(tables.assembly_stage)} has no machine"
            remedy = "Add one, name another assembly_stage in the settings, or clear this cell"
            yield Fault(message, remedy, "products", number, "assembly_time")


def _route_faults(tables: ProblemTables, bom: Bom) -> Iterator[Fault]:
    """The routes must fit the machines and the stages' rules."""
    members: dict[str, list[str]] = defaultdict(list)
    for row in tables.machines:
        members[row.stage].append(row.machine)
    steps = route_rows(tables)
    yield from _route_cells(tables, members)
    yield from _alternatives(tables, members, steps)
    yield from _buffers(tables, bom, steps)
    yield from _scrap(tables, steps)
    yield from _first_setups(tables, members, steps)


def _scrap(tables: ProblemTables, steps: dict[str, list[list[int]]]) -> Iterator[Fault]:
    for part in dict.fromkeys(row.part for row in tables.routes if row.scrap):
        if (good := good_shares(tables, steps[part])[0]) < limits.LEAST_GOOD_SHARE:
            rows = (index for own in steps[part] for index in own)
            worst = max(rows, key=lambda index: tables.routes[index].scrap or 0.0)
            message = f"only {good:.2g} of the pieces of {quote(part)} come out good; "
            message += f"the limit is {limits.LEAST_GOOD_SHARE}"
            yield Fault(message, "Enter a share, such as 0.02 for 2%", "routes", worst + 1, "scrap")


def _first_setups(
    tables: ProblemTables, members: dict[str, list[str]], steps: dict[str, list[list[int]]]
) -> Iterator[Fault]:
    """A machine can be set up only for a step that it can do."""
    for number, row in enumerate(tables.machines, 1):
        if row.set_up_step is not None and not row.set_up_for:
            remedy = "Name the part in set_up_for, or clear this cell"
            yield Fault("it is a step of no part", remedy, "machines", number, "set_up_step")
        if not row.set_up_for or row.set_up_for not in steps:
            continue
        can_do = [
            step_number(tables, rows, position)
            for position, rows in enumerate(steps[row.set_up_for], 1)
            for own in map(tables.routes.__getitem__, rows)
            if row.machine in (own.machines or members.get(own.stage, ()))
        ]
        machine, part = quote(row.machine), quote(row.set_up_for)
        if not can_do:
            remedy = "Name the part that it ran last, or clear the cell"
            message = f"{machine} can do no step of {part}"
            yield Fault(message, remedy, "machines", number, "set_up_for")
        elif row.set_up_step not in (None, *can_do):
            message = f"{machine} cannot do step {row.set_up_step} of {part}"
            remedy = f"Enter {' or '.join(map(str, can_do))}"
            yield Fault(message, remedy, "machines", number, "set_up_step")


def _resource_faults(tables: ProblemTables) -> Iterator[Fault]:
    if len(tables.resources) > limits.MAX_RESOURCES:
        message = f"there are {len(tables.resources):,} rows"
        yield Fault(message, f"Keep it to {limits.MAX_RESOURCES:,}", "resources")
    kinds, rows = dict[str, str](), Counter[str]()
    for number, row in enumerate(tables.resources, 1):
        name, at = quote(row.resource), ("resources", number)
        rows[row.resource] += 1
        if row.kind and kinds.setdefault(row.resource, row.kind) != row.kind:
            message = f"an earlier row calls {name} a {kinds[row.resource]}"
            yield Fault(message, "Give the tool and the crew names of their own", *at, "kind")
        elif row.kind == "tool" and rows[row.resource] > 1:
            message = f"duplicate: an earlier row also has resource {name}"
            yield Fault(message, "Keep one row, with the copies as its count", *at, "resource")
        elif rows[row.resource] == limits.MAX_CREW_ROWS + 1:
            message = f"{name} has over {limits.MAX_CREW_ROWS} rows"
            yield Fault(message, "Give one row for each shift, with its count", *at, "resource")
        if row.kind == "tool" and (row.size or 0) % 1:
            yield Fault(f"tool {name} has whole copies", "Enter a whole number", *at, "count")
        if row.kind == "tool" and row.shift:
            yield Fault(f"tool {name} works no shifts", "Clear the cell", *at, "shift")
        if row.kind == "crew" and row.mount:
            remedy = "Clear the cell, or make it a tool"
            yield Fault(f"crew {name} is not mounted", remedy, *at, "mount")
    for number, need in enumerate(tables.needs, 1):
        if kinds.get(need.resource) == "tool" and (need.amount or 0) % 1:
            message = f"tool {quote(need.resource)} is needed whole"
            yield Fault(message, "Enter a whole number", "needs", number, "amount")
    if (general := sum(need.part is None for need in tables.needs)) > limits.MAX_GENERAL_NEEDS:
        message = f"{general:,} rows name no part; the limit is {limits.MAX_GENERAL_NEEDS:,}"
        yield Fault(message, "Name stages in place of their machines", "needs", column="part")


def _route_cells(tables: ProblemTables, members: dict[str, list[str]]) -> Iterator[Fault]:
    """Cells of one row that contradict its stage or its machines."""
    stage_of = {row.machine: row.stage for row in tables.machines}
    numbered = {row.part for row in tables.routes if row.part and row.step is not None}
    aging = {row.machine for row in tables.machines if row.aging}
    split = {row.stage for row in tables.stages if row.split}
    unbuffered = {row.stage for row in tables.stages if row.buffer == "none"}
    for number, row in enumerate(tables.routes, 1):
        stage = quote(row.stage) if row.machines or row.load or row.wait else ""
        if row.step is None and row.part in numbered:
            message = f"other steps of {quote(row.part)} are numbered, but this one is not"
            yield Fault(message, "Number all its steps or none", "routes", number, "step")
        for machine in row.machines or ():
            if row.stage in members and stage_of.get(machine) != row.stage:
                message = f"{quote(machine)} is not a machine of stage {stage}"
                remedy = "Name machines of that stage, or leave the cell blank for all"
                yield Fault(message, remedy, "routes", number, "machines")
        if row.load and row.stage in split:
            message = f"stage {stage} splits lots into single pieces, so it cannot take loads"
            yield Fault(message, "Turn the stage's split off", "routes", number, "load")
        eligible = (row.machines or members.get(row.stage, ())) if row.load else ()
        if worn := next((name for name in eligible if name in aging), None):
            message = f"{quote(worn)} ages with each piece, so it cannot take loads"
            yield Fault(message, "Clear that machine's aging", "routes", number, "load")
        if row.wait and row.stage in unbuffered:
            message = f"stage {stage} has no buffer in which the pieces could wait"
            yield Fault(message, "Set its buffer to unlimited", "routes", number, "wait")


def _alternatives(
    tables: ProblemTables, members: dict[str, list[str]], steps: dict[str, list[list[int]]]
) -> Iterator[Fault]:
    """No machine may be in two rows of one step."""
    for rows in (rows for route in steps.values() for rows in route if len(rows) > 1):
        taken: set[str] = set()
        for index in rows:
            row = tables.routes[index]
            eligible = row.machines or members.get(row.stage, [])
            if row.part and (twice := next((name for name in eligible if name in taken), None)):
                message = f"duplicate: an earlier row also has step {row.step} of "
                message += f"{quote(row.part)} on {quote(twice)}"
                remedy = "Give it a step of its own or, if it is an alternative, other machines"
                yield Fault(message, remedy, "routes", index + 1, "step")
            taken.update(eligible)


def _buffers(tables: ProblemTables, bom: Bom, steps: dict[str, list[list[int]]]) -> Iterator[Fault]:
    """Stages without a buffer whose lots no next step could take."""
    unbuffered = [(n, row) for n, row in enumerate(tables.stages, 1) if row.buffer == "none"]
    split = {row.stage for row in tables.stages if row.split}
    moves = _moves(tables, bom, steps) if unbuffered else {}
    for number, row in unbuffered:
        reasons = ["a split lot has no one machine to block"] if row.split else []
        for after, part in moves.get(row.stage, {}).items():
            if after == row.stage:
                reasons.append(f"{quote(part)} has two steps in a row here and would block itself")
            elif after in split:
                reasons.append(f"the split stage {quote(after)} follows and takes no lot whole")
        for reason in reasons:
            message = f"stage {quote(row.stage)} cannot do without a buffer: {reason}"
            yield Fault(message, "Set its buffer to unlimited", "stages", number, "buffer")


def _moves(
    tables: ProblemTables, bom: Bom, steps: dict[str, list[list[int]]]
) -> dict[str, dict[str, str]]:
    """For each stage: the stages that can come next, each with a part that goes that way."""
    moves: dict[str, dict[str, str]] = defaultdict(dict)
    for part, route in steps.items():
        stages = [[tables.routes[index].stage for index in rows] for rows in route]
        if part in bom.assembly_times and part not in bom.components.get(part, [part]):
            stages.insert(0, [tables.assembly_stage])
        for before, after in ((a, b) for x, y in pairwise(stages) for a in x for b in y):
            moves[before].setdefault(after, part)
    return moves
