import hashlib
import json
from collections import Counter

import pytest

from sched_core.experiments import DESIGNS, generate, grid
from sched_core.experiments.measures import bottleneck_class
from sched_core.model.faults import InputError
from sched_core.model.problem import Problem


def ends(values):
    values = list(values)
    return min(values), max(values)


def drawn(design, count=40, **sizes):
    return [generate(design, seed=seed, **sizes) for seed in range(count)]


def steps(problems, stage=None):
    return [row for p in problems for row in p.routes if stage in (None, row.stage)]


@pytest.mark.parametrize("design", DESIGNS)
def test_a_seed_gives_one_problem_and_another_seed_another(design):
    problem = generate(design, seed=5)
    assert problem == generate(design, seed=5) == Problem.from_dict(problem.to_dict())
    assert problem.routes != generate(design, seed=6).routes


def test_seeds_keep_their_problems_from_release_to_release():
    documents = json.dumps([generate(design, seed=1).to_dict() for design in DESIGNS])
    assert hashlib.sha256(documents.encode()).hexdigest()[:16] == "58be975aebf9b35e"


@pytest.mark.parametrize(
    ("design", "cells", "problems"),
    [
        ("blocks", 36, 36),
        ("lot-streaming", 20, 20),
        ("aging", 60, 60),
        ("blocking", 36, 180),
        ("batches", 18, 720),
    ],
)
def test_grids_are_as_large_as_the_papers(design, cells, problems):
    chosen = DESIGNS[design]
    assert len({tuple(cell.items()) for cell in chosen.cells}) == cells
    assert cells * chosen.draws == problems


def test_blocks_draws_from_the_papers_ranges():
    problems = drawn("blocks", 100, parts="10-20", demand=200, machines=5)
    first, second = steps(problems, "Stage 1"), steps(problems, "Stage 2")
    assert ends(row.time for row in first) == (0, 100)
    assert ends(row.setup for row in first) == (50, 150)
    assert ends(row.time for row in second) == (200, 400)
    assert ends(row.setup for row in second) == (100, 200)
    assert ends(len(p.bom) for p in problems) == (10, 20)
    assert all(500 <= p.products[0].assembly_time <= 700 for p in problems)
    assert {p.products[0].demand for p in problems} == {200}
    assert [len(stage.machines) for stage in problems[0].shop.stages.values()] == [1, 5, 1]


def test_blocks_grid_has_the_papers_classes():
    classes = Counter(instance.factors["class"] for instance in grid("blocks"))
    assert classes == {"fabrication": 16, "assembly": 12, "balanced": 8}


def test_aging_draws_from_the_papers_ranges():
    problems = drawn("aging", parts=(2, 10), machines1=4)
    machines = [row for p in problems for row in p.machines if row.stage != "Assembly"]
    assert all(0.1 <= row.aging <= 0.15 and 200 <= row.maintenance <= 500 for row in machines)
    assert ends(row.time for row in steps(problems)) == (0, 100)
    assert ends(len(item.parts) for p in problems for item in p.shop.products.values()) == (2, 10)
    assert all(
        r.demand == 1 and 100 <= r.assembly_time <= 300 for p in problems for r in p.products
    )
    assert [len(stage.machines) for stage in problems[0].shop.stages.values()] == [4, 2, 1]


def test_aging_classes_name_the_stage_with_more_work():
    instances = grid("aging", products=150, machines1=2, machines2=2)
    assert len(instances) == 3
    assert all(i.factors["class"] == bottleneck_class(i.problem) for i in instances)


def test_blocking_has_every_changeover_and_no_buffer():
    problems = drawn("blocking", jobs=6, stages=4, setups="1-24")
    assert {len(p.shop.changeovers) for p in problems} == {6 * 5 * 4}
    assert ends(row.setup for p in problems for row in p.changeovers) == (1, 24)
    assert ends(row.time for row in steps(problems)) == (1, 99)
    stages = [stage for p in problems for stage in p.shop.stages.values()]
    assert ends(len(stage.machines) for stage in stages) == (1, 4)
    assert all(stage.no_buffer and stage.setup_on_arrival for stage in stages)


def test_batches_hold_all_jobs_on_two_equal_stages():
    problems = drawn("batches", jobs=300, batch="10-15", machines="5-10")
    assert {sum(row.demand for row in p.products) for p in problems} == {300}
    assert ends(row.demand for p in problems for row in p.products[:-1]) == (10, 15)
    assert ends(row.time for row in steps(problems)) == (1, 15)
    for problem in problems:
        first, second = problem.shop.stages.values()
        assert first.moves_whole
        assert second.split
        assert 5 <= len(first.machines) == len(second.machines) <= 10
        assert {row.max_blocks for row in problem.products} == {1}


def test_lot_streaming_is_a_job_shop_with_barred_machines_and_downtime():
    problem = generate("lot-streaming", products=6, machines=3)
    routes = [[s.modes[0].stage.name for s in route] for route in problem.shop.routes.values()]
    assert any(route != sorted(route) for route in routes)
    assert all(2 <= len(set(route)) == len(route) for route in routes)
    assert {len(step.machines) for route in problem.shop.routes.values() for step in route} == {
        2,
        3,
    }
    assert len(problem.downtime) == 4 * 3


def test_a_size_of_the_grid_selects_its_cells():
    whole = {instance.name: instance for instance in grid("blocks")}
    part = grid("blocks", demand=100, parts=(3, 7))
    assert len(part) == 3
    assert all(whole[instance.name] == instance for instance in part)


def test_a_size_off_the_grid_replaces_it_and_drops_the_class():
    instances = grid("blocks", demand=12, draws=2, seed=4)
    assert len({instance.name for instance in instances}) == 9 * 2
    assert {instance.problem.products[0].demand for instance in instances} == {12}
    assert "class" not in instances[0].factors
    assert instances[1].problem == generate("blocks", demand=12, seed=5)


@pytest.mark.parametrize(
    ("design", "given", "words"),
    [
        ("blocs", {}, 'Did you mean "blocks"'),
        ("blocks", {"demnd": 5}, 'Did you mean "demand"'),
        ("blocks", {"parts": "7-3"}, 'parts cannot be "7-3"'),
        ("blocks", {"parts": 0}, "from 1 to 200"),
        ("blocks", {"parts": 2.5}, "whole number"),
        ("blocks", {"seed": -1}, "the seed cannot be"),
        ("blocking", {"jobs": 10**6}, "from 1 to 200"),
        ("lot-streaming", {"stages": 1}, "from 2 to 20"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(design, given, words):
    for make in (generate, grid):
        with pytest.raises(InputError, match=words):
            make(design, **given)


@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_the_smallest_sizes_make_a_problem(design):
    problem = generate(design.name, **{size.name: size.least for size in design.sizes})
    assert len(problem.shop.products) == 1
