"""The one reader: a sample, a file, a folder or uploads in; a problem and notes out."""

import os
import warnings
from collections import abc
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import sample_data
from sched_core.io.reading import limits, uploads
from sched_core.io.reading.benchmark_files.benchmark_reader import read_benchmark
from sched_core.io.reading.cells.dates import DATE_ORDERS, parse_moment
from sched_core.io.reading.cells.values import key
from sched_core.io.reading.findings import FileFaults, Findings
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.recognition import matrix_columns
from sched_core.io.reading.recognition.fields import MATRIX
from sched_core.io.reading.recognition.json_tables import json_tables
from sched_core.io.reading.recognition.raw_tables import raw_table, raw_tables
from sched_core.io.reading.recognition.sheet_matching import recognise
from sched_core.io.reading.recognition.sheet_names import title_of
from sched_core.io.reading.recognition.sheet_reading import read_as
from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.csv_files import read_csv
from sched_core.io.reading.sources.json_files import parse_json
from sched_core.io.reading.sources.text import decode_all
from sched_core.io.reading.sources.workbooks import is_workbook, read_workbook
from sched_core.io.reading.tables_to_problem import (
    Imported,
    ImportedTable,
    Start,
    build_problem,
    build_table,
    with_notes,
)
from sched_core.io.reading.uploads import Upload
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.problem import Problem
from sched_core.model.tables import DEFAULT_TIME_UNIT, TABLES

Source = str | os.PathLike[str]
GivenMapping = Source | abc.Mapping[str, Any] | None

_MAP_IT = (
    "To leave the file as it is, open it in the dashboard, say there what its sheets and columns "
    "are, and save that for --mapping."
)


def read(
    source: Source,
    *,
    instance: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: Start = None,
    dates: str | None = None,
    mapping: GivenMapping = None,
) -> Problem:
    """The problem in a file, a folder of CSV files or a sample. Raises `InputError`.

    `instance` picks one of a benchmark file's problems, by name or position from 1. `start` is
    when the plan begins, and replaces the file's own. `encoding`, `decimal` ("." or ",") and
    `dates` ("dmy" or "mdy") settle what a file leaves ambiguous. `mapping`, a JSON file or its
    content, says what sheets and columns are. Notes, such as an ignored column, are issued as
    warnings; `load` returns them instead.
    """
    imported = load(
        source,
        instance=instance,
        encoding=encoding,
        decimal=decimal,
        start=start,
        dates=dates,
        mapping=mapping,
    )
    for note in imported.notes:
        warnings.warn(note, stacklevel=2)
    return imported.problem


def load(
    source: Source,
    *,
    instance: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: Start = None,
    dates: str | None = None,
    mapping: GivenMapping = None,
) -> Imported:
    """As `read`, with the notes beside the problem."""
    path = uploads.locate(os.fspath(source))
    files = uploads.folder(path) if path.is_dir() else {path.name: uploads.contents(path)}
    found = read_files(
        files,
        instance=instance,
        encoding=encoding,
        decimal=decimal,
        start=start,
        dates=dates,
        mapping=mapping,
    )
    is_sample = path.stem in sample_data.SAMPLES and path == sample_data.path(path.stem)
    return Imported(found.problem) if is_sample and not start else found


def read_files(
    files: abc.Mapping[str, bytes],
    *,
    instance: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    start: Start = None,
    dates: str | None = None,
    mapping: GivenMapping = None,
) -> Imported:
    """The problem in uploads, by file name: one file of any format, or the tables' CSV files."""
    answers = _answers(mapping, encoding, decimal, dates)
    upload = uploads.open_files(files, answers.encoding)
    log = Findings()
    try:
        return read_upload(upload, answers, log, start=start, instance=instance)
    except FileFaults as error:
        if "mapping" in log.questions and upload.sheets:
            error.notes += (_MAP_IT,)
        raise


def read_upload(
    upload: Upload,
    mapping: FileMapping,
    log: Findings,
    *,
    start: Start = None,
    instance: str | int | None = None,
) -> Imported:
    """For a caller that reads the same files again with other answers. `log` gets the questions."""
    log.notes += upload.notes
    if upload.benchmark_text is not None:
        tables, note = read_benchmark(upload.name, upload.benchmark_text, instance)
        begins = parse_moment(str(start), order=mapping.dates) if start else None
        return with_notes(Problem(**tables, start=begins), [f"{upload.name}: {note}"])
    if upload.sheets:
        raws = raw_tables(recognise(upload.sheets, mapping, log), log)
    else:
        raws = json_tables(upload.name, upload.document, log)
    if instance is not None:
        note = f"the instance {quote(instance)} is ignored: there is only one problem."
        log.note(upload.name, note)
    return build_problem(raws, mapping, start, log)


def read_table(
    table: str,
    name: str,
    data: bytes,
    *,
    stages: abc.Sequence[str] = (),
    time_unit: str = DEFAULT_TIME_UNIT,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> ImportedTable:
    """One table from a CSV file or a workbook, to replace that table in a problem.

    Cells are checked, but not whether other tables know their names. The problem's `stages`
    make sense of grids and of routes with a row per part, and times come in its `time_unit`.
    """
    log = Findings()
    limits.check_size(name, len(data))
    if is_workbook(name, data):
        book = read_workbook(name, data)
        sheets = [s for s in book if key(s.name) == table and table != "changeovers"]
        sheets = sheets or [s for s in book if len(book) == 1 or title_of(s.name).table == table]
        if not sheets or (len(sheets) > 1 and table != "changeovers"):
            remedy = f"Name exactly one sheet {table}"
            raise InputError(Fault(f"{len(sheets)} sheets could be the table", remedy, name))
    else:
        uploads.check_content(name, data)
        sheets = [read_csv(name, decode_all({name: data}, encoding, log)[name])]
    raws = []
    for sheet in sheets:
        is_wide = table == "routes" and matrix_columns.has_steps_across(read_as(MATRIX, sheet))
        reading = read_as(MATRIX if is_wide else table, sheet)
        raws += [raw] if (raw := raw_table(reading, stages, log)) else []
    return build_table(table, raws, _answers(None, encoding, decimal, dates), time_unit, log)


def table_named(file: str) -> str | None:
    """The table that a file's name stands for: `Routing.csv` is routes."""
    table = title_of(PurePath(file).stem).table
    return table if table in TABLES else None


def read_document(source: Source) -> Any:
    """The content of a JSON file, such as a result."""
    path = Path(source)
    data = uploads.contents(path)
    if data.startswith(archives.SIGNATURE):
        raise InputError(Fault("this is not JSON", "Give a file saved as .json", path.name))
    uploads.check_content(path.name, data)
    return parse_json(path.name, decode_all({path.name: data}, None, Findings())[path.name])


def _answers(
    given: GivenMapping, encoding: str | None, decimal: str | None, dates: str | None
) -> FileMapping:
    """The mapping, with the options in place of what it says itself."""
    if decimal not in (None, ".", ","):
        raise InputError(Fault("the decimal mark must be a point or a comma", 'Give "." or ","'))
    if dates not in (None, *DATE_ORDERS):
        remedy = "Give dmy for the day first, or mdy for the month first"
        raise InputError(Fault(f"there is no order of dates {quote(dates)}", remedy))
    document = read_document(given) if isinstance(given, str | os.PathLike) else given
    own = FileMapping() if given is None else FileMapping.from_dict(document)
    return replace(
        own,
        encoding=encoding or own.encoding,
        decimal=decimal or own.decimal,
        dates=dates or own.dates,
    )
