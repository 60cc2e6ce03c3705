"""Every rule that a lesson teaches shows on its example, and what it says follows from that."""

from dataclasses import replace
from itertools import pairwise, permutations

import pytest

from dashboard.lessons import (
    aging,
    annealing,
    batches,
    block_bound,
    block_count,
    blocking,
    blocks,
    bounds,
    due_dates,
    genetic,
    johnson,
    lot_streaming,
    neh,
    step_by_step,
)
from dashboard.lessons.common.examples import sample
from sched_core import InputError, evaluate, lower_bounds, solve
from sched_core.charts import axis_time
from sched_core.teaching.all_plans import AllPlans
from sched_core.teaching.one_product import plan_of, the_product
from sched_core.timing.schedule import score_plan
from tests.analysis.results import worked_example


def makespans(cards):
    return [card.result.makespan for card in cards]


def column(rows, name):
    return [row[name] for row in rows]


def test_the_papers_plans_and_the_better_one():
    cards = blocks.cards()
    assert makespans(cards) == [54, 50, 49, 44, 43]
    assert cards[-1].result.status == "optimal"
    assert cards[-1].title == "Sizes 3 + 1, order 2-3-1 then 1-3-2"
    assert "Fewer blocks save 4 min. Stage 1's setups fall to 8 min" in cards[1].text


def test_each_start_has_its_reason_and_each_reason_shows():
    result = worked_example()
    assert step_by_step.narration(result, 19) == [
        "Stage 2 M2 is set up for Part 2 of block 2: it has just become free.",
        "Assembly M1 starts assembling block 1 of Product: a unit's parts are all there.",
    ]
    later = {row.start for row in result.operations} - {0}
    assert {line.split(": ")[1] for at in later for line in step_by_step.narration(result, at)} == {
        "it has just become free.",
        "its setup is done.",
        "the first has just arrived.",
        "a unit's parts are all there.",
    }


@pytest.mark.parametrize("name", ["worked-example", "pump-factory"])
def test_the_line_stands_at_the_moment_that_the_text_tells_of(name):
    result = solve(sample(name), "Fixed/Equal/Given")
    shapes = step_by_step.chart(result, 3, 8).layout.shapes
    [line] = [shape for shape in shapes if shape.line.dash == "dot" and shape.yref == "paper"]
    assert axis_time(result.problem, line.x0) == axis_time(result.problem, line.x1) == 3


def test_johnsons_rule_alone_makes_the_difference_on_several_products():
    problem = sample("lot-streaming")
    for product in problem.shop.products.values():
        given, same = johnson.cards(problem, product, tuple(product.parts))
        assert same.result.operations == given.result.operations
        assert "makes no difference" in same.text


def test_johnsons_rule_sorts_both_groups_and_no_order_beats_it():
    problem, product = johnson.EXAMPLE, the_product(johnson.EXAMPLE)
    rows = johnson.working(problem, product)
    assert [part[-1] for part in column(rows, "Part")] == list("52431")
    assert ["early" in why for why in column(rows, "Why")] == [True, True, False, False, False]
    given, ruled = makespans(johnson.cards(problem, product, tuple(column(rows, "Part"))))
    plans = (plan_of(problem, [1], order) for order in permutations(range(1, 6)))
    assert given > ruled == min(score_plan(problem.shop, plan).makespan for plan in plans)


def test_neh_beats_johnson_only_with_insertion_and_setups():
    with_setups, without = neh.example(has_setups=True), neh.example(has_setups=False)
    assert makespans(neh.cards(with_setups)) == [41, 37, 34]
    assert makespans(neh.cards(without)) == [27, 20, 20]
    assert column(neh.sorted_parts(with_setups), "Total") == [12, 8, 6, 5]
    costs = [[order.cost for order in tried] for tried in neh.insertions(with_setups)]
    assert [own.index(min(own)) for own in costs] == [0, 1, 3]  # front, middle and end
    assert [len(tried) for tried in neh.insertions(without)] == [2, 3, 4]


