"""What a column of each kind of sheet can be, and the headings that say so.

These are the model's columns, and others from which they are derived. A field's headings are
patterns of `heading_words`' ideas. Commas part equals, `>` leads to those that count only if there
is none before, and `~` marks a reading that gets a note. `also` lists ideas that may come along.
Fields choose their columns in the order given here.
"""

from dataclasses import dataclass, replace
from typing import Literal

from sched_core.io.reading.cells.values import SETTINGS_SHEET
from sched_core.model.clock import WEEKDAYS
from sched_core.model.tables import SETTINGS, TABLES, Column, Kind

# A matrix is routes with a row for each part. A list of items may hold more than the model's table
# of that name: their names and stock.
MATRIX, ITEMS = "matrix", "items"
LABELS = ("alias", "reason")  # fields that only describe: whatever they hold does no harm
NUMERIC_KINDS = ("time", "count", "rate", "amount", "factor", "share", "moment")
DAY_FIELDS = tuple(day.lower() for day in WEEKDAYS)

# What the cells must look like, where the heading alone leaves a doubt.
Content = Literal["any", "numbers", "texts", "steps", "counts", "clocks", "hours", "flags", "units"]


@dataclass(frozen=True)
class Field:
    """Something that a column can be, and the headings that say so."""

    column: Column
    label: str  # for a person who maps columns
    patterns: str
    also: str = ""
    content: Content = "any"
    loose: bool = False  # whether unknown words may come along too, with a note

    @property
    def name(self) -> str:
        return self.column.name


def _field(
    name: str, kind: Kind, label: str, patterns: str, also: str = "", content: Content = "any"
) -> Field:
    return Field(Column(name, kind, label, required=False), label, patterns, also, content)


class _Own:
    """Makes fields of a model table's columns. The model itself reports empty cells."""

    def __init__(self, columns: tuple[Column, ...]) -> None:
        self._columns = {column.name: replace(column, required=False) for column in columns}

    def __call__(
        self, name: str, label: str, patterns: str, also: str = "", content: Content = "any"
    ) -> Field:
        return Field(self._columns[name], label, patterns, also, content)


def _loose(field: Field) -> Field:
    return replace(field, loose=True)


_machines, _stages, _routes, _products, _bom, _changeovers, _downtime, _orders, _shifts, _stock = (
    _Own(TABLES[name].columns)
    for name in (
        *("machines", "stages", "routes", "products", "bom", "changeovers", "downtime"),
        *("orders", "shifts", "stock"),
    )
)
_items, _resources, _needs = (_Own(TABLES[name].columns) for name in (ITEMS, "resources", "needs"))
_settings = _Own((*SETTINGS, Column("format", "name", "")))

