import pytest

from sched_core.io import SeveralInstances, read_files
from tests.io.shops import refusal

FLOW = [[(1, 1), (2, 4)], [(1, 2), (2, 5)], [(1, 3), (2, 6)]]
JOB_SHOP = [[(1, 3), (2, 4)], [(2, 5), (1, 6)]]
TAILLARD = "number of jobs, number of machines, seed :\n 3 2 77 20 10\nprocessing times :\n"
LIBRARY = """Two instances, 1995.
 +++
 instance one
 +++
 A 2x2 instance (example 1)
 2 2
 0 3 1 4
 1 5 0 6
 +++
 instance Two
 3 2
 0 1 1 4
 0 2 1 5
 0 3 1 6
 +++ END OF DATA +++
"""


def problem(text, **options):
    return read_files({"any.dat": text.encode()}, **options).problem


def routes(text, **options):
    shop = problem(text, **options).shop
    assert {product.demand for product in shop.products.values()} == {1}
    return [[(int(s.stage.name[-1]), s.time) for s in route] for route in shop.routes.values()]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 2 77 20 10\n1 2 3\n4 5 6\n", FLOW),
        ("3 2\n1 2 3\n4 5 6\n", FLOW),
        ("3 2\r\n1 4\r\n2 5\r\n3 6\r\n", FLOW),
        (TAILLARD + "1 2 3\n4 5 6\n", FLOW),
        ("# instance x\n# 2 2\n2 2\n0 3 1 4\n1 5 0 6\n", JOB_SHOP),
        ("Nb of jobs, Nb of Machines\n2 2 7 8 9 9\nTimes\n3 4\n5 6\nMachines\n1 2\n2 1", JOB_SHOP),
    ],
)
def test_layouts(text, expected):
    assert routes(text) == expected


def test_parallel_machines():
    text = "3\n2\n1\t3\t\n1\t4\n2\t5\n3\t6\n"
    assert routes(text) == FLOW
    assert [len(stage.machines) for stage in problem(text).shop.stages.values()] == [1, 3]


def test_setup_matrices_run_from_row_to_column():
    assert problem("2\n2\n1 2\n3 4\n0 5\n6 0\n0 7\n8 0\n").changeovers == (
        ("Stage 1", "Job 1", "Job 2", 5),
        ("Stage 1", "Job 2", "Job 1", 6),
        ("Stage 2", "Job 1", "Job 2", 7),
        ("Stage 2", "Job 2", "Job 1", 8),
    )


def test_picking_an_instance():
    with pytest.raises(SeveralInstances) as caught:
        problem(LIBRARY)
    assert caught.value.instances == ("one", "Two")
    assert routes(LIBRARY, instance="one") == JOB_SHOP
    assert routes(LIBRARY, instance="two") == routes(LIBRARY, instance=2) == FLOW
    assert routes(f"{TAILLARD}9 9 9\n9 9 9\n{TAILLARD}1 2 3\n4 5 6\n", instance="2") == FLOW


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3 2 77 20 10\n1 2 3\n4 5\n", "5 numbers fit no layout of 3 jobs and 2 machines"),
        ("3 2 77 20 10\n1 2 3\n4 x 6\n", 'row 3: "x"'),
        ("2 2\n1 2\n3 4\n", "nothing tells"),
        ("2 2\n0 3 7 4\n1 5 0 6\n", "numbered neither"),
        ("1\n1\n999999999\n5\n", "5,000"),
    ],
)
def test_misfits(text, words):
    assert words in str(refusal({"any.txt": text.encode()}))
