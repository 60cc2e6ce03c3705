import json

import pytest

from dashboard.state.importing import Import
from dashboard.state.mappings import MappingShelf
from sched_core.io import read_files
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.uploads import open_files
from tests.io.shops import noted, refusal, rows, sheets

FILES = sheets(
    Zlecenia="Stan na dziś||Nr,Wyrób,Ilość,Na kiedy|Z1,Wózek,4,06.01.2027",
    Technologia="Wyrób,Gniazdo,Czas,Czas|Wózek,Piła,9,120",
    Struktura="Wyrób,Składnik|Wózek,Śruba",
    Stare="Wyrób,Ilość|Wózek,99",
)
MAPPING = {
    "mapping": 1,
    "sheets": [
        {
            "sheet": "Zlecenia",
            "table": "orders",
            "columns": {"Nr": "order", "Wyrób": "product", "Ilość": "quantity", "Na kiedy": "due"},
        },
        {
            "sheet": "Technologia",
            "table": "routes",
            "columns": {
                "Wyrób": "part",
                "Gniazdo": "stage",
                "Czas": None,
                "Czas (2)": {"column": "time", "unit": "pcs/h"},
            },
        },
        {"sheet": "Struktura", "table": "bom", "columns": {"Wyrób": "product", "Składnik": "part"}},
        {"sheet": "Stare", "table": None, "columns": {"Wyrób": None, "Ilość": None}},
    ],
    "dates": "dmy",
    "bought": ["Śruba"],
}


def test_a_mapping_says_what_headings_cannot(tmp_path):
    assert "nothing here fits" in str(refusal(FILES))
    (tmp_path / "m.json").write_text(json.dumps(MAPPING))
    found = read_files(FILES, mapping=tmp_path / "m.json", start="2027-01-04")
    assert rows(found, "orders") == [("Wózek", 4, "Z1", "2027-01-06")]
    assert (rows(found, "routes"), rows(found, "stock")) == ([("Wózek", "Piła", 0.5)], [("Śruba",)])
    assert FileMapping.from_dict(MAPPING).to_dict() == MAPPING


def test_next_weeks_files_may_have_other_names_and_more_columns():
    files = {f"{number}.csv": data for number, data in enumerate(FILES.values())}
    files["0.csv"] = "Ilość,Uwagi,Nr,Wyrób,Na kiedy\n5,x,Z2,Wózek,07.01.2027".encode()
    found = read_files(files, mapping=MAPPING, start="2027-01-04")
    assert rows(found, "orders") == [("Wózek", 5, "Z2", "2027-01-07")]
    assert noted(found, '"Uwagi" is ignored')


def test_a_mapped_column_that_is_gone_is_a_fault():
    files = FILES | sheets(Zlecenia="Nr,Wyrób,Ilość,Dzień|Z1,Wózek,4,06.01.2027")
    assert 'column "Na kiedy" is not there' in str(refusal(files, mapping=MAPPING))


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ([], "not a mapping"),
        ({"mapping": 2}, "Upgrade"),
        ({"mapping": 1, "shets": []}, 'Did you mean "sheets"'),
        ({"sheets": [{"table": "order"}]}, 'Did you mean "orders"'),
        ({"sheets": [{"table": "bom", "columns": {"A": "prt"}}]}, 'Did you mean "part"'),
        ({"sheets": [{"table": "bom", "columns": {"A": {"unit": "furlong"}}}]}, "no unit"),
        ({"sheets": [{"table": ["bom"]}]}, "no table"),
        ({"sheets": 3}, "not a list"),
        ({"dates": "ymd"}, "no order of dates"),
    ],
)
def test_a_bad_mapping(mapping, words):
    assert words in str(refusal(FILES, mapping=mapping))


def begun(files, shelf):
    upload = open_files(files, None)
    return Import.begin(upload, shelf.find(upload.sheets))


def test_unknown_sheets_are_guessed_from_their_cells_and_wait_for_a_look(tmp_path):
    files = sheets(
        a="Nimike,Vaihe,Kone,Asetus,Aika|Akseli,10,Saha,5,1|Akseli,20,Sorvi,9,2|Kärry,10,Saha,0,1",
        b="Tilaus,Tuote,Määrä,Eräpäivä|T1,Kärry,4,2027-01-08",
        c="Tuote,Osa,Kpl|Kärry,Akseli,2",
        d="Ryhmä,Lkm|Saha,1|Sorvi,3",
        e="Nimike,Saldo|Akseli,3",
    )
    current = begun(files, MappingShelf(tmp_path))
    assert len(current.unchecked) == 5
    assert [(c.table, *(v.column for v in c.columns.values())) for c in current.mapping.sheets] == [
        ("routes", "part", "step", "stage", "setup", "time"),
        ("orders", "order", "product", "quantity", "due"),
        ("bom", "product", "part", "quantity"),
        ("machines", "stage", "count"),
        ("stock", "item", "quantity"),
    ]


def test_a_kept_mapping_serves_only_files_of_its_shape(tmp_path):
    shelf, upload = MappingShelf(tmp_path / "person"), open_files(FILES, None)
    shelf.keep(FileMapping.from_dict(MAPPING), upload.sheets)
    again = begun(FILES, shelf)
    assert (again.is_remembered, again.unchecked, again.mapping.to_dict()) == (True, (), MAPPING)
    assert not begun(FILES | sheets(Technologia="A,B,C|x,y,1"), shelf).is_remembered
    shelf.keep(None, upload.sheets)
    assert not begun(FILES, shelf).is_remembered
    (tmp_path / "person" / "mappings.json").write_text("[3, {")
    assert shelf.find(upload.sheets) is None
