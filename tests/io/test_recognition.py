"""Sheets and columns under the names that ERP exports and home-made workbooks give them."""

import pytest

from sched_core.io import read_files
from tests.io.shops import noted, refusal, rows, sheets

ROUTES = "part,stage,time|Pin,Saw,2"
START = "2027-01-04"


@pytest.mark.parametrize(
    "headings",
    [
        "Item,Op,Work centre,Setup (min),Run (min/pc)",
        "item_id,operation_no,work_centre_id,setup_minutes,run_minutes_per_unit",
        "PartNum,OprSeq,ResourceGroup,EstSetupMin,CycleTimeMin",
        "Material,Activity,Work Ctr,Set-up time [min],Machine time [min]",
        "SKU #,Seq.,WC,S/U mins,Std mins each",
        "PRODUCTCODE,STEPNO,WORKSTATION,CHANGEOVERTIME,PROCESSINGTIME",
        "Artikelnummer,Arbeitsgang,Arbeitsplatz,Rüstzeit (min),Stückzeit (min)",
        "Article,Étape,Poste de charge,Temps de réglage,Temps de cycle",
        "Part name,Operation sequence,Department,Preparation,Minutes per piece",
    ],
)
def test_a_routing_under_any_name(headings):
    found = read_files(sheets(export17=f"{headings}|Pin,20,Mill,5,3|Pin,10,Saw,4,2"))
    assert rows(found, "routes") == [("Pin", "Mill", 3, 5, 20), ("Pin", "Saw", 2, 4, 10)]
    assert not noted(found, "ignored")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Run (sec/pc)", "30"),
        ("pcs/h", "120"),
        ("Rate (units per hour)", "120"),
        ("Output per minute", "2"),
        ("UPH", "120"),
        ("Time (per 100 pcs)", "50"),
        ('"Min per 1,000"', "500"),
        ("Run min/100pcs", "50"),
        ("Seconds per hundred", "3000"),
        ("Cycle time (m:ss)", "0:30"),
        ("Time,Time unit", "30,SEC"),
        ("Time,UoM", "120,pcs/h"),
        ("Time (per dozen)", "6"),
        ("Run time,Base qty", "5,10"),
        ("Lead time,Unit cost,Labour time,Machine time", "9,9,9,0.5"),
        ("Total time,Run time", "9,0.5"),
        ("Tact time", "0.5"),
    ],
)
def test_half_a_minute_for_each_piece(heading, cell):
    files = sheets(routes=f"part,stage,{heading}|Pin,Saw,{cell}", settings="time_unit,min")
    found = read_files(files)
    assert rows(found, "routes") == [("Pin", "Saw", 0.5)]
    assert len(found.notes) > 2 or "m:ss" in heading  # beside those on machines and demand


@pytest.mark.parametrize(
    "heading", ["pcs/shift", "Output per day", "Time (1/100 min)", "Rate", "Run min/M"]
)
def test_a_unit_that_is_unclear_is_asked_for(heading):
    assert "not a clear unit" in str(refusal(sheets(routes=f"part,stage,{heading}|Pin,Saw,8")))


@pytest.mark.parametrize(
    "headings",
    [
        "Order no.,Customer,Product,Quantity,Due date",
        "SO #,Sold-to,Item number,Qty ordered,Requested ship date",
        "work_order,client_name,sku,open_qty,deadline",
        "Job,Cust,Part No,Pcs,Need by",
        "Auftragsnummer,Kunde,Artikel,Menge,Liefertermin",
    ],
)
def test_an_order_book_under_any_name(headings):
    files = sheets(routes=ROUTES, Sheet2=f"{headings}|7,Acme,Pin,12,2027-01-08")
    found = read_files(files, start=START)
    assert rows(found, "orders") == [("Pin", 12, "7", "Acme", "2027-01-08")]


