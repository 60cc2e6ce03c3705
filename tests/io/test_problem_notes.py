from dataclasses import replace

import pytest

from sched_core import Problem, read
from sched_core.io import export, read_files
from sched_core.io.reading.problem_notes import problem_notes

PUMPS = read("pump-factory")


def notes(**added):
    problem = replace(PUMPS, **{name: (*getattr(PUMPS, name), row) for name, row in added.items()})
    texts = list(map(str, problem_notes(problem)))
    assert list(read_files({"a.json": export(problem, "json")}).notes) == texts
    return texts


def test_data_that_is_all_used_has_no_notes():
    assert notes() == []


@pytest.mark.parametrize(
    ("added", "words"),
    [
        (
            {"routes": {"part": "Sahft", "stage": "Mill", "time": 3}},
            'the route of "Sahft". Did you mean "Shaft"?',
        ),
        ({"stock": {"item": "seal kit", "quantity": 3}}, '"seal kit". Did you mean "Seal kit"?'),
        ({"stock": {"item": "Shaft", "quantity": 900}}, 'stock covers the need: "Shaft"'),
        ({"orders": {"product": "CP-40", "quantity": 0, "order": "X"}}, 'quantity of 0: "X"'),
        ({"orders": {"product": "CP-40", "quantity": 1, "due": "2027-01-01"}}, "overdue"),
        ({"orders": {"product": "CP-65", "quantity": 300}}, '30 more of "Seal kit"'),
        ({"products": {"product": "Shaft", "assembly_time": 2}}, 'the assembly_time of "Shaft"'),
    ],
)
def test_one_slip_gets_one_note(added, words):
    [note] = notes(**added)
    assert words in note


def test_an_item_that_nobody_orders():
    assert notes(
        routes={"part": "Casing 80", "stage": "Mill", "time": 3},
        bom={"product": "Casing 80", "part": "Shaft"},
    ) == [
        'routes: unused, as no demand needs it: the route of "Casing 80".',
        'bom: unused, as no demand needs it: the bill of "Casing 80".',
    ]


def test_blank_stock_of_a_made_part():
    assert 'none is made of "Shaft"' in notes(stock={"item": "Shaft"})[-1]


def test_machines_that_no_shift_names():
    shifts = [row._replace(machines=("Lathe",)) for row in PUMPS.shifts]
    [note] = problem_notes(replace(PUMPS, shifts=shifts))
    assert note.text.startswith('always up, as no shift names it: "Saw 1", "Mill 1"')


def press_notes(**changed):
    tables = {
        "machines": [
            *({"machine": name, "stage": "Press"} for name in ("P1", "P2")),
            {"machine": "Bench", "stage": "Assembly"},
        ],
        "routes": [{"part": "Cup", "stage": "Press", "time": 1, "step": 10}],
        "products": [{"product": "Set", "demand": 5, "assembly_time": 1}],
        "bom": [{"product": "Set", "part": "Cup"}],
        "resources": [{"resource": "Mould", "kind": "tool"}, {"resource": "Hand", "kind": "crew"}],
        "needs": [{"resource": "Mould", "part": "Cup", "step": 10}, {"resource": "Hand"}],
    }
    for name, rows in changed.items():
        tables[name] = [*tables.get(name, ()), *rows]
    return list(map(str, problem_notes(Problem(**tables))))


@pytest.mark.parametrize(
    ("need", "words"),
    [
        ({"part": "Cup", "step": 1}, '(part "Cup", step 1). Did you mean step 10?'),
        ({"part": "Cup", "stage": "Bench"}, 'stage "Bench"). Did you mean "Press"?'),
        ({"part": "Set"}, "An assembly takes no tool"),
        ({"step": 20}, "(step 20). Did you mean step 10?"),
        ({"stage": "P2", "amount": 2}, 'are never there: "P2" for "Cup".'),
    ],
)
def test_a_need_that_does_not_do_what_it_seems_to(need, words):
    assert press_notes() == []
    [note] = press_notes(needs=[{"resource": "Mould", **need}])
    assert words in note


def test_the_need_of_a_misspelt_part():
    route = {"part": "Cpu", "stage": "Press", "time": 1}
    found = press_notes(routes=[route], needs=[{"resource": "Mould", "part": "Cpu"}])
    assert found[-1].endswith('the needs of "Cpu". Did you mean "Cup"?')


def test_resources_that_nothing_needs():
    setter = {"resource": "Setter", "kind": "crew"}
    [note] = press_notes(resources=[setter])
    assert note.endswith('no row of the needs names it: "Setter".')
    [note] = press_notes(resources=[setter], needs=[{"resource": "Setter", "during": "setup"}])
    assert note.endswith('takes time needs it: "Setter".')


def test_a_family_that_no_changeover_names():
    items = [{"item": "Cup", "family": "Blakc"}, {"item": "Set", "family": "Black"}]
    changeover = {"stage": "Press", "from": "Black", "to": "Black", "setup": 5}
    assert press_notes(items=items, changeovers=[changeover]) == [
        'items: no changeover names the family "Blakc". Did you mean "Black"?'
    ]


def test_scrap_does_not_raise_made_components():
    assert (
        press_notes(routes=[{"part": "Cup", "stage": "Press", "time": 1, "step": 20, "scrap": 0.1}])
        == []
    )
    [note] = press_notes(routes=[{"part": "Set", "stage": "Press", "time": 1, "scrap": 0.1}])
    assert 'the scrap of "Set" does not raise' in note
