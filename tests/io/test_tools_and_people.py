"""Tools, crews, families, scrap and the state at the start, in the files that people keep."""

import io
import json

import pytest
from python_calamine import CalamineWorkbook

from sched_core import read
from sched_core.io import export, read_files, template
from sched_core.io.reading.overview import contents
from sched_core.io.reading.reader import read_table
from tests.io.shops import noted, places, refusal, rows, sheets, workbook

PRESS = {
    "machines": "machine,stage|P1,Press|P2,Press",
    "routes": "part,stage,time|Cup,Press,1|Lid,Press,2",
    "products": "product,demand|Cup,10|Lid,10",
}
MOULD = {"resources": "resource,kind|Mould,tool", "needs": "resource,part|Mould,Cup"}


def press(**changed):
    return sheets(**{name: text for name, text in (PRESS | changed).items() if text})


def test_headings_and_cells_as_people_write_them():
    headings = "Machine,Stage,Set up for,Set-up step,Free from (h)"
    files = press(
        machines=f"{headings}|P1,Press,Cup,Op 1,2|P2,Press,-,,",
        Resources="Name,Type,Copies,Mounting time (h)|Mould,Tool,2,1.5|Setter,People,,|Total,,3,",
        Needs="Tool or crew,Item,Machine,Qty,When|Mould,Cup,all,,|Setter,all,P1,0.5,Set-up",
        settings="time_unit,min",
    )
    found = read_files(files)
    assert rows(found, "machines") == [("P1", "Press", "Cup", 1, 120), ("P2", "Press")]
    assert rows(found, "resources") == [("Mould", "tool", 2, 90), ("Setter", "crew")]
    assert rows(found, "needs") == [("Mould", "Cup"), ("Setter", "P1", 0.5, "setup")]
    assert contents(found.problem).endswith("1 tool and 1 crew")


@pytest.mark.parametrize(
    ("heading", "cells", "shares"),
    [
        ("scrap", ("2%", 0.5), [0.02, 0.5]),
        ("Scrap rate", ("0,02", "3 %"), [0.02, 0.03]),
        ("Scrap %", (2, 0.5), [0.02, 0.005]),
        ("Scrap %", (0.02, 0.5), [None, None]),  # cells that may be formatted as percentages
        ("Scrap", (2, 3), [None, None]),  # pieces, or percentages
    ],
)
def test_scrap_is_read_where_its_scale_is_clear(heading, cells, shares):
    routes = [["Tür", "Saw", 1, cells[0]], ["007", "Mill", 1, cells[1]]]
    found = read_files(workbook(routes=[["part", "stage", "time", heading], *routes]))
    assert [row.scrap for row in found.problem.routes] == shares
    assert noted(found, "its scale is unclear") == (None in shares)


@pytest.mark.parametrize(
    ("changed", "place"),
    [
        (
            {"routes": "part,stage,time,scrap|Cup,Press,1,2|Lid,Press,2,"},
            ("routes.csv", 2, "scrap"),
        ),
        ({"resources": "resource,kind|Mould,toool"}, ("resources.csv", 2, "kind")),
        ({"resources": "resource,count|Mould,1"}, ("resources.csv", 1, None)),
        ({"needs": "what,part|Mould,Cup"}, ("needs.csv", 1, None)),
        ({"needs": "resource,part|Muold,Cup"}, ("needs.csv", 2, "resource")),
        ({"items": "item,family|Cpu,Black"}, ("items.csv", 2, "item")),
    ],
)
def test_one_slip_gets_one_fault_at_its_place(changed, place):
    assert places(refusal(press(**MOULD | changed))) == [place]


@pytest.mark.parametrize("heading", ["Type", "kind"])
def test_resources_that_are_machines_stay_machines(heading):
    listed = f"resource,stage,{heading}|P1,Press,Machine|P2,Press,Tool|P3,Press,Crew"
    found = read_files(press(machines=None, Resources=listed))
    assert [row.machine for row in found.problem.machines] == ["P1", "P2", "P3"]
    assert found.problem.format == 1


def test_other_programs_keys_and_sheets_mean_what_they_meant():
    plain = read_files(press()).problem
    document = plain.to_dict()
    document |= {"resources": document.pop("machines"), "items": ["Cup"], "needs": [{"a": 1}]}
    assert read_files({"a.json": json.dumps(document).encode()}).problem == plain
    found = read_files(press(products=None, Needs="Product,Demand|Cup,10|Lid,10"))
    assert found.problem == plain


def test_an_item_master_gives_families_only_for_changeovers():
    master = "Item no,Description,Family|Cup,A cup,Black|Lid,A lid,White|Tape,Tape,White"
    found = read_files(press(Items=master))
    assert found.problem == read_files(press()).problem
    assert noted(found, "no changeover names a family")
    found = read_files(press(Items=master, changeovers="Press,Black,White|Black,,40|White,15,"))
    assert rows(found, "items") == [("Cup", "Black"), ("Lid", "White")]
    assert found.problem.shop.changeovers["Press", "Cup", "Lid"] == 40


def test_a_grid_has_a_diagonal_only_for_families():
    grid = "Press,Black,Cup|Black,5,|Cup,,x"
    found = read_files(press(items="item,family|Cup,Black|Lid,Black", changeovers=grid))
    assert rows(found, "changeovers") == [("Press", "Black", "Black", 5)]


def test_an_order_with_steps_of_its_own_keeps_the_needs_of_its_part():
    routes = "order,part,quantity,stage,time per piece|A,Cup,5,Press,1|B,Cup,5,Press,2"
    found = read_files(press(routes=routes, products=None, **MOULD))
    assert rows(found, "needs") == [("Mould", "Cup (A)"), ("Mould", "Cup (B)")]


def test_each_table_can_be_taken_from_a_workbook_alone():
    problem = read_files(press(items="item,family|Cup,Black", **MOULD)).problem
    for table in ("machines", "items", "resources", "needs"):
        found = read_table(table, "a.xlsx", export(problem, "xlsx"))
        assert found.rows == problem.to_dict()[table]


def test_the_template_has_the_tables_and_a_shop_without_them_has_not():
    def tables(data):
        return set(CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names)

    assert tables(template()) - tables(export(read("pump-factory"), "xlsx")) == {
        *("items", "resources", "needs")
    }
    found = read_files({"a.xlsx": template()})
    assert (found.notes, found.problem.format) == ((), 2)
