from collections import defaultdict
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from sched_core.charts.gantt import interactive as outlines
from sched_core.charts.gantt.folded_axis import shop_closed
from sched_core.charts.gantt.interactive import InteractiveGantt
from sched_core.charts.gantt.view import View
from tests.analysis.results import in_equal_blocks, random_result, sample, week, worked_example

DAY = 24 * 60
LONG_WEEK = week(orders=[{"order": "SO-1", "product": "P", "quantity": 60, "due": "2027-01-08"}])


def ticks(chart):
    axis = chart.figure()["layout"]["xaxis"]
    left, right = axis["range"]
    pairs = zip(axis["tickvals"], axis["ticktext"], strict=True)
    return {text: x for x, text in pairs if left <= x <= right}


def inked(chart):
    """By lane, the stretches of x that a bar or an outline covers."""
    figure, found = chart.figure(), defaultdict(list)
    lanes = figure["layout"]["yaxis"]["categoryarray"]
    for trace in figure["data"]:
        if trace["type"] == "bar" and "base" in trace:
            for name, start, length in zip(trace["y"], trace["base"], trace["x"], strict=True):
                found[name].append((start, start + length))
        elif trace.get("meta") == "outside":
            x, y = ([value for value in trace[name] if value is not None] for name in "xy")
            for start, end, height in zip(x[::4], x[2::4], y[::4], strict=True):
                found[lanes[round(height)]].append((start, end))
    return found


def test_only_times_when_no_machine_can_work_are_folded():
    shifts = [
        {"days": "Mon-Fri", "start": "06:00", "end": "14:00", "machines": "A"},
        {"days": "Mon-Fri", "start": "08:00", "end": "16:00", "machines": "B"},
    ]
    shop = week(shifts=shifts, downtime=[{"start": "2027-01-05", "end": "2027-01-05"}]).shop
    assert shop_closed(shop, 3 * DAY)[:2] == ((600, 2 * DAY), (2 * DAY + 600, 3 * DAY))
    assert not len(shop_closed(week(shifts=shifts[:1]).shop, 3 * DAY))


def test_a_lot_runs_on_across_a_fold_and_the_ticks_tell_the_true_times():
    chart = InteractiveGantt(in_equal_blocks(LONG_WEEK, 1), View())
    assert sum(end - start for start, end in inked(chart)["A"]) == pytest.approx(60 * 60)
    assert ticks(chart)["Mon 11 Jan"] == 5 * 480
    close = replace(chart, view=View(window=(4 * DAY + 300, 7 * DAY + 180)))
    assert ticks(close)["06:00<br>Mon 11 Jan"] == 5 * 480
    assert ticks(close)["13:00"] == 5 * 480 - 60
    assert close.window_at(5 * 480 - 60, 5 * 480 + 60) == (4 * DAY + 420, 7 * DAY + 60)
    assert ticks(replace(chart, folded=False))["Mon 11 Jan"] == 7 * DAY - 360


def test_a_window_is_pushed_back_to_where_the_plan_is():
    chart = InteractiveGantt(worked_example(), View())
    assert chart.window_at(-30, -20) == (0, 10)
    assert chart.window_at(100, 110) == pytest.approx((34.44, 44.44))
    assert chart.window_at(-5, 60) is None


@pytest.mark.parametrize("most_coloured", [0, 3000])
def test_no_work_is_missing_inside_the_window_or_beyond_it(monkeypatch, most_coloured):
    monkeypatch.setattr(outlines, "_MOST_COLOURED", most_coloured)
    for seed in range(15):
        result = random_result(seed)
        chart = InteractiveGantt(
            result, View(window=(result.makespan / 3, result.makespan / 2 + 1))
        )
        stretches = inked(chart)
        for row in result.operations:
            for x in (chart.axis.x(row.start), chart.axis.x(row.end)) * (row.end > row.start):
                assert any(a - 1e-4 <= x <= b + 1e-4 for a, b in stretches[row.machine]), seed


def test_a_lot_reaches_from_its_setup_and_knows_its_machines():
    lots = InteractiveGantt(worked_example(), View()).lots()
    assert list(zip(lots["start"], lots["end"], strict=True))[:3] == [(0, 4), (4, 11), (11, 25)]
    allowed = {
        lane: lots["allowed"][c] for lane, c in zip(lots["lane"], lots["choice"], strict=True)
    }
    assert allowed == {0: [0], 1: [1, 2], 2: [1, 2], 3: [3]}


def test_rows_by_order_end_with_each_order_and_the_late_ones_come_first():
    result = in_equal_blocks(week(), 2)
    figure = InteractiveGantt(result, View(), "orders").figure()
    traces = {trace.get("name"): trace for trace in figure["data"]}
    assert figure["layout"]["yaxis"]["ticktext"] == ["SO-1 · P", "SO-2 · P"]
    assert traces["Being worked on"]["x"] == [0, 0, 630, 630, None, 360, 360, 750, 750]
    assert traces["Late"]["x"] == [480, 480, 630, 630]


@pytest.mark.parametrize("rows", ["machines", "orders"])
def test_every_order_can_be_lit_up_in_a_figure_that_plotly_accepts(rows):
    result = sample("pump-factory")
    figure = go.Figure(InteractiveGantt(result, View(order=2), rows).figure())
    assert np.isfinite(figure.layout.xaxis.range).all()
    assert len(figure.layout.yaxis.ticktext) == (6 if rows == "orders" else 12)
