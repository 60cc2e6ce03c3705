"""Routes as exports have them: repeated for each order, and with times for many pieces."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise, product
from typing import Any

from sched_core.io.reading.derivation.source_lines import (
    LinesByTable,
    SourceLine,
    grouped,
    names_in,
    note_rows,
)
from sched_core.io.reading.findings import Findings, named
from sched_core.io.reading.sheets import Unit
from sched_core.model.faults import Fault, quote

_OF_ORDERS = ("order", "quantity", "customer", "due", "release", "weight")
_OF_STEPS = ("stage", "machines", "operation", "step", "time", "setup", "load", "wait", "scrap")


def orders_in_routes(tables: LinesByTable, log: Findings) -> None:
    """A long table has its orders beside the steps. They count where no other table has any."""
    routes = tables["routes"]
    columns = [name for name in _OF_ORDERS if any(line[name] is not None for line in routes)]
    if tables["orders"] or any(line.has("demand") for line in tables["products"]):
        _follow_order_numbers(tables, log)
        _note_unlisted_orders(tables, log)
        if unused := [name for name in columns if name not in ("order", "quantity")]:
            headings = named(routes[0].header(name).text for name in unused)
            log.note(routes[0].raw.sheet.label, f"ignored beside the demand table: {headings}.")
        return
    parts = names_in(tables["bom"], "part").keys() - names_in(tables["bom"], "product")
    for (_, part), lines in grouped(routes, "order", "part").items() if columns else ():
        cells = {name: _one_value(lines, name, log) for name in columns}
        if part and (cells.get("quantity") is not None or part not in parts):
            tables["orders"].append(lines[0].derive({"product": part, **cells}, product="part"))


def _one_value(lines: list[SourceLine], column: str, log: Findings) -> Any:
    """What an order's steps say about it. Of their dates, the first release and the last due."""
    filled = [line for line in lines if line[column] is not None]
    if other := next((line for line in filled if line[column] != filled[0][column]), None):
        if column in ("due", "release"):
            which, heading = "last" if column == "due" else "first", other.header(column).text
            note = f"where a job's steps differ in column {quote(heading)}, the {which} one counts."
            log.note(other.raw.sheet.label, note)
            return filled[-1 if column == "due" else 0][column]
        message = f"an earlier step of {quote(other['part'])} has {quote(filled[0][column])} here"
        remedy = "Give all its steps the same, or add a column with the order"
        log.faults.append(other.fault(column, message, remedy))
    return filled[0][column] if filled else None


def _follow_order_numbers(tables: LinesByTable, log: Findings) -> None:
    """Where the routes are kept under the orders' numbers, each order is its own product."""
    made = names_in(tables["routes"], "part") | names_in(tables["bom"], "product")
    own = [
        line for line in tables["orders"] if line["product"] not in made and line["order"] in made
    ]
    for line in own:
        line.cells["product"], line.sources = line["order"], {"product": "order"}
    note_rows(log, own, "the routes go by the order, so it stands for its product")


def _note_unlisted_orders(tables: LinesByTable, log: Findings) -> None:
    """An order with a quantity beside its steps, which the orders table lacks, is not made."""
    listed = names_in(tables["orders"], "order")
    with_quantity = (line for line in tables["routes"] if line["quantity"] and line["order"])
    if unlisted := [line for line in with_quantity if line["order"] not in listed]:
        orders = named(names_in(unlisted, "order"))
        text = f"ignored as orders, since the demand table does not name them: {orders}."
        log.note(unlisted[0].raw.sheet.label, text)


def times_per_piece(tables: LinesByTable, log: Findings) -> None:
    """Turns times for a load, a base quantity or a whole order into the model's."""
    ordered = grouped(tables["orders"], "product")
    wanted = grouped((line for line in tables["products"] if line["demand"]), "product")
    components = names_in(tables["bom"], "part")
    doubtful, whole = [], []
    for line in (line for line in tables["routes"] if line["time"] is not None):
        unit, is_lot_size = line.header("time").unit, "lot" in line.header("quantity").ideas
        if line["load"] and (unit.is_rate or "piece" in line.header("time").ideas):
            line.cells["time"] *= line["load"]  # the model has the time for a whole load
        elif line["per"] and (unit.per or 1) <= 1:
            line.cells["time"] /= line["per"]
        elif unit.per == Unit.WHOLE_LOT and is_lot_size and line["quantity"] and not line["load"]:
            line.cells["load"] = line["quantity"]
        elif unit.per == Unit.WHOLE_LOT and not line["load"]:
            demands = [o["quantity"] for o in ordered.get(line["part"], ())]
            demands = demands or [p["demand"] for p in wanted.get(line["part"], ())]
            if not line["quantity"] and (len(demands) > 1 or line["part"] in components):
                message = "the time is for a whole lot, but nothing says how many pieces that has"
                remedy = "Add a column named load or base quantity, or give the time per piece"
                log.ask("mapping", line.fault("time", message, remedy))
            line.cells["time"] /= line["quantity"] or next(iter(demands), 1) or 1
            whole.append(line)
        elif unit.per is None and not unit.is_rate and _may_be_for_all(line, ordered):
            doubtful.append(line)
    _note_bases(tables["routes"], whole, log)
    if doubtful:
        _doubt(doubtful[0], log)


def _may_be_for_all(line: SourceLine, ordered: dict[str, list[SourceLine]]) -> bool:
    by_order = "order" in line.header("part").ideas
    amounts = [order["quantity"] for order in ordered.get(line["part"], ()) if by_order]
    return any((amount or 0) > 1 for amount in (line["quantity"], *amounts))


