"""Names that a sheet writes once, and leaves blank in the rows below that belong to them."""

from itertools import pairwise

from sched_core.io.reading.cells.conventions import columns_of
from sched_core.io.reading.cells.values import is_bare_total
from sched_core.io.reading.findings import Findings, rows_named
from sched_core.io.reading.sheets import (
    RawTable,
    is_filled,
)
from sched_core.model.faults import quote

_NAMED_ONCE = {"routes": "part", "bom": "product", "machines": "stage", "orders": "order"}


def fill_down(raw: RawTable, log: Findings) -> None:
    """Fills the blanks, if writing a name once is the sheet's style."""
    name = _NAMED_ONCE.get(raw.table, "")
    if name in raw.cells and "level" not in raw.cells and _is_named_once(raw, name):
        _fill_column(raw, name, log)
    if raw.table == "routes" and _names_orders_once(raw):
        _fill_column(raw, "order", log)


def _is_named_once(raw: RawTable, name: str) -> bool:
    cells = raw.cells[name]
    repeats = any(is_filled(one) and one == other for one, other in pairwise(cells))
    may_be_blank = raw.is_own and name in ("order", "stage")
    return bool(cells) and is_filled(cells[0]) and not repeats and not may_be_blank


def _names_orders_once(routes: RawTable) -> bool:
    """Whether an order stands only beside its first row, or beside each of its parts' first."""
    orders = routes.cells.get("order", ())
    pairs = [
        (order, next_order, part == next_part)
        for (order, part), (next_order, next_part) in pairwise(
            zip(orders, routes.cells["part"], strict=False)
        )
        if is_filled(order)
    ]
    repeats = [same_part for order, next_order, same_part in pairs if order == next_order]
    blanks = [same_part for _, next_order, same_part in pairs if not is_filled(next_order)]
    return bool(blanks) and (not repeats or (any(blanks) and not any(repeats)))


def _fill_column(raw: RawTable, name: str, log: Findings) -> None:
    """Gives each blank the name above it. An order takes its customer and dates along."""
    cells = raw.cells[name]
    first = next(index for index, cell in enumerate(cells) if is_filled(cell))
    blanks = [
        index
        for index in range(first, len(cells))
        if not is_filled(cells[index]) and not _is_total(raw, index)
    ]
    along = [n for n in ("customer", "due", "release") if n in raw.cells and name == "order"]
    for index in blanks:
        for column in (name, *along):
            if not is_filled(raw.cells[column][index]):
                raw.cells[column][index] = raw.cells[column][index - 1]
    if blanks:
        heading, rows = quote(raw.headers[name][0].text), rows_named(raw.rows[i] for i in blanks)
        text = f"a blank in column {heading} is read as the name above it: {rows}."
        log.note(raw.sheet.label, text)


def _is_total(raw: RawTable, index: int) -> bool:
    """With a second name, such a row would no longer be known for a total."""
    row = (raw.cells[column][index] for column in columns_of(raw, "name"))
    names = list(filter(is_filled, row))
    return len(names) == 1 and is_bare_total(names[0])
