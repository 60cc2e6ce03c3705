"""The faults and limits of format 2, and which format a problem is written in."""

import pytest

from sched_core import InputError, Problem

START = "2027-01-04T06:00"
SHIFT = {"days": "Mon-Fri", "start": "06:00", "end": "14:00"}


def shop(**tables):
    plain = {
        "machines": [{"machine": "M", "stage": "S"}, {"machine": "N", "stage": "S"}],
        "routes": [{"part": "P", "stage": "S", "time": 1}],
        "products": [{"product": "P", "demand": 10}],
    }
    return Problem.from_dict(plain | tables)


def route(**cells):
    return [{"part": "P", "stage": "S", "time": 1} | cells]


def chain(levels, width=1):
    names = [[f"{level}.{n}" for n in range(width)] for level in range(levels)]
    pairs = zip([["Top"], *names], [*names, ["P"]], strict=True)
    bom = [{"product": a, "part": b} for above, below in pairs for a in above for b in below]
    return {"bom": bom, "products": [{"product": "Top", "demand": 1}]}


def order(**cells):
    return [{"product": "P", "quantity": 10} | cells]


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"orders": order(due="2027-01-05")}, ("orders", 1, "due"), "--start"),
        ({"shifts": [SHIFT]}, ("shifts", None, None), "--start"),
        ({"start": START, "time_unit": "ticks"}, ("settings", None, "time_unit"), "real unit"),
        ({"start": "2027-01-04T06:00+01:00"}, ("settings", None, "start"), "time zone"),
        (
            {"start": START, "shifts": [SHIFT | {"days": "Mon-Xy"}]},
            ("shifts", 1, "days"),
            "Mon-Fri",
        ),
        (
            {"start": START, "shifts": [SHIFT | {"machines": "Q"}]},
            ("shifts", 1, "machines"),
            "no machine or stage",
        ),
        ({"orders": order(quantity=11)}, ("products", 1, "demand"), "orders add up to 11"),
        ({"orders": order(product="Q")}, ("orders", 1, "product"), "no parts, no route"),
        ({"bom": [{"product": "P", "part": "Bolt"}]}, ("bom", 1, "part"), "stock table"),
        (
            {"bom": [{"product": "P", "part": "A"}, {"product": "A", "part": "P"}]},
            ("bom", 1, "part"),
            '"P" needs "A" needs "P"',
        ),
        (
            {"bom": [{"product": "P", "part": "P", "quantity": 0.5}]},
            ("bom", 1, "quantity"),
            "made, not bought",
        ),
        ({"stock": [{"item": "P", "quantity": 1.5}]}, ("stock", 1, "quantity"), "whole"),
        ({"routes": route(step=1) + route(step=1, machines="N")}, ("routes", 2, "step"), '"N"'),
        (
            {"routes": route(load=2), "stages": [{"stage": "S", "split": True}]},
            ("routes", 1, "load"),
            "splits",
        ),
        (
            {"routes": route(wait=2), "stages": [{"stage": "S", "buffer": "none"}]},
            ("routes", 1, "wait"),
            "no buffer",
        ),
        (
            {"products": [{"product": "P", "demand": 10, "min_size": 4, "max_size": 4}]},
            ("products", 1, "max_size"),
            "no split of 10",
        ),
        (chain(60), ("bom", 1, "product"), "62 levels; the limit is 50"),
        (chain(40, width=2), ("bom", 1, "product"), "places; the limit is 500,000"),
        ({"start": START, "orders": order(due="4000-01-01")}, ("orders", 1, "due"), "1,000 years"),
        (
            {"start": START, "shifts": [SHIFT], "routes": route(time=10**8)},
            ("products", 1, "demand"),
            "years; the limit is 1,000",
        ),
        (
            {
                "start": START,
                "shifts": [SHIFT | {"start": f"{h}:00", "end": f"{h}:30"} for h in range(24)],
                "downtime": [{"start": "2500-01-01", "end": "2500-01-01"}],
            },
            ("shifts", None, None),
            "times; the limit is 1,000,000",
        ),
        (
            {"routes": route(load=2), "products": [{"product": "P", "demand": 5_000_000}]},
            ("products", 1, "demand"),
            "loads; the limit is 1,000,000",
        ),
    ],
)
def test_a_fault_names_its_place_and_its_cause(tables, place, words):
    with pytest.raises(InputError) as caught:
        shop(**tables)
    [fault] = caught.value.faults
    assert (fault.table, fault.row, fault.column) == place
    assert words in str(fault)


@pytest.mark.parametrize(
    ("tables", "version"),
    [
        ({}, 1),
        ({"bom": [{"product": "P", "part": "P", "quantity": 2}]}, 1),
        ({"downtime": [{"machine": "M", "start": 1, "end": 2}]}, 1),
        ({"downtime": [{"machine": "S", "start": 1, "end": 2}]}, 2),
        ({"routes": route(wait=1)}, 2),
        ({"routes": route(step=1, machines="M") + route(step=1, machines="N")}, 2),
        ({"orders": order()}, 2),
        (chain(1), 2),
    ],
)
def test_a_problem_is_written_in_the_first_format_that_holds_it(tables, version):
    document = shop(**tables).to_dict()
    assert document["format"] == version
    assert Problem.from_dict(document) == shop(**tables)


def test_stages_that_only_assembled_products_visit_come_after_assembly():
    problem = shop(
        machines=[{"machine": stage, "stage": stage} for stage in ("Test", "Assembly", "S")],
        routes=[*route(), *({"part": "Kit", "stage": s, "time": 1} for s in ("Assembly", "Test"))],
        bom=[{"product": "Kit", "part": "P"}],
        products=[{"product": "Kit", "demand": 1}],
    )
    assert list(problem.shop.stages) == ["S", "Assembly", "Test"]
