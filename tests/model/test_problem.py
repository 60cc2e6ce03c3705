import json
import pickle

import pytest

import sample_data
from sched_core import Block, InputError, Plan, Problem, evaluate, read, solve
from tests.small_shops import parallel, small_shop


def example():
    return json.loads(sample_data.path("worked-example").read_text(encoding="utf-8"))


def places(data):
    with pytest.raises(InputError) as caught:
        Problem.from_dict(data)
    assert all(fault.remedy for fault in caught.value.faults)
    return [(fault.table, fault.row, fault.column) for fault in caught.value.faults]


@pytest.mark.parametrize("name", sample_data.SAMPLES)
def test_a_sample_comes_back_as_it_was_written(name):
    data = json.loads(sample_data.path(name).read_text(encoding="utf-8"))
    assert Problem.from_dict(data).to_dict() == data


@pytest.mark.parametrize(
    ("table", "row", "column", "value"),
    [
        *[("routes", 2, "time", v) for v in (-1, "x", None, float("inf"), float("nan"), True, [1])],
        ("routes", 2, "time", 10**400),
        ("routes", 3, "stage", "Stage 9"),
        ("routes", 2, "machines", ["Stage 1 M1"]),
        ("routes", 2, "setups", 3),
        ("machines", 3, "machine", "Stage 2 M1"),
        ("machines", 3, "machine", "two\nlines"),
        ("machines", 3, "machine", "x" * 201),
        ("products", 1, "demand", 2.5),
        ("products", 1, "demand", 10**15),
        ("products", 1, "max_blocks", 0),
        ("bom", 2, "part", "Part 7"),
        ("bom", 2, "part", "Part 1"),
        ("bom", 2, "product", "Produkt"),
        ("bom", 2, "quantity", 0),
    ],
)
def test_a_wrong_cell_gets_one_message_at_its_place(table, row, column, value):
    data = example()
    data[table][row - 1][column] = value
    assert places(data) == [(table, row, column)]


def test_all_faults_come_together():
    data = example() | {"downtime": [{"machine": "Stage 1 M1", "start": 5, "end": 4}], "boms": []}
    data["routes"][0]["time"], data["routes"][4]["stage"] = "soon", "stage 1"
    assert places(data) == [
        (None, None, None),
        ("routes", 1, "time"),
        ("routes", 5, "stage"),
        ("downtime", 1, "end"),
    ]
    with pytest.raises(InputError, match='Did you mean "Stage 1"'):
        Problem.from_dict(data)


def test_a_product_needs_parts_or_a_route_and_a_machine_to_assemble_it():
    data = example() | {"assembly_stage": "Line"}
    data["products"].append({"product": "Spare", "demand": 1})
    assert places(data) == [("products", 1, "assembly_time"), ("products", 2, "product")]


@pytest.mark.parametrize(
    ("route", "rules", "reason"),
    [
        ("XY", {"X": {"buffer": "none", "split": True}}, "no one machine"),
        ("XY", {"X": {"buffer": "none"}, "Y": {"split": True}}, "split stage"),
        ("XXY", {"X": {"buffer": "none"}}, "two steps in a row"),
    ],
)
def test_a_missing_buffer_is_refused_where_it_cannot_work(route, rules, reason):
    stages = [{"stage": stage, **rule} for stage, rule in rules.items()]
    with pytest.raises(InputError, match=f"stages, row 1, column buffer: .*{reason}"):
        small_shop({"A": [(stage, 1) for stage in route]}, {"A": 1}, stages=stages)


def test_steps_follow_their_numbers_and_stages_the_flow():
    data = example()
    data["machines"].reverse()
    data["routes"] = [row | {"step": int(row["stage"][-1]) * 10} for row in data["routes"][::-1]]
    shop = Problem.from_dict(data).shop
    assert [step.modes[0].stage.name for step in shop.routes["Part 1"]] == ["Stage 1", "Stage 2"]
    assert list(shop.stages) == ["Stage 1", "Stage 2", "Assembly"]
    del data["routes"][0]["step"]
    assert places(data) == [("routes", 1, "step")]


def test_names_stay_text():
    problem = small_shop({"007": [("X", 1)], 7: [("X", 2)]}, {"007": 1, 7.0: 1})
    assert list(problem.shop.products) == ["007", "7"]


def test_a_message_shows_control_characters_without_obeying_them():
    with pytest.raises(InputError) as caught:
        Problem.from_dict(example() | {"name": "a\x1b[2J\nb"})
    assert r'"a\x1b[2J\nb"' in str(caught.value)


def test_a_newer_format_is_refused():
    with pytest.raises(InputError, match="Upgrade"):
        Problem.from_dict(example() | {"format": 99})


def test_too_many_pieces_to_list_are_refused():
    with pytest.raises(InputError, match=r"products, row 1, column demand: .* aging machines"):
        small_shop({"A": [("X", 1)]}, {"A": 300_000}, machines=parallel("X", 1, aging=0.1))


def test_no_demand_is_no_error():
    result = solve(small_shop({"A": [("X", 1)]}, {"A": 0, "Unplanned": 0}))
    assert (result.makespan, result.status, result.operations) == (0, "optimal", ())


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ([Block("Product", 3)], "add up to 3"),
        ([Block("Product", 4), Block("Product", 0)], "row 2, column size"),
        ([Block("Produkt", 4)], 'Did you mean "Product"'),
        ([Block("Product", 4, ["Part 1", "Part 1", "Part 3"])], "row 1, column order"),
    ],
)
def test_a_wrong_plan_is_refused_with_the_reason(blocks, words):
    with pytest.raises(InputError, match=words):
        evaluate(read("worked-example"), Plan(blocks))


def test_problems_and_errors_can_be_sent_to_other_processes():
    problem = read("plant")
    assert pickle.loads(pickle.dumps(problem)).shop == problem.shop
    with pytest.raises(InputError) as caught:
        Problem()
    assert pickle.loads(pickle.dumps(caught.value)).faults == caught.value.faults
