from collections import Counter, defaultdict
from dataclasses import astuple

import numpy as np
import pytest

from sched_core import Plan, evaluate
from sched_core.analysis import bottleneck, key_figures, machine_times, stock_over_time, summary
from sched_core.analysis.timeline import timeline_of
from sched_core.checker.pieces import piece_times
from tests.analysis.results import (
    in_equal_blocks,
    line,
    random_result,
    sample,
    week,
    worked_example,
)

SEEDS = range(150)


def pieces_of(result):
    for row, _, starts, ends in piece_times(result.problem.shop, result.schedule):
        yield result.operations[row], starts, ends


def states_by_sweep(result, machine):
    """A machine's time, by asking what it does between each two instants."""
    calendar = result.problem.shop.machines[machine].calendar
    spans = [("down", *window) for window in calendar.windows(result.makespan)]
    for row, starts, ends in pieces_of(result):
        if row.machine == machine:
            spans += [("working", *piece) for piece in zip(starts, ends, strict=True)]
    others = ("setup", "maintenance", "blocked")
    spans += [
        (r.kind, r.start, r.end)
        for r in result.operations
        if r.machine == machine and r.kind in others
    ]
    edges = np.unique(
        [0, result.makespan, *(min(t, result.makespan) for s in spans for t in s[1:])]
    )
    states = Counter()
    for middle, length in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True):
        states[next((state for state, a, b in spans if a <= middle < b), "waiting")] += length
    return states


def test_each_machines_time_adds_up_and_matches_its_pieces():
    seen = set()
    for result in map(random_result, SEEDS):
        for machine in machine_times(result):
            assert sum(astuple(machine)[2:]) == pytest.approx(result.makespan, abs=1e-4)
            for state, time in states_by_sweep(result, machine.machine).items():
                assert getattr(machine, state) == pytest.approx(time, abs=1e-4)
                seen.add(state)
    assert seen == {"working", "setup", "maintenance", "waiting", "blocked", "down"}


def test_series_hold_every_piece():
    for result in map(random_result, SEEDS):
        each = timeline_of(result).series.single_pieces()
        for row, _, starts, ends in piece_times(result.problem.shop, result.schedule):
            mine = each.take(each.row == row)
            assert np.allclose([mine.start, mine.start + mine.duration], [starts, ends], rtol=0)


def test_a_million_even_pieces_are_a_series_for_each_lot():
    result = in_equal_blocks(line([0.3, 0.1, 0.7], demand=1_000_000), 2)
    assert len(timeline_of(result).series.row) == 6


def counted_piece_by_piece(result, times):
    """Follows each product's tree from its leaves, with the pieces numbered through all blocks."""
    timed = defaultdict(list)
    for row, starts, ends in pieces_of(result):
        wait = (
            row.step
            and result.problem.shop.routes[row.part][row.step - 1].mode_on(row.machine).wait
        )
        for piece, (start, end) in enumerate(zip(starts, ends, strict=True), row.first):
            key = row.product, row.part, row.step or 0, row.into
            timed[key].append((row.block, piece, start, end, end + (wait or 0)))
    changes = []
    for name, product in result.problem.shop.products.items():

        def at(place, step, name=name):
            step = place.steps[step]
            return [times[2:] for times in sorted(timed[name, step.part, step.number, place.into])]

        top = product.places[-1]
        done = [there for _, _, there in at(top, -1)] if top.steps else [0] * product.demand
        for place in product.places[:-1]:
            parent = product.places[place.parent]
            begun = at(parent, 0) if parent.steps else None
            for piece, (_, end, there) in enumerate(at(place, -1), place.spared):
                if begun:
                    changes += [(end, 1, 0), (begun[piece // place.quantity][0], -1, 0)]
                else:
                    done[piece // place.quantity] = max(done[piece // place.quantity], there)
        held = [(order.first, order.stop, order.release) for order in product.orders]
        for first, stop, time, *_ in [*top.supplies, *held]:
            done[first:stop] = [max(own, time) for own in done[first:stop]]
        changes += [(time, 0, 1) for time in done]
    when, waiting, finished = np.array(changes).reshape(-1, 3).T
    happened = when <= np.array(times)[:, None] + 1e-7
    return tuple(happened @ waiting), tuple(happened @ finished)


def test_stock_matches_a_count_of_the_pieces():
    for result in [*map(random_result, SEEDS), sample("press-shop")]:
        stock = stock_over_time(result)
        assert (stock.waiting, stock.finished) == counted_piece_by_piece(result, stock.times)
        assert stock.waiting[-1] == 0
        assert stock.finished[-1] == sum(block.size for block in result.plan.blocks)


def test_stock_is_sampled_when_it_changes_too_often():
    stock = stock_over_time(in_equal_blocks(line([1, 2], demand=1_000_000), 1))
    assert not stock.exact
    assert stock.finished == tuple(max(0, int(time - 1) // 2) for time in stock.times)


def test_key_figures_of_the_worked_example():
    figures = key_figures(worked_example())
    assert (figures.makespan, figures.blocks, figures.setups) == (44, 2, 12)
    assert figures.setup_time == 2 * (4 + 5)
    assert figures.working_share == pytest.approx(4 * (7 + 9 + 6) / (4 * 44))


def test_the_bottleneck_is_named():
    assert bottleneck(worked_example()).sentence == (
        "Stage 1 is the bottleneck: it is busy 82% of the time (setups alone: 18%)."
    )
    assert bottleneck(sample("streaming-example")).stage == "Stage 2"
    idle = in_equal_blocks(line([1, 1, 1], demand=1), 1)
    assert bottleneck(idle).sentence.startswith("No stage is a true bottleneck")


def test_the_summary_tells_the_room_left_and_the_path():
    quality, path, _ = summary(worked_example())
    assert quality == "This plan takes 44 min; a better one could save at most 1 min (2.3%)."
    assert path.endswith("30 min of processing, 8 min of setup and 6 min of assembly.")
    assert summary(in_equal_blocks(line([2], 3), 1))[0].endswith("no plan can be shorter.")


def test_with_a_start_the_summary_speaks_of_orders_days_and_shifts():
    result = in_equal_blocks(week(), 1)
    late, hopeless, tardiness, ends, path, busiest = summary(result)
    assert late == "1 of 2 orders is late: SO-1 by 8 h 30 min."
    assert hopeless == "No plan can deliver SO-1 on time."
    assert tardiness.startswith("The tardiness is 8 h 30 min")
    assert ends.startswith("This plan ends on Tue 5 Jan 10:30")
    assert path.endswith("16 h outside the shifts and 12 h 30 min of processing.")
    assert busiest == "A is the bottleneck: it is busy 96% of the shift time."
    figures = key_figures(result)
    assert (figures.tardiness, figures.late_orders) == (510, 1)
    assert figures.working_share == pytest.approx(12 * 90 / (2 * 750))
    in_time = week(orders=[{"product": "P", "quantity": 1, "due": "2027-01-04"}] * 2)
    assert summary(in_equal_blocks(in_time, 1))[0] == "All 2 orders are on time."


def test_every_result_has_a_summary_and_shares_within_the_whole():
    for result in map(random_result, SEEDS):
        assert all(sentence.endswith(".") for sentence in summary(result))
        assert 0 <= bottleneck(result).share <= 1 + 1e-6
        assert 0 <= key_figures(result).working_share <= 1 + 1e-6


def test_nothing_to_make():
    result = evaluate(line([1], demand=0), Plan([]))
    assert bottleneck(result).stage is None
    assert len(summary(result)) == 1
    assert key_figures(result).working_share == 0
    assert stock_over_time(result).finished == (0,)
