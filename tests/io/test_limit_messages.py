"""Whatever is refused for being past a limit is told that limit, in every kind of file."""

import csv
import io
import json

import pytest
import xlsxwriter

from sched_core import InputError, Problem
from sched_core.model import limits
from sched_core.model.tables import SETTINGS, TABLES
from tests.io.shops import csv_files, refusal
from tests.release.stored import FORMAT_2, stored

LONG_NAME = "x" * (limits.MAX_NAME_LENGTH + 1)
LIMITS = {
    "name": limits.MAX_NAME_LENGTH,
    "names": limits.MAX_NAME_LENGTH,
    "time": limits.MAX_TIME,
    "rate": limits.MAX_TIME,
    "moment": limits.MAX_TIME,
    "count": limits.MAX_DEMAND,
    "amount": limits.MAX_AMOUNT,
    "factor": limits.MAX_SPEED,
}
COLUMNS = [
    pytest.param(table, column, id=f"{table}.{column.name}")
    for table, own in TABLES.items()
    for column in own.columns
    if column.kind in LIMITS
]


def shop_with_all_tables():
    shop = stored(FORMAT_2 / "shop.json")
    return shop | {
        "format": 3,
        "items": [{"item": shop["routes"][0]["part"], "family": "Black"}],
        "resources": [{"resource": "Mould", "kind": "tool"}],
        "needs": [{"resource": "Mould", "part": shop["routes"][0]["part"]}],
    }


def sheets_of(shop):
    for table in TABLES:
        names = [column.name for column in TABLES[table].columns]
        cells = ([row.get(name) for name in names] for row in shop[table])
        yield table, [names, *([";".join(c) if type(c) is list else c for c in r] for r in cells)]
    yield "settings", [[own.name, shop[own.name]] for own in SETTINGS if own.name in shop]


def as_csv(shop):
    files = {}
    for name, rows in sheets_of(shop):
        csv.writer(text := io.StringIO()).writerows(rows)
        files[f"{name}.csv"] = text.getvalue().encode()
    return files


def as_workbook(shop):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        for name, rows in sheets_of(shop):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return {"shop.xlsx": file.getvalue()}


@pytest.mark.parametrize(("table", "column"), COLUMNS)
def test_a_cell_past_its_limit_is_told_the_limit(table, column):
    shop, limit = shop_with_all_tables(), LIMITS[column.kind]
    shop[table][0][column.name] = LONG_NAME if "name" in column.kind else limit + 1
    with pytest.raises(InputError) as caught:
        Problem.from_dict(shop)
    files = {"shop.json": json.dumps(shop).encode()}, as_csv(shop), as_workbook(shop)
    for error in (caught.value, *map(refusal, files)):
        own = [fault for fault in error.faults if fault.column == column.name]
        assert any(f" {limit:,}" in fault.remedy for fault in own), error


@pytest.mark.parametrize(
    ("files", "limit"),
    [
        (csv_files(bom=f"product,part\nCar,{'x' * 140_000}\n"), "131,072 characters"),
        (csv_files(bom=f'product,part\nCar,"{"x" * 140_000}"\n'), "131,072 characters"),
        ({"a.txt": f"2 3\n1 2 3\n4 5 {10**16}\n".encode()}, "1,000,000,000"),
        ({"a.txt": f"2 3\n1 2 3\n4 5 {10**10}\n".encode()}, "1,000,000,000"),
        ({"a.txt": b"1\n2\n3000 3000\n4 5\n"}, "limit of 5,000 machines"),
    ],
    ids=["cell", "quoted cell", "digits", "time", "machines"],
)
def test_a_file_past_a_limit_is_told_the_limit(files, limit):
    assert limit in str(refusal(files))
