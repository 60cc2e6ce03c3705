"""Tools, crews and families as they are typed."""

import pytest

from dashboard.state.draft import Draft
from dashboard.state.table_edits import CHANGEOVER_GRID, shown_table
from dashboard.state.time_units import converted
from sched_core import evaluate
from tests.dashboard.test_draft import typed
from tests.floor.test_by_hand import example
from tests.random_floors import random_floor
from tests.random_problems import random_plan


def test_a_mixed_shop_comes_back_from_the_editors_and_from_another_time_unit():
    for seed in range(30):
        problem = random_floor(seed, without=["shifts", "dates"])
        draft, plan = Draft.of(problem), random_plan(problem, seed)
        makespan = evaluate(problem, plan).makespan
        assert evaluate(draft.problem, plan).makespan == makespan, seed
        in_seconds = converted(draft, "s").problem
        assert [r.mount for r in in_seconds.resources] == [
            r.mount and 60 * r.mount for r in problem.resources
        ]


@pytest.mark.parametrize(
    ("name", "table", "column", "used_in"),
    [
        ("one-mould", "resources", "resource", "needs"),
        ("one-mould", "routes", "part", "needs"),
        ("mould-still-on", "routes", "part", "machines"),
        ("mould-and-colour", "routes", "part", "items"),
        ("mould-and-colour", "items", "family", "changeovers"),
        ("setter-on-early-shift", "shifts", "shift", "resources"),
        ("setter-on-early-shift", "resources", "resource", "needs"),
    ],
)
def test_a_new_name_reaches_the_tables_that_used_the_old(name, table, column, used_in):
    draft = typed(Draft.of(example(name)), table, 0, column, "New name")
    assert any("New name" in row.values() for row in draft.rows(used_in))
    assert draft.problem is not None


def test_a_machines_new_name_reaches_its_changeovers():
    draft = typed(Draft.of(example("changeover-per-machine")), "machines", 1, "machine", "Big")
    assert [row.stage for row in draft.problem.changeovers] == ["Press", "Press", "Big"]


def test_the_changeover_grid_shows_families_in_place_of_their_parts():
    grid = shown_table(Draft.of(example("mould-and-colour")), CHANGEOVER_GRID, "Press")
    assert grid == {
        "Black": {"from": "Black", "to:White": "40"},
        "White": {"from": "White", "to:Black": "15"},
    }
