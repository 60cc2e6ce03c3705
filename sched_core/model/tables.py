"""The problem's tables, declared once for JSON, spreadsheets and the editors.

Rows hold cells as they were given, with None for a blank. `Problem` applies the defaults.
"""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Kind = Literal["name", "names", "time", "count", "choice", "flag", "rate"]


class MachineRow(NamedTuple):
    machine: str
    stage: str
    aging: float | None = None
    maintenance: float | None = None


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


class ProductRow(NamedTuple):
    product: str
    demand: int
    assembly_time: float | None = None
    max_blocks: int | None = None


class BomRow(NamedTuple):
    product: str
    part: str
    quantity: int | None = None


class ChangeoverRow(NamedTuple):
    stage: str
    from_part: str
    to_part: str
    setup: float


class DowntimeRow(NamedTuple):
    machine: str
    start: float
    end: float


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    help: str
    required: bool = True
    choices: tuple[str, ...] = ()  # the first is the default
    minimum: int = 0


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    help: str
    row_type: Any  # a NamedTuple whose fields follow `columns`
    columns: tuple[Column, ...]
    required: bool = False


def _optional(name: str, kind: Kind, help: str, *choices: str, minimum: int = 0) -> Column:
    return Column(name, kind, help, required=False, choices=choices, minimum=minimum)


_MACHINES = (
    Column("machine", "name", "The machine's own name"),
    Column("stage", "name", "Machines of one stage are identical and work in parallel"),
    _optional("aging", "rate", "Each piece takes this share longer than the last: 0.1 is 10%"),
    _optional("maintenance", "time", "Time to undo the aging; blank if that is not possible"),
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
    _optional("step", "count", "Position along the part's route; blank for row order"),
    _optional("machines", "names", "Machines that may do it, with ; between them; blank for all"),
)
_PRODUCTS = (
    Column("product", "name", "The product's name"),
    Column("demand", "count", "Units to make"),
    _optional("assembly_time", "time", "Time to assemble one unit; blank for no assembly"),
    _optional("max_blocks", "count", "Most blocks to cut the demand into", minimum=1),
)
_BOM = (
    Column("product", "name", "A product from the products table"),
    Column("part", "name", "A part from the routes table"),
    _optional("quantity", "count", "Pieces per unit; blank for 1", minimum=1),
)
_CHANGEOVERS = (
    Column("stage", "name", "Where the changeover applies"),
    Column("from", "name", "The part that the machine ran last"),
    Column("to", "name", "The part that it runs next"),
    Column("setup", "time", "Replaces the route's setup"),
)
_DOWNTIME = (
    Column("machine", "name", "A machine from the machines table"),
    Column("start", "time", "When it goes down, counted from the start of the schedule"),
    Column("end", "time", "When it is up again"),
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
    )
}

FORMAT = 1
DEFAULT_TIME_UNIT = "min"
DEFAULT_ASSEMBLY_STAGE = "Assembly"

SETTINGS = (
    _optional("name", "name", "What to call this problem"),
    _optional("time_unit", "name", f"A label for all times; blank for {DEFAULT_TIME_UNIT}"),
    _optional(
        "assembly_stage", "name", f"The stage that assembles; blank for {DEFAULT_ASSEMBLY_STAGE}"
    ),
)
