"""Commands know their version, and a search belongs to the version that it began on."""

import json
import threading
from dataclasses import replace

import pytest

from dashboard import actions
from dashboard.state import scenario_file
from dashboard.state.choice import Choice
from dashboard.state.commands import COMMANDS, Tab, perform
from dashboard.state.draft import Draft
from dashboard.state.work import Work
from dashboard.views.planner.method import unmet_count
from sched_core import read, solve
from tests.dashboard.test_workspace import opened, planned, with_demand


@pytest.fixture
def space(tmp_path):
    space = opened(tmp_path)
    space.change(lambda _: planned(2, 2))
    return space


@pytest.fixture
def end_search(space, monkeypatch):
    """Searches wait for it, and then find blocks of 3 and 1."""
    gate = threading.Event()
    monkeypatch.setattr(actions, "solve", lambda *_, **__: gate.wait(60) and planned(3, 1).result)

    def end(job):
        gate.set()
        assert job.wait(60)
        assert job.error is None

    return end


def give(space, tab, action, **arguments):
    perform(space, tab, tab.seen, COMMANDS[action.__name__], arguments)


def sizes(work):
    return [block.size for block in work.result.plan.blocks]


def first_lots(work):
    rows = work.result.operations
    return [(r.part, r.block) for r in rows if r.machine == "Stage 1 M1" and r.kind == "process"]


def row_of(work, part, block):
    rows = enumerate(work.result.operations)
    wanted = (part, block, "Stage 1 M1", "process")
    return next(n for n, row in rows if (row.part, row.block, row.machine, row.kind) == wanted)


def test_undo_ends_the_search_of_a_shop_that_was_just_opened(space, end_search):
    before = space.work
    actions.open_example(space, read("plant"))
    job = space.jobs[actions.SOLVE]
    assert space.past[-1].what == f'opening "{read("plant").name}"'
    space.undo()
    end_search(job)
    assert job.stop.is_set()
    assert opened(space.store.folder).work.same_as(before)
    space.redo()
    assert (space.problem, space.work.result) == (read("plant"), None)


def test_a_plan_goes_to_the_data_that_its_search_began_on(space, end_search):
    actions.start_solving(space)
    space.change(lambda work: with_demand(work, "5"), "more demand")
    end_search(space.jobs[actions.SOLVE])
    assert (sizes(space.work), space.work.current) == ([3, 1], None)
    assert [step.what for step in space.past] == ["the search's plan", "more demand"]
    space.undo()
    assert space.work.current.makespan == 49


def test_a_move_ends_a_search_and_an_unseen_plan_is_not_moved(space, end_search):
    tab = Tab(version=space.version)
    move = {"version": tab.version, "row": row_of(space.work, "Part 2", 1), "turns": 1}
    actions.start_solving(space)
    job = space.jobs[actions.SOLVE]
    give(space, tab, actions.move_lot, **move)
    end_search(job)
    assert (sizes(space.work), tab.news) == ([2, 2], [])
    actions.start_solving(space)
    end_search(space.jobs[actions.SOLVE])
    found = space.work
    give(space, tab, actions.move_lot, **move)
    assert space.work is found
    assert "search had just ended" in tab.news[0]


def test_quick_moves_follow_their_lot_from_plan_to_plan(space):
    tab = Tab(version=space.version)
    move = {"version": tab.version, "row": row_of(space.work, "Part 3", 1), "turns": -1}
    for _ in range(3):
        give(space, tab, actions.move_lot, **move)
    assert first_lots(space.work)[:3] == [("Part 3", 1), ("Part 1", 1), ("Part 2", 1)]
    assert "first lot" in tab.refusals[actions.AT_CHART].message
    assert [step.what for step in space.past] == ['moving a lot of "Part 3"'] * 2


def test_the_charts_keys_take_back_only_changes_of_the_plan(space):
    actions.open_work(space, Work(Draft.of(read("plant"))))
    actions.open_work(space, planned(4))
    actions.take(space, planned(3, 1).result)
    tab = Tab(version=space.version)
    for _ in range(2):
        give(space, tab, actions.undo_in_chart, is_redo=False)
    assert sizes(space.work) == [4]
    assert "For opening " in tab.refusals[actions.AT_CHART].message
    give(space, tab, actions.undo_in_chart, is_redo=True)
    assert sizes(space.work) == [3, 1]


def test_a_cell_is_not_entered_under_another_time_unit(space):
    tab, frame = Tab(version=space.version), actions.frame_of(space.work, "machines")
    cell = [next(iter(space.work.draft.table("machines"))), "maintenance", "5", ""]
    actions.edit_draft(space, "", lambda draft: replace(draft, settings={"time_unit": "h"}))
    give(space, tab, actions.edit_table, table="machines", frame=frame, cells=[cell])
    assert "maintenance" not in space.work.draft.rows("machines")[0]
    assert 'entering "5" in Machines was not carried out' in tab.news[0]


def test_a_lessons_plan_keeps_the_edited_plan_that_it_replaces(space, monkeypatch):
    monkeypatch.setattr(actions, "workspace", lambda: space)
    monkeypatch.setattr(actions.navigation, "go_to", lambda _: None)
    actions.open_work(space, actions._fresh(space.problem, Choice()))
    actions.take(space, planned(1, 3).result)
    for shown in planned(4), planned(3, 1):
        actions.open_in_planner(shown.result.problem, shown.result)
        assert space.work.same_as(shown)
    assert [sizes(work) for work in space.scenarios.values()] == [[1, 3]]


def test_what_a_kill_during_a_save_left_is_deleted(space, tmp_path):
    for name in f".{'0a' * 16}.tmp", "notes.tmp":
        (tmp_path / name).write_text("{")
    opened(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["current.json", "notes.tmp"]


def test_a_loaded_file_names_the_scenarios_that_lose_their_proof():
    document = json.loads(scenario_file.dump({"Plain": planned(2, 2), "Proven": planned(2, 2)}))
    document["scenarios"][1]["result"]["bounds"]["exact"] = 50
    data = json.dumps(document).encode()
    assert scenario_file.read(data).unproven == ["Proven"]
    assert scenario_file.read(data, trusted=True).unproven == []


@pytest.mark.parametrize(
    ("blocks", "said"),
    [(3, ""), (9, 'You asked for 9 blocks of each product, but "Product" has 4')],
)
def test_a_block_count_that_cannot_be_met_is_named(blocks, said):
    problem, asked = read("worked-example"), {"blocks": blocks}
    choice = Choice(slots={"N": "Fixed", "S": "Equal", "Q": "Johnson"})
    result = solve(problem, "Fixed/Equal/Johnson", **asked)
    work = Work(Draft.of(problem), choice, result, found_with=asked)
    assert unmet_count(work).partition(".")[0] == said
