import pytest

from sched_core import Plan, charts, evaluate
from sched_core.analysis import WhatIf, block_curve
from sched_core.analysis.what_if.what_would_help import Variant
from sched_core.charts import palette
from tests.analysis.results import in_equal_blocks, line, sample, week, worked_example


def test_bounds_stand_under_the_makespan_strongest_first():
    bars = charts.bounds_chart(worked_example()).data[0]
    values = dict(zip(bars.y, bars.x, strict=True))
    assert [values[name] for name in ("Makespan", "LB1", "LB2", "LB3")] == [44, 40, 26.5, 37]
    assert list(bars.x) == sorted(bars.x, reverse=True)


def test_the_path_and_each_machine_fill_the_makespan():
    result = sample("plant")
    path = charts.critical_path_chart(result).data
    assert sum(trace.x[0] for trace in path) == pytest.approx(result.makespan)
    machines = charts.machine_time_chart(result).data
    assert len(machines) == 6
    for times in zip(*(trace.x for trace in machines), strict=True):
        assert sum(times) == pytest.approx(result.makespan)


def test_stock_is_drawn_only_where_there_is_assembly():
    waiting, finished = charts.stock_chart(worked_example()).data
    assert (max(waiting.y), finished.y[-1]) == (5, 4)
    assert [trace.name for trace in charts.stock_chart(sample("blocking")).data] == [
        "Finished units"
    ]


def test_each_point_of_the_curve_leads_to_its_plan():
    problem = worked_example().problem
    curve = block_curve(problem, iterations=50, workers=1)
    for trace in charts.block_curve_chart(curve).data[:4:2]:
        for count, makespan, data in zip(trace.x, trace.y, trace.customdata, strict=True):
            plan = charts.clicked_plan(curve, {"customdata": data})
            assert (len(plan.blocks), evaluate(problem, plan).makespan) == (count, makespan)
    assert charts.clicked_plan(curve, {}) is None
    equal, optimised = charts.block_curve_chart(curve).data[:4:2]
    assert equal.marker.size > 1.5 * optimised.marker.size  # or a diamond would hide it


def test_an_untrusted_change_is_grey_and_says_so():
    base = worked_example()
    variants = [Variant("Sure", base, -11, True, ""), Variant("Unsure", base, -0.5, False, "")]
    [bars] = charts.what_if_chart(WhatIf(base, 1.0, tuple(variants))).data
    assert bars.text == ("−11 (25%)", "−0.5 (1.1%), uncertain")
    assert bars.marker.color == (palette.BOUND, palette.ASSEMBLY)


def test_with_a_start_axes_count_in_hours_or_days():
    result = in_equal_blocks(week(), 1)
    what_if = charts.what_if_chart(WhatIf(result, 6.0, (Variant("A", result, -510, True, ""),)))
    assert what_if.layout.xaxis.title.text == "Change in tardiness (h)"
    assert (what_if.data[0].x, what_if.layout.shapes[0].x1) == ((-8.5,), 0.1)
    curve = charts.block_curve_chart(block_curve(result.problem, [1], iterations=1, workers=1))
    assert curve.layout.yaxis.title.text == "Tardiness (h)"
    assert curve.data[0].y == (result.tardiness / 60,)
    assert charts.machine_time_chart(result).data[0].x == (12, 6)
    assert charts.bounds_chart(result).data[1].text[0].strip() == "1 d 4 h"
    overdue = in_equal_blocks(week(start="2027-01-11T06:00"), 1)
    assert charts.scenario_chart({"A": overdue}).layout.xaxis.title.text == "Tardiness (d)"


def test_a_scenario_is_its_bound_and_its_gap():
    bound, gap = charts.scenario_chart({"A": worked_example(), "B": worked_example((2, 2))}).data
    assert (bound.x, gap.x) == ((43, 43), (1, 3))


@pytest.mark.parametrize("chart", ["bounds", "critical_path", "machine_time", "stock"])
def test_nothing_to_make_is_no_error(chart):
    figure = getattr(charts, f"{chart}_chart")(evaluate(line([1], demand=0), Plan([])))
    assert not any(any(trace.x) for trace in figure.data)


def test_the_load_is_a_share_of_the_open_hours_and_a_weekend_has_none():
    friday = in_equal_blocks(week(start="2027-01-08T06:00"), 1)
    cells, labels = charts.load_chart(friday).data
    assert list(cells.z[0]) == [1, None, None, 0.5]
    assert labels.text[:2] == ("<b>100%</b><br>8 of 8 h", "closed")
    assert len(charts.load_chart(worked_example()).data[0].z) == 3
