import csv
import datetime as dt
import io
import json
import re
import zipfile
from dataclasses import replace
from html.parser import HTMLParser
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from PIL import Image
from python_calamine import CalamineWorkbook

from dashboard.views.planner.overview.headline import key_figures
from sched_core import Block, InputError, Plan, Problem, evaluate, read, solve
from sched_core.charts import palette
from sched_core.io import export, read_files, template
from sched_core.io.exports import report
from sched_core.io.exports.writer import RESULT_FORMATS
from sched_core.model.words import duration, percent
from tests.io.shops import AWKWARD, awkward_problem

ORDER = ("Part 2", "Part 3", "Part 1")


def in_one_block(problem):
    blocks = [Block(name, product.demand) for name, product in problem.shop.products.items()]
    return evaluate(problem, Plan(blocks))


@pytest.fixture(scope="module")
def worked():
    plan = Plan([Block("Product", 3, ORDER), Block("Product", 1, ORDER)])
    return evaluate(read("worked-example"), plan)


@pytest.fixture(scope="module")
def awkward():
    return in_one_block(awkward_problem())


def sheets(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def member(data, name):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return b"".join(archive.read(m) for m in archive.namelist() if name in m).decode()


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(data.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.texts.append((self.tags[-1:], data))

    def within(self, tag):
        return [text for tags, text in self.texts if tags == [tag] and text.strip()]


def test_json_is_the_result(worked):
    assert json.loads(export(worked, "json")) == worked.to_dict()


def test_the_csv_holds_the_operations(worked):
    rows = csv.DictReader(io.StringIO(export(worked, "csv").decode("utf-8-sig")))
    assert [{name: cell for name, cell in row.items() if cell} for row in rows] == [
        {name: str(cell) for name, cell in row.items()} for row in worked.to_dict()["operations"]
    ]


def test_the_workbook_agrees_with_the_result(worked):
    book = sheets(export(worked, "xlsx"))
    assert [row[:2] for row in book["Summary"][1:3]] == [["Makespan", 44], ["Lower bound", 43]]
    assert [row[1:5] for row in book["Blocks"][1:]] == [[1, 3, 0, 37], [2, 1, 19, 44]]
    assert book["Dispatch lists"][0][0] == "Stage 1 M1"
    assert book["Dispatch lists"][3][:9] == [1, 4, "Process", "Product", 1, "Part 2", 1, 3, 1]
    assert len(book["Schedule"]) == 1 + len(worked.operations)


def test_a_dispatch_list_shows_downtime_in_its_place():
    rows = sheets(export(in_one_block(read("plant")), "xlsx"))["Dispatch lists"]
    start = [row[0] for row in rows].index("Paint booth (Painting)") + 2
    own = rows[start : [row[0] for row in rows].index("", start)]
    assert [240, 270, "Downtime"] in [row[:3] for row in own]
    assert [row[0] for row in own] == sorted(row[0] for row in own)


def test_a_long_list_has_its_machine_and_headings_on_every_page():
    problem = read("worked-example")
    problem = replace(problem, products=[problem.products[0]._replace(demand=20)])
    data = export(evaluate(problem, Plan([Block("Product", 1)] * 20)), "xlsx")
    rows = sheets(data)["Dispatch lists"]
    breaks = [0, *map(int, re.findall(r'<brk id="(\d+)"', member(data, "xl/worksheets/sheet")))]
    assert [rows[at][0] for at in breaks[:2]] == ["Stage 1 M1", "Stage 1 M1, continued"]
    assert {rows[at + 1][0] for at in breaks} == {"Start (min)"}
    assert max(after - before for before, after in pairwise(breaks)) < 40
    assert rows[-1][2:8] == ["Assemble", "Product", "1–20", "", "", 20]


def test_a_results_workbook_imports_again(awkward):
    back = read_files({"result.xlsx": export(awkward, "xlsx")})
    assert (back.problem, back.notes) == (awkward.problem, ())


def test_names_stay_text_in_workbooks(awkward):
    data = export(awkward, "xlsx")
    for name in ("Dispatch lists", "Schedule", "routes"):
        assert set(AWKWARD) <= {cell for row in sheets(data)[name] for cell in row}
    assert not re.search("<f[ >]|<hyperlink", member(data, "xl/worksheets/sheet"))


@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_of_a_csv_file_is_a_formula(awkward, delimiter):
    problem = replace(awkward.problem, name='a;=1+1;"@x')
    text = export(awkward, "csv").decode() + member(export(problem, "zip"), ".csv")
    cells = [cell for row in csv.reader(text.splitlines(), delimiter=delimiter) for cell in row]
    assert "'=1+1" in text
    assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == []


def test_the_template_has_notes_and_drop_downs():
    data = template()
    found = read_files({"template.xlsx": data})
    assert (len(found.problem.orders), len(found.problem.shifts), found.notes) == (2, 1, ())
    assert found.problem.shop.stock_used["Screw"] == 480
    assert '"ahead,on_arrival"' in member(data, "xl/worksheets/sheet")
    assert "machines!$B$2" in member(data, "xl/worksheets/sheet")
    assert "Time per piece" in member(data, "xl/comments")


def test_the_report_shows_names_as_they_are_and_fetches_nothing(awkward):
    page = Page(export(awkward, "html"))
    assert page.within("h1") == ["<i>A & B</i>"]
    assert set(AWKWARD) <= set(page.within("td")) & set(page.within("text"))
    assert not {"script", "link", "img", "b", "i"} & set(page.tags)
    assert all(value[0] == "#" for name, value in page.attributes if name in ("href", "src"))


def test_the_report_says_what_it_cuts(worked, monkeypatch):
    assert b"more row" not in export(worked, "html")
    monkeypatch.setattr(report, "MOST_DISPATCH_ROWS", 8)
    assert "The workbook has 10 more rows." in Page(export(worked, "html")).within("p")


def assembly_boxes(result):
    boxes = ElementTree.fromstring(export(result, "svg")).iterfind("{*}rect")
    return [
        {name: float(box.get(name)) for name in ("x", "y", "width", "height")}
        for box in boxes
        if box.findtext("{*}title", "").startswith("Assembly")
    ]


def test_the_images_put_bars_at_their_times(worked):
    first, *_, last = boxes = assembly_boxes(worked)
    minute = first["width"] / 6
    assert [round((box["x"] - first["x"]) / minute) + 19 for box in boxes] == [19, 25, 31, 38]
    image = Image.open(io.BytesIO(export(worked, "png")))
    level = 2 * (last["y"] + 3)
    assert image.getpixel((2 * (last["x"] + minute), level)) == palette.channels(palette.ASSEMBLY)
    assert image.getpixel((2 * last["x"] - minute, level)) != palette.channels(palette.ASSEMBLY)


@pytest.mark.parametrize("format", RESULT_FORMATS)
@pytest.mark.parametrize("demand", [0, 1])
def test_a_schedule_of_no_length(format, demand):
    problem = awkward_problem()
    routes = [row._replace(time=0, setup=0) for row in problem.routes]
    products = [problem.products[0]._replace(demand=demand, assembly_time=0)]
    assert export(in_one_block(replace(problem, routes=routes, products=products)), format)


def test_an_unknown_format(worked):
    with pytest.raises(InputError, match="Use json, xlsx, zip"):
        export(worked.problem, "html")


@pytest.fixture(scope="module")
def dated():
    """Two hours of work on Friday's last hour and Monday's first, with a pin at two places."""
    problem = Problem(
        start="2027-01-08T13:00",
        machines=[{"machine": "Saw", "stage": "Saw"}],
        routes=[{"part": part, "stage": "Saw", "time": 20} for part in ("Pin", "Axle")],
        bom=[
            {"product": a, "part": b}
            for a, b in [("Cart", "Pin"), ("Cart", "Axle"), ("Axle", "Pin")]
        ],
        orders=[{"order": "=A", "product": "Cart", "quantity": 2, "due": "2027-01-08"}],
        shifts=[{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}],
    )
    return in_one_block(problem)


def test_a_dated_workbook(dated):
    data, done = export(dated, "xlsx"), dt.datetime(2027, 1, 11, 7)
    book = sheets(data)
    friday, late = dt.date(2027, 1, 8), dt.timedelta(hours=55)
    assert book["Deliveries"][1][:7] == ["=A", "", "Cart", 2, friday, done, late]
    assert ["Finish", done] in [row[:2] for row in book["Summary"]]
    assert book["Blocks"][1][3:] == [dt.datetime(2027, 1, 8, 13), done, "Pin", "=A"]
    _, headings, *lines = book["Dispatch lists"]
    assert ",".join(headings[:9]) == "Day,Start,End,Work,Part,Step,Pieces,To follow,Orders"
    hours = [dt.datetime(2027, 1, 8, 13), dt.datetime(2027, 1, 8, 14)]
    assert lines[0][:9] == [friday, *hours, "Process", "Pin", 1, 3, 1, "=A"]
    assert [line[:1] + line[4:7] for line in lines[1:]] == [
        [done.date(), "Pin", 1, 1],
        [done.date(), "Axle", 1, 2],
    ]
    assert read_files({"result.xlsx": data}).problem == dated.problem


def test_steps_keep_the_numbers_of_the_routing():
    routes = [
        {"part": "Pin", "stage": "A", "time": 1, "step": 25},
        {"part": "Pin", "stage": "A", "time": 2, "step": 10},
        {"part": "Axle", "stage": "A", "time": 3},
    ]
    problem = Problem(
        machines=[{"machine": "A", "stage": "A"}],
        routes=routes,
        products=[{"product": part, "demand": 1} for part in ("Pin", "Axle")],
    )
    _, headings, *lines = sheets(export(in_one_block(problem), "xlsx"))["Dispatch lists"]
    part, step = headings.index("Part"), headings.index("Step")
    assert sorted((line[part], line[step]) for line in lines) == [
        ("Axle", 1),
        ("Pin", 10),
        ("Pin", 25),
    ]


def test_a_line_that_runs_into_the_night_ends_with_its_day(dated):
    problem = replace(dated.problem, start="2027-01-08T23:00", shifts=())
    cells = Page(export(in_one_block(problem), "html")).within("td")
    at = cells.index("24:00")
    assert cells[at - 2 : at] == ["Fri\xa02027-01-08", "23:00"]
    assert "00:00" in cells[at:]


def test_dates_and_into_appear_only_where_they_apply(worked, dated):
    plain, full = (export(r, "csv").decode("utf-8-sig").splitlines() for r in (worked, dated))
    assert full[0] == f"{plain[0]},into,start_date,end_date"
    assert full[-1].endswith("2027-01-11 07:00:00")


def test_a_dated_report(dated):
    page = Page(export(dated, "html"))
    assert page.within("dd")[:3] == ["1 of 1", "2 d 7 h", "Mon 11 Jan 07:00"]
    assert {"=A", "2 d 7 h", "Fri\xa02027-01-08", "13:00", "14:00"} <= set(page.within("td"))
    assert {"Sat 9 Jan", "=A due", "Finish Mon 11 Jan 07:00"} <= set(page.within("text"))


def results_with_each_kind_of_gap():
    factory = read("pump-factory")
    on_time = replace(factory, orders=[row._replace(due="2028-01-03") for row in factory.orders])
    problems = read("worked-example"), factory, on_time, replace(factory, objective="makespan")
    first = [solve(problem, "Fixed/Equal/Given") for problem in problems]
    proven = replace(first[1], tardiness_bound=first[1].tardiness)
    bounds = (proven.makespan / 1.05, proven.makespan)
    return [*first, *(replace(proven, makespan_bound_at_best=bound) for bound in bounds)]


def test_the_workbook_and_the_report_have_the_gap_of_the_page():
    units = []
    for result in results_with_each_kind_of_gap():
        [shown] = [figure for figure in key_figures(result, "") if figure.label == "Gap"]
        summary = sheets(export(result, "xlsx"))["Summary"]
        [(_, value, unit, *_)] = [row for row in summary if row[0] == "Gap"]
        if shown.unit == "of tardiness":
            assert (duration(result.problem, value), unit) == (shown.value, "min of tardiness")
            in_report = f"{shown.value} of tardiness"
        else:
            assert f"{value:.1%}" == shown.value
            in_report = percent(value)
        assert f"Gap to the bound</dt><dd>{in_report}" in export(result, "html").decode()
        units.append(shown.unit)
    assert set(units) == {"", "of tardiness", "in length", "optimal"}