@pytest.mark.parametrize(
    ("search", "blocks", "says"),
    [("SH", 8, "In step 2 an end jumps past 6 blocks"), ("Inner", 6, "No count does better")],
)
def test_both_ends_move_and_only_sh_misses_the_best_count(search, blocks, says):
    problem = block_count.EXAMPLE
    moves = column(block_count.working(block_count.narrowed(problem, search)), "Then")
    assert {move.split()[0] for move in moves} == {"Upper", "Lower", "Stop"}
    real = solve(problem, f"{search}/Equal/Johnson")
    assert len(real.plan.blocks) == blocks
    verdict = block_count.verdict(problem, search)
    assert f"settles on {blocks} blocks: {real.makespan:g} min" in verdict
    assert says in verdict


def test_a_count_is_not_claimed_for_a_product_that_cannot_have_it():
    shop = sample("lot-streaming")
    first, *others = shop.products
    limited = replace(shop, products=[first._replace(max_blocks=1), *others])
    assert "for each product that can have so many:" in block_count.verdict(limited, "Inner")


@pytest.mark.parametrize(
    ("seed", "says"),
    [
        (1, "give 4,390 s, the cold ones 4,390 s and the hot ones 4,390 s"),
        (10, "give 4,400 s, the cold ones 4,390 s and the hot ones 4,430 s"),
    ],
)
def test_temperatures_are_compared_by_what_they_gave_with_this_seed(seed, says):
    assert says in annealing.temperatures_compared(seed)


@pytest.mark.parametrize("selection", genetic.SELECTIONS)
@pytest.mark.parametrize("seed", range(1, 9))
def test_the_ga_ends_as_its_lesson_says_with_other_seeds(selection, seed):
    _, generations = genetic.run(selection, seed)
    shortest = [min(own.costs) for own in generations]
    assert shortest[shortest.index(shortest[-1]) :] == [shortest[-1]] * 16
    assert len(set(generations[-1].population)) < 20
    assert {sum(birth.lives_on for birth in own.births) for own in generations[1:]} == {6}


@pytest.mark.parametrize("has_setups", [True, False])
def test_the_order_marked_as_kept_is_the_one_that_neh_goes_on_with(has_setups):
    for tried, following in pairwise(neh.insertions(neh.example(has_setups))):
        assert following[0].parts[1:] == min(tried, key=lambda order: order.cost).parts


def test_annealing_goes_uphill_while_it_is_hot():
    (result, moves), (cold, cold_moves), (hot, _) = (
        annealing.run(heat, 0) for heat in annealing.TEMPERATURES
    )
    is_uphill = annealing.KINDS["Longer but taken"]
    assert all(any(map(is_kind, moves[:25])) for is_kind in annealing.KINDS.values())
    assert sum(map(is_uphill, moves[:200])) > 5 * sum(map(is_uphill, moves[-200:]))
    assert not any(map(is_uphill, cold_moves))
    assert moves[-1].least_cost == result.makespan == cold.makespan < hot.makespan
    move = replace(moves[0], temperature=100, cost=4_500, proposal_cost=4_600, accepted=False)
    assert annealing.decision(move) == (
        "100 s longer, so its chance is exp(−100 / 100) = 36.8%. This time it is refused."
    )


@pytest.mark.parametrize("selection", genetic.SELECTIONS)
def test_the_ga_crosses_repairs_mutates_and_improves(selection):
    result, generations = genetic.run(selection, 0)
    assert result.makespan == min(generations[-1].costs) < min(generations[0].costs)
    assert {min(own.costs) for own in generations[-16:]} == {result.makespan}
    remarks = {
        row.remark
        for before, own in pairwise(generations[:4])
        for birth in own.births
        for row in genetic.birth_rows(before, birth)
    }
    assert remarks >= {"scaled to 24", "sizes change places", "two blocks are cut anew"}
    rows = genetic.population(generations, 1)
    children = {row["Origin"]: row["Generation 1"] for row in rows if row["Origin"] != "Survivor"}
    assert (len(rows), len(children), sum(column(rows, "Picked as parent"))) == (20, 6, 20)
    for name, sizes in children.items():
        birth = generations[1].births[int(name.split()[1]) - 1]
        assert sizes == " + ".join(map(str, birth.genes))


