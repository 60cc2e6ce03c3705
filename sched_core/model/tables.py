"""The problem's tables, declared once for JSON, spreadsheets and the editors.

Rows hold cells as they were given, with None for a blank. `Problem` applies the defaults.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from sched_core.model.clock import Moment

Kind = Literal[
    "name",
    "names",
    "time",
    "count",
    "choice",
    "flag",
    "rate",
    "amount",  # a number that need not be whole; above 0 if the column has a minimum
    "factor",  # a number above 0
    "share",  # from 0 to below 1
    "moment",  # time units from the start, or a date with or without a time
    "date",
    "clock",  # a time of day
    "days",  # of the week
]


class MachineRow(NamedTuple):
    machine: str
    stage: str
    aging: float | None = None
    maintenance: float | None = None
    speed: float | None = None
    set_up_for: str | None = None
    set_up_step: int | None = None
    free_from: Moment | None = None


class StageRow(NamedTuple):
    stage: str
    transfer: str | None = None
    buffer: str | None = None
    setup: str | None = None
    split: bool | None = None


class RouteRow(NamedTuple):
    part: str
    stage: str
    time: float
    setup: float | None = None
    step: int | None = None
    machines: tuple[str, ...] | None = None
    load: int | None = None
    wait: float | None = None
    scrap: float | None = None


class ProductRow(NamedTuple):
    product: str
    demand: int | None = None
    assembly_time: float | None = None
    max_blocks: int | None = None
    min_size: int | None = None
    max_size: int | None = None
    pack: int | None = None


class BomRow(NamedTuple):
    product: str
    part: str
    quantity: float | None = None


class ChangeoverRow(NamedTuple):
    stage: str
    from_part: str
    to_part: str
    setup: float


class DowntimeRow(NamedTuple):
    machine: str | None
    start: Moment
    end: Moment


class OrderRow(NamedTuple):
    product: str
    quantity: int
    order: str | None = None
    customer: str | None = None
    due: Moment | None = None
    release: Moment | None = None
    weight: float | None = None


class ShiftRow(NamedTuple):
    days: str
    start: str
    end: str
    machines: tuple[str, ...] | None = None
    shift: str | None = None


class StockRow(NamedTuple):
    item: str
    quantity: float | None = None
    available_from: Moment | None = None


class ItemRow(NamedTuple):
    item: str
    family: str | None = None


class ResourceRow(NamedTuple):
    resource: str
    kind: str
    size: float | None = None
    mount: float | None = None
    shift: str | None = None


class NeedRow(NamedTuple):
    resource: str
    part: str | None = None
    step: int | None = None
    stage: str | None = None
    amount: float | None = None
    during: str | None = None


@dataclass(frozen=True)
class Column:
    """A column as files, checks and editors know it. `help` is shown to the user."""

    name: str
    kind: Kind
    help: str
    required: bool = True
    choices: tuple[str, ...] = ()  # the first is the default
    minimum: int = 0
    since: int = 1  # the first format that has it


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    help: str
    row_type: Any  # a NamedTuple whose fields follow `columns`
    columns: tuple[Column, ...]
    required: bool = False  # products may be left out all the same where there are orders
    since: int = 1  # the first format that has it


def _optional(name: str, kind: Kind, help: str, *choices: str, minimum: int = 0) -> Column:
    return Column(name, kind, help, required=False, choices=choices, minimum=minimum)


def _added(
    name: str, kind: Kind, help: str, *choices: str, minimum: int = 0, since: int = 2
) -> Column:
    return replace(_optional(name, kind, help, *choices, minimum=minimum), since=since)


_MACHINES = (
    Column("machine", "name", "The machine's own name"),
    Column("stage", "name", "Machines of one stage do the same work, in parallel"),
    _optional("aging", "rate", "Each piece takes this share longer than the last: 0.1 is 10%"),
    _optional("maintenance", "time", "Time to undo the aging; blank if that is not possible"),
    _added("speed", "factor", "0.5 takes twice as long for each piece; blank for 1"),
    _added("set_up_for", "name", "The part that it ran last, whose tools are still on", since=3),
    _added("set_up_step", "count", "Which step of that part; blank for its first here", since=3),
    _added("free_from", "moment", "It is busy until then: a date, or a time", since=3),
)
_STAGES = (
    Column("stage", "name", "A stage from the machines table"),
    _optional("transfer", "choice", "Pieces move on singly, or as a whole lot", "piece", "lot"),
    _optional(
        "buffer",
        "choice",
        "With none, a finished lot blocks its machine until the next machine takes it",
        "unlimited",
        "none",
    ),
    _optional(
        "setup", "choice", "Whether a setup may run before its lot is there", "ahead", "on_arrival"
    ),
    _optional("split", "flag", "Whether a lot's pieces may be spread over the stage's machines"),
)
_ROUTES = (
    Column("part", "name", "The part's name, once for each of its steps"),
    Column("stage", "name", "Where this step is done"),
    Column("time", "time", "Time per piece"),
    _optional("setup", "time", "Time to set a machine up for this step; blank for none"),
    _optional(
        "step",
        "count",
        "Position along the part's route; blank for row order. Rows that share it are alternatives",
    ),
    _optional("machines", "names", "Machines that may do it, with ; between them; blank for all"),
    _added(
        "load", "count", "Pieces done together, as in an oven; time is then per load", minimum=1
    ),
    _added("wait", "time", "Cooling or transport after this step, which needs no machine"),
    _added("scrap", "share", "Share of the pieces that this step spoils: 0.02 is 2%", since=3),
)
_PRODUCTS = (
    Column("product", "name", "The product's name"),
    _optional("demand", "count", "Units to make; blank for the sum of its orders"),
    _optional("assembly_time", "time", "Time to assemble one unit; blank for no assembly"),
    _optional("max_blocks", "count", "Most blocks to cut the demand into", minimum=1),
    _added("min_size", "count", "Fewest units in a block, unless it is the only one", minimum=1),
    _added("max_size", "count", "Most units in a block", minimum=1),
    _added("pack", "count", "All blocks but the last are multiples of this", minimum=1),
)
_BOM = (
    Column("product", "name", "A product, or a part that is a sub-assembly"),
    Column("part", "name", "A part with a route, with parts of its own, or from stock"),
    _optional("quantity", "amount", "Pieces per unit; blank for 1", minimum=1),
)
_CHANGEOVERS = (
    Column("stage", "name", "The stage where the changeover applies, or one machine"),
    Column("from", "name", "The part that the machine ran last, or its family"),
    Column("to", "name", "The part that it runs next, or its family"),
    Column("setup", "time", "Replaces the route's setup"),
)
_DOWNTIME = (
    _optional("machine", "name", "A machine, stage, tool or crew; blank for all machines"),
    Column("start", "moment", "When it goes down: a time from the start, or a date"),
    Column("end", "moment", "When it is up again; a date alone is the end of that day"),
)
_ORDERS = (
    Column("product", "name", "What is ordered"),
    Column("quantity", "count", "Units ordered"),
    _optional("order", "name", "The order's number or name"),
    _optional("customer", "name", "Who ordered it"),
    _optional("due", "moment", "A date, meaning the end of that day, or a time from the start"),
    _optional("release", "moment", "No piece of it is begun before this"),
    _optional("weight", "rate", "How much its being late counts; blank for 1"),
)
_SHIFTS = (
    Column("days", "days", "Such as Mon-Fri, or Mon, Wed"),
    Column("start", "clock", "Such as 06:00"),
    Column("end", "clock", "On the next day, if it is not after the start"),
    _optional("machines", "names", "Machines or stages; blank for all without shifts of their own"),
    _optional("shift", "name", "The shift's name"),
)
_STOCK = (
    Column("item", "name", "A product, a part, or something that is bought"),
    _optional("quantity", "amount", "Blank for as much as is needed"),
    _optional("from", "moment", "When it arrives; blank if it is on hand"),
)
_ITEMS = (
    Column("item", "name", "A product, a part, or something that is bought"),
    _optional("family", "name", "Such as its colour; changeovers may name it in place of parts"),
)
_RESOURCES = (
    Column("resource", "name", "Such as a mould, or the setters"),
    Column(
        "kind", "choice", "A tool goes on a machine; a crew is people", choices=("tool", "crew")
    ),
    _optional("count", "amount", "Copies of the tool, or people; blank for 1"),
    _optional("mount", "time", "Time that putting the tool on adds to a setup"),
    _optional("shift", "name", "When these people are on duty; blank for always"),
)
_NEEDS = (
    Column("resource", "name", "A tool or crew from the resources table"),
    _optional("part", "name", "The part that needs it; blank for all"),
    _optional("step", "count", "Which step of the part's route; blank for all"),
    _optional("stage", "name", "The stage or machine where it is needed; blank for all"),
    _optional("amount", "amount", "0.5 if one person tends two machines; blank for 1", minimum=1),
    _optional("during", "choice", "When a crew is needed", "run", "setup", "both"),
)

TABLES: dict[str, Table] = {
    table.name: table
    for table in (
        Table("machines", "Machines", "One row per machine", MachineRow, _MACHINES, required=True),
        Table("stages", "Stage rules", "Only for stages with other rules", StageRow, _STAGES),
        Table("routes", "Routes", "One row per step of a part", RouteRow, _ROUTES, required=True),
        Table("products", "Products", "What to make", ProductRow, _PRODUCTS, required=True),
        Table(
            "bom",
            "Bill of materials",
            "The parts of each product; a product with no row is the one part of its own name",
            BomRow,
            _BOM,
        ),
        Table(
            "changeovers",
            "Changeovers",
            "Setups that depend on the part before",
            ChangeoverRow,
            _CHANGEOVERS,
        ),
        Table("downtime", "Downtime", "When machines cannot work", DowntimeRow, _DOWNTIME),
        Table("orders", "Orders", "One row per order line", OrderRow, _ORDERS, since=2),
        Table("shifts", "Shifts", "When machines work, every week", ShiftRow, _SHIFTS, since=2),
        Table("stock", "Stock", "What is on hand or on its way", StockRow, _STOCK, since=2),
        Table("items", "Items", "What else is known of an item", ItemRow, _ITEMS, since=3),
        Table(
            "resources",
            "Tools and crews",
            "One row per tool, and one per crew and shift",
            ResourceRow,
            _RESOURCES,
            since=3,
        ),
        Table("needs", "Needs", "Which work needs a tool or a crew", NeedRow, _NEEDS, since=3),
    )
}

FORMATS = (1, 2, 3)  # a document has the first that can hold it
DEFAULT_TIME_UNIT = "min"
DEFAULT_ASSEMBLY_STAGE = "Assembly"

SETTINGS = (
    _optional("name", "name", "What to call this problem"),
    _optional("time_unit", "name", f"A label for all times; blank for {DEFAULT_TIME_UNIT}"),
    _optional(
        "assembly_stage", "name", f"The stage that assembles; blank for {DEFAULT_ASSEMBLY_STAGE}"
    ),
    _added("start", "date", "When the plan begins, such as 2027-01-04 06:00; dates need it"),
    _added(
        "objective",
        "choice",
        "What to minimise; blank for tardiness if an order has a due date",
        "makespan",
        "tardiness",
    ),
    _added("block_order", "choice", "Whether a product's blocks start in turn", "keep", "free"),
)
