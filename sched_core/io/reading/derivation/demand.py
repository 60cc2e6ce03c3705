"""What to make: from order lines, from a list of products, or else one of each."""

from sched_core.io.reading.cells.values import key
from sched_core.io.reading.derivation.source_lines import (
    LinesByTable,
    SourceLine,
    grouped,
    names_in,
    note_rows,
)
from sched_core.io.reading.findings import Findings, named
from sched_core.io.reading.recognition.fields import PRODUCT_RULES
from sched_core.model.faults import Fault, quote

_OF_ORDERS = ("order", "customer", "due", "release", "weight")
_FINISHED = frozenset(
    (
        *("closed", "complete", "completed", "done", "finished", "shipped", "delivered"),
        *("invoiced", "cancelled", "canceled", "void", "deleted", "teco", "erledigt", "storniert"),
    )
)


def open_orders(tables: LinesByTable, log: Findings) -> None:
    """Leaves out finished lines, and completes the others."""
    finished = [line for line in tables["orders"] if key(line["status"]) in _FINISHED]
    states = named(names_in(finished, "status"))
    note_rows(log, finished, f"left out, as their status is {states}")
    orders = tables["orders"] = [o for o in tables["orders"] if key(o["status"]) not in _FINISHED]
    has_other_demand = any(line["demand"] for line in tables["products"])
    if finished and not orders and not has_other_demand:
        message = f"no order is left to plan, as each one's status is {states}"
        log.refuse("orders", Fault(message, "Add the open orders", finished[0].raw.sheet.label))
    for line in orders:
        if line["due_clock"] and isinstance(line["due"], str):
            line.cells["due"] = f"{line['due'][:10]}T{line['due_clock']}"
        if not line.has("order") and "order" in line.header("product").ideas:
            line.cells["order"] = line["product"]
    if weighted := next((o for o in orders if o["weight"] is not None and not o.raw.is_own), None):
        heading = quote(weighted.header("weight").text)
        log.note(weighted.raw.sheet.label, f"column {heading} weighs each order's being late.")


def settle_demand(tables: LinesByTable, log: Findings) -> None:
    """Decides what is made: the orders, a plain list of amounts, or else one of each."""
    orders = tables["orders"]
    uncounted = [
        line for line in orders if not line.has("quantity") and line.raw.sheet.kind != "json"
    ]
    for line in uncounted:
        line.cells["quantity"] = 1
    if uncounted:
        log.note(uncounted[0].raw.sheet.label, "there is no quantity, so each order is for 1.")
    is_listed = any(line.has("demand") for line in tables["products"])
    is_plain_list = bool(orders) and not is_listed and not any(map(_is_an_order, orders))
    if is_plain_list:
        for line in orders:
            if line["quantity"] is None and not line.is_faulty("quantity"):
                log.faults.append(line.fault("quantity", "the cell is empty", "Enter the units"))
        sources = orders[0].sources | {"demand": "quantity"}
        listed = (o.derive(o.cells | {"demand": o["quantity"]}, **sources) for o in orders)
        tables["products"] += listed
        tables["orders"] = []
    else:
        ruled = (o for o in orders if any(o[name] is not None for name in PRODUCT_RULES))
        tables["products"] += [line.changed() for line in ruled]
    if not orders and not is_listed and not log.broken & {"orders", "products"}:
        _one_of_each(tables, log)
    add_up_products(tables, log)
    if is_plain_list:
        _no_demand_for_the_rest(tables)


def _no_demand_for_the_rest(tables: LinesByTable) -> None:
    """Without orders, the model asks for the demand of each product that is no component."""
    components = _components(tables)
    for line in tables["products"]:
        if line["demand"] is None and line["product"] not in components:
            line.cells["demand"] = 0


def _components(tables: LinesByTable) -> set[str]:
    return {line["part"] for line in tables["bom"] if line["part"] != line["product"]}


def _is_an_order(line: SourceLine) -> bool:
    """A list of products and amounts, whatever its name, needs nothing of format 2."""
    is_own = line.raw.table == "orders" and line.raw.is_own
    return is_own or any(line[name] is not None for name in _OF_ORDERS)


def _one_of_each(tables: LinesByTable, log: Findings) -> None:
    """Of the products that are listed, or else of all that goes into nothing."""
    components = _components(tables)
    if not tables["products"]:
        for table, column in (("bom", "product"), ("routes", "part")):
            known = names_in(tables["products"], "product")
            tables["products"] += [
                lines[0].derive({"product": name}, product=column)
                for name, lines in grouped(tables[table], column).items()
                if name and name not in components and name not in known
            ]
    wanted = [line for line in tables["products"] if line["product"] not in components]
    for line in wanted:
        line.cells["demand"] = 1
    if wanted:
        names = named(names_in(wanted, "product"))
        log.note("products", f"no table has a demand, so one of each is made: {names}.")


def add_up_products(tables: LinesByTable, log: Findings) -> None:
    """Leaves one row for each product. Demands add up, and other cells must agree."""
    kept, added = [], []
    for product, (first, *others) in grouped(tables["products"], "product").items():
        kept += [first, *(others if product is None else ())]
        for line in others if product else ():
            if line["demand"] is not None:
                added += [first, line] if first["demand"] is not None else []
                first.cells["demand"] = (first["demand"] or 0) + line["demand"]
            for name in (name for name in PRODUCT_RULES if line[name] is not None):
                if first[name] not in (None, line[name]):
                    message = f"an earlier row of {quote(product)} has {first[name]:g} here"
                    log.faults.append(line.fault(name, message, "Give both rows the same"))
                first.cells[name] = line[name]
    tables["products"] = kept
    note_rows(log, added, "rows of the same product add up")
