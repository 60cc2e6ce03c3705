"""Problems, results, scenario files and saved work of release 1.0.0 open whole."""

import json
import shutil

import pytest

from dashboard.state import scenario_file
from dashboard.state.storage import Store
from dashboard.state.workspace import Workspace
from sched_core import Plan, Schedule, check, evaluate, io, read
from tests.release.stored import DATA, operations_digest, stored


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "shop.zip", "shop", "result-runs.xlsx"])
def test_a_problem_reads_the_same_and_stays_format_1(name):
    assert io.load(DATA / name).problem.to_dict() == stored("shop.json")


@pytest.mark.parametrize("name", ["runs", "blocks", "product-order"])
def test_a_result_passes_the_check_and_its_plan_gives_it_again(name):
    problem, released = read(DATA / "shop.json"), stored(f"result-{name}.json")
    assert check(problem, released) == []
    result = evaluate(problem, Plan.from_dict(released))
    assert operations_digest(result) == operations_digest(Schedule.from_dict(released))
    written = result.to_dict()
    assert list(written) == list(released)
    assert all(written[key] == released[key] for key in ("format", "makespan", "plan"))


def assert_whole(works, document):
    """Written again, nothing differs but the bounds, which may have become tighter."""
    written = json.loads(scenario_file.dump(works))
    for scenario in (*written["scenarios"], *document["scenarios"]):
        scenario.get("result", {}).pop("bounds", None)
    assert written == document


def test_a_scenario_file_opens_whole():
    works = scenario_file.load((DATA / "scenarios.json").read_bytes())
    assert_whole(works, stored("scenarios.json"))
    assert works["runs"].current.makespan == stored("result-runs.json")["makespan"]
    assert works["part rows"].current.makespan == 43
    assert [fault.column for fault in works["mistyped"].draft.faults] == ["demand"]


def test_saved_work_opens_whole(tmp_path):
    space = Workspace(Store(shutil.copytree(DATA / "saved-work", tmp_path / "work")), bool)
    space.refresh()
    assert space.notices == []
    assert_whole({"current": space.work}, stored("saved-work/current.json"))
    assert_whole(space.scenarios, stored("saved-work/scenarios.json"))
    assert space.scenarios["part rows"].current.status == "optimal"
