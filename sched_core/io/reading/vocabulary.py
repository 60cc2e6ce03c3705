"""What planners call the tables, columns, choices and units."""

import re
import unicodedata
from collections.abc import Iterable

from sched_core.model.tables import TABLES

SETTINGS_SHEET = "settings"
SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3_600, "d": 86_400, "week": 604_800}


def words(text: object) -> list[str]:
    """The text's words and numbers in lower case: `SetupTime_2` is setup, time, 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(text)))
    return re.findall(r"[^\W_]+", spaced.casefold())


def key(text: object) -> str:
    """What is left of a name without letter case, spaces and punctuation."""
    return "".join(words(text))


def _lookup(**synonyms: str) -> dict[str, str]:
    """Each name under its own key and those of its comma-separated synonyms."""
    return {
        key(spelling): name
        for name, others in synonyms.items()
        for spelling in (name, *others.split(","))
        if spelling
    }


def _labelled(*nouns: str) -> str:
    labels = ("", "s", "name", "id", "no", "nr", "number", "code")
    return ",".join(f"{noun} {label}" for noun in nouns for label in labels)


_SHEETS = _lookup(
    settings="setting, options, general, parameters, config, configuration",
    machines="machine, machine list, resources, equipment",
    stages="stage, stage rules, rules, work centers, work centres",
    routes="route, routing, routings, parts, steps, process plan, processing times, times",
    products="product, product list, demand, demands, jobs",
    orders="order",
    shifts="shift",
    stock="inventory",
    bom="boms, bill of materials, bill of material, bills of materials, parts list, components",
    changeovers="changeover, changeover times, changeover matrix, setup matrix, setups",
    downtime="downtimes, outages, breaks, unavailability, stoppages",
)

_STAGE = _labelled("stage", "work center", "work centre", "station", "machine group", "department")
_MACHINE = _labelled("machine", "resource", "equipment")
_PART = _labelled("part", "component", "item")
_PRODUCT = _labelled("product", "job")
_SETUP = "setups, setup time, setup duration, changeover, changeover time, preparation time"

COLUMNS: dict[str, dict[str, str]] = {
    SETTINGS_SHEET: _lookup(
        format="format version",
        name="problem, problem name, title",
        time_unit="unit, units, time units, unit of time",
        assembly_stage="assembly, assembly stage name",
        start="start date, start time",
        objective="",
        block_order="",
    ),
    "machines": _lookup(
        machine=f"{_MACHINE}, name",
        stage=f"{_STAGE}, group",
        aging="ageing, aging rate, ageing rate, aging factor, deterioration, wear",
        maintenance="maintenance time, maintenance duration, pm time, service time",
        speed="",
    ),
    "stages": _lookup(
        stage=f"{_STAGE}, name",
        transfer="transfer mode, transfer rule, move",
        buffer="buffers, buffer after, storage",
        setup="setups, setup mode, setup rule, setup timing",
        split="splitting, split lots, lot splitting, split allowed, can split",
    ),
    "routes": _lookup(
        part=f"{_PART}, job, product, name",
        stage=_STAGE,
        time="times, processing, processing time, process time, proc time, run, run time,"
        "cycle time, unit time, piece time, time per piece, time per unit, time/pc, time/piece,"
        "duration, operation time",
        setup=_SETUP,
        step=f"{_labelled('step')}, seq, sequence, order, position, op no, operation no",
        machines="machine, eligible, eligible machines, allowed machines, resources",
        load="",
        wait="",
    ),
    "products": _lookup(
        product=f"{_PRODUCT}, {_labelled('item')}, sku, article, name",
        demand="qty, quantity, order qty, order quantity, demand qty, units, amount, volume",
        assembly_time="assembly, assy time, assembly time per unit, assembly duration",
        max_blocks="maximum blocks, most blocks, block limit, max lots, max batches, max sublots",
        min_size="",
        max_size="",
        pack="",
    ),
    "bom": _lookup(
        product=f"{_PRODUCT}, parent, parent item, assembly",
        part=f"{_PART}, child, material",
        quantity="qty, qty per, qty per unit, quantity per unit, pieces, pieces per unit, pcs,"
        "amount, count, usage",
    ),
    "changeovers": _lookup(
        stage=_STAGE,
        to="to part, to job, to product, next, next part",
        setup=f"{_SETUP}, time, duration",
        **{"from": "from part, from job, from product, previous, previous part"},
    ),
    "downtime": _lookup(
        machine=_MACHINE,
        start="from, begin, starts, start time, down from",
        end="to, until, finish, ends, end time, down until",
    ),
    "orders": _lookup(
        product=_PRODUCT, quantity="qty", order="", customer="", due="", release="", weight=""
    ),
    "shifts": _lookup(days="", start="", end="", machines="", shift=""),
    "stock": _lookup(item="", quantity="qty", **{"from": ""}),
}

FLAGS = _lookup(
    yes="y, true, t, 1, on, x, ja, j, wahr, oui, vrai, si, sí, verdadero, 是",
    no="n, false, f, 0, off, nein, falsch, non, faux, falso, 否",
)
CHOICES = {
    "transfer": _lookup(piece="pieces, by piece, per piece", lot="lots, by lot, whole lot, batch"),
    "buffer": _lookup(unlimited="infinite, yes, true", none="no, no buffer, false, 0, blocking"),
    "setup": _lookup(ahead="in advance, anticipatory", on_arrival="arrival, non-anticipatory"),
    "objective": _lookup(makespan="", tardiness="weighted tardiness, lateness, due dates"),
    "block_order": _lookup(keep="kept", free="any"),
}
UNITS = _lookup(
    ms="millisecond, milliseconds",
    s="sec, secs, second, seconds, sek, sekunden",
    min="mins, minute, minutes, minuten",
    h="hr, hrs, hour, hours, std, stunden",
    d="day, days",
    week="weeks",
)


def sheet_names() -> Iterable[str]:
    return (SETTINGS_SHEET, *TABLES)


def table_of(name: str) -> tuple[str, int] | None:
    """The table that a sheet's name means, and how loosely: 0 for the table's own name.

    Words may come before (`Plant - routes`), and a copy's number after (`routes (2)`). Only
    changeovers go on with other words, which name a stage.
    """
    if table := _SHEETS.get(key(name)):
        return table, int(key(name) != table)
    parts = words(name)
    while parts and (parts[-1].isdecimal() or parts[-1] in ("table", "sheet", "data")):
        parts.pop()
    for start in range(len(parts)):
        ending = "".join(parts[start:])
        if (table := _SHEETS.get(ending)) and (start == 0 or ending == table):
            return table, 2
    if any(_SHEETS.get("".join(parts[:end])) == "changeovers" for end in (1, 2)):
        return "changeovers", 2
    return ("changeovers", 2) if {"changeover", "changeovers"} & set(parts) else None
