"""The tables and columns that a simple shop does without. They show once used or asked for."""

from typing import NamedTuple

from dashboard.state.draft import Draft


class OptionalData(NamedTuple):
    """Some `columns` of a table, or without any the whole table."""

    title: str
    purpose: str
    table: str
    columns: tuple[str, ...] = ()

    @property
    def tables(self) -> tuple[str, ...]:
        """The whole tables that it shows. Tools and crews make no sense without their needs."""
        if self.columns:
            return ()
        return ("resources", "needs") if self.table == "resources" else (self.table,)

    def is_used(self, draft: Draft) -> bool:
        rows = [row for table in self.tables or (self.table,) for row in draft.rows(table)]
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
RESOURCES = OptionalData(
    "Tools and crews", "tables of moulds and people, and of the work that needs them", "resources"
)
FAMILIES = OptionalData("Families", "a table that groups parts for changeovers", "items")
SCRAP = OptionalData("Scrap", "a column for the share that a step spoils", "routes", ("scrap",))
AT_THE_START = OptionalData(
    "Machines at the start",
    "columns for what each is set up for, and until when it is busy",
    "machines",
    ("set_up_for", "set_up_step", "free_from"),
)
OPTIONAL_DATA = (
    *(ORDERS, SHIFTS, STOCK, SPEEDS, LOADS, SIZES),
    *(RESOURCES, FAMILIES, SCRAP, AT_THE_START),
)
