"""A scheduling problem: a few flat tables, validated when made."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sched_core.model.cells import is_blank, parse_column, parse_table, row_to_dict
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.problem_tables import ProblemTables, contents, planned_rows
from sched_core.model.shop import Shop
from sched_core.model.shop_builder import build_shop, with_idle_parts
from sched_core.model.shop_validation import shop_faults
from sched_core.model.tables import FORMATS, SETTINGS, TABLES
from sched_core.model.validation import table_faults


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem(ProblemTables):
    """The shop and its demand. Raises `InputError` with every fault in the tables."""

    shop: Shop = field(init=False, compare=False)  # internal: the tables with defaults applied

    def __post_init__(self) -> None:
        faults: list[Fault] = []
        for column in SETTINGS:
            [value] = parse_column("settings", column, [getattr(self, column.name)], faults)
            object.__setattr__(self, column.name, value or getattr(Problem, column.name))
        faults = [replace(fault, row=None) for fault in faults]
        for name, table in TABLES.items():
            object.__setattr__(self, name, parse_table(table, getattr(self, name), faults))
        # A faulty cell reads as blank from here on, which must not earn it a second message.
        places = {(fault.table, fault.row, fault.column) for fault in faults}
        faults += [f for f in table_faults(self) if (f.table, f.row, f.column) not in places]
        if not faults:
            object.__setattr__(self, "shop", build_shop(self))
            faults += shop_faults(self, self.shop)
        if faults:
            order = {name: index for index, name in enumerate(("settings", *TABLES))}
            raise InputError(*sorted(faults, key=lambda f: (order[f.table or ""], f.row or 0)))

    def __hash__(self) -> int:
        """Caches ask for it all the time, so it leaves out the master data, which may be large."""
        return hash((self.name, self.machines, self.orders, len(self.routes)))

    def __repr__(self) -> str:
        shown = (name for name, table in TABLES.items() if table.since == 1 or getattr(self, name))
        sizes = ", ".join(f"{len(getattr(self, name))} {name}" for name in shown)
        return f"<Problem {self.name!r}: {sizes}>"

    @property
    def format(self) -> int:
        """The first format that can hold this problem and its results, for older programs' sake."""
        if _fills_cells_of(self, 3) or _has_changeovers_by_machine(self):
            return 3
        return 2 if _fills_cells_of(self, 2) or _has_new_meanings(self) else 1

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Problem":
        """The problem that a JSON document describes."""
        check_format(data)
        known = [*TABLES, *(column.name for column in SETTINGS)]
        listing = f"Use {', '.join(known)}"
        faults = [
            Fault(f"{quote(key)} is no table or setting", suggest(str(key), known, listing))
            for key in data
            if key != "format" and key not in known
        ]
        try:
            problem = cls(**{key: data[key] for key in known if key in data})
        except InputError as error:
            raise InputError(*faults, *error.faults) from None
        if faults:
            raise InputError(*faults)
        return problem

    def to_dict(self) -> dict[str, Any]:
        """The JSON document. Blank cells, empty tables and default settings are left out."""
        data: dict[str, Any] = {"format": self.format}
        for column in SETTINGS:
            if (value := getattr(self, column.name)) != getattr(Problem, column.name):
                data[column.name] = value
        for name, table in TABLES.items():
            if rows := getattr(self, name):
                data[name] = [row_to_dict(table, row) for row in rows]
        return data


def varied(problem: Problem, **tables: Any) -> Problem:
    """As `dataclasses.replace`, but it checks and builds only the rows that the demand leads to.

    It is for changes that the program makes. They must give typed rows, bring no fault into
    the other rows, and leave the flow through the stages as it is. A fault that it raises may
    count the planned rows only, so it is not for users.
    """
    given = ProblemTables(**contents(problem) | tables)
    master_data = planned_rows(given)
    rows = contents(given) | master_data
    try:
        planned = Problem(**rows)
    except InputError:
        if any(table_faults(ProblemTables(**rows))):  # the idle rows may hold what is missing
            return replace(problem, **tables)
        raise
    whole = copy.copy(planned)
    for name in master_data:
        object.__setattr__(whole, name, getattr(given, name))
    object.__setattr__(whole, "shop", with_idle_parts(planned.shop, given, problem.shop.stages))
    return whole


def check_format(data: object) -> None:
    """Refuses a document that is not a JSON object of a format that this release reads."""
    if not isinstance(data, Mapping):
        remedy = 'Give a JSON object such as {"format": 1, ...}'
        raise InputError(Fault("this is not a Blockshop document", remedy))
    version = data.get("format")
    if is_blank(version) or str(version).strip().removesuffix(".0") in map(str, FORMATS):
        return
    message = f"format {quote(version)} is not one that this release reads"
    remedy = f"Upgrade Blockshop if a newer release wrote it; otherwise set format to {FORMATS[-1]}"
    raise InputError(Fault(message, remedy, "settings", column="format"))


def _fills_cells_of(problem: Problem, version: int) -> bool:
    for table in TABLES.values():
        rows = getattr(problem, table.name)
        added = [index for index, column in enumerate(table.columns) if column.since == version]
        if (rows and table.since == version) or any(r[i] is not None for i in added for r in rows):
            return True
    return any(getattr(problem, column.name) for column in SETTINGS if column.since == version)


def _has_changeovers_by_machine(problem: Problem) -> bool:
    return any(row.stage not in problem.shop.stages for row in problem.changeovers)


def _has_new_meanings(problem: Problem) -> bool:
    """Whether the tables say something that a reader of format 1 refuses, or leaves out."""
    shop, products = problem.shop, {row.product for row in problem.products}
    kits = {line.product for line in problem.bom}
    own_routes = {line.product for line in problem.bom if line.part == line.product}
    return (
        any(row.demand is None for row in problem.products)
        or any(row.stage == problem.assembly_stage for row in problem.routes)
        or len(problem.routes) > sum(map(len, shop.routes.values()))
        or any(row.machine not in shop.machines or float(row.start) < 0 for row in problem.downtime)
        or not kits <= products
        or any(line.part in kits and line.part != line.product for line in problem.bom)
        or not (kits - own_routes).isdisjoint(shop.routes)
    )
