"""What an edit of a table does to the draft: its own cells, and the names that other tables use.

Rows are known by their ids, so an edit says which row had which name. A name is changed all over
only where that is certain. Otherwise the draft gets a `Question`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from dashboard.state import part_rows
from dashboard.state.cells import Row, as_text, names_in, names_of
from dashboard.state.draft import Draft, Question, Table
from sched_core.model.tables import TABLES

TableColumn = tuple[str, str]  # a table and one of its columns

# Two tables are also shown as a grid, whose rows have their names as ids.
STAGE_GRID, CHANGEOVER_GRID = "stages", "changeover-grid"
STAGE_RULES = TABLES["stages"].columns[1:]
_USUAL_RULES = {rule.name: rule.choices[0] if rule.choices else "no" for rule in STAGE_RULES}

_MACHINE: TableColumn = "machines", "machine"
_STAGE: TableColumn = "machines", "stage"
_PART: TableColumn = "routes", "part"
_MACHINE_OR_STAGE = [("downtime", "machine"), ("shifts", "machines")]
_STAGE_OR_MACHINE = [("changeovers", "stage"), ("needs", "stage")]  # a stage's name goes first
_FAMILY: TableColumn = "items", "family"
_RESOURCE: TableColumn = "resources", "resource"
_SHIFT: TableColumn = "shifts", "shift"
# An item is defined by its rows in the first two, or else by its parts, or else by its stock.
_ITEM_HOMES = [_PART, ("products", "product"), ("bom", "product"), ("stock", "item")]
_ITEM_USES = [
    ("bom", "part"),
    ("orders", "product"),
    ("changeovers", "from"),
    ("changeovers", "to"),
    ("machines", "set_up_for"),
    ("needs", "part"),
    ("items", "item"),
]
_HOMES = (_MACHINE, _STAGE, _FAMILY, _RESOURCE, _SHIFT, *_ITEM_HOMES)


class CellEdit(NamedTuple):
    row: str
    column: str
    text: str
    was: str


class Edit(NamedTuple):
    """The rows with the ids `added` go at the end. `removed` has rows as their author saw them."""

    cells: Sequence[CellEdit] = ()
    added: Sequence[str] = ()
    removed: Mapping[str, Row] = {}


# --- Tables as their editors show them


def shown_table(draft: Draft, name: str, stage: str = "") -> Table:
    if name == STAGE_GRID:
        given = {row.get("stage"): row for row in draft.rows("stages")}
        stages = names_of((*draft.rows("machines"), *draft.rows("stages")), "stage")
        return {own: {"stage": own} | _USUAL_RULES | given.get(own, {}) for own in stages}
    if name == CHANGEOVER_GRID:
        grid = {part: {"from": part} for part in parts_at(draft, stage)}
        for row in draft.rows("changeovers"):
            if row.get("stage") == stage and {"from", "to", "setup"} <= row.keys():
                grid[row["from"]][f"to:{row['to']}"] = row["setup"]
        return grid
    return draft.table(name)


def parts_at(draft: Draft, stage: str) -> list[str]:
    """The grid's rows and columns. A family stands for its parts, unless a row names one."""
    steps = tuple(row for row in draft.by_step.rows("routes") if row.get("stage") == stage)
    rows = tuple(row for row in draft.rows("changeovers") if row.get("stage") == stage)
    family_of = {row.get("item"): row.get("family") for row in draft.rows("items")}
    names = [family_of.get(part) or part for part in names_of(steps, "part")]
    names += [*names_of(rows, "from"), *names_of(rows, "to")]
    return list(dict.fromkeys(names))


def edited(draft: Draft, name: str, edit: Edit, stage: str = "") -> Draft | None:
    """None if the rows and cells that the edit touches are not as its author saw them."""
    table = shown_table(draft, name, stage)
    table |= {row: {} for row in edit.added if row not in table}
    if any(table.get(row, seen) != seen for row, seen in edit.removed.items()):
        return None
    headings = table.keys() if name == CHANGEOVER_GRID else draft.stage_columns
    for row, column, text, was in edit.cells:
        heading = column.partition(":")[2]  # the part or stage that the column is for
        if row not in table or (heading and heading not in headings):
            return None
        if table[row].get(column, "") not in (was, text):
            return None
        table[row] = {own: cell for own, cell in (table[row] | {column: text}).items() if cell}
    table = {row: cells for row, cells in table.items() if row not in edit.removed}
    if name == STAGE_GRID:
        rules = (
            {c: t for c, t in row.items() if t != _USUAL_RULES.get(c)} for row in table.values()
        )
        return draft.with_rows("stages", tuple(row for row in rules if len(row) > 1))
    if name == CHANGEOVER_GRID:
        return _with_changeovers(draft, stage, table)
    return _with_names_followed(draft, name, table)


