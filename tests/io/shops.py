"""A small shop as CSV files, and ways to change and read it."""

import io
import zipfile

import pytest
import xlsxwriter

from sched_core import InputError, Problem
from sched_core.io import read_files

AWKWARD = ["007", "Tür", "冲压件", "=1+1", "<b>x</b>", "%{x}", "![a](b)"]
TEXTS = {
    "machines": "machine,stage\nSaw 1,Saw\nMill 1,Mill\nMill 2,Mill\nBench,Assembly\n",
    "routes": "part,stage,time,setup\nTür,Saw,1.5,10\nTür,Mill,2,\n007,Mill,0.25,1200\n",
    "products": "product,demand,assembly_time\nCar,1200,3\n",
    "bom": "product,part,quantity\nCar,Tür,4\nCar,007,\n",
}
CLEAN = Problem(
    machines=[
        {"machine": "Saw 1", "stage": "Saw"},
        {"machine": "Mill 1", "stage": "Mill"},
        {"machine": "Mill 2", "stage": "Mill"},
        {"machine": "Bench", "stage": "Assembly"},
    ],
    routes=[
        {"part": "Tür", "stage": "Saw", "time": 1.5, "setup": 10},
        {"part": "Tür", "stage": "Mill", "time": 2},
        {"part": "007", "stage": "Mill", "time": 0.25, "setup": 1200},
    ],
    products=[{"product": "Car", "demand": 1200, "assembly_time": 3}],
    bom=[{"product": "Car", "part": "Tür", "quantity": 4}, {"product": "Car", "part": "007"}],
)


def csv_files(encoding="utf-8", **changed):
    texts = TEXTS | changed
    return {
        f"{name}.csv": text.encode(encoding) for name, text in texts.items() if text is not None
    }


def imported(**changed):
    return read_files(csv_files(**changed))


def refusal(files, **options):
    with pytest.raises(InputError) as caught:
        read_files(files, **options)
    return caught.value


def places(error):
    return [(fault.table, fault.row, fault.column) for fault in error.faults]


def workbook(finish=None, **changed):
    """The shop's workbook, with some sheets' rows replaced. A cell may be (value, format)."""
    sheets = {name: [row.split(",") for row in text.splitlines()] for name, text in TEXTS.items()}
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in (sheets | changed).items():
            if rows is not None:
                _fill(book, book.add_worksheet(name), rows)
        if finish:
            finish(book)
    return {"shop.xlsx": file.getvalue()}


def _fill(book, sheet, rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value, style = cell if isinstance(cell, tuple) else (cell, None)
            sheet.write(row, column, value, style and book.add_format({"num_format": style}))


def with_member(data, name, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if name in member else old.read(member))
    return file.getvalue()


def awkward_problem():
    return Problem(
        name="<i>A & B</i>",
        machines=[{"machine": name, "stage": "[bold]S"} for name in ("@cmd", "+1")]
        + [{"machine": "-2+3", "stage": "Assembly"}],
        routes=[{"part": name, "stage": "[bold]S", "time": 2, "setup": 1} for name in AWKWARD],
        products=[{"product": "=SUM(A1)", "demand": 2, "assembly_time": 1}],
        bom=[{"product": "=SUM(A1)", "part": name} for name in AWKWARD],
    )


def sheets(**texts):
    """CSV files from texts whose lines are parted by |."""
    return {f"{name}.csv": text.replace("|", "\n").encode() for name, text in texts.items()}


def rows(found, table):
    """A table's rows, each as its filled cells."""
    return [tuple(c for c in row if c is not None) for row in getattr(found.problem, table)]


def noted(found, words):
    return any(words in note for note in found.notes)
