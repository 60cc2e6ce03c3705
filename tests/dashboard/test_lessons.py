"""What the lessons say must follow from the numbers that they compute."""

from dashboard.lessons import (
    aging,
    batches,
    blocking,
    blocks,
    building,
    johnson,
    narrowing,
    streaming,
)
from dashboard.lessons.examples import sample
from tests.analysis.results import worked_example


def makespans(cards):
    return [card.result.makespan for card in cards]


def test_the_papers_plans_and_the_better_one():
    cards = blocks.cards()
    assert makespans(cards) == [54, 50, 49, 44, 43]
    assert cards[-1].result.status == "optimal"
    assert cards[-1].title == "Sizes 3 + 1, order 2-3-1 then 1-3-2"
    assert "Fewer blocks save 4 min. Stage 1's setups fall to 8 min" in cards[1].text


def test_lot_streaming():
    assert makespans(streaming.cards()) == [67, 61, 61, 52]
    assert "keeps Stage 2 idle for 9 min" in streaming.cards()[2].text


def test_batches():
    assert makespans(batches.cards()) == [120, 92]
    assert "starts Batch 4 at 0" in batches.cards()[1].text


def test_each_start_has_its_reason():
    assert building.narration(worked_example(), 19) == [
        "Stage 2 M2 is set up for Part 2 of block 2: it has just become free.",
        "Assembly M1 starts assembling block 1 of Product: a unit's parts are all there.",
    ]


def test_johnsons_rule_on_the_worked_example():
    problem = sample("worked-example")
    product = problem.shop.products["Product"]
    order = tuple(row["Part"] for row in johnson.working(problem, product))
    assert order == ("Part 2", "Part 3", "Part 1")
    assert johnson.cards(problem, product, order)[1].text.startswith("The rule saves 4 min.")


def test_sh_moves_the_worse_end():
    steps, tried = narrowing.narrowed(sample("worked-example"))
    assert tried == {1: 46, 2: 46, 3: 48, 4: 52}
    assert [row["Then"] for row in narrowing.working(steps)][-2:] == ["Upper end to 2.3", "Stop"]


def test_maintenance_pays_only_with_enough_wear():
    worn, kept = makespans(aging.cards(0.15, 12))
    assert kept < worn == 120 + 117 + 6
    assert aging.cards(0.01, 60)[1].text.startswith("No stop is made")


def test_blocking_costs_time_and_another_order_wins_some_back():
    buffered, blocked, reordered = makespans(blocking.cards())
    assert buffered < reordered < blocked
