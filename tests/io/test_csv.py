import unicodedata
from dataclasses import replace

import pytest

from sched_core import InputError
from sched_core.io.reading.reader import read_files, read_table, table_named
from tests.io.shops import CLEAN, TEXTS, csv_files, imported, places, refusal

ROUTES = TEXTS["routes"]


def test_clean_files_need_no_notes():
    assert (imported().problem, imported().notes) == (CLEAN, ())


@pytest.mark.parametrize(
    "routes",
    [
        ROUTES.replace(",", ";").replace(".", ","),
        ROUTES.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        ROUTES.replace(",", "\t").replace("1200", "1,200.00"),
        ROUTES.replace(",", "|").replace("1200", "1\xa0200"),
        ROUTES.replace("1200", '"1,200"'),
        ROUTES.replace("1.5", '"1,5"').replace("0.25", '",25"'),
        ROUTES.replace("\n", "\r"),
        ROUTES.replace(",", " , "),
        ROUTES.replace("Mill,2,", "Mill,2,-"),
        ROUTES.replace("Mill,2,", "Mill,2"),
        ROUTES.replace("007", '="007"'),
        ROUTES.replace("007", "7"),
        ROUTES.replace("1.5", "90 s").replace("1200", "20:00:00"),
        "sep=;\n" + ROUTES.replace(",", ";"),
        "Routing, week 12, part list\n\n" + ROUTES.replace("\n", "\n,,,\n") + "# end\n",
        ROUTES + "Total,,3.75,1210\n",
        ROUTES.replace("007", "part,stage,time,setup\n007"),
        ROUTES.replace("setup\n", "setup\n,,min,[min]\n"),
        ROUTES.replace("setup\n", "setup\n,,-,-\n----,----,----,----\n"),
        ROUTES.replace("part,stage,time,setup", "Part No., WORK CENTER,CycleTime,Setup time (min)"),
        unicodedata.normalize("NFD", ROUTES),
        "stage,setup,part,time,machines\nSaw,10,Tür,1.5,all\nMill,,Tür,2,-\nMill,1200,007,.25,\n",
        "part,Saw setup,Saw time,Setup Mill,Mill (min)\nTür,10,1.5,,2\n007,,-,1200,0.25\n",
        "Part,Saw,,Mill,\n,Setup,Time,Setup,Time\nTür,10,1.5,,2\n007,,,1200,0.25\n",
        ",Saw,,Mill,\nPart,Setup,Time,Setup,Time\nTür,10,1.5,,2\n007,,,1200,0.25\n",
    ],
)
def test_routes_as_people_save_them(routes):
    assert imported(routes=routes).problem == CLEAN


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
)
def test_encodings(encoding):
    assert read_files(csv_files(encoding)).problem == CLEAN


def renamed(name, encoding):
    return csv_files(encoding, **{t: text.replace("Tür", name) for t, text in TEXTS.items()})


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Gehäuse Ø 20 – groß", "cp1252"),
        ("Łożysko wału", "cp1250"),
        ("Втулка малая", "cp1251"),
        ("冲压件", "gbk"),
        ("冲压件 Tür 20mm板", "gbk"),
        ("プレス部品", "cp932"),
    ],
)
def test_a_code_page_is_found_and_named(name, encoding):
    found = read_files(renamed(name, encoding))
    assert found.problem.routes[0].part == name
    assert any(encoding in note and name in note for note in found.notes)


def test_an_ambiguous_code_page_is_asked_for():
    files = renamed("부품", "cp949")
    assert '"부품" in cp949' in str(refusal(files))
    assert read_files(files, encoding="cp949").problem.routes[0].part == "부품"
    assert "no encoding" in str(refusal(files, encoding="klingon"))


def test_turkish_is_not_taken_for_icelandic():
    assert '"Dişli" in cp1254' in str(refusal(renamed("Dişli", "cp1254")))


def test_utf8_with_a_stray_byte_is_not_garbled():
    files = csv_files()
    files["routes.csv"] += b"Caf\xe9,Saw,1,\n"
    assert '"Caf\ufffd" is not UTF-8' in str(refusal(files))


