import json
import re
from dataclasses import replace
from typing import NamedTuple

import pytest

import sample_data
from sched_core import read
from sched_core.cli import main
from sched_core.io import write
from sched_core.methods.registry import METHODS, SLOTS
from tests.io.shops import AWKWARD, awkward_problem, csv_files, sheets

ORDER = "Part 2,Part 3,Part 1"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(words, *more):
        with pytest.raises(SystemExit) as ended:
            main([*words.split(), *more])
        return Outcome(ended.value.code or 0, *capsys.readouterr())

    return run


def blocks(outcome):
    return [tuple(block.values())[:2] for block in json.loads(outcome.out)["plan"]["blocks"]]


@pytest.mark.parametrize(
    ("options", "makespan"),
    [(["--sizes", "4"], 54), (["--sizes", "3,1", "--order", ORDER], 44)],
)
def test_evaluate(run, options, makespan):
    status, out, err = run("evaluate worked-example --json", *options)
    result = json.loads(out)
    assert (status, err, result["makespan"]) == (0, "", makespan)
    assert [result["bounds"][name] for name in ("LB1", "LB2", "LB3")] == [40, 26.5, 37]


def test_the_summary(run):
    out = run("evaluate worked-example --sizes 3,1 --order", ORDER).out
    for line in ("Makespan +44 min", "Lower bound +43 min", r"Gap +2\.3%", "LB2 26.5", ": 3, 1"):
        assert re.search(line, out)


def test_the_summary_of_blocks_with_their_own_orders(run, tmp_path):
    first = {"product": "Product", "size": 3, "order": ORDER.split(",")}
    (tmp_path / "p.json").write_text(
        json.dumps({"blocks": [first, first | {"size": 1, "order": None}]})
    )
    out = run("evaluate worked-example --plan p.json").out
    assert re.search("Block 1: Part 2, Part 3, Part 1\n +Block 2: Part 1, Part 2, Part 3", out)


def test_sizes_for_several_products(run):
    in_turn = run("evaluate plant --json --sizes 10,6,10")
    assert blocks(in_turn)[:3] == [("Garden pump", 10), ("Garden pump", 6), ("Process pump", 10)]
    by_name = run("evaluate plant --json --sizes Impeller=2,4 --sizes", "Process pump=10")
    assert [size for _, size in blocks(by_name)] == [2, 4, 10, 16]


def test_the_order_of_jobs(run):
    jobs = list(read("blocking").shop.products)[::-1]
    outcome = run("evaluate blocking --json --sizes 1 --order", ",".join(jobs))
    assert blocks(outcome) == [(job, 1) for job in jobs]


def test_solve_check_and_evaluate_agree(run, tmp_path):
    solve = "solve plant --method Fixed/SA/Johnson --blocks 2 --iterations 50 --seed 3 --json"
    result = json.loads(run(solve, "-o", "r.json", "--set", "moves=5").out)
    again = json.loads(run(solve, "--set", "moves=5").out)
    assert json.loads((tmp_path / "r.json").read_bytes()) == result
    assert (again["operations"], len(result["plan"]["blocks"])) == (result["operations"], 6)
    assert run("check plant r.json").status == 0
    timed = json.loads(run("evaluate plant --plan r.json --json").out)
    assert timed["makespan"] == result["makespan"]


def test_check_names_the_broken_rule(run, tmp_path):
    result = json.loads(run("evaluate worked-example --sizes 4 --json").out)
    (tmp_path / "r.json").write_text(json.dumps(result | {"makespan": 50}))
    status, out, _ = run("check worked-example r.json")
    assert (status, out.split()[0]) == (1, "Makespan")


def test_every_output_format(run, tmp_path):
    starts = {"json": b"{", "csv": b"\xef\xbb\xbfmachine", "XLSX": b"PK", "html": b"<!DOCTYPE"}
    starts |= {"svg": b"<svg", "png": b"\x89PNG"}
    assert (
        run("evaluate worked-example --sizes 4", *(f"--output=r.{e}" for e in starts)).status == 0
    )
    for extension, start in starts.items():
        assert (tmp_path / f"r.{extension}").read_bytes().startswith(start)


