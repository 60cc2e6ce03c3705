import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sched_core import InputError
from sched_core.io import export, load, read, read_files, write
from sched_core.io.reading import limits
from tests.io.shops import AWKWARD, CLEAN, TEXTS, csv_files, places, refusal, with_member, workbook

JSON = export(CLEAN, "json").decode()
WORKBOOK = workbook()["shop.xlsx"]
PICTURE = b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 4


def test_json_gets_the_same_leniency():
    text = (
        JSON.replace('"routes"', '"Routing"')
        .replace('"demand": 1200', '"Qty": "1,200", "colour": "red"')
        .replace('"time": 1.5', '"Time (s)": 90')
        .replace('"format": 1', '"Format": 1.0, "Time unit": "min", "author": "me"')
    )
    found = read_files({"shop.JSON": text.encode("utf-16")})
    assert found.problem == CLEAN
    assert len(found.notes) == 3


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.json", JSON.replace("1.5", "-1.5"), 'routes, row 1, column time: "-1.5"'),
        ("a.json", JSON.replace("1.5", "Infinity"), 'routes, row 1, column time: "inf"'),
        ("a.json", JSON.replace("1.5", "1e999"), 'routes, row 1, column time: "inf"'),
        ("a.json", JSON.replace("1.5", "9" * 5000), "routes, row 1, column time"),
        ("a.json", JSON.replace("1.5", '"soon"'), 'routes, row 1, column time: "soon"'),
        ("a.json", JSON.replace("1.5", "[1]"), "routes, row 1, column time"),
        ("a.json", JSON.replace('d": 1200', f'd": {10**15}'), "from 0 to 10,000,000"),
        ("a.json", JSON.replace('"format": 1', '"format": 99, "shifts": 3'), "Upgrade Blockshop"),
        ("a.json", JSON.replace('"time": 2', '"time": 2, "time": 3'), '"time" twice'),
        ("a.json", JSON[:-20], "not valid JSON"),
        ("a.json", "[" * 100_000, "nested more than 20"),
        ("a.json", '{"name": ' + "[" * 30 + "]" * 30 + "}", "nested more than 20"),
        ("a.json", "[1, 2]", "not a Blockshop problem"),
        ("a.json", '{"makespan": 3}', "a result, not a problem"),
        ("a.json", "", "the file is empty"),
        ("a.xlsx", "", "the file is empty"),
        ("a.xlsx", WORKBOOK[: len(WORKBOOK) // 2], "damaged or incomplete"),
        ("a.xlsx", PICTURE, "not a workbook"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + PICTURE, "damaged or incomplete"),
        ("a.csv", PICTURE, "neither text nor a workbook"),
        ("bom.csv", TEXTS["bom"], "routes: the table is missing"),
        ("a.txt", "Dear all", "blockshop template"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_gets_one_clear_message(name, data, words):
    [fault] = refusal({name: data if isinstance(data, bytes) else data.encode()}).faults
    assert words in str(fault)


@pytest.mark.parametrize("name", AWKWARD)
def test_messages_quote_names_exactly(name):
    error = refusal(csv_files(downtime=f"machine,start,end\n{name},1,2\n"))
    assert f'machine "{name}" is unknown' in str(error)


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1_000)
    assert "unpacks to more" in str(refusal({"a.xlsx": WORKBOOK}))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    assert "more than the limit" in str(refusal(csv_files()))


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read(tmp_path / "huge.json")


def test_too_many_rows_are_refused():
    error = refusal(csv_files(downtime="machine,start,end\n" + "Bench,1,2\n" * 2_100_000))
    assert places(error) == [("downtime.csv", None, None)]


def test_a_folder_without_what_systems_leave_in_it(tmp_path):
    for name, data in (csv_files() | {"._routes.csv": PICTURE, "plan.png": PICTURE}).items():
        (tmp_path / name).write_bytes(data)
    assert load(tmp_path) == read_files(csv_files())


def test_read_warns_of_what_it_ignores(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(CLEAN.to_dict() | {"downtme": []}))
    with pytest.warns(UserWarning, match='Did you mean "downtime"'):
        assert read(tmp_path / "a.json") == CLEAN


@pytest.mark.parametrize("source", ["worked-exampel", "x" * 5000, "", "a\0b"], ids=range(4))
def test_a_source_that_does_not_exist(source):
    with pytest.raises(InputError, match="there is no file, folder or sample"):
        read(source)


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(
    st.sampled_from(["json", "csv", "grid", "wide", "xlsx", "sheet", "layout"]),
    st.floats(0, 1),
    st.integers(0, 12),
    st.binary(max_size=3) | st.text(',;"\n[]{}:.-1e ', max_size=4).map(str.encode),
)
def test_damage_gives_a_problem_or_a_message(kind, share, length, noise):
    def damage(data):
        at = int(share * len(data))
        return data[:at] + noise + data[at + length :]

    grid = b"Mill\n,007,T\xc3\xbcr\n007,,1\nSaw,007\nT\xc3\xbcr,2\n"
    wide = b"Part,Saw,,Mill,\n,Setup,Time,Setup,Time\nT\xc3\xbcr,10,1.5,,2\n007,,,12,0.25\n"
    files = {
        "json": lambda: {"a.json": damage(JSON.encode())},
        "csv": lambda: csv_files() | {"routes.csv": damage(TEXTS["routes"].encode())},
        "grid": lambda: csv_files() | {"changeovers.csv": damage(grid)},
        "wide": lambda: csv_files() | {"routes.csv": damage(wide)},
        "xlsx": lambda: {"a.xlsx": damage(WORKBOOK)},
        "sheet": lambda: {"a.xlsx": with_member(WORKBOOK, "sheet2.xml", damage)},
        "layout": lambda: {"a.txt": damage(b"2 2\n0 3 1 4\n1 5 0 6\n")},
    }[kind]()
    try:
        outcome = read_files(files).problem.routes
    except InputError as error:
        outcome = error.faults
    assert outcome


def test_a_folder_reads_a_workbook_that_is_named_for_a_table_of_its_own(tmp_path):
    others = dict.fromkeys(TEXTS)
    orders = workbook(**others, Sheet1=[["order", "product", "quantity"], ["A", "Car", 7]])
    files = csv_files(products="product,assembly_time\nCar,3") | {
        "orders.xlsx": orders["shop.xlsx"],
        "routes.xlsx": b"the CSV file goes first",
        "result.xlsx": b"no table has this name",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    assert load(tmp_path).problem.shop.products["Car"].demand == 7
    with pytest.raises(InputError, match=r"orders\.xlsx: this file would be read along"):
        write(CLEAN, tmp_path)


def test_a_readme_does_not_hide_the_workbook_beside_it(tmp_path):
    (tmp_path / "readme.txt").write_text("Sent on Monday")
    (tmp_path / "shop.xlsx").write_bytes(workbook()["shop.xlsx"])
    assert load(tmp_path).problem == CLEAN
