from pathlib import Path

import pytest

from sched_core.io.exports.plain_files import pack
from sched_core.io.reading.reader import load, read_files, read_table
from tests.io.shops import CLEAN, TEXTS, noted, places, refusal, rows, with_member, workbook

HEADER = ["part", "stage", "time", "setup"]


def test_times_of_day_numbers_as_names_and_merged_cells():
    def merge(book):
        book.get_worksheet_by_name("Routing").merge_range("B4:B5", "Tür")

    routing = [
        ["Routing, week 12"],
        [],
        [None, "Part", "Work centre", "Time", "Setup time"],
        [None, None, "Saw", (90 / 86_400, "mm:ss"), (10 / 1440, "h:mm")],
        [None, None, "Mill", "2,0"],
        [None, 7, "Mill", 0.25, (20 / 24, "[h]:mm")],
    ]
    found = read_files(workbook(merge, routes=None, Routing=routing, Notes=[["Call the foundry"]]))
    assert found.problem == CLEAN
    assert "Notes: ignored, as no table has this name or these columns." in found.notes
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


@pytest.mark.parametrize(
    ("value", "words"),
    [("#N/A", "gives #N/A"), ("", "no computed value"), (0, "no computed value")],
)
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


def test_dates_and_hidden_rows_in_the_old_excel_format():
    found = load(Path(__file__).with_name("dated.xls"), start="2027-01-04")
    assert [row.time for row in found.problem.routes] == [1440, 2160]
    assert [row.due for row in found.problem.orders] == ["2027-01-06", "2027-01-07T14:30"]
    assert rows(found, "shifts") == [("Mon-Fri", "06:00", "14:30")]
    assert noted(found, "Orders: hidden, and read all the same: row 3")


@pytest.mark.parametrize("hours", [24, 48, 72])
def test_a_sum_of_hours_that_falls_a_hair_short_of_a_day(hours):
    routes = [HEADER, ["Tür", "Saw", (hours / 24 - 4e-16, "h:mm")], ["007", "Saw", 1]]
    assert read_files(workbook(routes=routes)).problem.routes[0].time == 60 * hours


def test_what_the_user_does_not_see_is_mentioned():
    def veil(book):
        book.get_worksheet_by_name("bom").hide()
        book.get_worksheet_by_name("Old").hide()
        routes = book.get_worksheet_by_name("routes")
        routes.set_column("C:C", options={"hidden": True})
        routes.merge_range("D2:D3", 10)

    found = read_files(workbook(veil, Old=[["Item", "On hand"], ["Tür", 5]]))
    assert [row.setup for row in found.problem.routes] == [10, 10, 1200]
    assert found.notes == (
        "Old: ignored, as it is hidden and no table has this name.",
        'routes: hidden, and read all the same: column "time".',
        'routes: a number in column "setup" is merged over several rows, and counts in full for '
        "each: rows 2 and 3.",
        "bom: the sheet is hidden, and is read all the same.",
    )


def test_dates_as_a_spreadsheet_stores_them():
    cells = [(46_393, "d-mmm"), (46_393.5, "m/d/yy h:mm"), 46_394, 20_270_108]
    orders = [["Product", "Qty", "Due date"], *(["Car", 1, cell] for cell in cells)]
    shifts = [["Days", "From", "To"], ["Mon", (0.25, "h:mm"), (1, "[h]:mm")], ["Tue", 0.25, 14]]
    found = read_files(workbook(orders=orders, shifts=shifts), start="2027-01-04")
    dues = ["2027-01-06", "2027-01-06T12:00", "2027-01-07", "2027-01-08"]
    assert [row.due for row in found.problem.orders] == dues
    assert rows(found, "shifts") == [("Mon", "06:00", "24:00"), ("Tue", "06:00", "14:00")]


def open_document(texts):
    def cell(text):
        if kind := {"2027": "date", "PT": "time"}.get(text[:4] if text[:1] == "2" else text[:2]):
            return f'<table:table-cell office:value-type="{kind}" office:{kind}-value="{text}"/>'
        error = ' office:string-value="" calcext:value-type="error"' * text.startswith("#")
        content = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string"{error}>{content}</table:table-cell>'

    def sheet(name, text):
        lines = ("".join(map(cell, row.split(","))) for row in text.splitlines())
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in lines)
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


def test_what_an_open_document_hides_merges_or_never_computed():
    def changed(old, new):
        return {"shop.ods": with_member(data, "content", lambda xml: xml.replace(old, new, 1))}

    [data] = open_document(TEXTS).values()
    cell = b'<table:table-cell office:value-type="string"><text:p>4</text:p></table:table-cell>'
    assert "no computed value" in str(
        refusal(changed(cell, b'<table:table-cell table:formula="of:=4"/>'))
    )
    spanning = b'<table:table-cell table:number-rows-spanned="2" office:value-type="float"'
    spanning += b' office:value="4"/>'
    merged = read_files(changed(cell, spanning))
    assert ([row.quantity for row in merged.problem.bom], len(merged.notes)) == ([4, 4], 1)
    row = b'<table:table-row><table:table-cell office:value-type="string"><text:p>Bench'
    hidden = row.replace(b"row>", b'row table:visibility="filter">')
    assert noted(read_files(changed(row, hidden)), "hidden, and read all the same: row 7")


def test_dates_and_times_in_an_open_document():
    dated = {
        "routes": TEXTS["routes"].replace("1200", "PT23H59M59.999999997S"),
        "Orders": "Product,Qty,Due\nCar,1,2027-01-06\nCar,1,2027-01-07T14:30:00",
        "Shifts": "Days,From,To\nMon,PT06H00M00S,PT24H00M00S",
    }
    found = read_files(open_document(TEXTS | dated), start="2027-01-04")
    assert found.problem.routes[-1].setup == 1440
    assert [row.due for row in found.problem.orders] == ["2027-01-06", "2027-01-07T14:30"]
    assert rows(found, "shifts") == [("Mon", "06:00", "24:00")]


def test_open_document():
    assert read_files(open_document(TEXTS)).problem == CLEAN
    error = refusal(open_document(TEXTS | {"routes": TEXTS["routes"].replace("1200", "#N/A")}))
    assert str(error) == "routes, row 6, column setup: the formula gives #N/A. Correct it."
