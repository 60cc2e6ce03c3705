from dataclasses import astuple, replace

from sched_core.analysis import compare_scenarios
from tests.analysis.results import in_equal_blocks, sample


def differences(**tables):
    before = sample("plant")
    after = in_equal_blocks(replace(before.problem, **tables), 2)
    comparison = compare_scenarios({"before": before, "after": after})
    assert comparison.figures["after"].makespan == after.makespan
    return [(*astuple(d)[:3], *d.values.values()) for d in comparison.differences]


def test_a_changed_cell_is_named_with_each_scenarios_value():
    routes = list(sample("plant").problem.routes)
    routes[9] = routes[9]._replace(setup=2.5)
    assert differences(routes=routes, time_unit="s") == [
        ("settings", "", "time_unit", "min", "s"),
        ("routes", "Shaft, Turning (2)", "setup", "6", "2.5"),
    ]


def test_a_new_row_is_one_difference():
    machines = [*sample("plant").problem.machines, {"machine": "Saw 2", "stage": "Sawing"}]
    assert differences(machines=machines) == [
        ("machines", "Saw 2", "", "(no such row)", "stage Sawing")
    ]


def test_the_order_of_rows_counts_only_along_a_route():
    problem = sample("plant").problem
    assert differences(machines=problem.machines[::-1], downtime=problem.downtime[::-1]) == []
    first, second, *rest = problem.routes
    assert differences(routes=[second, first, *rest]) == [
        ("routes", "Small housing, Milling", "step", "1", "2"),
        ("routes", "Small housing, Washing", "step", "2", "1"),
    ]
