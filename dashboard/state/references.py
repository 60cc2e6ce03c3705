"""Carries an edit in one table through to the tables that refer to it."""

from dataclasses import replace

from dashboard.state import part_rows
from dashboard.state.cells import Row, Rows, as_text, names_in, names_of
from dashboard.state.draft import Draft

TableColumn = tuple[str, str]  # a table and one of its columns

_MACHINE: TableColumn = "machines", "machine"
_STAGE: TableColumn = "machines", "stage"
_MACHINE_OR_STAGE = [("downtime", "machine"), ("shifts", "machines")]
# An item is defined by its rows in the first two, or else by its parts, or else by its stock.
_ITEM_HOMES = [("routes", "part"), ("products", "product"), ("bom", "product"), ("stock", "item")]
_ITEM_USES = [
    ("bom", "part"),
    ("orders", "product"),
    ("changeovers", "from"),
    ("changeovers", "to"),
]


def with_edit(draft: Draft, table: str, rows: Rows) -> Draft:
    """The draft with a table's new rows, and with whatever was renamed in them renamed all over."""
    edited = draft.with_rows(table, rows)
    if table == "routes" and draft.route_stages is not None:
        edited = replace(edited, route_stages=draft.stage_columns)
    for home in (home for home in (_MACHINE, _STAGE, *_ITEM_HOMES) if home[0] == table):
        for old, new in _renames(draft.rows(table), rows, home[1]).items():
            edited = _renamed(edited, home, old, new)
    return _with_parts_listed(draft, edited) if table == "routes" else edited


def _renames(before: Rows, after: Rows, column: str) -> dict[str, str]:
    if len(before) != len(after):
        return {}
    gone = set(names_of(before, column)) - set(names_of(after, column))
    pairs = zip(before, after, strict=True)
    return {
        old[column]: new[column] for old, new in pairs if old.get(column) in gone and column in new
    }


def _renamed(draft: Draft, home: TableColumn, old: str, new: str) -> Draft:
    """A name that is in use already is no new name: the row was pointed at something else."""
    uses = _uses(draft, home, old, new)
    if any(new in _names(draft, place) for place in uses):
        return draft
    if home == _STAGE:
        if draft.route_stages and new in part_rows.stages_with_cells(draft.rows("routes")):
            return draft
        draft = _with_stage_renamed(draft, old, new)
    for table, column in uses:
        draft = draft.with_rows(table, tuple(_row(r, column, old, new) for r in draft.rows(table)))
    return draft


def _uses(draft: Draft, home: TableColumn, old: str, new: str) -> list[TableColumn]:
    """The other columns in which the old name stands for the same thing."""
    if home == _MACHINE:
        return [("routes", "machines"), *_MACHINE_OR_STAGE]
    if home == _STAGE:
        means_a_machine = {old, new} & _names(draft, _MACHINE)
        stages = [(table, "stage") for table in ("stages", "routes", "changeovers")]
        return stages if means_a_machine else stages + _MACHINE_OR_STAGE
    rank = _ITEM_HOMES.index(home)
    if rank > 1 and any(old in _names(draft, place) for place in _ITEM_HOMES[:rank]):
        return []
    return [place for place in (*_ITEM_HOMES, *_ITEM_USES) if place != home]


def _names(draft: Draft, place: TableColumn) -> set[str]:
    table, column = place
    cells = names_of(draft.rows(table), column)
    return {n for cell in cells for n in names_in(cell)} if column == "machines" else set(cells)


def _row(row: Row, column: str, old: str, new: str) -> Row:
    if column != "machines":
        return row | {column: new} if row.get(column) == old else row
    names = names_in(row.get(column, ""))
    if old not in names:
        return row
    return row | {column: as_text([new if name == old else name for name in names])}


def _with_stage_renamed(draft: Draft, old: str, new: str) -> Draft:
    if old == draft.assembly_stage:
        draft = replace(draft, settings=draft.settings | {"assembly_stage": new})
    if draft.route_stages is None:
        return draft
    columns = {part_rows.column(f, old): part_rows.column(f, new) for f in part_rows.FIELDS}
    rows = tuple({columns.get(c, c): text for c, text in r.items()} for r in draft.rows("routes"))
    stages = tuple(new if stage == old else stage for stage in draft.route_stages if stage != new)
    return replace(draft.with_rows("routes", rows), route_stages=stages)


def _with_parts_listed(before: Draft, after: Draft) -> Draft:
    """With a single product, adding or deleting a part's row adds or deletes it in the product."""
    bom = after.rows("bom")
    products = names_of((*after.rows("products"), *after.rows("orders")), "product")
    if len(products) != 1 or names_of(bom, "product") != products:
        return after
    old, new = before.rows("routes"), after.rows("routes")
    if len(new) < len(old):
        still_there = {*names_of(new, "part"), *names_of(after.rows("stock"), "item")}
        gone = set(names_of(old, "part")) - still_there
        return after.with_rows("bom", tuple(row for row in bom if row.get("part") not in gone))
    # A route under the product's own name follows its assembly, and is no part of it.
    known = {*names_of(old, "part"), *names_of(bom, "part"), *products}
    named = tuple(row for i, row in enumerate(new) if i >= len(old) or "part" not in old[i])
    added = [part for part in names_of(named, "part") if part not in known]
    return after.with_rows("bom", (*bom, *({"product": products[0], "part": p} for p in added)))
