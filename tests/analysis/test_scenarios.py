from dataclasses import astuple, replace

from sched_core.analysis import compare_scenarios
from tests.analysis.results import in_equal_blocks, sample, week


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


def test_a_new_order_or_shift_does_not_make_the_others_differ():
    lines = [{"product": "P", "quantity": n, "due": "2027-01-05"} for n in (1, 2, 3)]
    late = {"days": "Mon-Fri", "start": "06:00", "end": "16:00"}
    holiday = [{"start": "2027-01-06", "end": "2027-01-06"}, {"machine": "A", "start": 0, "end": 5}]
    before = week(orders=lines[1:], downtime=holiday[1:])
    after = week(orders=lines, shifts=[late], downtime=holiday, objective="makespan")
    results = {"before": in_equal_blocks(before, 1), "after": in_equal_blocks(after, 1)}
    assert [
        (*astuple(d)[:3], *d.values.values()) for d in compare_scenarios(results).differences
    ] == [
        ("settings", "", "objective", "", "makespan"),
        ("downtime", "all", "", "(no such row)", "start 2027-01-06, end 2027-01-06"),
        ("orders", "P", "", "(no such row)", "quantity 1, due 2027-01-05"),
        ("shifts", "Mon-Fri", "end", "14:00", "16:00"),
    ]


def test_orders_are_matched_by_name_and_the_late_ones_come_first():
    problem = week()
    other = replace(problem, orders=[problem.orders[1], problem.orders[0]._replace(order="SO-3")])
    results = {"old": in_equal_blocks(problem, 1), "new": in_equal_blocks(other, 1)}
    orders = compare_scenarios(results).orders
    assert [(own.order, list(own.deliveries)) for own in orders] == [
        ("SO-1", ["old"]),
        ("SO-3", ["new"]),
        ("SO-2", ["old", "new"]),
    ]
