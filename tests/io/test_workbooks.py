import io
import zipfile

import pytest

from sched_core.io import read_files, read_table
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


def test_open_document():
    def cell(text):
        content = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string">{content}</table:table-cell>'

    def sheet(name, text):
        rows = ("".join(map(cell, row.split(","))) for row in text.splitlines())
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{body}</table:table>'

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        body = "".join(sheet(name, text) for name, text in TEXTS.items())
        archive.writestr("content.xml", f"<office:spreadsheet>{body}</office:spreadsheet>")
    assert read_files({"shop.ods": file.getvalue()}).problem == CLEAN
