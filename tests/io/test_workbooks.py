from pathlib import Path

import pytest

from sched_core.io.exports.plain_files import pack
from sched_core.io.reading.reader import load, read_files, read_table
from tests.io.shops import CLEAN, TEXTS, places, refusal, workbook

HEADER = ["part", "stage", "time", "setup"]


def test_times_of_day_numbers_as_names_and_merged_cells():
    def merge(book):
        book.get_worksheet_by_name("Routing").merge_range("B4:B5", "Tür")

    rows = [
        ["Routing, week 12"],
        [],
        [None, "Part", "Work centre", "Time", "Setup time"],
        [None, None, "Saw", (90 / 86_400, "mm:ss"), (10 / 1440, "h:mm")],
        [None, None, "Mill", "2,0"],
        [None, 7, "Mill", 0.25, (20 / 24, "[h]:mm")],
    ]
    found = read_files(workbook(merge, routes=None, Routing=rows, Notes=[["Call the foundry"]]))
    assert found.problem == CLEAN
    assert "Notes: ignored, as no table has this name." in found.notes
    assert 'routes: the part "7" is read as "007".' in found.notes


@pytest.mark.parametrize("style", ["h:mm", "[h]:mm"])
@pytest.mark.parametrize("hours", [0, 24, 30, 48])
def test_durations_of_a_day_and_more(style, hours):
    downtime = [["machine", "start", "end"], ["Bench", 0, (hours / 24, style)]]
    assert read_files(workbook(downtime=downtime)).problem.downtime[0].end == 60 * hours


@pytest.mark.parametrize(
    ("cell", "words"),
    [((45_000, "d-mmm"), "is a date"), (True, "not allowed"), ("1.250", "ambiguous")],
)
def test_cells_that_are_no_times(cell, words):
    routes = [[], HEADER, ["Tür", "Saw", cell], ["007", "Saw", 1]]
    error = refusal(workbook(routes=routes))
    assert places(error) == [("routes", 3, "time")]
    assert words in str(error)


def test_a_name_that_became_a_date():
    machines = [row.split(",") for row in TEXTS["machines"].splitlines()]
    error = refusal(workbook(machines=[*machines, [(45_000, "d-mmm"), "Saw"]]))
    assert places(error) == [("machines", 6, "machine")]
    assert "Format the column as text" in str(error)


@pytest.mark.parametrize(("value", "words"), [("#N/A", "gives #N/A"), ("", "no value yet")])
def test_a_formula_without_a_value_is_no_blank(value, words):
    def spoil(book):
        book.get_worksheet_by_name("routes").write_formula("D3", "=VLOOKUP(A3,X:Y,2)", None, value)

    error = refusal(workbook(spoil))
    assert places(error) == [("routes", 3, "setup")]
    assert words in str(error)


def test_a_formula_counts_by_its_value():
    def compute(book):
        book.get_worksheet_by_name("routes").write_formula("D2", "=5*2", None, 10)

    assert read_files(workbook(compute)).problem == CLEAN


def test_a_stray_cell_far_away_is_refused_before_memory_is_taken():
    files = workbook(lambda book: book.get_worksheet_by_name("bom").write("XFD1048576", 1))
    assert "1,048,576 rows and 16,384 columns" in str(refusal(files))


def test_one_table_from_a_workbook():
    [(name, data)] = workbook().items()
    assert read_table("products", name, data).rows == CLEAN.to_dict()["products"]


def test_extra_sheets_that_only_sound_like_tables():
    prose = [["Wear goggles"]]
    found = read_files(workbook(**{"Rules": prose, "Changeover notes": prose, "old routes": prose}))
    assert found.problem == CLEAN
    assert [note.split(",")[0].split(": ")[1] for note in found.notes] == ["ignored"] * 3


def test_a_loosely_named_optional_table_is_mentioned():
    [note] = read_files(workbook(**{"old downtime": [["machine", "start", "end"]]})).notes
    assert note.startswith("old downtime: read as downtime")


def test_the_old_excel_format():
    assert load(Path(__file__).with_name("shop.xls")).problem == CLEAN


def open_document(texts):
    def cell(text):
        error = ' office:string-value="" calcext:value-type="error"' * text.startswith("#")
        content = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string"{error}>{content}</table:table-cell>'

    def sheet(name, text):
        rows = ("".join(map(cell, row.split(","))) for row in text.splitlines())
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        gap = (
            '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
        )
        return f'<table:table table:name="{name}">{gap}{body}</table:table>'

    spaces = [
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    ]
    spaces += [
        'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    ]
    body = "".join(sheet(name, text) for name, text in texts.items())
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:spreadsheet {' '.join(spaces)}>{body}</office:spreadsheet>",
    }
    return {"shop.ods": pack(members)}


def test_open_document():
    assert read_files(open_document(TEXTS)).problem == CLEAN
    error = refusal(open_document(TEXTS | {"routes": TEXTS["routes"].replace("1200", "#N/A")}))
    assert str(error) == "routes, row 6, column setup: the formula gives #N/A. Correct it."
