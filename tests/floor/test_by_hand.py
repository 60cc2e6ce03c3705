"""Each rule by hand: what the tables mean, what is refused, and what the checker finds."""

import json
from pathlib import Path

import pytest

from sched_core import Block, InputError, Plan, Problem, check, evaluate, lower_bounds, solve
from sched_core.model import limits
from sched_core.model.plan import Run

FOLDER = Path(__file__).parent


def example(name, **changes):
    return Problem.from_dict(json.loads((FOLDER / f"{name}.json").read_text()) | changes)


def rules_broken(problem, *rows):
    """Each row is its machine, kind, part, start and end."""
    operations = [
        {"machine": machine, "kind": kind, "product": part, "block": 1, "part": part, "step": 1}
        | {"first": 1, "quantity": 1, "start": start, "end": end}
        for machine, kind, part, start, end in rows
    ]
    blocks = [{"product": name, "size": 1} for name in problem.shop.products]
    makespan = max(row[-1] for row in rows)
    result = {"plan": {"blocks": blocks}, "operations": operations, "makespan": makespan}
    return [violation.rule for violation in check(problem, result)]


def lot(machine, part, setup_start, start, end):
    setup = [(machine, "setup", part, setup_start, start)] * (start > setup_start)
    return [*setup, (machine, "process", part, start, end)]


def test_a_mould_is_in_one_press_at_a_time_from_the_start_of_the_setup():
    problem, cups = example("mould-moves"), lot("P1", "Cup", 0, 5, 15)
    assert rules_broken(problem, *cups, *lot("P2", "Mug", 15, 20, 30)) == []
    assert rules_broken(problem, *cups, *lot("P2", "Mug", 14, 19, 29)) == ["tools"]
    assert rules_broken(problem, *cups, *lot("P2", "Mug", 15, 15, 25)) == ["setups"]


def test_a_mould_that_stays_on_is_held_through_the_gap():
    parts = ("Cup", "Mug", "Lid")
    problem = example(
        "one-mould",
        routes=[{"part": part, "stage": "Press", "time": 10} for part in parts],
        products=[{"product": part, "demand": 1} for part in parts],
        needs=[{"resource": "Mould"}],
    )
    between = [*lot("P1", "Cup", 0, 5, 15), *lot("P2", "Lid", 15, 20, 30)]
    assert rules_broken(problem, *between, *lot("P1", "Mug", 30, 35, 45)) == []
    assert rules_broken(problem, *between, *lot("P1", "Mug", 30, 30, 40)) == ["tools"]
    blocks = [Block(part, 1) for part in parts]
    cup, mug, lid = (Run(m, p, 1, p, 1) for m, p in zip(("P1", "P1", "P2"), parts, strict=True))
    assert evaluate(problem, Plan(blocks, runs=[cup, lid, mug])).makespan == 45
    assert evaluate(problem, Plan(blocks, runs=[cup, mug, lid])).makespan == 40


def test_the_same_part_needs_its_setup_again_once_its_mould_has_been_away():
    routes = [{"part": part, "stage": "Press", "time": 10, "setup": 2} for part in ("Cup", "Mug")]
    products = [{"product": "Cup", "demand": 2}, {"product": "Mug", "demand": 1}]
    problem = example("one-mould", routes=routes, products=products)
    blocks = [Block("Cup", 1), Block("Mug", 1), Block("Cup", 1)]
    runs = [
        Run("P1", "Cup", 1, "Cup", 1),
        Run("P2", "Mug", 1, "Mug", 1),
        Run("P1", "Cup", 2, "Cup", 1),
    ]
    assert evaluate(problem, Plan(blocks, runs=runs)).makespan == 3 * (5 + 2 + 10)


def test_a_machine_that_is_busy_at_the_start_holds_its_mould():
    problem = example("mould-still-on")
    assert rules_broken(problem, *lot("P2", "Mug", 19, 24, 34)) == ["tools"]


def test_one_setter_does_one_setup_at_a_time():
    problem, cups = example("one-setter"), lot("P1", "Cup", 0, 10, 40)
    assert rules_broken(problem, *cups, *lot("P2", "Mug", 10, 20, 50)) == []
    assert rules_broken(problem, *cups, *lot("P2", "Mug", 9, 19, 49)) == ["crews"]


def test_a_setup_does_not_begin_while_the_setter_is_away():
    rows = [*lot("P1", "Cup", 0, 1, 10), *lot("P1", "Mug", 10, 11, 28)]
    assert "downtime" in rules_broken(example("setter-on-early-shift"), *rows)


def test_only_one_press_goes_on_into_the_smaller_shift():
    problem, first = example("smaller-late-shift"), lot("P1", "Cup", 0, 0, 7)
    first += [*lot("P2", "Mug", 0, 0, 7), *lot("P1", "Lid", 7, 7, 11)]
    assert rules_broken(problem, *first, *lot("P2", "Cap", 11, 11, 15)) == []
    assert rules_broken(problem, *first, *lot("P2", "Cap", 7, 7, 11)) == ["crews"]


def test_a_paused_lot_lets_its_operator_go():
    problem = example(
        "one-setter",
        routes=[{"part": part, "stage": "Press", "time": 10} for part in ("Cup", "Mug")],
        needs=[{"resource": "Setter"}],
        downtime=[{"machine": "P1", "start": 5, "end": 15}],
    )
    runs = [Run("P1", "Cup", 1, "Cup", 1), Run("P2", "Mug", 1, "Mug", 1)]
    result = evaluate(problem, Plan([Block("Cup", 1), Block("Mug", 1)], runs=runs))
    assert [(row.start, row.end) for row in result.operations] == [(0, 20), (5, 15)]


