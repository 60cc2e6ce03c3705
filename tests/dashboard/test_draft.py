"""The tables as they are typed."""

from dataclasses import replace

import pytest

from dashboard.state.draft import Draft
from dashboard.state.references import with_edit
from dashboard.widgets.editor import apply_edits
from sample_data import SAMPLES
from sched_core import read
from tests.random_problems import random_problem


def sample(name="worked-example"):
    return Draft.of(read(name))


def typed(draft, table, row, column, text):
    rows = list(draft.rows(table))
    rows[row] = {name: cell for name, cell in (rows[row] | {column: text}).items() if cell}
    return with_edit(draft, table, tuple(rows))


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
    draft = with_edit(draft, "routes", (*draft.rows("routes"), draft.rows("routes")[0]))
    assert places(draft) == [("routes", 4, "part")]


def test_a_new_part_asks_for_its_time_and_joins_the_only_product():
    draft = with_edit(sample(), "routes", (*sample().rows("routes"), {"part": "Lid"}))
    assert places(draft) == [("routes", 4, "time:Stage 1")]
    draft = typed(draft, "routes", 3, "time:Stage 2", "5")
    assert "Lid" in draft.problem.shop.products["Product"].parts
    assert [step.modes[0].stage.name for step in draft.problem.shop.routes["Lid"]] == ["Stage 2"]


def test_a_deleted_part_leaves_the_only_product():
    draft = with_edit(sample(), "routes", sample().rows("routes")[1:])
    assert list(draft.problem.shop.products["Product"].parts) == ["Part 2", "Part 3"]


def test_a_new_stage_gets_columns():
    machines = (*sample().rows("machines"), {"machine": "Oven", "stage": "Curing"})
    draft = typed(with_edit(sample(), "machines", machines), "routes", 0, "time:Curing", "3")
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


def test_the_editors_changes_apply_to_the_rows_it_was_given():
    edits = {
        "edited_rows": {"2": {"c0": " z ", "c1": None}},
        "deleted_rows": [0],
        "added_rows": [{"c1": "9"}],
    }
    rows = ({"a": "x"}, {"a": "y"}, {"a": "w", "b": "1", "hidden": "2"})
    assert apply_edits(rows, ["a", "b"], edits) == (
        {"a": "y"},
        {"a": "z", "hidden": "2"},
        {"b": "9"},
    )
