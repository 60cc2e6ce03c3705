"""From a path or uploads to what they hold: sheets, a JSON document or a benchmark's text."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Any

import sample_data
from sched_core.io.reading import limits
from sched_core.io.reading.benchmark_files.benchmark_reader import is_benchmark
from sched_core.io.reading.cells.values import key
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.sheet_names import UNNAMED, title_of
from sched_core.io.reading.sheets import Sheet
from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.csv_files import read_csv
from sched_core.io.reading.sources.json_files import parse_json
from sched_core.io.reading.sources.text import decode_all
from sched_core.io.reading.sources.workbooks import is_workbook, read_workbook
from sched_core.model.faults import Fault, InputError, quote, suggest

_CSV_TYPES = ("csv", "tsv", "txt")
_WORKBOOK_TYPES = ("xlsx", "xlsm", "xls", "ods")
UPLOAD_TYPES = (*_WORKBOOK_TYPES, *_CSV_TYPES, "json", "zip", "fjs", "dat")


@dataclass(frozen=True)
class Upload:
    """Has sheets, or else a benchmark's text, or else a JSON document."""

    name: str
    sheets: tuple[Sheet, ...] = ()
    benchmark_text: str | None = None
    document: Any = None
    notes: tuple[str, ...] = ()


def open_files(files: Mapping[str, bytes], encoding: str | None) -> Upload:
    """Tells by their content what the files are, and opens them as that."""
    log = Findings()
    files = _unpacked(files)
    [(name, data), *others] = files.items()
    if others or is_workbook(name, data):
        return Upload(name, tuple(_sheets(files, encoding, log)), notes=tuple(log.notes))
    check_content(name, data)
    text = decode_all(files, encoding, log)[name]
    if _extension(name) == "json" or text.lstrip()[:1] in ("{", "["):
        return Upload(name, document=parse_json(name, text), notes=tuple(log.notes))
    if is_benchmark(text) and not _has_heading_row(text):
        return Upload(name, benchmark_text=text, notes=tuple(log.notes))
    return Upload(name, (read_csv(name, text),), notes=tuple(log.notes))


def _has_heading_row(text: str) -> bool:
    """A table with tabs and numbered jobs would pass for a benchmark below a line of prose."""
    first, second, *_ = [
        line.split("\t") for line in text[:10_000].splitlines() if line.strip()
    ] + [[]] * 2
    return len(first) == len(second) > 2 and first[-1].strip()[:1].isalpha() and first[0][:1] != "#"


def _extension(name: str) -> str:
    return PurePath(name).suffix[1:].lower()


def _is_named(name: str) -> bool:
    return title_of(name).closeness != UNNAMED


def locate(source: str) -> Path:
    """A file goes before a sample of the same name, but a folder without tables does not."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111
    if source in sample_data.SAMPLES and not (path.is_file() or any(path.glob("*.csv"))):
        return sample_data.path(source)
    if source and os.path.exists(path):  # noqa: PTH110
        return path
    remedy = suggest(source, sample_data.SAMPLES, "Check the path; blockshop samples lists samples")
    raise InputError(Fault(f"there is no file, folder or sample {quote(source)}", remedy))


def contents(path: Path) -> bytes:
    try:
        limits.check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(limits.MAX_FILE_BYTES + 1)  # a pipe states no size
    except OSError as error:
        message = f"it cannot be read ({error.strerror or error})"
        raise InputError(Fault(message, "Check the path and its permissions", str(path))) from None
    limits.check_size(path.name, len(data))
    return data


def table_files(label: str, names: Iterable[str]) -> list[str]:
    """The files of a folder or an archive that may hold tables.

    Beside CSV files, a workbook may well be a result. It counts only if it is named for a table
    that no CSV file is named for.
    """
    names = sorted(name for name in names if not PurePath(name).name.startswith((".", "~$")))
    texts = [name for name in names if _extension(name) in _CSV_TYPES]
    books = [name for name in names if _extension(name) in _WORKBOOK_TYPES]
    tables = {name: title_of(PurePath(name).stem).table for name in (*texts, *books)}
    if "needs" in tables.values():  # then these are no machines
        tables |= {name: "resources" for name in tables if key(PurePath(name).stem) == "resources"}
    if any(_extension(name) != "txt" or tables[name] for name in texts):  # not just a readme.txt
        taken = {None, *(tables[name] for name in texts)}
        books = [name for name in books if tables[name] not in taken]
    found = texts + books
    if not found:
        remedy = "Put the tables' CSV files in it, or give a file"
        raise InputError(Fault("it holds no CSV files", remedy, label))
    if len(found) > limits.MAX_FILES:
        remedy = f"Keep one problem's tables apart; the limit is {limits.MAX_FILES} files"
        raise InputError(Fault(f"it holds {len(found):,} CSV files", remedy, label))
    return found


def folder(path: Path) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for name in table_files(str(path), (file.name for file in path.glob("*") if file.is_file())):
        files[name] = contents(path / name)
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
        members = table_files(name, archive.namelist())
        limits.check_size(name, sum(archive.getinfo(member).file_size for member in members))
        return {member: archive.read(member) for member in members}


def check_content(name: str, data: bytes) -> None:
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
            book = read_workbook(name, data)
            if (
                len(book) == 1
                and not _is_named(book[0].name)
                and (len(files) > 1 or _is_named(stem))
            ):
                book = [replace(book[0], name=stem, label=name)]
            elif len(files) > 1:
                book = [replace(sheet, label=f"{name}, {sheet.name}") for sheet in book]
            sheets += book
        elif _extension(name) in ("json", "zip", *_WORKBOOK_TYPES):
            check_content(name, data)
            raise InputError(Fault("this is no single table", "Import it by itself", name))
        else:
            plain[name] = data
    for name, text in _decoded(plain, encoding, log).items():
        try:
            if isinstance(text, InputError):
                raise text
            sheets.append(read_csv(name, text))
        except InputError as error:
            sheets.append(Sheet(PurePath(name).stem, name, (), "csv", faults=error.faults))
    return sheets


def _decoded(
    files: Mapping[str, bytes], encoding: str | None, log: Findings
) -> Mapping[str, str | InputError]:
    """A stray file that is no text must not keep the tables from being read."""
    try:
        return decode_all(files, encoding, log)
    except InputError:
        named = {name: data for name, data in files.items() if _is_named(PurePath(name).stem)}
        texts: dict[str, str | InputError] = dict(decode_all(named, encoding, log))
    for name in files.keys() - named.keys():
        try:
            texts |= decode_all({name: files[name]}, encoding, log)
        except InputError as error:
            texts[name] = error
    return {name: texts[name] for name in files}
