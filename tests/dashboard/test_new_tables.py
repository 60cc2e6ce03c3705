"""Orders, shifts, stock, dates and the other tables of a real shop, as they are typed."""

from dataclasses import replace

import pytest

from dashboard.state import scenario_file
from dashboard.state.draft import Draft
from dashboard.state.optional_data import OPTIONAL_DATA
from dashboard.state.work import Work
from sched_core import read
from sched_core.model.tables import TABLES
from tests.dashboard.test_draft import added, deleted, places, sample, typed

PUMPS = read("pump-factory")
FULL = replace(
    PUMPS,
    downtime=[
        {"machine": "Lathe", "start": "2027-01-05T10:00", "end": "2027-01-05"},
        {"machine": "Washer", "start": -30, "end": 90.5},
        {"start": "2027-01-06", "end": "2027-01-06"},
    ],
    shifts=[
        *PUMPS.shifts,
        {"days": "Sat", "start": "22:00", "end": "06:00", "machines": ["Lathe", "Washer"]},
    ],
    stock=[*PUMPS.stock, {"item": "Seal kit", "quantity": 2.5, "from": "2027-01-07T12:00"}],
    products=[{"product": "CP-40", "min_size": 10, "max_size": 100, "pack": 5}],
    objective="makespan",
    block_order="free",
)


def with_cell(draft, table, name, column, text):
    """Types into every row that begins with this name."""
    first = TABLES[table].columns[0].name
    for index, row in enumerate(draft.rows(table)):
        draft = typed(draft, table, index, column, text) if row.get(first) == name else draft
    return draft


def test_every_cell_and_setting_comes_back_from_the_editors_and_from_a_file():
    draft = Draft.of(FULL)
    assert draft.problem == FULL
    assert scenario_file.load(scenario_file.dump({"All": Work(draft)}))["All"].draft == draft


def test_dates_and_seconds_are_shown_as_people_write_them():
    draft = Draft.of(FULL)
    assert draft.settings["start"] == "2027-01-04 06:00"
    assert draft.rows("downtime")[0]["start"] == "2027-01-05 10:00"
    assert [row["time"] for row in draft.rows("routes")[2:4]] == ["0.5", "320 s"]


def test_every_new_table_and_column_can_be_asked_for():
    offered = {(option.table, column) for option in OPTIONAL_DATA for column in option.columns}
    offered |= {(table, None) for option in OPTIONAL_DATA for table in option.tables}
    new = {(t.name, c.name) for t in TABLES.values() for c in t.columns if c.since > 1}
    assert offered == new | {(t.name, None) for t in TABLES.values() if t.since > 1}


@pytest.mark.parametrize(
    ("table", "column", "text", "value"),
    [
        ("orders", "due", "2027-01-11 9:30", "2027-01-11T09:30"),
        ("orders", "due", "25.01.2027", "2027-01-25"),
        ("orders", "due", "2 h", 120),
        ("orders", "weight", "0,5", 0.5),
        ("shifts", "start", "5:30", "05:30"),
        ("machines", "speed", "80%", 0.8),
        ("stock", "quantity", "1 200", 1200),
    ],
)
def test_a_cell_is_read_as_it_was_meant(table, column, text, value):
    draft = typed(sample("pump-factory"), table, 0, column, text)
    assert draft.problem.to_dict()[table][0][column] == value


@pytest.mark.parametrize(
    ("table", "column", "text"),
    [
        ("orders", "due", "01/02/2027"),
        ("orders", "due", "2027-02-30"),
        ("orders", "release", "soon"),
        ("shifts", "days", "Moonday"),
        ("shifts", "end", "25:00"),
        ("machines", "speed", "0"),
    ],
)
def test_a_wrong_cell_is_kept_and_gets_one_message(table, column, text):
    draft = typed(sample("pump-factory"), table, 1, column, text)
    assert places(draft) == [(table, 2, column)]
    assert draft.rows(table)[1][column] == text


def test_a_wrong_start_gets_one_message_and_not_one_for_each_date():
    draft = replace(sample("pump-factory"), settings={"start": "Monday"})
    assert places(draft) == [("settings", None, "start")]


@pytest.mark.parametrize(
    "cells",
    [
        ({"load": "2"}, {}),
        ({}, {"wait": "5"}),
        ({"step": "1"},) * 2,
        ({"step": "10"}, {"step": "20"}),
    ],
)
def test_routes_that_a_row_per_part_cannot_hold_keep_a_row_per_step(cells):
    steps = list(sample().by_step.rows("routes"))
    steps[:2] = [row | more for row, more in zip(steps, cells, strict=False)]
    draft = sample().with_steps(tuple(steps))
    assert draft.by_part is None
    assert Draft.of(draft.problem).rows("routes") == tuple(steps)


@pytest.mark.parametrize(
    ("table", "old", "column"),
    [
        ("routes", "Rotor S", "part"),
        ("routes", "CP-65", "part"),
        ("products", "CP-40", "product"),
        ("stock", "Seal kit", "item"),
        ("machines", "Washer", "machine"),
    ],
)
def test_a_new_name_reaches_orders_shifts_stock_and_sub_assemblies(table, old, column):
    draft = with_cell(Draft.of(FULL), table, old, column, "Tür")
    assert repr(draft.problem.to_dict()) == repr(FULL.to_dict()).replace(repr(old), "'Tür'")


def test_a_stages_new_name_reaches_shifts_and_downtime():
    draft = typed(
        typed(Draft.of(FULL), "machines", 1, "stage", "Turn"), "machines", 2, "stage", "Turn"
    )
    assert repr(draft.problem.to_dict()) == repr(FULL.to_dict()).replace("'Lathe'", "'Turn'")


@pytest.mark.parametrize(("table", "column"), [("stock", "item"), ("orders", "product")])
def test_pointing_a_row_at_another_item_renames_nothing(table, column):
    draft = typed(sample("pump-factory"), table, 0, column, "Tür")
    assert draft.tables | {table: ()} == sample("pump-factory").tables | {table: ()}


def test_a_route_for_the_only_product_follows_its_assembly():
    draft = sample().by_step
    step = {"part": "Product", "stage": "Stage 2", "time": "1"}
    draft = added(draft, "routes", step)
    steps = draft.problem.shop.products["Product"].places[-1].steps
    assert [step.number for step in steps] == [0, 1]


def test_a_part_that_is_bought_instead_of_made_stays_in_the_product():
    draft = added(sample(), "stock", {"item": "Part 1"})
    draft = deleted(draft, "routes", 0)
    assert [line.part for line in draft.problem.bom] == ["Part 1", "Part 2", "Part 3"]


def test_notes_follow_the_edits():
    short = with_cell(sample("pump-factory"), "stock", "Seal kit", "quantity", "300")
    [shortage] = set(short.notes) - set(sample("pump-factory").notes)
    assert shortage.table == "stock"
    assert '30 more of "Seal kit"' in shortage.text
