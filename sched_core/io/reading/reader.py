"""The one reader: a sample, a file, a folder or uploads in; a problem and notes out."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any

import sample_data
from sched_core.io.reading import limits
from sched_core.io.reading.building import (
    Imported,
    ImportedTable,
    build_problem,
    build_table,
    with_notes,
)
from sched_core.io.reading.dates import parse_moment
from sched_core.io.reading.json_tables import json_tables
from sched_core.io.reading.layouts.instances import is_layout, read_layout
from sched_core.io.reading.recognition import read_as, recognise_tables
from sched_core.io.reading.sheets import Findings, Sheet
from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.csv_files import read_csv
from sched_core.io.reading.sources.json_files import parse_json
from sched_core.io.reading.sources.text import decode_all
from sched_core.io.reading.sources.workbooks import is_workbook, read_workbook
from sched_core.io.reading.vocabulary import table_of
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.problem import Problem
from sched_core.model.tables import DEFAULT_TIME_UNIT, TABLES

_CSV_TYPES = ("csv", "tsv", "txt")
_WORKBOOK_TYPES = ("xlsx", "xlsm", "xls", "ods")
UPLOAD_TYPES = (*_WORKBOOK_TYPES, *_CSV_TYPES, "json", "zip", "fjs", "dat")

Source = str | os.PathLike[str]


def read(
    source: Source,
    *,
    instance: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: str | None = None,
) -> Problem:
    """The problem in a file, a folder of CSV files or a sample. Raises `InputError`.

    `instance` picks one of a benchmark file's problems, by name or position from 1. `encoding`
    and `decimal` ("." or ",") settle what a file leaves ambiguous. Notes, such as an ignored
    column, are issued as warnings; `load` returns them instead.
    """
    imported = load(source, instance=instance, encoding=encoding, decimal=decimal, start=start)
    for note in imported.notes:
        warnings.warn(note, stacklevel=2)
    return imported.problem


def load(
    source: Source,
    *,
    instance: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: str | None = None,
) -> Imported:
    """As `read`, with the notes beside the problem."""
    path = _locate(os.fspath(source))
    files = _folder(path) if path.is_dir() else {path.name: _contents(path)}
    found = read_files(files, instance=instance, encoding=encoding, decimal=decimal, start=start)
    is_sample = path.stem in sample_data.SAMPLES and path == sample_data.path(path.stem)
    return Imported(found.problem) if is_sample and not start else found


def read_files(
    files: Mapping[str, bytes],
    *,
    instance: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: str | None = None,
) -> Imported:
    """The problem in uploads, by file name: one file of any format, or the tables' CSV files."""
    log = Findings()
    files = _unpacked(files)
    [(name, data), *others] = files.items()
    if others or is_workbook(name, data):
        raws = recognise_tables(_sheets(files, encoding, log), log)
    else:
        _check_content(name, data)
        text = decode_all(files, encoding, log)[name]
        if _extension(name) == "json" or text.lstrip()[:1] in ("{", "["):
            raws = json_tables(name, parse_json(name, text), log)
        elif is_layout(text):
            tables, note = read_layout(name, text, instance)
            return with_notes(Problem(**tables, start=start), [f"{name}: {note}"])
        else:
            raise _not_a_problem(name)
    if instance is not None:
        log.note(name, f"the instance {quote(instance)} is ignored: there is only one problem.")
    return build_problem(raws, decimal, start and parse_moment(start), log)


def read_table(
    table: str,
    name: str,
    data: bytes,
    *,
    stages: Sequence[str] = (),
    time_unit: str = DEFAULT_TIME_UNIT,
    encoding: str | None = None,
    decimal: str | None = None,
) -> ImportedTable:
    """One table from a CSV file or a workbook, to replace that table in a problem.

    Cells are checked, but not whether other tables know their names. The problem's `stages`
    make sense of grids and of routes with a row per part, and times come in its `time_unit`.
    """
    log = Findings()
    limits.check_size(name, len(data))
    if is_workbook(name, data):
        book = read_workbook(name, data, lambda sheet: _table(sheet) == table)
        sheets = [sheet for sheet in book if len(book) == 1 or _table(sheet.name) == table]
        if not sheets or (len(sheets) > 1 and table != "changeovers"):
            remedy = f"Name exactly one sheet {table}"
            raise InputError(Fault(f"{len(sheets)} sheets could be the table", remedy, name))
    else:
        _check_content(name, data)
        sheets = [read_csv(name, decode_all({name: data}, encoding, log)[name])]
    raws = [raw for sheet in sheets for raw in read_as(table, sheet, stages, log)]
    return build_table(table, raws, time_unit, decimal, log)


def table_named(file: str) -> str | None:
    """The table that a file's name stands for: `Routing.csv` is routes."""
    table = _table(PurePath(file).stem)
    return table if table in TABLES else None


