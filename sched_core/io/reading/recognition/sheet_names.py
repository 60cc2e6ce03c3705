"""What the name of a sheet or file says about its table. Its columns have the last word."""

from collections.abc import Iterable
from typing import NamedTuple

from sched_core.io.reading.cells.values import SETTINGS_SHEET, key, words
from sched_core.io.reading.recognition.fields import ITEMS
from sched_core.model.tables import TABLES

OWN, SYNONYM, LOOSE, UNNAMED = range(4)  # how closely a name fits

_NAMES = {
    (SETTINGS_SHEET,): "settings, setting, options, general, parameters, config, configuration",
    ("machines", "stages"): "machines, machine, machine list, resources, equipment, maschinen, "
    "maquinas, machine groups, stations, workstations, arbeitsplätze",
    ("stages", "machines"): "stages, stage, stage rules, rules, work centers, work centres, "
    "work center, work centre",
    ("routes",): "routes, route, routing, routings, steps, process plan, processing times, "
    "processing time, times, operations, cycle times, arbeitsplan, arbeitspläne, gammes, rutas",
    ("routes", "products", ITEMS): "parts",
    ("products", "orders"): "products, product, product list, demand, demands, jobs, produkte",
    ("orders", "products"): "orders, order, order book, order lines, sales orders, work orders, "
    "customer orders, production orders, mps, backlog, aufträge, commandes, pedidos",
    (ITEMS,): "items, item master, materials, material master, articles, artikel, part master",
    ("bom", ITEMS): "bom, boms, bill of materials, bill of material, bills of materials, "
    "parts list, components, product structure, stückliste, stücklisten, nomenclature",
    ("resources",): "tools and crews, tools crews",
    ("needs",): "needs, resource needs, tool needs",
    ("changeovers",): "changeovers, changeover, changeover times, changeover matrix, "
    "setup matrix, setups",
    ("downtime",): "downtime, downtimes, outages, breaks, unavailability, stoppages, holidays, "
    "holiday, maintenance, shutdowns, closures, non working days, feiertage, jours fériés",
    ("shifts",): "shifts, shift, shift pattern, shift plan, shift calendar, working hours, "
    "working times, schichten, turnos, horaires",
    ("stock",): "stock, stocks, inventory, on hand, stock on hand, stock levels, bought parts, "
    "purchase orders, receipts, bestand, bestände, lager, lagerbestand, inventario, existencias",
}
_TABLES = {key(name): tables for tables, names in _NAMES.items() for name in names.split(",")}
# These end too many other names: `Lead times` are no routes.
_ONLY_ALONE = frozenset(
    key(name)
    for name in (
        *("times", "parts", "steps", "rules", "general", "options", "parameters", "breaks"),
        *("materials", "items", "components", "jobs", "order", "product", "machine", "stage"),
        *("resources", "setting", "shift", "config", "configuration", "lager", "receipts"),
    )
)
_AFTERTHOUGHTS = ("table", "sheet", "data", "list", "export", "week", "wk", "kw", "master")


class Title(NamedTuple):
    """The tables that a sheet's name may stand for."""

    tables: tuple[str, ...] = ()  # the likeliest first
    closeness: int = UNNAMED

    @property
    def table(self) -> str | None:
        return self.tables[0] if self.tables else None


def sheet_names() -> Iterable[str]:
    return (SETTINGS_SHEET, *TABLES)


def title_of(name: str) -> Title:
    """What a name stands for.

    Words may come before (`Plant - routes`), and a number or date after (`routes (2)`). Only
    changeovers go on with other words, which name a stage.
    """
    if tables := _TABLES.get(key(name)):
        return Title(tables, OWN if key(name) == tables[0] else SYNONYM)
    parts = words(name)
    while parts and parts[-1].rstrip("0123456789") in ("", "w", "v", *_AFTERTHOUGHTS):
        if "".join(parts) in _TABLES:  # a parts list is no list of parts
            break
        parts.pop()
    for start in range(len(parts)):
        ending = "".join(parts[start:])
        if ending in _TABLES and (start == 0 or ending not in _ONLY_ALONE):
            return Title(_TABLES[ending], LOOSE)
    begins_so = any(_TABLES.get("".join(parts[:end])) == ("changeovers",) for end in (1, 2))
    if begins_so or {"changeover", "changeovers"} & set(parts):
        return Title(("changeovers",), LOOSE)
    return Title()