def test_the_columns_of_an_export_that_mean_something_else():
    headings = "Order,Item,Material,Order date,Order qty,Open qty,Weight (kg),Priority,Due,Status"
    lines = "A,10,Pin,2026-12-01,9,5,70,1,2027-01-08,Open|B,10,Pin,2026-12-01,9,9,7,1,,Cancelled"
    found = read_files(sheets(routes=ROUTES, orders=f"{headings}|{lines}"), start=START)
    assert rows(found, "orders") == [("Pin", 5, "A", "2027-01-08")]
    for words in ("Order date", "Order qty", "Weight (kg)", "Priority", '"Cancelled": row 3'):
        assert noted(found, words)


def test_a_whole_factory_in_sheets_without_names():
    found = read_files(
        sheets(
            a="Parent item,Child item,Usage|Cart,Pin,2",
            b="Item,Qty on hand,Safety stock|Pin,3,50",
            c="Resource,Resource group,Efficiency %|S1,Saw,85",
            d="Shift,Days,From,To|Day,Mon-Fri,6:00,14:00",
            e="Holiday,Date|Epiphany,2027-01-06",
            f=ROUTES,
            g="Product,Demand|Cart,4",
            h="Name,Phone|Reception,123",
        ),
        start=START,
    )
    assert [rows(found, table) for table in ("bom", "stock", "machines", "products")] == [
        [("Cart", "Pin", 2)],
        [("Pin", 3)],
        [("S1", "Saw", 0.85)],
        [("Cart", 4)],
    ]
    assert rows(found, "shifts") == [("Mon-Fri", "06:00", "14:00", "Day")]
    assert rows(found, "downtime") == [("2027-01-06", "2027-01-06")]
    assert sum("by its columns" in note for note in found.notes) == 7


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Start,End|Saw,2027-01-04 06:00,2027-01-04 14:00",
        "Job,Machine,Start,End,Duration|Pin,Saw,0,2,2",
        "Supplier,Item,Qty,Due date|Acme,Pin,500,2027-01-08",
    ],
)
def test_a_sheet_that_only_resembles_a_table_is_left_out(text):
    files = sheets(routes=ROUTES, products="product,demand|Pin,1")
    found = read_files(files | sheets(other=text), start=START)
    assert found.problem == read_files(files, start=START).problem
    assert noted(found, "other.csv: ignored")


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"Zlecenia": "Wyrób,Ilość|Pin,12"}, '"Zlecenia.csv" may hold it'),
        ({"Maszyny": "Gniazdo,Ile|Saw,3"}, '"Maszyny.csv" may hold it'),
        ({"orders": "Product,Ilość|Pin,12"}, 'no column "quantity"'),
        ({"Demand": "Product,Week 1,Week 2|Pin,3,4"}, 'no column "demand"'),
        ({"bom": "Product,Pin,Nut|Cart,2,4"}, 'no column "part"'),
        ({"stock": "Item,Stan|Pin,12"}, 'no column "quantity"'),
        ({"w1": "Order,Item,Qty|A,Pin,1", "w2": "Order,Item,Qty|B,Pin,1"}, "could be this table"),
        ({"shifts": "Date,Start,End|2027-01-04,6:00,14:00"}, 'no column "days"'),
    ],
)
def test_what_would_be_a_guess_is_asked(texts, words):
    [fault] = refusal(sheets(routes=ROUTES, **texts), start=START).faults
    assert words in str(fault)