@pytest.mark.parametrize(
    "name", ["Routing", "ROUTES ", "Plant - routes", "01_routes", "routes (2)"]
)
def test_file_names(name):
    assert imported(routes=None, **{name: ROUTES}).problem == CLEAN
    assert table_named(f"{name}.csv") == "routes"


def test_what_is_ignored_is_mentioned():
    found = imported(
        routes=ROUTES.replace("setup", "setpu,Colour"), downtiem="machine,start,end\nBench,1,2\n"
    )
    assert found.notes == (
        "downtiem.csv: ignored, as no table has this name or these columns. "
        'Did you mean "downtime"?',
        'routes.csv: column "setpu" is ignored. Did you mean "setup"?',
        'routes.csv: column "Colour" is ignored.',
    )


def test_a_product_named_total_is_no_total():
    files = csv_files(routes=ROUTES + "Total,Saw,1,\n", products=TEXTS["products"] + "Total,-1,\n")
    assert places(refusal(files)) == [("products.csv", 3, "demand")]
    assert imported(products=TEXTS["products"] + "Total,1200,\n").problem == CLEAN


def test_a_slip_that_makes_a_new_part_is_mentioned():
    note, _ = imported(routes=ROUTES.replace("Tür,Mill", "TÜR,Mill")).notes
    assert '"TÜR" and "Tür" look alike' in note


def test_all_faults_come_together_at_the_rows_that_the_user_sees():
    error = refusal(
        csv_files(
            routes="Title\n\nPart,Stage,Time (min)\nTür,Sow,1\n\n007,Mill,soon\n007,Saw,1:30\n",
            products="product;Qty\n\nCar;-1\n",
        )
    )
    assert places(error) == [
        ("routes.csv", 4, "Stage"),
        ("routes.csv", 6, "Time (min)"),
        ("routes.csv", 7, "Time (min)"),
        ("products.csv", 3, "Qty"),
    ]


@pytest.mark.parametrize(
    ("changed", "row", "words"),
    [
        ({"routes": "part;stage;time\nTür;Saw;1,250\n007;Saw;1\n"}, 2, "1.2500 or 1250"),
        ({"routes": "part;stage;time\nTür;Saw;1.250\n007;Saw;1\n"}, 2, "ambiguous"),
        ({"routes": "part,stage,time\nTür,Saw,1,5\n007,Saw,1\n"}, 2, "4 cells and the header 3"),
        ({"routes": "part,stage,tme\nTür,Saw,1\n"}, 1, 'Did you mean it by "tme"?'),
        ({"routes": "part,stage,Run time,Duration\nTür,Saw,1,2\n007,Saw,1,2"}, 1, "could both be"),
        ({"routes": ROUTES.replace("time", "time (%)")}, None, "not a clear unit"),
        ({"routes": ROUTES.replace("time,setup", "time (s),setup (h)")}, None, "unit is ambiguous"),
        ({"routes": ROUTES.replace("Mill,2,", 'Mill,2,"5')}, 3, "quotation mark"),
        ({"routes": ROUTES.replace("Mill,2,", "Mill,2,\x00")}, 3, "control character"),
        ({"routes": "part,Saw time,Mlil time\nTür,1,2\n007,1,\n"}, 2, 'Did you mean "Mill"?'),
        ({"routes": "part,Saw time,Mill setup\nTür,1,2\n007,1,\n"}, 2, "the cell is empty"),
        ({"routes": ""}, None, "it is empty"),
        ({"routes": None}, None, "Add a file named routes.csv"),
        ({"bom": "Car,Tür,4\n"}, None, "no header row"),
        ({"changeovers": ",Tür,007\nTür,,1\n007,2,\n"}, 1, "names no stage"),
        ({"settings": "format,99\ncolour,red\n", "bom": "x"}, 1, "Upgrade Blockshop"),
    ],
)
def test_one_slip_gets_one_message(changed, row, words):
    [fault] = refusal(csv_files(**changed)).faults
    assert fault.row == row
    assert words in str(fault)


