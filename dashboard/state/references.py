"""Carries an edit in one table through to the tables that refer to it."""

from dataclasses import replace

from dashboard.state import part_rows
from dashboard.state.cells import Row, Rows, as_text, names_in, names_of
from dashboard.state.draft import Draft

# Where a name is defined, and the columns that use it.
_USES = {
    ("machines", "machine"): [("downtime", "machine")],
    ("machines", "stage"): [("stages", "stage"), ("routes", "stage"), ("changeovers", "stage")],
    ("routes", "part"): [("bom", "part"), ("changeovers", "from"), ("changeovers", "to")],
    ("products", "product"): [("bom", "product")],
}


def with_edit(draft: Draft, table: str, rows: Rows) -> Draft:
    """The draft with a table's new rows, and with whatever was renamed in them renamed all over."""
    edited = draft.with_rows(table, rows)
    if table == "routes" and draft.route_stages is not None:
        edited = replace(edited, route_stages=draft.stage_columns)
    for home, noun in _USES:
        for old, new in _renames(draft.rows(table), rows, noun).items() if home == table else ():
            if not _is_used(edited, home, noun, new):
                edited = _renamed(edited, home, noun, old, new)
    return _with_parts_listed(draft, edited) if table == "routes" else edited


def _renames(before: Rows, after: Rows, column: str) -> dict[str, str]:
    if len(before) != len(after):
        return {}
    gone = set(names_of(before, column)) - set(names_of(after, column))
    pairs = zip(before, after, strict=True)
    return {
        old[column]: new[column] for old, new in pairs if old.get(column) in gone and column in new
    }


def _is_used(draft: Draft, home: str, noun: str, name: str) -> bool:
    has_columns = noun == "stage" and draft.route_stages
    if has_columns and name in part_rows.stages_with_cells(draft.rows("routes")):
        return True
    return any(name in names_of(draft.rows(table), column) for table, column in _USES[home, noun])


def _renamed(draft: Draft, home: str, noun: str, old: str, new: str) -> Draft:
    uses = list(_USES[home, noun])
    # A product without a bill of materials is the part of its own name: the two go together.
    if noun in ("part", "product") and old not in names_of(draft.rows("bom"), "product"):
        uses += [("products", "product"), ("routes", "part"), *_USES["routes", "part"]]
    for table, column in uses:
        rows = draft.rows(table)
        draft = draft.with_rows(
            table, tuple(row | {column: new} if row.get(column) == old else row for row in rows)
        )
    if noun == "machine":
        return draft.with_rows(
            "routes", tuple(_eligible(r, old, new) for r in draft.rows("routes"))
        )
    return _with_stage_renamed(draft, old, new) if noun == "stage" else draft


def _eligible(row: Row, old: str, new: str) -> Row:
    names = names_in(row.get("machines", ""))
    if old not in names:
        return row
    return row | {"machines": as_text([new if name == old else name for name in names])}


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
    bom, products = after.rows("bom"), names_of(after.rows("products"), "product")
    if len(products) != 1 or names_of(bom, "product") != products:
        return after
    old, new = before.rows("routes"), after.rows("routes")
    if len(new) < len(old):
        gone = set(names_of(old, "part")) - set(names_of(new, "part"))
        return after.with_rows("bom", tuple(row for row in bom if row.get("part") not in gone))
    known = {*names_of(old, "part"), *names_of(bom, "part")}
    named = tuple(row for i, row in enumerate(new) if i >= len(old) or "part" not in old[i])
    added = [part for part in names_of(named, "part") if part not in known]
    return after.with_rows("bom", (*bom, *({"product": products[0], "part": p} for p in added)))
