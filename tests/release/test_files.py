"""Problems, results, scenario files, saved work and mappings of the releases open whole."""

import json
import shutil

import pytest

from dashboard.state import scenario_file
from dashboard.state.mappings import MappingShelf
from dashboard.state.storage import Store
from dashboard.state.work import TIMED_AGAIN
from dashboard.state.workspace import Workspace
from sched_core import Plan, Schedule, check, evaluate, io, read
from sched_core.io.reading.uploads import open_files
from tests.release.stored import FORMAT_1, FORMAT_2, RELEASES, operations_digest, stored

# Later bounds may prove more.
PROVEN = {"bounds", "tardiness_bound", "makespan_bound_at_best"}
PROVEN |= {"earliest", "earliest_ends", "cannot_be_on_time"}
LEFT_OUT = FORMAT_1 / "left-out"


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "shop.zip", "shop", "result-runs.xlsx"])
def test_a_problem_reads_the_same_and_keeps_its_format(release, name):
    assert io.load(release / name).problem.to_dict() == stored(release / "shop.json")


@pytest.mark.parametrize("name", ["runs", "blocks", "product-order"])
def test_a_result_passes_the_check_and_its_plan_gives_it_again(release, name):
    problem, released = read(release / "shop.json"), stored(release / f"result-{name}.json")
    assert check(problem, released) == []
    result = evaluate(problem, Plan.from_dict(released))
    assert operations_digest(result) == operations_digest(Schedule.from_dict(released))
    written = result.to_dict()
    assert list(written) == list(released)
    for key in ("format", "makespan", "plan", "objective", "tardiness"):
        assert written.get(key) == released.get(key)
    for now, then in zip(written.get("orders", ()), released.get("orders", ()), strict=True):
        assert all(now.get(key) == then[key] for key in then.keys() - PROVEN)


def assert_whole(works, document):
    """Written again, nothing differs but the bounds, which may have become tighter."""
    written = json.loads(scenario_file.dump(works))
    for scenario in (*written["scenarios"], *document["scenarios"]):
        for key in PROVEN:
            scenario.get("result", {}).pop(key, None)
    assert written == document


def test_a_scenario_file_opens_whole(release):
    works = scenario_file.load((release / "scenarios.json").read_bytes())
    assert_whole(works, stored(release / "scenarios.json"))
    assert works["runs"].current.makespan == stored(release / "result-runs.json")["makespan"]
    assert works["part rows"].current.makespan == 43
    mistyped = {FORMAT_1: ["demand"], FORMAT_2: ["quantity", "due"]}[release]
    assert [fault.column for fault in works["mistyped"].draft.faults] == mistyped


def test_saved_work_opens_whole(release, tmp_path):
    space = Workspace(Store(shutil.copytree(release / "saved-work", tmp_path / "work")), bool)
    space.refresh()
    assert space.notices == []
    assert_whole({"current": space.work}, stored(release / "saved-work/current.json"))
    assert_whole(space.scenarios, stored(release / "saved-work/scenarios.json"))
    assert space.scenarios["part rows"].current.status == "optimal"


def test_saved_work_keeps_what_its_search_proved_about_orders(tmp_path):
    folder = shutil.copytree(FORMAT_2 / "saved-work", tmp_path / "work")
    [released] = stored(folder / "current.json")["scenarios"]
    result = Store(folder).news("current")["current"].current
    assert result.tardiness_bound >= released["result"]["tardiness_bound"] > 0
    ends = zip(result.orders, released["result"]["earliest_ends"], strict=True)
    assert all(order.earliest >= end for order, end in ends)


def test_a_mapping_reads_its_files_as_it_did():
    found = io.load(FORMAT_2 / "mapped", mapping=FORMAT_2 / "mapping.json", start="2027-01-04")
    assert found.problem.to_dict() == stored(FORMAT_2 / "mapped.json")


def test_a_remembered_mapping_is_found_again(tmp_path):
    shelf = MappingShelf(shutil.copytree(FORMAT_2 / "saved-work", tmp_path / "work"))
    files = {path.name: path.read_bytes() for path in (FORMAT_2 / "mapped").iterdir()}
    mapping = shelf.find(open_files(files, "cp1250").sheets)
    found = io.read_files(files, mapping=mapping.to_dict(), start="2027-01-04")
    assert found.problem.routes == read(FORMAT_2 / "mapped.json").routes
    assert found.problem.orders == read(FORMAT_2 / "mapped.json").orders


# By hand. Rods take 10 each, an axle 5 and a cart 2; legs 2 each, a stool 5 and its paint 30.
WITH_ALL_WORK = {
    "sub-assembly": ([1], 2 * 10 + 5 + 2),
    "sub-assembly, two blocks": ([2, 3], 10 * 10 + 5 + 2),
    "product-route": ([1], 3 * 2 + 5 + 30),
    "product-route, two blocks": ([2, 3], 3 * 2 + 5 + 5 * 30),
}


def assert_timed_again(name, work):
    [released] = [s for s in stored(LEFT_OUT / "scenarios.json")["scenarios"] if s["name"] == name]
    sizes, makespan = WITH_ALL_WORK[name]
    assert json.loads(scenario_file.dump({name: work}))["scenarios"][0]["data"] == released["data"]
    assert [block.size for block in work.current.plan.blocks] == sizes
    assert work.current.makespan == makespan > released["result"]["makespan"]
    assert work.current.method == TIMED_AGAIN


@pytest.mark.parametrize("name", WITH_ALL_WORK)
def test_a_scenario_that_left_out_work_is_timed_again_and_goes_on_saying_so(name):
    work = scenario_file.load((LEFT_OUT / "scenarios.json").read_bytes())[name]
    assert_timed_again(name, work)
    written = scenario_file.dump({name: work})
    assert json.loads(written)["format"] == 2
    assert_timed_again(name, scenario_file.load(written)[name])


def test_saved_work_that_left_out_work_is_timed_again(tmp_path):
    space = Workspace(Store(shutil.copytree(LEFT_OUT / "saved-work", tmp_path / "w")), bool)
    space.refresh()
    assert_timed_again("sub-assembly, two blocks", space.work)
    for name in WITH_ALL_WORK:
        assert_timed_again(name, space.scenarios[name])


@pytest.mark.parametrize("name", ["sub-assembly", "product-route"])
def test_a_result_that_left_out_work_fails_the_check_and_its_blocks_are_timed_in_full(name):
    problem = read(LEFT_OUT / f"{name}.json")
    released = stored(LEFT_OUT / f"{name}.result.json")
    assert check(problem, released)
    assert evaluate(problem, released).makespan == WITH_ALL_WORK[name][1]


def edited_scenarios(bom_row):
    document = stored(LEFT_OUT / "scenarios.json")
    document["scenarios"][0]["data"]["tables"]["bom"][1] = bom_row
    return scenario_file.load(json.dumps(document).encode())


def test_a_bill_that_goes_in_a_circle_opens_with_its_fault_and_costs_no_other_scenario():
    works = edited_scenarios({"product": "Axle", "part": "Cart"})
    assert list(works) == list(WITH_ALL_WORK)
    assert works["sub-assembly"].result is None
    assert any("circle" in fault.message for fault in works["sub-assembly"].draft.faults)


def test_a_nested_row_that_adds_no_work_leaves_the_plan_as_it_was():
    result = edited_scenarios({"product": "Axle", "part": "Axle"})["sub-assembly"].current
    assert (result.makespan, result.method) == (5 + 2, "best")
