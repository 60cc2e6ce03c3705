from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from sample_data import SAMPLES
from sched_core import InputError, Plan, evaluate, read
from sched_core.analysis import critical_path, machine_times
from sched_core.charts import axis_time, clicked_block, gantt, gantt_stack, palette
from sched_core.charts.gantt.data import MOST_BARS, gantt_data
from sched_core.charts.gantt.view import View
from sched_core.charts.time_axis import TimeAxis
from tests.analysis.results import in_equal_blocks, line, random_result, sample, worked_example

STATES = {"process": "working", "assembly": "working", "downtime": "down"}


def drawn(figure, name):
    """A legend entry's solid bars, as (machine, start, end)."""
    return sorted(
        (machine, start, start + length)
        for trace in figure.data
        if trace.type == "bar" and trace.name == name and trace.marker.opacity == 1
        for machine, start, length in zip(trace.y, trace.base, trace.x, strict=True)
    )


def legend(figure):
    return {trace.name: trace.marker.color for trace in figure.data if trace.showlegend}


def ink(data):
    """The solid area on each machine, by what it stands for."""
    areas = Counter()
    for bar in data.bars:
        if not bar.pale:
            state = STATES.get(bar.paint.kind, bar.paint.kind)
            areas[bar.machine, state] += (bar.end - bar.start) * bar.height
    for closed in data.closed:
        for machine in closed.machines:
            areas[machine, "down"] += closed.end - closed.start
    return areas


@cache
def million():
    problem = read("worked-example")
    demand = problem.products[0]._replace(demand=1_000_000)
    return in_equal_blocks(replace(problem, products=[demand]), 3)


def test_the_worked_example_shows_each_piece_where_it_runs():
    figure = gantt(worked_example())
    second_stage = [bar[1:] for bar in drawn(figure, "Part 1") if bar[0].startswith("Stage 2")]
    assert second_stage == [(17, 19), (21, 23), (25, 27), (36, 38)]
    assert [bar[1:] for bar in drawn(figure, "Assembly")] == [
        (19, 25),
        (25, 31),
        (31, 37),
        (38, 44),
    ]
    assert legend(figure) == {
        **{f"Part {n + 1}": palette.SERIES[n] for n in range(3)},
        "Setup": palette.SETUP,
        "Assembly": palette.ASSEMBLY,
    }
    assert figure.layout.yaxis.categoryarray[::3] == ("Stage 1 M1", "Assembly M1")
    lines = {
        trace.name: trace.x[0] for trace in figure.data if trace.type == "scatter" and trace.name
    }
    assert lines == {"Makespan 44": 44, "Lower bound 43": 43}


def test_hover_and_labels_tell_part_block_piece_and_times():
    bars = {(bar.machine, bar.start, bar.pale): bar for bar in gantt_data(worked_example()).bars}
    piece = bars["Stage 2 M2", 36, False]
    assert piece.labels == ("4",)
    assert piece.hover == (
        "Part 1",
        "Block 2 on Stage 2 M2",
        "Piece 1 of 1, for unit 4",
        "36 to 38 (2 min)",
    )
    assert bars["Stage 2 M1", 17, True].end == 27  # the machine waits inside this lot


def test_block_boundaries_are_marked():
    stays = [s for s in gantt_data(worked_example()).boundaries if s.machine == "Stage 1 M1"]
    assert [(s.labels[0], s.start, s.end) for s in stays] == [
        ("Block 1", 0, 25),
        ("Block 2", 25, 36),
    ]


@pytest.mark.parametrize("detail", ["pieces", "lots", "merged"])
def test_the_ink_is_the_machines_time_at_every_level_of_detail(detail):
    compared = 0
    for result in map(random_result, range(60)):
        most = {"pieces": MOST_BARS, "lots": int(1.6 * len(result.operations)), "merged": 0}[detail]
        data = gantt_data(result, most_bars=most)
        if data.detail != detail or not result.makespan:
            continue
        compared += 1
        areas = ink(data)
        for machine in machine_times(result):
            for state in ("working", "setup", "maintenance", "blocked", "down"):
                expected = pytest.approx(getattr(machine, state), abs=1e-4)
                assert areas[machine.machine, state] == expected
    assert compared >= 15


def test_a_shorter_window_brings_detail_back():
    result = sample("press-shop", 100)
    windows = [None, (0, 2000), (1000, 1100)]
    assert [gantt_data(result, View(window=w)).detail for w in windows] == [
        "merged",
        "lots",
        "pieces",
    ]
    assert len(gantt_data(result).bars) <= MOST_BARS


def test_a_calendar_of_short_breaks_is_merged():
    breaks = [{"machine": "A", "start": 10 * n + 8, "end": 10 * n + 10} for n in range(5000)]
    data = gantt_data(in_equal_blocks(line([1], demand=40_001, downtime=breaks), 1))
    assert len(data.bars) < 200
    assert ink(data)["A", "down"] == pytest.approx(10_000)