def test_convert_and_template(run):
    for words in ("plant a.xlsx", "a.xlsx tables", "tables b.json"):
        assert run(f"convert {words}")[::2] == (0, "")
    assert read("b.json") == read("plant")
    assert (run("template").status, run("template").status) == (0, 2)
    assert len(read("template.xlsx").orders) == 2


def test_reading_options_and_notes(run, tmp_path):
    routes = "part;stage;time;Colour\nTür;Saw;1,250;red\n007;Saw;1;blue\n"
    for name, data in csv_files("cp850", routes=routes).items():
        (tmp_path / name).write_bytes(data)
    status, _, err = run("convert . a.json --encoding cp850")
    assert (status, "ambiguous" in err, 'Note: routes.csv: column "Colour"' in err) == (
        2,
        True,
        True,
    )
    assert run("convert . a.json --encoding cp850 --decimal ,").status == 0
    assert read("a.json").routes[0][:3] == ("Tür", "Saw", 1.25)
    assert "own data" in run("solve . -o routes.csv").err
    (tmp_path / "two.txt").write_text("instance a\n1 1\n0 5\ninstance b\n1 1\n0 7\n")
    assert "Pick an instance: a, b" in run("solve two.txt").err
    assert json.loads(run("evaluate two.txt --instance b --sizes 1 --json").out)["makespan"] == 7


def test_listings(run):
    assert [line.split()[0] for line in run("samples").out.splitlines()[1:]] == [
        *sample_data.SAMPLES
    ]
    listed = {line.split()[0] for line in run("methods").out.splitlines() if line}
    assert listed >= {*METHODS, *(choice for slot in SLOTS.values() for choice in slot)}
    assert all(parameter.name in run("methods HGA").out for parameter in METHODS["HGA"].parameters)


def test_names_are_never_markup(run):
    write(awkward_problem(), "a.json")
    assert ", ".join(AWKWARD) in run("evaluate a.json --sizes 2").out
    assert '"[/red]\\x1b[2J"' in run("evaluate a.json --sizes 2 --order", "[/red]\x1b[2J").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve worked-exampel", 'Did you mean "worked-example"?'),
        ("solve plant --method SH/GA/Jonson", "Johnson"),
        ("solve plant --time-limit -1", "time limit"),
        ("solve plant --time-limit nan", "time limit"),
        ("solve plant --time-limit soon", "--time-limit"),
        ("solve plant --iterations 0", "iterations"),
        ("solve plant --seed -1", "seed"),
        ("solve plant --set moves", "NAME=VALUE"),
        ("solve plant --method SH/SA/NEH --set movse=1", 'Did you mean "moves"?'),
        ("solve plant --time-limit 600 -o r.pdf", ".html"),
        ("solve plant --time-limit 600 -o none/r.json", "folder does not exist"),
        ("solve own.json -o own.json", "own data"),
        ("evaluate worked-example", "exactly one plan"),
        ("evaluate worked-example --sizes 4 --plan own.json", "exactly one plan"),
        ("evaluate worked-example --sizes 2,1", "add up to 3"),
        ("evaluate worked-example --sizes 4,1", "add up to too much"),
        ("evaluate worked-example --sizes 4,0", "not a block size"),
        ("evaluate worked-example --sizes 2.5,1.5", "not a block size"),
        ("evaluate worked-example --sizes Prodcut=4", 'Did you mean "Product"?'),
        ("evaluate plant --sizes 16 --order Shaft", "is left out"),
        ("evaluate worked-example --plan own.json", "there are no blocks"),
        ("check worked-example own.json", "makespan"),
        ("check worked-example none.json", "cannot be read"),
        ("check worked-example .", "cannot be read"),
        ("convert plant a.docx", ".xlsx"),
        ("convert plant own.json/tables", "cannot be written"),
        ("convert plant a.json --decimal x", "point or a comma"),
        ("solve plant --objective lateness", "Use tardiness or makespan"),
        ("solve plant --start tomorrow", '--start: "tomorrow" is not allowed'),
        ("solve plant --dates ymd", "dmy"),
        ("solve plant --mapping own.json", "not a mapping"),
        ("methods bset", "best"),
    ],
)
def test_bad_input(run, words, message):
    write(read("worked-example"), "own.json")
    status, out, err = run(words)
    assert (status, out) == (2, "")
    assert message in err