def _with_changeovers(draft: Draft, stage: str, grid: Table) -> Draft:
    """Rows that the grid cannot show, being half typed, stay."""
    others = [
        row
        for row in draft.rows("changeovers")
        if row.get("stage") != stage or not {"from", "to", "setup"} <= row.keys()
    ]
    cells = [
        {"stage": stage, "from": part, "to": column.removeprefix("to:"), "setup": text}
        for part, row in grid.items()
        for column, text in row.items()
        if column != "from"
    ]
    return draft.with_rows("changeovers", (*others, *cells))


# --- Names


def answered(draft: Draft, questions: Iterable[Question], *, is_rename: bool) -> Draft:
    for question in (own for own in questions if own in draft.questions):
        table, column, old, new = question
        draft = replace(draft, questions=tuple(q for q in draft.questions if q != question))
        if is_rename:
            uses = [(table, column), *_uses(draft, (table, column), old, new)]
            draft = _with_name(draft, uses, old, new)
        elif (table, column) == _PART:
            draft = _with_parts_listed(draft, {old} - _names(draft, _PART), [new])
    return draft


def _with_names_followed(before: Draft, name: str, table: Table) -> Draft:
    draft = before.with_table(name, table)
    if name == "routes" and before.route_stages is not None:
        draft = replace(draft, route_stages=before.stage_columns)
    for home in (home for home in _HOMES if home[0] == name):
        draft = _follow(before, draft, home)
    return draft


def _follow(before: Draft, draft: Draft, home: TableColumn) -> Draft:
    """Carries what has become of the names in one column through to the other tables."""
    name, column = home
    key, table = f"{name} {column}", draft.table(name)
    old = before.cleared.get(key, {}) | _by_row(before.table(name), column)
    old = {row: old[row] for row in before.table(name) if row in old}
    new = _by_row(table, column)
    cleared = {row: old[row] for row in table if row in old and row not in new}
    draft = replace(draft, cleared={k: v for k, v in (draft.cleared | {key: cleared}).items() if v})
    gone = set(old.values()) - {*new.values(), *cleared.values()}
    known = set(old.values()) - {q.new for q in before.questions if q[:2] == home}
    come = [own for own in dict.fromkeys(new.values()) if own not in known]
    for was, now, is_certain in _new_names(before, draft, home, old, new):
        uses = _uses(draft, home, was, now)
        if not uses or any(now in _names(draft, place) for place in uses):
            continue  # a name that is in use is no new name: the row was pointed at something else
        is_used = was not in gone or any(was in _names(draft, place) for place in uses)
        if is_certain:
            draft = _renamed(draft, home, was, now)
        elif is_used and (question := Question(name, column, was, now)) not in draft.questions:
            draft = replace(draft, questions=(*draft.questions, question))
        if is_certain or is_used:
            gone.discard(was)
            come = [own for own in come if own != now]
    draft = _without_settled_questions(draft, home, {*new.values(), *cleared.values()})
    if home != _PART:
        return draft
    # A part whose row was given another's name has not been deleted. Its line shows as a fault.
    deleted = gone - {was for row, was in old.items() if row in table}
    asked = {own for question in draft.questions for own in (question.old, question.new)}
    return _with_parts_listed(draft, deleted - asked, [part for part in come if part not in asked])


def _new_names(
    before: Draft, draft: Draft, home: TableColumn, old: dict[str, str], new: dict[str, str]
) -> Iterator[tuple[str, str, bool]]:
    """Each old name that may have become a new one, and whether that is certain."""
    name, column = home
    rows_before, rows = before.table(name), draft.table(name)
    present, staying = set(new.values()), {own for row, own in new.items() if old.get(row) == own}
    is_item, earlier = home in _ITEM_HOMES, set(old.values())
    has_one_row = name == "products" or (name == "routes" and draft.route_stages is not None)
    successors: dict[str, dict[str, bool]] = defaultdict(dict)
    for row, now in new.items():
        was = old.get(row, now)
        begun = Question(name, column, was, now) in before.questions
        if was == now or (is_item and now in earlier and not begun):
            continue
        cells = {own: text for own, text in rows_before[row].items() if own != column}
        is_emptied = not rows_before[row]
        is_same_row = not is_emptied and cells.items() <= rows[row].items()
        if was not in present:
            successors[was][now] = successors[was].get(now, True) and (is_same_row or not is_item)
        elif was in staying and is_item and not (has_one_row or is_emptied):
            successors[was][now] = False
    for was, names in successors.items():
        for now, is_same_row in names.items():
            if is_item or len(names) == 1:
                yield was, now, is_same_row and len(names) == 1
    # A paste may bring the rows in another order, with one name for another.
    gone = {was for row, was in old.items() if row in new} - present - successors.keys()
    come = present - earlier - {now for names in successors.values() for now in names}
    if is_item and len(gone) == len(come) == 1:
        yield gone.pop(), come.pop(), False