def _doubt(line: SourceLine, log: Findings) -> None:
    """An export of work orders often has hours for the whole order, and a planner's list rarely."""
    label, heading = line.raw.sheet.label, line.header("time").text
    advice = "Add (per piece) or (per order) to the heading"
    if "order" in line.header("part").ideas | line.header("order").ideas:
        message = "its times may be for one piece or for the whole order"
        log.ask("mapping", Fault(message, advice, label, column=heading))
    else:
        log.note(label, f"column {quote(heading)} is read as the time for one piece. {advice}.")


def _note_bases(routes: list[SourceLine], whole: list[SourceLine], log: Findings) -> None:
    if based := next((line for line in routes if (line["per"] or 1) != 1), None):
        heading = quote(based.header("per").text)
        log.note(
            based.raw.sheet.label, f"each time is for as many pieces as column {heading} says."
        )
    if whole:
        heading = quote(whole[0].header("time").text)
        text = f"column {heading} is read as the time for the whole quantity, and divided by it."
        log.note(whole[0].raw.sheet.label, text)


def one_route_per_part(tables: LinesByTable, log: Findings) -> None:
    """Orders that repeat a part's steps share its route. Those that differ each get their own."""
    repeats, renamed = set[SourceLine](), dict[tuple[str, str], str]()
    for part, lines in grouped(tables["routes"], "part").items():
        by_order = grouped(lines, "order")
        if len(by_order) == 1 or not part:
            continue
        first, *others = by_order.values()
        if all(_steps(other) == _steps(first) for other in others):
            repeats.update(line for other in others for line in other)
        else:
            _refuse_stray_steps(lines, log)
            renamed |= {(order, part): f"{part} ({order})" for order in by_order if order}
    for table, column in (("routes", "part"), ("orders", "product")) if renamed else ():
        for line in tables[table]:
            line.cells[column] = renamed.get((line["order"], line[column]), line[column])
    tables["routes"] = [line for line in tables["routes"] if line not in repeats]
    note_rows(log, repeats, "these repeat a route for another order, and count once")
    if renamed:
        _copy_to_variants(tables, renamed, log)
        log.note("routes", f"these orders have steps of their own: {named(renamed.values())}.")


def _refuse_stray_steps(route: list[SourceLine], log: Findings) -> None:
    """A step without an order may go on with the order above it, unless the numbers start again."""
    for above, line in pairwise(route):
        starts_again = None not in (above["step"], line["step"]) and line["step"] < above["step"]
        if above["order"] and not line["order"] and not starts_again:
            message = f"this step of {quote(line['part'])} has no order, unlike the one above it"
            remedy = "Name its order, or list a route for all orders before those for single ones"
            log.faults.append(line.fault("order", message, remedy))


def _copy_to_variants(
    tables: LinesByTable, renamed: dict[tuple[str, str], str], log: Findings
) -> None:
    """`Pump (A)` has all that the other tables say of `Pump`, but its demand and stock."""
    variants: dict[str, list[str]] = defaultdict(list)
    for (_, part), name in renamed.items():
        variants[part].append(name)
    routed = names_in(tables["routes"], "part")

    def names(part: str) -> list[str]:
        return [part] * (part in routed or part not in variants) + variants.get(part, [])

    for line in tables["bom"]:
        if line["part"] != line["product"] and line["part"] not in names(line["part"]):
            message = f"the steps of {quote(line['part'])} differ from order to order"
            remedy = "Give a component the same steps in all orders, or a name for each route"
            log.faults.append(line.fault("part", message, remedy))
            line.raw.faulty.add((line.index, "part"))
    tables["bom"] = [
        line.changed(product=name, part=name if line["part"] == line["product"] else line["part"])
        for line in tables["bom"]
        for name in names(line["product"])
    ]
    tables["products"] += [
        line.changed(product=name, demand=None)
        for line in tables["products"]
        for name in variants.get(line["product"], ())
    ]
    for table, column in (("needs", "part"), ("items", "item")):
        tables[table] += [
            line.changed(**{column: name}, on_hand=None)
            for line in tables[table]
            for name in variants.get(line[column], ())
        ]
    tables["needs"] = [line for line in tables["needs"] if line["part"] in names(line["part"])]
    for line in tables["machines"]:
        line.cells["set_up_for"] = names(line["set_up_for"])[0]
    tables["changeovers"] = [
        line.changed(**{"from": before, "to": after})
        for line in tables["changeovers"]
        for before, after in product(names(line["from"]), names(line["to"]))
    ]


def _steps(lines: Iterable[SourceLine]) -> list[list[Any]]:
    cells = ([line[name] for name in _OF_STEPS] for line in lines)
    return [[round(c, 9) if isinstance(c, float) else c for c in row] for row in cells]


def note_alternatives(tables: LinesByTable, log: Findings) -> None:
    """Whether rows are steps or alternatives decides how much work there is."""
    routes = [line for line in tables["routes"] if not line.raw.is_own or not line.has("stage")]
    numbered = grouped((line for line in routes if line["step"] is not None), "part", "step")
    shared = [line for lines in numbered.values() if len(lines) > 1 for line in lines]
    note_rows(
        log, shared, "rows of a part with the same step are alternatives, of which one is done"
    )
    _note_unnumbered([line for line in routes if line["step"] is None and line["machines"]], log)


def _note_unnumbered(lines: list[SourceLine], log: Findings) -> None:
    """Rows on different machines, with no stage or operation to tell them apart, may be either."""
    if not lines or (lines[0].has("stage") and not lines[0].has("operation")):
        return
    alike = grouped(lines, "part", "operation").values()
    if example := next((own[0] for own in alike if len(own) > 1), None):
        log.note(
            lines[0].raw.sheet.label,
            f"the rows of a part, such as {quote(example['part'])}, are steps in this order. "
            "If some are alternatives, give them the same number in a step column.",
        )