_TIMED = "time timeunit per piece part item amount lot load order job total rate percent"
_ITEM = "product > part, material > item"
_STAGE = "stage > machine group > department > ~ machine type, line"
_WHEN = "date time timeunit"
_ALIAS = _field(
    "alias",
    "name",
    "Name or description",
    "name > description",
    "product part item material machine stage component",
    "texts",
)
_STAGE_RULE_FIELDS = (
    _stages("transfer", "Transfer", "transfer, move", "mode rule", "texts"),
    _stages("buffer", "Buffer", "buffer, storage", "after"),
    _stages("setup", "Setup rule", "setup", "mode rule timing", "texts"),
    _stages("split", "Split", "split, splitting", "lot allowed can"),
)
_PRODUCT_RULE_FIELDS = (
    _products("assembly_time", "Assembly time", "assembly", _TIMED),
    _products("max_blocks", "Most blocks", "maximum blocks, maximum lots, maximum batches, "
              "maximum sublots, block limit"),
    _products("min_size", "Smallest block", "minimum size, minimum lot", "lot size quantity"),
    _products("max_size", "Largest block", "maximum size, maximum lot", "lot size quantity"),
    _products("pack", "Pack size", "pack", "lot size quantity piece per", "numbers"),
)  # fmt: skip
STAGE_RULES = tuple(field.name for field in _STAGE_RULE_FIELDS)
PRODUCT_RULES = tuple(field.name for field in _PRODUCT_RULE_FIELDS)
_QUANTITY = (
    "open quantity, open piece > demand, order quantity, required quantity > quantity"
    " > pieces, units, pcs, count > open > ~ lot size"
)
_QUANTIFIED = "quantity order piece total production run make end kg demand sales"
_DUE = "due > promised > delivery date, delivery by > required date, required by"
_DUE += " > delivery > ~ end date, end by, end time > ~ date"
_ORDER_FIELDS = (
    _orders("customer", "Customer", "customer"),
    _loose(_orders("due", "Due", _DUE, f"{_WHEN} order job customer delivery required promised")),
    _orders("release", "Release", "release > arrival, available start", f"{_WHEN} start order job"),
    _orders("weight", "Weight of lateness", "weight", "tardiness priority job order", "numbers"),
)
# Beside the steps, `Balance` and `Shipping` may be stages, so only the clearest headings count.
_LONG_TABLE = (
    _orders("order", "Order", "order > job", "work sales run customer"),
    _orders(
        "quantity",
        "Order quantity",
        _QUANTITY.replace(", count > open", ""),
        _QUANTIFIED,
        "numbers",
    ),
    *(
        replace(f, patterns=f.patterns.partition(" > delivery >")[0], loose=False)
        for f in _ORDER_FIELDS
    ),
)
_ROUTE = _field(
    "route",
    "name",
    "Order of its stages",
    "sequence, route, routing",
    "machine operation stage",
    "texts",
)
_PART = _routes("part", "Part", "part, component > item, material > product > job > order > name")
_PROCUREMENT = _field(
    "procurement", "name", "Make or buy", "make buy, procurement, bought, purchased, source",
    "or per type is",
)  # fmt: skip
_ON_HAND = _field("on_hand", "amount", "Stock on hand", "stock", "quantity current", "numbers")
_BASE = _field(
    "per", "amount", "For how many pieces", "base quantity, base piece > per",
)  # fmt: skip
_WORKING = "work working run available"
_RESOURCE, _RESOURCE_WORDS = "resource > tool, crew", "tool crew or"

