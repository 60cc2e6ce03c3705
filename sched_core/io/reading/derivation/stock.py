"""Stock and families from a list of items, and parts that are bought."""

from collections.abc import Collection, Sequence

from sched_core.io.reading.cells.values import as_name, key, read_flag
from sched_core.io.reading.derivation.source_lines import (
    LinesByTable,
    SourceLine,
    names_in,
    note_rows,
)
from sched_core.io.reading.findings import Findings, named
from sched_core.io.reading.problem_notes import MOST_SPELLINGS, likely_spelling
from sched_core.io.reading.recognition.fields import ITEMS
from sched_core.io.reading.sheets import RawTable
from sched_core.model.faults import quote

_BOUGHT = frozenset(
    ("buy", "b", "bought", "purchase", "purchased", "p", "external", "f", "kauf", "kaufteil")
)


def settle_stock(tables: LinesByTable, log: Findings) -> None:
    """Leaves a row for what is on hand and for each delivery, from a stock or an item list.

    In the model a blank quantity is without limit. In an export it is none at all.
    """
    lines, blank, undated = [], [], []
    for line in tables["stock"]:
        is_counted = line.has("quantity") and line.header("quantity").text != "quantity"
        if line["quantity"] is None and is_counted and not line.is_faulty("quantity"):
            line.cells["quantity"] = 0
            blank.append(line)
        if not line.has("incoming"):
            lines.append(line)
            continue
        lines.append(line.changed(quantity=line["quantity"] or 0, **{"from": None}))
        if line["incoming"] and line["from"] is not None:
            lines.append(
                line.derive(line.cells | {"quantity": line["incoming"]}, quantity="incoming")
            )
        elif line["incoming"]:
            undated.append(line)
    note_rows(log, blank, "a blank quantity is read as 0")
    note_rows(log, undated, "what is on its way is left out, as no date says when it arrives")
    listed = [(ITEMS, "item"), ("products", "product")]
    counted = [
        (line, c) for table, c in listed for line in tables[table] if line["on_hand"] is not None
    ]
    if lines and counted:
        log.note(counted[0][0].raw.sheet.label, "its stock is ignored, as there is a stock table.")
    tables["stock"] = lines or [
        line.derive({"item": line[c], "quantity": line["on_hand"]}, item=c, quantity="on_hand")
        for line, c in counted
    ]


def buy_parts(tables: LinesByTable, chosen: Collection[str], log: Findings) -> None:
    """Gives endless stock to parts without a route that the data or the user call bought."""
    routed = names_in(tables["routes"], "part")
    known = routed | names_in(tables["bom"], "product")
    known |= names_in(tables["stock"], "item")
    marked = {
        line[column]
        for table, column in ((ITEMS, "item"), ("products", "product"), ("bom", "part"))
        for line in tables[table]
        if _is_bought(line)
    }
    if both := [name for name in routed if name in marked]:
        log.note("routes", f"marked as bought, but made, as there is a route: {named(both)}.")
    wanted = [line for line in tables["products"] if line["demand"]]
    users = [(line, "part") for line in tables["bom"]]
    users += [(line, "product") for line in (*tables["orders"], *wanted)]
    spare = known.keys() - {line[column] for line, column in users}
    bought: dict[str, SourceLine] = {}
    for line, column in users:
        if (name := line[column]) and name not in known:
            if name in marked or name in chosen:
                bought.setdefault(name, line.derive({"item": name}, item=column))
            elif name not in log.unrouted:
                log.unrouted[name] = len(log.unrouted) < MOST_SPELLINGS and bool(
                    likely_spelling(name, spare)
                )
    tables["stock"] += bought.values()
    if bought:
        log.note("stock", f"treated as bought, and there in time: {named(bought, 20)}.")


def _is_bought(line: SourceLine) -> bool:
    ideas = line.header("procurement").ideas
    if ideas & {"bought", "purchased"} and read_flag(line["procurement"]) is not None:
        return bool(read_flag(line["procurement"]))
    return line["procurement"] is not None and key(line["procurement"]) in _BOUGHT


def drop_unused_families(raws: Sequence[RawTable], log: Findings) -> None:
    """An item master's families are often those of sales, and then are not for the plan."""
    changeovers = [raw for raw in raws if raw.table == "changeovers"]
    cells = (cell for raw in changeovers for c in ("from", "to") for cell in raw.cells.get(c, ()))
    parts = (cell for raw in raws if raw.table == "routes" for cell in raw.cells.get("part", ()))
    changed = set(map(as_name, cells)) - set(map(as_name, parts)) if changeovers else set()
    for raw in (raw for raw in raws if "family" in raw.cells and not _is_items_table(raw)):
        if changed.isdisjoint(map(as_name, raw.cells["family"])):
            del raw.cells["family"]
            for header in raw.headers.pop("family")[:1]:
                text = f"column {quote(header.text)} is ignored, as no changeover names a family."
                log.note(raw.sheet.label, text)


def _is_items_table(raw: RawTable) -> bool:
    """Whether it is the model's own table, of which each row counts."""
    return raw.sheet.kind == "json" or (raw.is_own and raw.cells.keys() == {"item", "family"})


def settle_items(tables: LinesByTable) -> None:
    """Of an item master, only the families of the parts with routes are left."""
    routed = names_in(tables["routes"], "part")
    own = set(filter(_is_items_table, {line.raw for line in tables[ITEMS]}))
    listed = {
        (line["item"], line["family"]): line
        for line in tables[ITEMS]
        if line.raw not in own and line["family"] and line["item"] in routed
    }
    tables[ITEMS] = [*(line for line in tables[ITEMS] if line.raw in own), *listed.values()]