@pytest.mark.parametrize(("mark", "time"), [(",", 1.25), (".", 1250)])
def test_the_decimal_mark_can_be_chosen(mark, time):
    files = csv_files(routes="part;stage;time\nTür;Saw;1,250\n007;Saw;1\n")
    assert read_files(files, decimal=mark).problem.routes[0].time == time


def test_one_file_tells_the_decimal_mark_of_another():
    found = imported(
        routes="part;stage;time\nTür;Saw;1,250\n007;Saw;1\n",
        products="product;demand;assembly_time\nCar;2.000;2,5\n",
    )
    assert (found.problem.routes[0].time, found.problem.products[0].demand) == (1.25, 2000)


def test_units_in_headings_are_converted_to_the_time_unit():
    routes = "part,stage,time [s],setup_hours\nTür,Saw,90,1.1\n007,Saw,6,\n"
    found = imported(routes=routes, settings="Time unit,minutes\n")
    assert [(row.time, row.setup) for row in found.problem.routes] == [(1.5, 66), (0.1, None)]
    assert len(found.notes) == 2


def test_a_unit_that_the_headings_agree_on_becomes_the_time_unit():
    routes = ROUTES.replace("time,setup", "time in seconds,setup (sec)")
    assert imported(routes=routes).problem == replace(CLEAN, time_unit="s")


@pytest.mark.parametrize(
    "settings",
    [
        "setting,value\nname,Unit\ntime_unit,h\n",
        "Values,\nsetting,value\nname,Unit\ntime_unit,h\n",
        "value,setting\nUnit,name\nh,time_unit\n",
        "Our settings\n\n,Name:,Unit\n,Time unit:,h\n",
        "format,name,time unit\n1,Unit,h\n",
    ],
)
def test_settings_layouts(settings):
    found = imported(settings=settings)
    assert (found.problem, found.notes) == (replace(CLEAN, name="Unit", time_unit="h"), ())


@pytest.mark.parametrize(
    "files",
    [
        {"changeovers": "stage,from,to,setup\nSaw,Tür,007,1\nMill,Tür,007,2\nMill,007,Tür,3.5"},
        {"changeovers": "stage,from,Tür,007\nSaw,Tür,-,1\nMill,Tür,0,2\n,007,3.5,\n"},
        {"changeovers": "Saw,Tür,007\nTür,,1\n007,,\n\nMill,Tür,007\nTür,x,2\n007,3.5,x\n"},
        {"changeovers": "Saw\n,Tür,007\nTür,,1\nAt the mill (s)\n,Tür,007\nTür,,120\n007,210,\n"}
        | {"settings": "unit,min"},
        {"changeovers Saw": "from\\to,007\nTür,1", "Setups - Mill": ";Tür;007\nTür;;2\n007;3,5"},
    ],
)
def test_changeover_grids(files):
    assert set(imported(**files).problem.changeovers) == {
        ("Saw", "Tür", "007", 1),
        ("Mill", "Tür", "007", 2),
        ("Mill", "007", "Tür", 3.5),
    }


def test_a_fault_in_a_grid_names_its_cell():
    error = refusal(csv_files(changeovers="Mill,Tür,007\nTür,,2\n007,-3,\n"))
    assert places(error) == [("changeovers.csv", 3, "Tür")]


def test_spellings_of_choices():
    stages = "Stage,Transfer,Buffer,Setup,Split\nSaw,Whole lot,Yes,On arrival,NEIN\nMill,,,-,x\n"
    assert imported(stages=stages).problem.stages == (
        ("Saw", "lot", "unlimited", "on_arrival", False),
        ("Mill", None, None, None, True),
    )


def test_one_table_alone():
    data = b"Part;Saw (s);Note\n007;7,5;new\n"
    table = read_table("routes", "mine.csv", data, stages=["Saw"])
    assert table.rows == [{"part": "007", "stage": "Saw", "time": 0.125}]
    assert any('"Note" is ignored' in note for note in table.notes)
    with pytest.raises(InputError, match=r"mine\.csv, row 3, column Qty"):
        read_table("products", "mine.csv", b"Product,Qty\nA,1\nB,2.5\n")
