from dataclasses import replace

import pytest

from sched_core import InputError, charts
from sched_core.analysis import WhatIf, block_curve
from sched_core.analysis.what_if.what_would_help import Variant
from sched_core.charts.gantt.data import gantt_data
from sched_core.charts.gantt.view import View
from tests.analysis.results import in_equal_blocks, line, sample, week, worked_example

DAY = 24 * 60


def traces(figure, name):
    return [trace for trace in figure.data if trace.name == name and not trace.showlegend]


def test_with_a_start_the_axis_shows_dates_and_the_options_stay_numbers():
    result = in_equal_blocks(week(), 1)
    figure = charts.gantt(result, window=(60, 180), until=150)
    assert figure.layout.xaxis.type == "date"
    assert figure.layout.xaxis.range[0] == "2027-01-04 07:00:00.000"
    assert figure.layout.shapes[-1].x0 == "2027-01-04 08:30:00.000"
    [bars] = (trace for trace in traces(figure, "P") if trace.marker.opacity == 1)
    starts = [charts.axis_time(result.problem, x) for x in bars.base]
    drawn = sorted(zip(bars.y, starts, [length / 60_000 for length in bars.x], strict=True))
    assert drawn == [("A", 60, 60), ("A", 120, 30), ("B", 60, 30), ("B", 120, 30)]
    assert charts.stock_chart(result).data[0].x[-1] == "2027-01-05 10:30:00.000"


@pytest.mark.parametrize(
    ("x", "time"),
    [("2027-01-05", 1080), ("2027-01-04 07", 60), ("2027-01-04 06:00:30.0000", 0.5), (12, 12)],
)
def test_what_plotly_reports_is_a_time_again(x, time):
    assert charts.axis_time(week(), x) == time


def test_a_value_that_is_on_no_axis_is_refused():
    assert charts.axis_time(line([1], 1), "2.5") == 2.5
    with pytest.raises(InputError, match="no place on the time axis"):
        charts.axis_time(line([1], 1), "2027-01-05")


def test_schedules_with_different_starts_share_an_axis_of_numbers():
    results = {"Dated": in_equal_blocks(week(), 1), "Plain": worked_example()}
    assert charts.gantt_stack(results).layout.xaxis.type == "linear"


def test_stacked_schedules_have_room_for_their_titles():
    figure = charts.gantt_stack({"As it is": sample("pump-factory")})
    assert not any("Lower bound" in heading.text for heading in figure.layout.annotations)
    assert "Lower bound" in [trace.name for trace in figure.data if trace.showlegend]


def test_closed_times_are_one_shade_and_a_holiday_only_its_working_hours():
    holiday = [{"start": "2027-01-05", "end": "2027-01-05"}]
    result = in_equal_blocks(week(downtime=holiday), 1)
    data = gantt_data(result)
    assert data.closed == ((("A", "B"), 480, DAY), (("A", "B"), DAY + 480, 2 * DAY))
    down = {(bar.start, bar.end) for bar in data.bars if bar.paint.kind == "downtime"}
    assert down == {(DAY, DAY + 480)}
    assert not any(bar.start < DAY and bar.end > 480 for bar in data.bars)
    assert len(traces(charts.gantt(result), "Closed")) == 1


def test_over_years_the_nights_drop_out_and_the_weekends_stay():
    result = in_equal_blocks(week(orders=[{"product": "P", "quantity": 4000}]), 1)
    data = gantt_data(result)
    assert {own.end - own.start for own in data.closed} == {2 * DAY + 16 * 60}
    assert len(charts.gantt(result, window=(0, 1e12)).layout.shapes) == 1
    assert len(gantt_data(result, View(window=(0, 7 * DAY))).closed) == 5


def test_due_dates_are_marked_with_their_orders():
    late, on_time = gantt_data(in_equal_blocks(week(), 1)).due
    assert (late.time, late.is_late, on_time.is_late) == (1080, True, False)
    assert late.hover == ("Due Mon 4 Jan", "SO-1, 10 × P: done Tue 5 Jan 08:30, 8 h 30 min late")


def test_the_hover_names_the_orders_served():
    result = in_equal_blocks(week(), 1)
    last = max((bar for bar in gantt_data(result).bars if not bar.pale), key=lambda bar: bar.end)
    assert last.hover[2:] == (
        "Piece 12 of 12, for unit 12",
        "For SO-2",
        "Tue 5 Jan 10:00 to 10:30 (30 min)",
    )
    assert "For SO-1 and SO-2" in gantt_data(result, most_bars=10).bars[0].hover


def test_a_load_is_one_bar():
    oven = line([1], 5, routes=[{"part": "P", "stage": "A", "time": 10, "load": 2}])
    bars = gantt_data(in_equal_blocks(oven, 1)).bars
    assert [(bar.start, bar.labels[0]) for bar in bars] == [(0, "1–2"), (10, "3–4"), (20, "5")]
    assert bars[0].hover[2] == "A load of pieces 1 to 2 of 5, for units 1 to 2"


def test_a_sub_assembly_is_named_and_its_parts_say_where_they_go():
    tree = line(
        [1],
        1,
        machines=[{"machine": "A", "stage": "A"}, {"machine": "Bench", "stage": "Assembly"}],
        products=[
            {"product": "Cart", "demand": 1, "assembly_time": 2},
            {"product": "Axle", "demand": 0, "assembly_time": 3},
        ],
        bom=[{"product": "Cart", "part": "Axle"}, {"product": "Axle", "part": "P"}],
    )
    rod, axle, cart = sorted(gantt_data(in_equal_blocks(tree, 1)).bars, key=lambda bar: bar.start)
    assert "Goes into Cart › Axle" in rod.hover
    assert (axle.hover[0], cart.hover[0]) == ("Assembly of Axle", "Assembly of Cart")


def test_alternatives_are_drawn_by_tardiness_where_that_decides():
    base = in_equal_blocks(week(), 1)
    longer = [{"days": "Mon-Fri", "start": "06:00", "end": "22:00"}]
    other = in_equal_blocks(week(shifts=longer), 1)
    scenarios = charts.scenario_chart({"Now": base, "Two shifts": other})
    assert scenarios.data[1].text == ("8 h 30 min", "0 min")
    what_if = WhatIf(base, 0, (Variant("Two shifts", other, -510, True, ""),))
    assert charts.what_if_chart(what_if).data[0].text == ("−8 h 30 min (100%)",)
    curve = block_curve(base.problem, [1], iterations=10, workers=1)
    assert charts.block_curve_chart(curve).data[0].y == (8.5,)
    by_makespan = in_equal_blocks(replace(base.problem, objective="makespan"), 1)
    assert charts.scenario_chart({"Now": by_makespan}).data[1].text == ("1 d 4 h",)


@pytest.mark.parametrize("chart", ["gantt", "critical_path_chart", "machine_time_chart"])
def test_the_pump_factory_is_drawn(chart):
    assert getattr(charts, chart)(sample("pump-factory")).data
