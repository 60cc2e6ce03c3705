import pytest

from sched_core.io import SeveralInstances, read_files
from tests.io.shops import refusal, rows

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
TARDINESS = """Problem Instance: 1
Problem Size: 2
Begin Problem Specification
Process Times:\n8\n9\nWeights:\n0\n3\nDuedates:\n10\n0
Setup Times:\n-1 0 1\n-1 1 2\n0 1 0\n1 0 4
End Problem Specification
"""


def problem(text, **options):
    return read_files({"any.dat": text.encode()}, **options).problem


def routes(text, **options):
    found = problem(text, **options)
    assert {row.demand for row in found.products} == {1}
    return [
        [(int(row.stage[-1]), row.time) for row in found.routes if row.part == job.product]
        for job in found.products
    ]


def steps(found):
    return [(row.part, row.step, int(row.stage[-1]), row.time) for row in found.routes]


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


@pytest.mark.parametrize(
    "text",
    [
        "2 2 1.33\n2 2 1 3 2 4 1 2 2\n1 1 1 5\n",
        "2\t2\n2 2 1 3 2 4\n 1 2 2\n1 1 1 5\n",
        "2 2\n2 2 0 3 1 4 1 1 2\n1 1 0 5\n",
    ],
)
def test_flexible_choices_are_alternatives(text):
    found = read_files({"a.fjs": text.encode()})
    assert steps(found.problem) == [
        ("Job 1", 1, 1, 3),
        ("Job 1", 1, 2, 4),
        ("Job 1", 2, 2, 2),
        ("Job 2", 1, 1, 5),
    ]
    assert found.notes == ("a.fjs: read as a flexible job shop, with 2 jobs and 2 machines.",)


def test_the_branches_of_a_tree_are_components():
    arcs, choices = "0 1\n1 3\n2 3\n3 4\n", "1 0 1\n1 1 2\n2 0 3 1 4\n1 0 5\n1 1 6\n1 0 7\n"
    found = problem(f"# Number of jobs: 2\n6 4 2\n{arcs}{choices}")
    assert [row[:2] for row in found.bom] == [("Job 1", "Job 1.1"), ("Job 1", "Job 1.2")]
    assert steps(found) == [
        ("Job 1", 1, 1, 5),
        ("Job 1", 2, 2, 6),
        ("Job 1.1", 1, 1, 1),
        ("Job 1.1", 2, 2, 2),
        ("Job 1.2", 1, 1, 3),
        ("Job 1.2", 1, 2, 4),
        ("Job 2", 1, 1, 7),
    ]


def test_tardiness_with_setups():
    found = problem(TARDINESS)
    assert [(row.time, row.setup) for row in found.routes] == [(8, 1), (9, 2)]
    assert [(row.due, row.weight) for row in found.orders] == [(10, 0), (0, 3)]
    assert [row[1:] for row in found.changeovers] == [("Job 1", "Job 2", 0), ("Job 2", "Job 1", 4)]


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
        ("3 2 1\n0 1\n0 2\n1 0 1\n1 0 1\n1 0 1\n", "step 0 has several successors"),
        ("3 2 1\n0 1\n1 0\n1 0 1\n1 0 1\n1 0 1\n", "circle"),
        ("2 2 1.5\n2 1 1 3 1 2 2\n2 1 2 4\n", "fit no layout"),
        (TARDINESS.replace("1 0 4", ""), "not one for each pair"),
        (TARDINESS.replace("\n9", "\nx"), 'row 6: "x"'),
        (TAILLARD + "1 2\n3 4\n5 6\nmachines :\n1 2\n2 1\n1 2\n", "this is an open shop"),
        ("# An open-shop instance\n3 2\n1 2\n3 4\n5 6\n", "this is an open shop"),
        ("PRECEDENCE RELATIONS:\n1 1 3 2 3 4\n2 1 1 5\n", "a project schedule"),
    ],
)
def test_misfits(text, words):
    assert words in str(refusal({"any.txt": text.encode()}))


TEST_SUITE = """% Number of tests : 2
test( 't1', 5, [], ['r1','r2'], 'fam1', 1 ).
test( 't2', 7, ['m2'], ['r1'], 'fam1', 1 ).

embedded_board( 'm1').
embedded_board( 'm2').
testsetup( 'fam1', 0 ).
resource( 'r1', 1).
resource( 'r2', 1).
"""
SHARED_CREW = "2\t2\t1\n2\n\t0\t4\t1\t6\n\t1\t3\t0\t5\nResources\n1\nR0\n10\n0 9 1 0\n0 2 1 7\n"


def test_a_test_suite_has_tools():
    found = read_files({"a.txt": TEST_SUITE.encode()})
    assert rows(found, "routes") == [("t1", "Stage 1", 5), ("t2", "Stage 1", 7, ("m2",))]
    assert rows(found, "resources") == [("r1", "tool", 1), ("r2", "tool", 1)]
    assert rows(found, "needs") == [("r1", "t1"), ("r2", "t1"), ("r1", "t2")]


def test_a_shared_crew_is_needed_by_job_and_machine():
    found = read_files({"a.txt": SHARED_CREW.encode()})
    assert rows(found, "routes")[2:] == [("Job 2", "Stage 2", 3, 1), ("Job 2", "Stage 1", 5, 1)]
    assert rows(found, "resources") == [("Crew", "crew", 10)]
    assert [row[1:] for row in rows(found, "needs")] == [
        ("Job 1", "Stage 1", 9),
        ("Job 2", "Stage 1", 2),
        ("Job 2", "Stage 2", 7),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEST_SUITE.replace("'fam1', 0", "'fam1', 3"), "line 7"),
        (TEST_SUITE.replace("7, [", "7 ["), "line 3"),
        (SHARED_CREW.removesuffix("0 2 1 7\n"), "the people of 2 jobs"),
        (SHARED_CREW.replace("0 2 1 7", "0 2 0 7"), "each of its 2 machines once"),
    ],
)
def test_damaged_files_with_resources_are_refused(text, words):
    assert words in str(refusal({"a.txt": text.encode()}))
