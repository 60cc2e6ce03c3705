"""Saved work: what comes back, and what happens when a file is damaged."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from dashboard import actions
from dashboard.state import scenario_file
from dashboard.state.choice import Choice
from dashboard.state.draft import Draft
from dashboard.state.launch import Launch
from dashboard.state.storage import Store
from dashboard.state.work import Work
from dashboard.state.workspace import Workspace
from sched_core import Block, InputError, Plan, evaluate, read

FORMAT_1 = Path(__file__).with_name("scenarios-format-1.json")


def opened(folder):
    space = Workspace(Store(folder), is_connected=lambda tab: True)
    space.refresh()
    return space


def planned(*sizes):
    problem = read("worked-example")
    result = evaluate(problem, Plan([Block("Product", size) for size in sizes]))
    return Work(Draft.of(problem)).with_result(result)


def with_demand(work, text):
    row = work.draft.rows("products")[0] | {"demand": text}
    return work.with_draft(work.draft.with_rows("products", (row,)))


@pytest.fixture
def space(tmp_path):
    space = opened(tmp_path)
    space.change(lambda _: planned(2, 2))
    return space


def test_half_typed_data_the_outdated_plan_and_scenarios_come_back(space, tmp_path):
    space.keep("../Tür", space.work)
    space.change(lambda work: replace(with_demand(work, "four"), choice=Choice("HGA", seed=7)))
    again = opened(tmp_path)
    assert again.work.draft == space.work.draft
    assert again.work.choice == Choice("HGA", seed=7)
    assert (again.work.result.makespan, again.work.current) == (50, None)
    assert again.scenarios["../Tür"].current.makespan == 50
    assert {path.name for path in tmp_path.iterdir()} == {"current.json", "scenarios.json"}


def test_a_file_of_format_1_opens(tmp_path):
    """Never write this file again: people have ones like it on their disks."""
    shutil.copy(FORMAT_1, tmp_path / "scenarios.json")
    space = opened(tmp_path)
    assert space.notices == []
    by_part, by_step, half_typed = space.scenarios.values()
    assert by_part.current.makespan == 44
    assert by_part.choice.parameters == {"N/S/Q": {"blocks": 2}}
    assert by_step.current.makespan == 49
    assert by_step.draft.route_stages is None
    assert half_typed.draft.rows("products")[0]["demand"] == "four"
    assert half_typed.result.makespan == 49


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "",
        lambda text: text[: len(text) // 2],
        lambda text: "[" * 100_000,
        lambda text: text.replace("Worked", r"\ud800"),
        lambda text: text.replace('"format": 1', '"format": 99'),
        lambda text: text.replace('"size": 2', '"size": 3'),
        lambda text: text.replace('"demand": "4"', '"demand": [4]'),
    ],
)
def test_a_damaged_file_is_set_aside_and_reported(space, tmp_path, damage):
    space.keep("Safe", space.work)
    path = tmp_path / "current.json"
    damaged = damage(path.read_text())
    path.write_text(damaged)
    again = opened(tmp_path)
    [aside] = tmp_path.glob("current.damaged-*")
    assert aside.read_text() == damaged
    assert str(aside) in again.notices[0]
    assert again.is_empty
    assert list(again.scenarios) == ["Safe"]


def test_a_folder_that_cannot_be_written_is_reported_and_work_goes_on(tmp_path):
    (tmp_path / "file").touch()
    space = opened(tmp_path / "file" / "folder")
    space.change(lambda _: planned(4))
    assert "not being saved" in space.save_error
    assert space.work.current


def test_two_servers_on_one_folder_see_each_others_scenarios(space, tmp_path):
    other = opened(tmp_path)
    other.keep("Theirs", other.work)
    space.refresh()
    space.keep("Ours", space.work)
    assert list(opened(tmp_path).scenarios) == ["Theirs", "Ours"]


def test_a_file_from_elsewhere_cannot_claim_an_optimum():
    document = json.loads(scenario_file.dump({"Claim": planned(2, 2)}))
    document["scenarios"][0]["result"]["bounds"]["exact"] = 50
    data = json.dumps(document).encode()
    assert scenario_file.load(data)["Claim"].result.status == "feasible"
    assert scenario_file.load(data, trusted=True)["Claim"].result.status == "optimal"


def test_a_method_that_is_gone_costs_no_data():
    work = replace(planned(4), choice=Choice("Retired", {"N": "Retired", "S": "SA"}))
    loaded = scenario_file.load(scenario_file.dump({"Old": work}))["Old"]
    assert loaded.choice.resolve(loaded.draft.problem).name == "SH/SA/Johnson"


def test_shop_data_are_not_taken_for_scenarios():
    with pytest.raises(InputError, match="holds no scenarios"):
        scenario_file.load(json.dumps(read("plant").to_dict()).encode())


def test_a_scenario_never_takes_the_place_of_another(space):
    assert [space.keep("Monday", space.work) for _ in range(2)] == ["Monday", "Monday (2)"]


def test_undo_and_redo_cover_data_and_plans(space):
    actions.take(space, planned(3, 1).result)
    space.change(lambda work: with_demand(work, "5"))
    assert space.work.current is None
    space.undo()
    assert space.work.current.makespan == 49
    space.undo()
    assert space.work.current.makespan == 50
    space.redo()
    assert space.work.current.makespan == 49


def test_only_a_change_to_the_shop_outdates_a_result():
    work = planned(2, 2)
    renamed = work.with_draft(replace(work.draft, settings={"name": "Monday"}))
    assert renamed.current.problem.name == "Monday"
    assert work.with_draft(work.draft.by_step).current
    assert with_demand(work, "5").current is None
    assert with_demand(with_demand(work, "5"), "4").current


def test_opening_something_else_keeps_edited_work_once(space):
    actions.open_work(space, planned(4))
    assert space.scenarios == {}
    space.change(lambda work: with_demand(work, "9"))
    actions.open_work(space, planned(4))
    [(name, kept)] = space.scenarios.items()
    assert kept.draft.problem.products[0].demand == 9
    assert name in space.notices[0]
    actions.open_work(space, kept)
    actions.open_work(space, planned(4))
    assert len(space.scenarios) == 1


def test_a_restart_with_the_same_problem_goes_on_with_the_edits(tmp_path):
    def launch(sample):
        space = opened(tmp_path)
        actions.greet(space, Launch(read(sample)))
        assert all(job.wait(300) for job in space.jobs.values())
        return space

    launch("streaming-example").change(lambda work: with_demand(work, "9"))
    assert launch("streaming-example").problem.products[0].demand == 9
    space = launch("worked-example")
    assert space.work.current.makespan == 43
    assert [work.draft.problem.products[0].demand for work in space.scenarios.values()] == [9]
