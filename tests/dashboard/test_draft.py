"""The tables as they are typed."""

import re
import secrets
from dataclasses import replace

import pytest

from dashboard.state.draft import Draft
from dashboard.state.table_edits import CellEdit, Edit, edited
from dashboard.state.time_units import converted
from sample_data import SAMPLES
from sched_core import Plan, read
from sched_core.model.plan import fewest_blocks
from sched_core.timing.schedule import score_plan
from tests.random_problems import random_problem


def sample(name="worked-example"):
    return Draft.of(read(name))


def typed(draft, table, row, column, text):
    return pasted(draft, table, row, {column: text})


def pasted(draft, table, first, *rows):
    """One edit that writes these cells from row `first` on, as the editor would send it."""
    shown = draft.table(table)
    new = [secrets.token_hex(4) for _ in range(first + len(rows) - len(shown))]
    cells = [
        CellEdit(own, column, text, shown.get(own, {}).get(column, ""))
        for own, row in zip([*shown, *new][first:], rows, strict=False)
        for column, text in row.items()
    ]
    return edited(draft, table, Edit(cells, new))


def added(draft, table, *rows):
    return pasted(draft, table, len(draft.rows(table)), *rows)


def deleted(draft, table, *rows):
    shown = list(draft.table(table).items())
    return edited(draft, table, Edit(removed=dict(shown[row] for row in rows)))


def places(draft):
    return [(fault.table, fault.row, fault.column) for fault in draft.faults]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_comes_back_unchanged(name):
    assert sample(name).problem == read(name)


def test_any_shop_survives_both_layouts_of_the_routes():
    layouts = set()
    for seed in range(80):
        problem = random_problem(seed)
        draft = Draft.of(problem)
        layouts.add(draft.by_part is None)
        for laid_out in (draft, draft.by_step, draft.by_part or draft):
            assert laid_out.problem.shop == problem.shop, seed
    assert layouts == {True, False}


def test_parts_that_share_a_route_get_one_row_each():
    assert sample().rows("routes")[0] == {
        "part": "Part 1",
        "setup:Stage 1": "2",
        "time:Stage 1": "4",
        "setup:Stage 2": "1",
        "time:Stage 2": "2",
    }
    assert sample("plant").by_part is None


def test_a_machine_name_with_a_comma_stays_one_name():
    draft = typed(sample("plant"), "machines", 4, "machine", "Mill, 5-axis")
    assert draft.problem.shop.routes["Impeller"][1].machines == ("Mill, 5-axis",)
    assert Draft.of(draft.problem).problem == draft.problem


@pytest.mark.parametrize(("text", "value"), [("23,4", 23.4), (".07", 0.07), ("1.234", 1.234)])
def test_a_time_is_read_as_it_was_meant(text, value):
    assert typed(sample(), "routes", 0, "time:Stage 1", text).problem.routes[0].time == value


@pytest.mark.parametrize("text", ["1,234", "2..", "-1", "inf", "abc", ""])
def test_a_wrong_cell_is_kept_and_gets_one_message_at_its_place(text):
    draft = typed(sample(), "routes", 2, "time:Stage 2", text)
    assert draft.problem is None
    assert places(draft) == [("routes", 3, "time:Stage 2")]
    assert draft.rows("routes")[2].get("time:Stage 2", "") == text


def test_blank_rows_are_no_fault_but_count_in_row_numbers():
    draft = sample()
    draft = draft.with_rows("machines", ({}, *draft.rows("machines")))
    assert draft.problem == read("worked-example")
    assert places(typed(draft, "machines", 3, "stage", "")) == [("machines", 4, "stage")]


def test_two_rows_for_one_part_are_a_fault_not_a_longer_route():
    draft = sample()
    draft = added(draft, "routes", draft.rows("routes")[0])
    assert places(draft) == [("routes", 4, "part")]


def test_a_new_part_asks_for_its_time_and_joins_the_only_product():
    draft = added(sample(), "routes", {"part": "Lid"})
    assert places(draft) == [("routes", 4, "time:Stage 1")]
    draft = typed(draft, "routes", 3, "time:Stage 2", "5")
    assert "Lid" in draft.problem.shop.products["Product"].parts
    assert [step.modes[0].stage.name for step in draft.problem.shop.routes["Lid"]] == ["Stage 2"]


def test_a_deleted_part_leaves_the_only_product():
    draft = deleted(sample(), "routes", 0)
    assert list(draft.problem.shop.products["Product"].parts) == ["Part 2", "Part 3"]


def test_a_new_stage_gets_columns():
    draft = added(sample(), "machines", {"machine": "Oven", "stage": "Curing"})
    draft = typed(draft, "routes", 0, "time:Curing", "3")
    assert draft.problem.shop.routes["Part 1"][-1].modes[0].stage.name == "Curing"


@pytest.mark.parametrize(
    ("name", "table", "rows", "column"),
    [
        ("worked-example", "routes", [0], "part"),
        ("worked-example", "products", [0], "product"),
        ("worked-example", "machines", [0], "stage"),
        ("worked-example", "machines", [1, 2], "stage"),
        ("worked-example", "machines", [3], "stage"),
        ("plant", "machines", [3], "machine"),
        ("plant", "machines", [6], "stage"),
        ("plant", "routes", [3, 4, 5], "part"),
        ("blocking", "routes", [0], "part"),
        ("blocking", "products", [0], "product"),
    ],
)
def test_a_new_name_reaches_every_table_that_used_the_old(name, table, rows, column):
    draft = sample(name)
    old = draft.rows(table)[rows[0]][column]
    for row in rows:
        draft = typed(draft, table, row, column, "Tür")
    assert draft.faults == ()
    assert repr(old) not in repr(draft.problem.to_dict())
    assert len(draft.problem.routes) == len(read(name).routes)


def test_moving_a_machine_to_another_stage_renames_nothing():
    draft = typed(sample(), "machines", 0, "stage", "Stage 2")
    assert draft.rows("routes") == sample().rows("routes")
    assert {column for _, _, column in places(draft)} == {"time:Stage 1"}


def test_a_faulty_setting_is_reported():
    assert places(replace(sample(), settings={"name": "x" * 999})) == [("settings", None, "name")]


@pytest.mark.parametrize("name", ["worked-example", "plant", "pump-factory"])
@pytest.mark.parametrize(("unit", "factor"), [("s", 60), ("Hours", 1 / 60)])
def test_another_time_unit_changes_no_time(name, unit, factor):
    problem = read(name)
    there = converted(Draft.of(problem), unit)
    plan = Plan(fewest_blocks(problem.shop))
    makespans = [score_plan(own.shop, plan).makespan for own in (problem, there.problem)]
    assert makespans[1] == pytest.approx(makespans[0] * factor)
    assert not re.search(r"\.\d{7}", str(there.tables))
    assert converted(there, "").problem == Draft.of(problem).problem


def test_a_label_is_no_unit_to_convert_to():
    assert converted(sample(), "beats") is None
