import plotly.graph_objects as go
import pytest

from sched_core import charts, read, solve
from sched_core.analysis import stage_loads
from sched_core.charts.gantt.interactive import InteractiveGantt
from sched_core.charts.gantt.view import View
from tests.floor.test_by_hand import example
from tests.random_floors import random_floor


def solved(name, **changes):
    return solve(example(name, **changes), iterations=2_000)


def tool_bars(result):
    figure = go.Figure(InteractiveGantt(result, View(), "tools").figure())
    bars = (
        own for t in figure.data for own in zip([t.name] * len(t.x), t.base, t.x, t.y, strict=True)
    )
    return list(figure.layout.yaxis.ticktext), sorted(bars, key=lambda bar: bar[1])


def test_a_tools_row_shows_the_machine_that_has_it():
    assert tool_bars(solved("mould-still-on")) == (["Mould"], [("P1", 0, 20, 0), ("P2", 20, 15, 0)])


def test_two_copies_of_a_tool_lie_side_by_side():
    two = [{"resource": "Mould", "kind": "tool", "mount": 5, "count": 2}]
    _, bars = tool_bars(solved("mould-moves", resources=two))
    assert sorted(bar[1:] for bar in bars) == [(0, 15, pytest.approx(y)) for y in (-0.19, 0.19)]


@pytest.mark.parametrize(("by", "names"), [("tool", ["Mould"]), ("family", ["Black", "White"])])
def test_bars_can_be_coloured_by_tool_or_family(by, names):
    figure = charts.gantt(solved("mould-and-colour"), colour_by=by)
    assert [trace.name for trace in figure.data if trace.showlegend] == [*names, "Setup"]


def test_a_crews_load_is_held_against_those_on_duty():
    result = solved("smaller-late-shift")
    [crew] = stage_loads(result).crews
    assert (crew.stage, crew.load, crew.capacity) == ("Operator", (22,), (24,))
    assert charts.load_chart(result).data[0].y == ("Press", "Operator (crew)")
    assert stage_loads(solve(read("press-shop"), iterations=1)).crews == ()


def test_no_crew_of_a_mixed_shop_works_more_than_it_is_there():
    loaded = 0
    for seed in range(25):
        result = solve(random_floor(seed), iterations=1)
        for crew in stage_loads(result).crews:
            loaded += any(crew.load)
            assert all(a <= b + 1e-5 for a, b in zip(crew.load, crew.capacity, strict=True)), seed
        go.Figure(InteractiveGantt(result, View(colour_by="tool"), "tools").figure())
        charts.gantt(result, colour_by="family")
    assert loaded >= 8
