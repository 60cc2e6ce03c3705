"""Files as planners keep them, each of which was once refused or misread in silence."""

from dataclasses import replace
from pathlib import Path

import pytest

from sched_core import InputError, read, solve
from sched_core.io import load

KEPT = Path(__file__).with_name("as_kept")


@pytest.mark.parametrize(
    ("name", "makespan", "note"),
    [
        ("sub-assembly.json", 27, None),
        ("product-route.json", 41, None),
        ("misspelt-part", 2, 'the route of "Lge". Did you mean "Leg"?'),
        ("machine-count", 10, "is read as a count"),
        ("alternatives-without-step.json", 130, "give them the same number in a step column"),
        ("time-per-100", 60, "the time for 100 pieces"),
        ("duration-36h.ods", 2160, "hours, minutes and seconds"),
        ("one-long-table.csv", 6, "one of each"),
        ("one-matrix.csv", 15, "a matrix of 2 jobs"),
        ("flexible.fjs", 6, "flexible job shop, with 2 jobs and 2 machines"),
        ("two-orders", 29, None),
        ("bom-line-twice.json", 33, "add up"),
        ("no-break-space", 32, "unusual spaces"),
        ("hidden-row.xlsx", 920, "hidden, and read all the same: row 3"),
    ],
)
def test_the_right_plan_and_its_note(name, makespan, note):
    found = load(KEPT / name)
    assert solve(found.problem, iterations=200, workers=1).makespan == makespan
    assert note in "\n".join(found.notes) if note else found.notes == ()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("open-shop.txt", "this is an open shop"),
        ("formula-never-computed.xlsx", "row 2, column time: the formula has no computed value"),
        ("pumps.xlsx", "--start"),
    ],
)
def test_one_fault_that_names_the_cause(name, words):
    with pytest.raises(InputError) as caught:
        load(KEPT / name)
    [fault] = caught.value.faults
    assert words in str(fault)


def test_every_sheet_and_column_of_the_pump_factory_is_used():
    found, sample = load(KEPT / "pumps.xlsx", start="2027-01-04"), read("pump-factory")
    assert found.notes == ('Routings: column "Run (sec/pc)" is converted from s to min.',)
    dues = [f"2027-01-{day:02}" for day in (6, 7, 8, 12, 5, 15)]
    assert found.problem == replace(
        sample,
        name="",
        start="2027-01-04",
        machines=[row._replace(speed=row.speed or 1) for row in sample.machines],
        orders=[row._replace(due=due) for row, due in zip(sample.orders, dues, strict=True)],
    )
    ends = [order.end for order in solve(found.problem, iterations=1, workers=1).orders]
    assert len(ends) == 6
    assert min(ends) > 6 * 60