def test_a_dated_summary_tells_when_each_order_is_done(run, tmp_path):
    files = sheets(
        routes="Item,Work centre,Run (h/pc)|Pin,Saw,1",
        orders="Order,Item,Qty,Due date|A,Pin,12,04.01.2027|B,Pin,2,06.01.2027",
        shifts="Days,From,To|Mon-Fri,6:00,14:00",
    )
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    assert "--dates" in run("evaluate . --sizes 14 --start 2027-01-04").err
    assert "--start" in run("evaluate . --sizes 14 --dates dmy").err
    dated = ("--start", "2027-01-04", "--dates", "dmy")
    out = run("evaluate . --sizes 12,2 -o r.json", *dated).out
    for line in (
        "Late orders +1 of 2",
        "Finish +Tue 5 Jan 12:00",
        "A +Pin +12 +Mon 4 Jan +Tue 5 Jan 10:00 +10 h +late in every plan",
        "B +Pin +2 +Wed 6 Jan +Tue 5 Jan 12:00 +on time",
        "No plan can deliver A on time",
    ):
        assert re.search(line, out), out
    assert "Its tardiness is 10 h" in run("check . r.json", *dated).out
    stated = json.loads((tmp_path / "r.json").read_text()) | {"tardiness": 0}
    (tmp_path / "r.json").write_text(json.dumps(stated))
    status, out, _ = run("check . r.json", *dated)
    assert (status, out) == (1, 'Orders rule: the tardiness is given as "0", but adds up to 10.\n')
    result = json.loads(run("evaluate . --sizes 14 --json --objective makespan", *dated).out)
    assert (result["objective"], result["tardiness"]) == ("makespan", 10)


def test_every_command_reads_foreign_sheets_by_a_mapping(run, tmp_path):
    files = sheets(Technologia="Detal,Gniazdo,Norma|Os,Pila,30", Zlecenia="Wyrob,Ilosc|Os,4")
    routes = {"Detal": "part", "Gniazdo": "stage", "Norma": {"column": "time", "unit": "pcs/h"}}
    orders = {"Wyrob": "product", "Ilosc": "quantity"}
    mapping = [
        {"sheet": "Technologia", "table": "routes", "columns": routes},
        {"sheet": "Zlecenia", "table": "orders", "columns": orders},
    ]
    for name, data in (files | {"m.json": json.dumps({"sheets": mapping}).encode()}).items():
        (tmp_path / name).write_bytes(data)
    assert "--mapping" in run("solve .").err
    for command in ("solve . --iterations 1", "evaluate . --sizes 4"):
        assert json.loads(run(f"{command} --mapping m.json --json -o r.json").out)["makespan"] == 8
    assert "Its makespan is 8 min" in run("check . r.json --mapping m.json").out
    assert run("convert . p.json --mapping m.json").status == 0
    assert read("p.json").routes[0][:3] == ("Os", "Pila", 2)
    for command in ("solve . -o m.json", "convert . m.json", "solve . -o orders.xlsx"):
        assert "would replace the" in run(f"{command} --mapping m.json").err


def test_sizes_and_order_with_stock_and_sub_assemblies(run):
    order = "Rotor S,Rotor L,Casing 40,Casing 65,Casing 25"
    outcome = run("evaluate pump-factory --json --sizes CP-65=30,45 --order", order)
    first, *_ = json.loads(outcome.out)["plan"]["blocks"]
    assert blocks(outcome) == [("CP-65", 30), ("CP-65", 45), ("CP-40", 180), ("SP-25", 275)]
    assert first["order"] == ["Shaft", "Impeller L", "Casing 65"]


def test_not_every_order_of_the_pump_factory_can_be_on_time():
    """Monday's orders need more of the lathes than its two shifts have."""
    problem = read("pump-factory")
    shop = replace(problem, orders=[row for row in problem.orders if row.due == "2027-01-04"]).shop
    turning = [(m, n) for s, n in shop.workload.items() for m in s.modes if m.stage.name == "Lathe"]
    speed = sum(shop.machines[name].speed for name in shop.stages["Lathe"].machines)
    assert sum(mode.time * n + 0.7 * mode.setup for mode, n in turning) > 16 * 60 * speed