FIELDS: dict[str, tuple[Field, ...]] = {
    "routes": (
        _loose(replace(_PART, also="work sales")),
        _routes("stage", "Stage or work centre", _STAGE, "operation required work"),
        _routes(
            "machines", "Machine", "machine > eligible", "eligible allowed alternative required"
        ),
        _routes("step", "Step", "step > operation > order", "operation order job", "steps"),
        _field("operation", "name", "Operation's name", "operation, step", "description"),
        _loose(_routes("setup", "Setup time", "setup", f"{_TIMED} machine")),
        _routes("wait", "Wait after the step", "~ wait, transfer time", _TIMED),
        _routes(
            "load", "Pieces per load", "~ load > ~ piece per cycle", "piece part per size quantity"
        ),
        _routes("scrap", "Scrap", "scrap", "rate share percent factor"),
        _field("setup_unit", "name", "Unit of the setup", "setup unit, setup uom", "time", "units"),
        _field("unit", "name", "Unit of the time", "unit, uom", "time run measure", "units"),
        _loose(
            _routes(
                "time",
                "Time or rate",
                "run, time, machine time, machine timeunit, operation time, piece time"
                " > timeunit > rate > labour > ~ work",
                f"{_TIMED} run machine operation step work capacity speed quantity shift",
            )
        ),
        _BASE,
        *_LONG_TABLE,
        replace(_ALIAS, patterns="part name, item name, product name, part description"),
    ),
    MATRIX: (
        replace(_PART, also="per machine stage operation"),
        _routes("step", "Step", "step, operation", content="steps"),
        _ROUTE,
        *_LONG_TABLE,
        _ALIAS,
    ),
    "orders": (
        _loose(_orders("product", "Product", f"{_ITEM} > job > name > order", "end work sales")),
        _loose(_orders("quantity", "Quantity", _QUANTITY, _QUANTIFIED)),
        _orders("order", "Order", "order > job > id", "work sales run customer"),
        _field("due_clock", "clock", "Due time of day", "due time, delivery time", "", "clocks"),
        *_ORDER_FIELDS,
        _field("status", "name", "Status", "status, state", "order line job"),
        *_PRODUCT_RULE_FIELDS,
        _ALIAS,
    ),
    "products": (
        _loose(_products("product", "Product", f"{_ITEM} > job > name", "end")),
        _loose(_products("demand", "Demand", _QUANTITY.partition(" > ~")[0], _QUANTIFIED)),
        *_PRODUCT_RULE_FIELDS,
        _ON_HAND,
        _PROCUREMENT,
        _ALIAS,
    ),
    ITEMS: (
        _items("item", "Item", f"{_ITEM}, component > id > name"),
        _items("family", "Family", "family", "product part item setup"),
        _ON_HAND,
        _PROCUREMENT,
        _ALIAS,
    ),
    "bom": (
        _bom("part", "Component", "component > part > material > item", "part item material raw"),
        _bom(
            "product",
            "Parent",
            "parent > assembly > product, job > item, material, part",
            "part item material product assembly end",
        ),
        _BASE,
        _loose(
            _bom(
                "quantity",
                "Quantity",
                "quantity, usage > pieces, pcs, units, count",
                "per piece required parent assembly product component usage quantity net",
            )
        ),
        _field("level", "name", "Level", "level", "bom"),
        _PROCUREMENT,
        _ALIAS,
    ),
    "machines": (
        _machines("stage", "Stage or work centre", f"{_STAGE} > group, type > ~ operation", "work"),
        _field(
            "count",
            "count",
            "Number of machines",
            "count, quantity > machines, resources, units, stations, workstations, maschinen,"
            " number > ~ machine capacity, stage capacity",
            "machine stage piece available capacity id",
            "counts",
        ),
        _machines("machine", "Machine", "machine > name > id"),
        _machines("speed", "Speed or efficiency", "speed", "factor percent machine run", "numbers"),
        _machines("aging", "Aging", "aging", "rate factor percent"),
        _machines("maintenance", "Maintenance time", "maintenance", _TIMED),
        _machines("set_up_step", "Step that it is set up for", "setup step", "for"),
        _machines("set_up_for", "Part that it is set up for", "setup for", "part item product"),
        _machines("free_from", "Free from", "free from, busy until", _WHEN),
        _field(
            "start", "clock", "Shift start", "start", f"shift time timeunit {_WORKING}", "clocks"
        ),
        _field("end", "clock", "Shift end", "end", f"shift time timeunit {_WORKING}", "clocks"),
        _field("hours", "name", "Hours, as 06:00-14:00", "hours, shift", _WORKING, "hours"),
        _field("days", "days", "Working days", "day", _WORKING, "texts"),
        _field("shifts", "names", "Its shifts, by name", "shift", content="texts"),
        *_STAGE_RULE_FIELDS,
        _ALIAS,
    ),
    "stages": (_stages("stage", "Stage", f"{_STAGE} > name"), *_STAGE_RULE_FIELDS),
    "shifts": (
        _field("break_start", "clock", "Break start", "break start", "time"),
        _field("break_end", "clock", "Break end", "break end", "time"),
        _shifts("start", "Start", "start", f"shift time timeunit {_WORKING}"),
        _shifts("end", "End", "end", f"shift time timeunit {_WORKING}"),
        _field("hours", "name", "Hours, as 06:00-14:00", "hours, time > shift", _WORKING, "hours"),
        _shifts("days", "Days", "day", f"{_WORKING} week"),
        _field("length", "time", "Length", "duration, length > hours", "timeunit shift", "numbers"),
        _shifts("machines", "Machines or stages", "machine > stage > department, line"),
        _shifts("shift", "Shift's name", "shift > name", "type"),
        *(_field(day.lower(), "name", day, "") for day in WEEKDAYS),
    ),
    "downtime": (
        _downtime("machine", "Machine or stage", "machine > stage > department, line"),
        _field("closed", "flag", "Is a holiday", "holiday", "is", "flags"),
        _field("working", "flag", "Is a working day", "working, workday, open", "is day", "flags"),
        _field("start_clock", "clock", "From time of day", "start", "time down", "clocks"),
        _field("end_clock", "clock", "Until time of day", "end", "time down", "clocks"),
        _downtime(
            "start", "From", "start > date > ~ holiday, day", f"{_WHEN} down holiday maintenance"
        ),
        _downtime("end", "Until", "end", f"{_WHEN} down holiday maintenance"),
        _field(
            "length", "time", "Length", "duration, length > hours, minutes, down", _TIMED, "numbers"
        ),
        _field("reason", "name", "Reason", "reason, cause, holiday > name, description", "name"),
    ),
    "stock": (
        _loose(_stock("item", "Item", f"{_ITEM}, component > name > id", "raw")),
        _field("incoming", "amount", "Quantity on its way", "incoming", "quantity", "numbers"),
        _stock(
            "from",
            "Arrives",
            "from, arrival, available date > due, delivery date, promised > ~ date",
            f"{_WHEN} available delivery",
        ),
        _loose(
            _stock(
                "quantity",
                "Quantity",
                "stock > available > open > quantity, pieces, units, pcs, count",
                "quantity piece current total level stock open order ordered kg",
            )
        ),
        _ALIAS,
    ),
    "changeovers": (
        _changeovers("stage", "Stage", f"{_STAGE} > machine"),
        _changeovers("from", "From part", "from, von, previous, prev", "part job product item"),
        _changeovers("to", "To part", "to, nach, next", "part job product item"),
        _changeovers("setup", "Setup time", "setup > time > timeunit", _TIMED),
    ),
    "resources": (
        _resources("kind", "Tool or crew", "kind > type", "resource"),
        _resources("resource", "Name", f"{_RESOURCE} > name", _RESOURCE_WORDS),
        _resources("count", "Copies or people", "count, quantity, copies, people > number"),
        _resources("mount", "Time to mount", "mount, mounting", "time timeunit to"),
        _resources("shift", "Shift", "shift"),
    ),
    "needs": (
        _needs("resource", "Tool or crew", _RESOURCE, _RESOURCE_WORDS),
        _needs("part", "Part", "part, component > item, material > product"),
        _needs("step", "Step", "step > operation", "operation", "steps"),
        _needs("stage", "Stage or machine", "stage > machine", "stage machine or"),
        _needs("amount", "Amount", "quantity, count, people", "required"),
        _needs("during", "During", "during > when", "required"),
    ),
    SETTINGS_SHEET: (
        _settings("format", "", "format", "version"),
        _settings("name", "", "name, problem, title", "problem"),
        _settings("time_unit", "", "unit", "time"),
        _settings("assembly_stage", "", "assembly", "stage"),
        _settings("start", "", "start", "date time schedule planning horizon"),
        _settings("objective", "", "objective"),
        _settings("block_order", "", "block order"),
    ),
}

# One field of each group must be there.
NEEDS: dict[str, tuple[tuple[str, ...], ...]] = {
    "routes": (("part",), ("stage", "machines", "operation"), ("time",)),
    MATRIX: (("part",),),
    "orders": (("product",),),
    "products": (("product",),),
    ITEMS: (("item",),),
    "bom": (("product", "level"), ("part",)),
    "machines": (("machine", "stage"),),
    "stages": (("stage",),),
    "shifts": (("start", "hours", *DAY_FIELDS), ("end", "hours", "length", *DAY_FIELDS)),
    "downtime": (("start",),),
    "stock": (("item",),),
    "changeovers": (("from",), ("to",), ("setup",)),
    "resources": (("resource",), ("kind",)),
    "needs": (("resource",),),
    SETTINGS_SHEET: (),
}


def field_of(table: str, name: str) -> Field:
    return next(field for field in FIELDS[table] if field.name == name)