@pytest.mark.parametrize(
    "text",
    [
        ",Saw,Mill|A,5,7|B,0,4",
        "Job,Saw,Mill,Total|A,5,7,12|B,,4,4|Total,5,11,16",
        "Times of week 2||Part,Saw (s),Mill (s),Price|A,300,420,9|B,-,240,9",
        "Job,Sequence,Mill,Saw|A,Saw > Mill,7,5|B,Mill,4,",
        "Part,Saw,Mill|-,-,-|A,5,7|B,0,4",
        "Week 2,Times,|,Saw,Mill|A,5,7|B,0,4",
        "Part,Saw time,Mill time|A,5,7|B,0,4",
        "Part,Saw,Mill|,min,min|A,5,7|B,0,4",
        "Job,Machine 1,Time 1,Machine 2,Time 2|A,Saw,5,Mill,7|B,Mill,4,,",
        "Part,Op1 work centre,Op1 run (min),Op2 WC,Op2 run (min)|A,Saw,5,Mill,7|B,Mill,4,,",
        "Job,Machine,Duration|A,Saw,5|,Mill,7|B,Mill,4",
        "Job,Operation,Time|A,Saw,5|A,Mill,7|B,Mill,4",
    ],
)
def test_one_sheet_is_a_whole_problem(text):
    found = read_files(sheets(data=text, settings="time_unit,min"))
    assert rows(found, "routes") == [("A", "Saw", 5), ("A", "Mill", 7), ("B", "Mill", 4)]
    assert rows(found, "machines") == [("Saw", "Saw"), ("Mill", "Mill")]
    assert rows(found, "products") == [("A", 1), ("B", 1)]


@pytest.mark.parametrize(
    "texts",
    [
        {"data": "Machine,J1,J2|M1,5,3|M2,7,4"},
        {"data": "Job/Machine,M1,M2|J1,5,7|J2,3,4"},
        {"data": "Job\tOp\tMachine\tTime|J1\tO1\tM1\t5|J1\tO2\tM2\t7|J2\tO1\tM1\t3|J2\tO2\tM2\t4"},
        {
            "Processing Time": ",O1,O2|J1,5,7|J2,3,4",
            "Machines Sequence": ",O1,O2|J1,M1,M2|J2,M1,M2",
        },
    ],
)
def test_textbook_tables(texts):
    steps = [row[:3] for row in rows(read_files(sheets(**texts)), "routes")]
    assert steps == [("J1", "M1", 5), ("J1", "M2", 7), ("J2", "M1", 3), ("J2", "M2", 4)]


@pytest.mark.parametrize("name", ["data", "routes"])
def test_stages_whose_names_could_head_other_columns(name):
    stages = ["Preparation", "Machining", "Balance", "Tool grinding", "Assembly", "Shipping"]
    found = read_files(sheets(**{name: f"Part,{','.join(stages)},Length|A,1,2,3,4,5,6,7"}))
    assert [row.stage for row in found.problem.routes] == stages


def test_jobs_on_one_machine():
    found = read_files(sheets(data="Job,Processing time,Due date,Weight|A,3,5,2|B,4,6,1"))
    assert rows(found, "routes") == [("A", "Machine", 3), ("B", "Machine", 4)]
    assert rows(found, "orders") == [("A", 1, 5, 2), ("B", 1, 6, 1)]


def test_demand_with_a_column_for_each_date():
    files = sheets(routes=ROUTES, Demand="Product,08.01.2027,15.01.2027,22.01.2027|Pin,3,0,4")
    found = read_files(files, start=START)
    assert rows(found, "orders") == [("Pin", 3, "2027-01-08"), ("Pin", 4, "2027-01-22")]


def test_a_matrix_with_its_orders_beside_it():
    found = read_files(sheets(data="Job,Qty,Saw,Mill,Due|A,3,5,7,40|B,1,3,4,9"))
    assert rows(found, "orders") == [("A", 3, 40), ("B", 1, 9)]
    assert len(found.problem.machines) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Zlecenie,Operacja,Maszyna,Czas|1,1,1,3|1,2,2,2|2,1,2,4",
        "Imię,Wiek,Wzrost|Jan,30,180",
        "5,7|3,4",
    ],
)
def test_a_table_of_unknown_numbers_is_no_matrix(text):
    assert "blockshop template" in str(refusal(sheets(data=text)))


def test_faults_of_one_kind_come_as_a_count_with_examples():
    bom = "product,part" + "".join(f"|Pin,Screw {number}" for number in range(40))
    error = refusal(sheets(routes=f"{ROUTES}|Pin,Saw,soon", bom=bom))
    lines = str(error).splitlines()
    assert (len(error.faults), len(lines)) == (41, 5)
    assert "bom.csv: 40 faults of one kind, such as" in lines