def test_a_changeover_is_the_first_row_found():
    rows = [
        ("P1", "White", "Black", 1),
        ("Press", "White cup", "Black cup", 2),
        ("Press", "White cup", "Black", 3),
        ("Press", "White", "Black cup", 4),
        ("Press", "White", "Black", 5),
    ]
    plan = Plan([Block("White cup", 1), Block("Black cup", 1)])
    for first, (*_, setup) in enumerate(rows):
        table = [dict(zip(("stage", "from", "to", "setup"), r, strict=True)) for r in rows[first:]]
        for given in (table, table[::-1]):
            problem = example("mould-and-colour", changeovers=given)
            assert evaluate(problem, plan).makespan == 80 + setup


def test_scrap_lengthens_its_step_and_those_before_and_raises_the_bought_parts():
    routes = [
        {"part": "Cup", "stage": "Press", "time": 1, "scrap": scrap} for scrap in (0.2, 0.5, None)
    ]
    bom = [{"product": "Cup", "part": "Resin", "quantity": 2}]
    shop = example("scrap", routes=routes, bom=bom, stock=[{"item": "Resin", "quantity": 100}]).shop
    assert [step.modes[0].time for step in shop.routes["Cup"]] == pytest.approx([2.5, 2, 1])
    assert shop.shortages == {"Resin": 400}


def test_a_machine_on_which_a_need_can_never_be_met_is_left_out():
    problem = example("one-setter", needs=[{"resource": "Setter", "stage": "P1", "amount": 2}])
    assert {row.machine for row in solve(problem, iterations=500).operations} == {"P2"}


@pytest.mark.parametrize(
    ("name", "bound", "value"),
    [
        ("one-mould", "tool", 25),
        ("shared-operator", "crew", 90),
        ("smaller-late-shift", "crew", 14),
    ],
)
def test_the_load_of_a_resource_is_a_bound(name, bound, value):
    assert lower_bounds(example(name))[bound] == value


def test_exact_names_the_rules_that_it_does_not_know():
    with pytest.raises(InputError, match="tools"):
        solve(example("one-mould"), "exact")


MOULD = {"resource": "Mould", "kind": "tool"}
CREW = {"resource": "Mould", "kind": "crew"}
PRESS = {"machine": "P1", "stage": "Press"}
BUSY = [PRESS | {"machine": name, "set_up_for": "Cup", "free_from": 5} for name in ("P1", "P2")]
CUP, MUG = ({"part": part, "stage": "Press", "time": 1} for part in ("Cup", "Mug"))


@pytest.mark.parametrize(
    ("changes", "where", "words"),
    [
        ({"needs": [{"resource": "Muold"}]}, ("needs", 1, "resource"), 'mean "Mould"'),
        ({"needs": [{"resource": "Mould", "part": "Cups"}]}, ("needs", 1, "part"), 'mean "Cup"'),
        ({"needs": [{"resource": "Mould", "stage": "Pres"}]}, ("needs", 1, "stage"), '"Press"'),
        ({"needs": [{"resource": "Mould", "amount": 2}]}, ("needs", 1, "amount"), "1 at most"),
        ({"needs": [{"resource": "Mould", "amount": 0.5}]}, ("needs", 1, "amount"), "whole"),
        ({"resources": [MOULD, MOULD]}, ("resources", 2, "resource"), "duplicate"),
        ({"resources": [MOULD, CREW]}, ("resources", 2, "kind"), "a tool"),
        ({"resources": [MOULD | {"count": 1.5}]}, ("resources", 1, "count"), "whole"),
        ({"resources": [CREW | {"mount": 5}]}, ("resources", 1, "mount"), "not mounted"),
        ({"resources": [CREW | {"shift": "Late"}]}, ("resources", 1, "shift"), "no shift"),
        ({"resources": [CREW] * 101}, ("resources", 101, "resource"), "over 100 rows"),
        ({"stages": [{"stage": "Press", "split": True}]}, ("needs", 1, "stage"), "splits lots"),
        ({"machines": [PRESS | {"set_up_for": "Cap"}]}, ("machines", 1, "set_up_for"), "no route"),
        ({"machines": [PRESS | {"set_up_step": 1}]}, ("machines", 1, "set_up_step"), "no part"),
        (
            {"machines": [PRESS | {"set_up_for": "Cup", "set_up_step": 2}]},
            ("machines", 1, "set_up_step"),
            "Enter 1",
        ),
        ({"machines": BUSY}, ("machines", 2, "set_up_for"), "there are 1"),
        ({"items": [{"item": "Cups", "family": "Red"}]}, ("items", 1, "item"), 'mean "Cup"'),
        ({"routes": [CUP | {"scrap": 2}, MUG]}, ("routes", 1, "scrap"), "0.02 for 2%"),
        ({"routes": [CUP | {"scrap": 0.9999}, MUG]}, ("routes", 1, "scrap"), "limit is 0.001"),
    ],
)
def test_a_fault_names_its_cell_and_what_is_wrong(changes, where, words):
    with pytest.raises(InputError) as raised:
        example("one-mould", **changes)
    fault = raised.value.faults[0]
    assert (fault.table, fault.row, fault.column) == where
    assert words in str(fault)


def test_a_crew_that_is_never_there_when_the_machine_works_is_refused():
    shifts = [
        {"shift": "Day", "days": "Mon-Fri", "start": "06:00", "end": "14:00"},
        {
            "shift": "Early",
            "days": "Mon-Fri",
            "start": "00:00",
            "end": "06:00",
            "machines": "Setter",
        },
    ]
    with pytest.raises(InputError, match="never on duty while that machine works"):
        example("setter-on-early-shift", shifts=shifts)


def test_families_that_stand_for_too_many_pairs_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FAMILY_PAIRS", 1)
    with pytest.raises(InputError, match="over 1 pairs"):
        example("mould-and-colour")
