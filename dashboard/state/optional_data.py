"""The tables and columns that a simple shop does without. They show once used or asked for."""

from typing import NamedTuple

from dashboard.state.draft import Draft


class OptionalData(NamedTuple):
    """Some `columns` of a table, or without any the whole table."""

    title: str
    purpose: str
    table: str
    columns: tuple[str, ...] = ()

    def is_used(self, draft: Draft) -> bool:
        rows = draft.rows(self.table)
        return any(c in row for row in rows for c in self.columns) if self.columns else any(rows)


ORDERS = OptionalData("Orders", "a table with quantities and due dates", "orders")
SHIFTS = OptionalData("Shifts", "a table of weekly working hours", "shifts")
STOCK = OptionalData("Stock", "a table of what is on hand, on its way or bought", "stock")
SPEEDS = OptionalData(
    "Speeds", "a column for machines that are slower or faster", "machines", ("speed",)
)
LOADS = OptionalData(
    "Loads and waits", "columns for ovens, cooling and transport", "routes", ("load", "wait")
)
SIZES = OptionalData(
    "Block size rules",
    "columns for each product's smallest block, largest block and pack",
    "products",
    ("min_size", "max_size", "pack"),
)
OPTIONAL_DATA = (ORDERS, SHIFTS, STOCK, SPEEDS, LOADS, SIZES)
