"""What the tutorial and the guide say about the pump factory and the worked example."""

import pytest

from sched_core import analysis, read, solve
from sched_core.io.reading import overview
from tests.analysis.results import changed_problems


@pytest.fixture(scope="module")
def result():
    return solve(read("pump-factory"), iterations=20_000, workers=1)


def test_the_lathes_have_the_most_work_and_are_full_on_monday(result):
    stages, unit = overview.work_by_stage(result.problem)
    busiest = max(stages, key=lambda own: own.work)
    assert (busiest.stage, busiest.machines, round(busiest.work), unit) == ("Lathe", 2, 58, "h")
    [lathes] = [own for own in analysis.stage_loads(result).stages if own.stage == "Lathe"]
    assert lathes.load[0] >= 0.9 * lathes.capacity[0]
    assert analysis.bottleneck(result).stage == "Lathe"


def test_one_order_is_late_and_no_plan_has_all_on_time(result):
    [late] = [line for line in result.orders if line.late]
    assert (late.order, len(result.orders)) == ("SO-1043", 6)
    assert result.problem.shop.clock.date_of(late.end).strftime("%u") == "2"
    assert result.tardiness_bound > 0
    assert sum(block.size for block in result.plan.blocks if block.product == "CP-40") == 90 + 90


def test_what_rescues_the_late_order(result):
    changed = {name.split(",")[0]: own for name, own in changed_problems(result).items()}
    rescues = {"One more machine in Lathe": True, "Overtime for all": True}
    rescues |= {"Overtime in Lathe": False, "One more machine in Saw": False}
    for name, is_on_time in rescues.items():
        found = solve(changed[name], start=result.plan, iterations=8_000, workers=1)
        assert (found.tardiness == 0) == is_on_time, name


def test_the_worked_example_by_number_of_blocks():
    curve = analysis.block_curve(read("worked-example"), [1, 2, 4], iterations=20_000, workers=1)
    assert [point.shortest.makespan for point in curve.points] == [46, 43, 48]
