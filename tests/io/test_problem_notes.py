from dataclasses import replace

import pytest

from sched_core import read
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