def _without_settled_questions(draft: Draft, home: TableColumn, names: Collection[str]) -> Draft:
    still_open = (q for q in draft.questions if q[:2] != home or q.new in names)
    return replace(draft, questions=tuple(still_open))


def _renamed(draft: Draft, home: TableColumn, old: str, new: str) -> Draft:
    if home == _STAGE:
        if draft.route_stages and new in part_rows.stages_with_cells(draft.rows("routes")):
            return draft
        draft = _with_stage_renamed(draft, old, new)
    return _with_name(draft, _uses(draft, home, old, new), old, new)


def _with_name(draft: Draft, places: Collection[TableColumn], old: str, new: str) -> Draft:
    for table, column in (place for place in places if old in _names(draft, place)):
        draft = draft.with_each_row(table, partial(_row, column=column, old=old, new=new))
    if not any(place in _ITEM_HOMES for place in places):
        return draft
    asked = (
        q._replace(old=new if q.old == old else q.old, new=new if q.new == old else q.new)
        for q in draft.questions
    )
    return replace(draft, questions=tuple(q for q in asked if q.old != q.new))


def _uses(draft: Draft, home: TableColumn, old: str, new: str) -> list[TableColumn]:
    """The other columns in which the old name stands for the same thing."""
    if home == _MACHINE:
        own = [("routes", "machines"), *_MACHINE_OR_STAGE]
        return own if {old, new} & _names(draft, _STAGE) else own + _STAGE_OR_MACHINE
    if home == _FAMILY:
        means_a_part = {old, new} & _names(draft, _PART)
        return [] if means_a_part else [("changeovers", "from"), ("changeovers", "to")]
    if home == _RESOURCE:
        means_a_place = {old, new} & (_names(draft, _MACHINE) | _names(draft, _STAGE))
        return [("needs", "resource"), *([] if means_a_place else _MACHINE_OR_STAGE)]
    if home == _SHIFT:
        return [("resources", "shift")]
    if home == _STAGE:
        means_a_machine = {old, new} & _names(draft, _MACHINE)
        stages = [("stages", "stage"), ("routes", "stage"), *_STAGE_OR_MACHINE]
        return stages if means_a_machine else stages + _MACHINE_OR_STAGE
    rank = _ITEM_HOMES.index(home)
    if rank > 1 and any(old in _names(draft, place) for place in _ITEM_HOMES[:rank]):
        return []
    return [place for place in (*_ITEM_HOMES, *_ITEM_USES) if place != home]


def _by_row(table: Table, column: str) -> dict[str, str]:
    return {row: cells[column] for row, cells in table.items() if column in cells}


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
    stages = tuple(new if stage == old else stage for stage in draft.route_stages if stage != new)
    draft = draft.with_each_row("routes", lambda r: {columns.get(c, c): t for c, t in r.items()})
    return replace(draft, route_stages=stages)


def _with_parts_listed(draft: Draft, deleted: set[str], added: Sequence[str]) -> Draft:
    """With a single product, adding or deleting a part's row adds or deletes it in the product.

    A part that comes back, as after cut and paste, has its quantity again.
    """
    bom = draft.rows("bom")
    products = names_of((*draft.rows("products"), *draft.rows("orders")), "product")
    owners = names_of(bom, "product")
    if len(products) != 1 or (owners != products and (owners or not draft.unlisted)):
        return draft
    deleted = deleted - _names(draft, ("stock", "item"))
    # A route under the product's own name follows its assembly, and is no part of it.
    known = {*names_of(bom, "part"), *products}
    added = [part for part in added if part not in known]
    if not (deleted or added):
        return draft
    unlisted = draft.unlisted | {row["part"]: row for row in bom if row.get("part") in deleted}
    lines = [unlisted.pop(part, {}) | {"product": products[0], "part": part} for part in added]
    kept = {own: row for own, row in draft.table("bom").items() if row.get("part") not in deleted}
    return replace(draft.with_table("bom", kept).with_more_rows("bom", lines), unlisted=unlisted)