def read_document(source: Source) -> Any:
    """The content of a JSON file, such as a result."""
    path = Path(source)
    data = _contents(path)
    if data.startswith(archives.SIGNATURE):
        raise InputError(Fault("this is not JSON", "Give a result saved as .json", path.name))
    _check_content(path.name, data)
    return parse_json(path.name, decode_all({path.name: data}, None, Findings())[path.name])


def _not_a_problem(name: str) -> InputError:
    what = "one table alone" if table_named(name) else "no format that Blockshop reads"
    remedy = "Give a workbook, a JSON or benchmark file, or all the tables' CSV files together"
    return InputError(Fault(f"this is {what}", remedy, name))


def _table(sheet: str) -> str | None:
    return (table_of(sheet) or (None,))[0]


def _extension(name: str) -> str:
    return PurePath(name).suffix[1:].lower()


def _locate(source: str) -> Path:
    """A file goes before a sample of the same name, but a folder without tables does not."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111
    if source in sample_data.SAMPLES and not (path.is_file() or any(path.glob("*.csv"))):
        return sample_data.path(source)
    if source and os.path.exists(path):  # noqa: PTH110
        return path
    remedy = suggest(source, sample_data.SAMPLES, "Check the path; blockshop samples lists samples")
    raise InputError(Fault(f"there is no file, folder or sample {quote(source)}", remedy))


def _contents(path: Path) -> bytes:
    try:
        limits.check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(limits.MAX_FILE_BYTES + 1)  # a pipe states no size
    except OSError as error:
        message = f"it cannot be read ({error.strerror or error})"
        raise InputError(Fault(message, "Check the path and its permissions", str(path))) from None
    limits.check_size(path.name, len(data))
    return data


def _table_files(label: str, names: Iterable[str]) -> list[str]:
    """The CSV files among these, without what systems and spreadsheets leave behind."""
    found = sorted(
        name
        for name in names
        if _extension(name) in _CSV_TYPES and not PurePath(name).name.startswith((".", "~$"))
    )
    if not found:
        remedy = "Put machines.csv, routes.csv and products.csv in it, or give a file"
        raise InputError(Fault("it holds no CSV files", remedy, label))
    if len(found) > limits.MAX_FILES:
        remedy = f"Keep one problem's tables apart; the limit is {limits.MAX_FILES} files"
        raise InputError(Fault(f"it holds {len(found):,} CSV files", remedy, label))
    return found


def _folder(path: Path) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for name in _table_files(str(path), (file.name for file in path.glob("*") if file.is_file())):
        files[name] = _contents(path / name) if _table(PurePath(name).stem) else b""
        limits.check_size(str(path), sum(map(len, files.values())))
    return files


def _unpacked(files: Mapping[str, bytes]) -> Mapping[str, bytes]:
    """The files, or what is in them if they are one zip archive of CSV files."""
    if not files:
        raise InputError(Fault("there is no file", "Give a workbook, CSV files or a JSON file"))
    [(name, data), *others] = files.items()
    limits.check_size(name, sum(map(len, files.values())))
    if others or not data.startswith(archives.SIGNATURE) or is_workbook(name, data):
        return files
    with archives.open_archive(name, data) as archive:
        members = _table_files(name, archive.namelist())
        limits.check_size(name, sum(archive.getinfo(member).file_size for member in members))
        return {member: archive.read(member) for member in members}


def _check_content(name: str, data: bytes) -> None:
    """Refuses what is empty, or named like a workbook without being one."""
    if not data.strip(b" \t\r\n\x00\xef\xbb\xbf\xff\xfe"):
        raise InputError(Fault("the file is empty", "Save it again with its content", name))
    if _extension(name) in _WORKBOOK_TYPES and data.lstrip()[:1] != b"{":
        message = "this is not a workbook, despite its name"
        raise InputError(Fault(message, "Save it from a spreadsheet as .xlsx", name))


def _sheets(files: Mapping[str, bytes], encoding: str | None, log: Findings) -> list[Sheet]:
    """The sheets of workbooks and CSV files. A workbook of one sheet may be named for its table."""
    sheets: list[Sheet] = []
    plain = {}
    for name, data in files.items():
        stem = PurePath(name).stem
        if is_workbook(name, data):
            book = read_workbook(name, data, lambda sheet: _table(sheet) is not None)
            by_file = len(book) == 1 and _table(stem) and not _table(book[0].name)
            sheets += [Sheet(stem, name, book[0].rows, "workbook")] if by_file else book
        elif _extension(name) in ("json", "zip", *_WORKBOOK_TYPES):
            _check_content(name, data)
            raise InputError(Fault("this is no single table", "Import it by itself", name))
        elif _table(stem):
            plain[name] = data
        else:
            sheets.append(Sheet(stem, name, (), "csv"))
    for name, text in decode_all(plain, encoding, log).items():
        try:
            sheets.append(read_csv(name, text))
        except InputError as error:
            log.refuse(str(_table(PurePath(name).stem)), *error.faults)
    return sheets