def test_a_million_units_are_lots_until_the_window_holds_few_pieces():
    assert gantt_data(million()).detail == "lots"
    data = gantt_data(million(), View(window=(1002, 1042), stages=["Stage 1"]))
    assert [(bar.start, bar.labels[0]) for bar in data.bars] == [
        (1002 + 4 * n, f"{251 + n}") for n in range(10)
    ]


def test_filters():
    view = View(stages=["Turning"], products=["Process pump"], blocks=[2])
    data = gantt_data(sample("plant"), view)
    assert [lane.machine for lane in data.lanes] == ["Lathe 1", "Lathe 2"]
    assert {bar.block for bar in data.bars} == {("Process pump", 2), None}


def test_until_builds_the_schedule_on_a_fixed_axis_and_legend():
    whole, early = gantt(worked_example()), gantt(worked_example(), until=20)
    assert drawn(early, "Assembly") == [("Assembly M1", 19, 20)]
    assert early.layout.xaxis.range == whole.layout.xaxis.range
    assert legend(gantt(worked_example(), until=0)) == legend(whole)


def test_a_click_tells_the_block_to_highlight():
    assembly = next(t for t in gantt(worked_example()).data if t.name == "Assembly")
    block = clicked_block({"customdata": dict(enumerate(assembly.customdata[-1]))})
    assert block == ("Product", 2)
    assert drawn(gantt(worked_example(), highlight=block), "Assembly") == [("Assembly M1", 38, 44)]
    assert clicked_block({"customdata": [None, None]}) is clicked_block({}) is None


def test_a_highlighted_block_shows_among_merged_lots():
    data = gantt_data(sample("press-shop", 100), View(highlight=("Car body", 50)))
    assert {bar.block for bar in data.bars if not bar.dimmed} == {("Car body", 50)}


def test_exactly_the_critical_path_stays_bright():
    for result in map(random_result, range(40)):
        data = gantt_data(result, View(highlight="critical"))
        bright = [bar for bar in data.bars if not bar.dimmed and not bar.pale]
        total = sum(bar.end - bar.start for bar in bright)
        totals = critical_path(result).totals
        unseen = sum(totals.get(kind, 0) for kind in ("closed", "wait", "release", "stock"))
        assert total == pytest.approx(result.makespan - unseen, abs=1e-4)


def test_colours_follow_parts_until_they_are_many():
    assert legend(gantt(sample("plant", 1)))["Shaft"] == legend(gantt(sample("plant", 3)))["Shaft"]
    assert "P10" in legend(gantt(sample("aging")))
    assert "Garden pump, block 2" in legend(gantt(sample("plant"), colour_by="block"))


def test_lost_time_has_its_own_patterns():
    shapes = {
        t.name: t.marker.pattern.shape for t in gantt(sample("plant")).data if t.type == "bar"
    }
    assert len({shapes[name] for name in ("Downtime", "Maintenance", "Blocked", "Shaft")}) == 4


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_has_a_lane_and_bars_for_its_machines(name):
    result = sample(name)
    figure = gantt(result)
    assert set(figure.layout.yaxis.categoryarray) == set(result.problem.shop.machines)
    unit = TimeAxis.of([result.problem]).length(1)
    ends = [
        axis_time(result.problem, start) + x / unit
        for t in figure.data
        if t.type == "bar" and t.base and t.name != "Downtime"
        for start, x in zip(t.base, t.x, strict=True)
    ]
    assert max(ends) == pytest.approx(max(row.end for row in result.operations))


def test_stacked_charts_share_one_time_axis():
    figure = gantt_stack({"Slow": worked_example((1, 1, 1, 1)), "Quick": worked_example()})
    assert figure.layout.yaxis.domain[0] > figure.layout.yaxis3.domain[1]
    assert {trace.xaxis for trace in figure.data} == {None}
    assert figure.layout.xaxis.range[1] == pytest.approx(52, rel=0.01)
    assert [trace.name for trace in figure.data if trace.showlegend].count("Setup") == 1


def test_nothing_to_make_draws_empty_lanes():
    figure = gantt(evaluate(line([1, 1], demand=0), Plan([])), highlight="critical")
    assert figure.layout.yaxis.categoryarray == ("A", "B")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stages": ["Stage1"]}, 'no stage "Stage1". Did you mean "Stage 1"'),
        ({"products": ["Pump"]}, 'no product "Pump"'),
        ({"window": (5, 5)}, "Give a start and a later end"),
        ({"colour_by": "machine"}, "Use part, product, block, tool or family"),
        ({"highlight": "path"}, 'Give "critical"'),
    ],
)
def test_a_wrong_option_is_refused_with_its_remedy(options, message):
    with pytest.raises(InputError, match=message):
        gantt(worked_example(), **options)
