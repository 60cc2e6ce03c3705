import json

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import sample_data
from sched_core import Problem
from sched_core.io import export, load, read, read_files, write
from tests.io.shops import AWKWARD
from tests.random_floors import random_floor
from tests.random_problems import random_problem

TRAPS = [
    *AWKWARD,
    *("7", "1.10", "1e5", "TRUE", "NA", "-", "all", "null", "Total", "# x", "min", "value", "name"),
    *("'", "'=1", '="007"', "a;=1", "a;'=1", 'say "hi" ', "a, b", "[1]", "sep=;", "stage", "part"),
    *("<r>x</r>", "_x0041_", "&amp;", "http://a.example", "{=1}", "12:30", "2024-01-02", "a  b"),
]
letters = st.characters(exclude_categories=["Cc", "Cs", "Cn"])
names = (st.sampled_from(TRAPS) | st.text(letters, max_size=6)).map(str.strip).filter(bool)
times = st.sampled_from([0.333333333333, 0.1 + 0.2, 1.234, 1e-7, 1000, 0]) | st.floats(0, 1e9)


@pytest.mark.parametrize("name", sample_data.SAMPLES)
@pytest.mark.parametrize("between", ["shop.xlsx", "shop.zip", "folder"])
def test_every_sample_survives(name, between, tmp_path):
    write(read(name), tmp_path / between)
    back = load(tmp_path / between)
    topics = [note.partition(": the plan")[0] for note in back.notes if "time 0" not in note]
    assert topics == (["stock: too little"] if name == "moulding-shop" else [])
    original = Problem.from_dict(json.loads(sample_data.path(name).read_bytes()))
    assert json.loads(export(back.problem, "json")) == original.to_dict()


def shop(names, time, other_time, split):
    first, second, third = names
    return Problem(
        name=first,
        time_unit=second,
        assembly_stage=third,
        machines=[
            {"machine": first, "stage": second, "aging": time, "maintenance": other_time},
            {"machine": second, "stage": second},
            {"machine": third, "stage": third},
        ],
        stages=[{"stage": second, "split": split}],
        routes=[
            {"part": first, "stage": second, "time": time, "machines": [first, second]},
            {"part": third, "stage": second, "time": 1, "setup": other_time, "machines": [first]},
        ],
        products=[{"product": second, "demand": 1000, "assembly_time": time}],
        bom=[{"product": second, "part": first}, {"product": second, "part": third}],
        changeovers=[{"stage": second, "from": first, "to": third, "setup": other_time}],
        downtime=[{"machine": first, "start": 0, "end": time}],
    )


def dated_shop(moment, number):
    return Problem(
        start="2027-01-04T06:00",
        objective="makespan",
        block_order="free",
        machines=[
            {"machine": "Oven", "stage": "Bake", "speed": 0.1 + 0.2},
            {"machine": "007", "stage": "Assembly", "speed": 80},
        ],
        routes=[
            {"part": "A", "stage": "Bake", "time": 3, "step": 1, "load": 4, "wait": 1.5},
            {"part": "A", "stage": "Assembly", "time": 2, "step": 1},
        ],
        products=[{"product": "B", "min_size": 2, "max_size": 8, "pack": 2}],
        bom=[{"product": "B", "part": "A"}, {"product": "B", "part": "Glue", "quantity": 0.125}],
        downtime=[{"start": moment, "end": moment}, {"machine": "Bake", "start": -5, "end": 9}],
        orders=[
            {"product": "B", "quantity": 4, "order": "007", "customer": "=A", "due": moment},
            {"product": "B", "quantity": 4, "due": number, "release": moment, "weight": 0},
        ],
        shifts=[
            {"days": "Mon, Wed", "start": "22:00", "end": "06:00:30", "machines": ["Bake", "007"]},
            {"days": "sat-sun", "start": "00:00", "end": "24:00", "shift": "1"},
        ],
        stock=[{"item": "Glue"}, {"item": "Glue", "quantity": 1.25, "from": moment}],
    )


@pytest.mark.parametrize(
    ("moment", "number"),
    [
        ("2027-01-11", 46_400),
        ("2027-01-11T00:00", -1.5),
        ("2027-01-11T23:59:59", 20_270_111),
        ("2027-02-01T10:10", 0),
    ],
)
def test_all_of_format_2_survives(moment, number):
    survives(dated_shop(moment, number))


@pytest.mark.parametrize("seed", range(15))
def test_problems_that_mix_all_rules_survive(seed):
    survives(random_problem(seed))


@pytest.mark.parametrize("seed", range(20))
def test_tools_crews_families_and_scrap_survive(seed):
    survives(random_floor(seed))


@pytest.mark.parametrize("start", range(0, len(TRAPS), 2))
def test_each_trap_survives_as_a_tool_a_crew_a_shift_and_a_family(start):
    tool, crew = (TRAPS * 2)[start : start + 2]
    for one, other in ((tool, crew), (crew, tool)):
        survives(
            Problem(
                start="2027-01-04",
                machines=[{"machine": "M", "stage": "S", "set_up_for": one, "free_from": 5}],
                routes=[{"part": one, "stage": "S", "time": 1, "scrap": 1e-7}],
                products=[{"product": one, "demand": 1}],
                items=[{"item": one, "family": other}],
                changeovers=[{"stage": "M", "from": other, "to": other, "setup": 1}],
                shifts=[{"days": "Mon", "start": "06:00", "end": "14:00", "shift": one}],
                downtime=[{"machine": one, "start": 1, "end": 2}],
                resources=[
                    {"resource": one, "kind": "tool"},
                    {"resource": other, "kind": "crew", "count": 1.125, "shift": one},
                ],
                needs=[{"resource": one}, {"resource": other, "part": one, "amount": 1 / 3}],
            )
        )


def test_format_1_is_written_without_what_format_2_adds(tmp_path):
    write(read("plant"), tmp_path)
    heads = {path.stem: path.read_text("utf-8-sig").splitlines() for path in tmp_path.iterdir()}
    assert not {"orders", "shifts", "stock"} & set(heads)
    assert heads["routes"][0] == "part,stage,time,setup,step,machines"
    assert [line.split(",")[0] for line in heads["settings"]][-1] == "assembly_stage"


def survives(problem):
    for format in ("json", "xlsx", "zip"):
        assert read_files({f"a.{format}": export(problem, format)}).problem == problem, format


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.lists(names, min_size=3, max_size=3, unique=True), times, times, st.none() | st.booleans()
)
@example(["007", "7", "07"], 0.333333333333, 5e-324, None)
def test_awkward_names_and_decimals_survive(names, time, other_time, split):
    survives(shop(names, time, other_time, split))


@pytest.mark.parametrize("start", range(len(TRAPS)))
def test_each_trap_survives_in_each_place(start):
    survives(shop((TRAPS * 2)[start : start + 3], 1.234, 0.1 + 0.2, None))