def test_each_published_bound_is_the_largest_on_one_example():
    names = ["LB1", "LB2", "LB3"]
    assert [max(names, key=lower_bounds(own).get) for own in bounds.examples().values()] == names


def test_the_block_count_bound_by_hand():
    assert column(block_bound.finishes(), "q = 3") == [12, 19, 18]
    assert block_bound.finishes()[0]["Finish"] == "2 + 6q − 4(q − 1)"
    assert column(block_bound.all_splits(), "At least") == [46, 43, 44, 46, 44, 44, 46, 46]


def test_lot_streaming_from_none_to_single_pieces():
    assert makespans(lot_streaming.streaming_cards()) == [68, 58, 52]
    assert makespans(lot_streaming.papers_cards()) == [67, 61, 61, 52]
    assert "keeps Stage 2 idle for 9 min" in lot_streaming.papers_cards()[2].text
    assert column(lot_streaming.both_readings(), "Sublots moved whole") == [67, 67, 69, 58]


def test_lot_sizes_for_each_part_beat_every_plan_of_blocks_and_need_a_free_order():
    own, in_turn = lot_streaming.part_lots_card().result, sample("streaming-example")
    assert (own.makespan, AllPlans(in_turn).makespans.min()) == (50, 52)
    with pytest.raises(InputError, match="block"):
        evaluate(in_turn, own.plan)


@pytest.mark.parametrize(
    ("first", "late", "says"),
    [(first, ["Café"], "Too few") for first in (1, 2)]
    + [(first, [], "5 min longer") for first in range(3, 7)]
    + [(first, ["Office"], "Too many") for first in range(7, 12)],
)
def test_only_a_split_of_the_right_size_keeps_every_date(first, late, says):
    cards = due_dates.cards(first)
    missed = [[line.order for line in card.result.orders if line.late] for card in cards]
    assert missed == [["Office"], ["Café"], late]
    assert says in cards[-1].text


def test_batches():
    assert makespans(batches.cards()) == [120, 92]
    assert "starts Batch 4 at 0" in batches.cards()[1].text


def shortest_with_stops(wear, pause):
    """Over every way to place stops, by hand. The grinder needs 6 min more for the last shaft."""
    least = [0.0]
    for shafts in range(1, 13):
        turning = [sum(10 * (1 + wear * n) for n in range(1, k + 1)) for k in range(shafts + 1)]
        least.append(min(least[n] + pause * (n > 0) + turning[shafts - n] for n in range(shafts)))
    return least[-1] + 6


def test_one_stop_pays_where_the_rule_of_thumb_makes_none():
    worn, best, ruled = aging.cards(0.15, 48)
    assert makespans([worn, best, ruled]) == [120 + 117 + 6, 237, 243]
    assert "With 1 stop, maintenance costs 48 min and saves 54 min" in best.text
    assert "makes 0 stops, and takes 6 min longer than the best plan" in ruled.text


@pytest.mark.parametrize("percent", range(31))
def test_the_aging_lesson_is_right_about_what_pays(percent):
    even = round(3.6 * percent)  # about where one stop saves what it costs
    for pause in {1, 1 + 7 * percent % 60, even - 1, even, even + 1} & set(range(1, 61)):
        worn, best, ruled = aging.cards(percent / 100, pause)
        shortest = pytest.approx(shortest_with_stops(percent / 100, pause))
        assert best.result.makespan == shortest
        assert best.text.startswith("No stop pays") == (worn.result.makespan == shortest)
        assert ("as well as the best" in ruled.text) == (ruled.result.makespan == shortest)


def test_blocking_costs_time_and_another_order_wins_some_back():
    buffered, blocked, reordered = makespans(blocking.cards())
    assert buffered < reordered < blocked
