import pytest

from sched_core import Block, InputError, Plan, evaluate
from sched_core.analysis import explain_order
from tests.analysis.results import in_equal_blocks, line, random_result, week


def queue(*dues):
    """An hour on one machine for each order, in the order given."""
    parts = "PQR"[: len(dues)]
    problem = line(
        [60],
        None,
        routes=[{"part": part, "stage": "A", "time": 60} for part in parts],
        products=[],
        orders=[
            {"order": f"SO-{part}", "product": part, "quantity": 1, "due": due}
            for part, due in zip(parts, dues, strict=True)
        ],
    )
    return evaluate(problem, Plan([Block(part, 1) for part in parts]))


def test_an_order_that_no_plan_can_save():
    assert explain_order(in_equal_blocks(week(), 1), "SO-1") == (
        "SO-1 is done Tue 5 Jan 08:30, 8 h 30 min late.",
        "What takes until then: 16 h outside the shifts; "
        "10 h 30 min of its own work (mostly on A).",
        "No plan has it done sooner.",
    )


def test_an_order_that_waits_behind_another():
    assert explain_order(queue(200, 100), 1) == (
        "SO-Q is done at 120 min, 20 min late.",
        "What takes until then: 60 min of waiting behind work for SO-P (on A); "
        "60 min of its own work (on A).",
        "No plan has it done before 60 min. "
        "A plan with it on time is not ruled out, but may delay others.",
    )


@pytest.mark.parametrize(
    ("dues", "prospect"),
    [
        ((200, 50), "No plan can deliver it on time: none has it done before 60 min."),
        ((100, 100), "It could be sooner only if other orders were later."),
        ((110, 100), "It could be on time only if other orders were later."),
        ((100, 200), "No plan has it done before 60 min."),
    ],
)
def test_the_prospect_says_what_is_proven(dues, prospect):
    assert explain_order(queue(*dues), 1).prospect.endswith(prospect)


def test_every_order_of_a_random_shop_is_explained():
    explained = 0
    for seed in range(30):
        result = random_result(seed)
        for index, delivery in enumerate(result.orders):
            explained += 1
            assert explain_order(result, index).outcome.endswith(" late.") == bool(delivery.late)
    assert explained > 10


def test_an_unknown_order_is_refused():
    with pytest.raises(InputError, match='no order "SO-9"'):
        explain_order(queue(1), "SO-9")
