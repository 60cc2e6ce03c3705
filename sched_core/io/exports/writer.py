"""Problems and results to files. Each format's libraries load only when it is asked for."""

import json
import os
from importlib.resources import files as resources
from pathlib import Path

from sched_core.io.exports import listings
from sched_core.io.exports.atomic import reporting, write_atomically, write_together
from sched_core.io.exports.plain_files import pack, write_csv, write_json
from sched_core.io.reading.reader import table_named
from sched_core.io.reading.uploads import table_files
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.tables import FORMATS

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
    "svg": "image/svg+xml",
    "png": "image/png",
    "zip": "application/zip",
}
PROBLEM_FORMATS = ("json", "xlsx", "zip")
RESULT_FORMATS = ("json", "csv", "xlsx", "html", "svg", "png")


def export(item: Problem | Result, format: str) -> bytes:
    """A problem as json, xlsx or zip (CSV files); a result as json, csv, xlsx, html, svg or png."""
    _check_format(format, PROBLEM_FORMATS if isinstance(item, Problem) else RESULT_FORMATS)
    if format == "json":
        return write_json(item.to_dict())
    if format == "xlsx":
        from sched_core.io.exports.workbooks import problem_workbook, result_workbook

        if isinstance(item, Problem):
            return problem_workbook(item, item.format)
        return result_workbook(item)
    if isinstance(item, Problem):
        return pack(_csv_files(item))
    if format == "csv":
        return _csv(listings.schedule(item))
    if format == "html":
        from sched_core.io.exports.report import report

        return report(item).encode()
    return _image(item, format)


def template() -> bytes:
    """A workbook to fill in: every table with notes and drop-downs, and a small example in it."""
    from sched_core.io.exports.workbooks import problem_workbook

    example = json.loads(resources(__package__).joinpath("template.json").read_bytes())
    return problem_workbook(Problem.from_dict(example), FORMATS[-1])


def write(item: Problem | Result, path: str | os.PathLike[str]) -> None:
    """Writes the format that the extension names. Without one, a problem becomes a CSV folder."""
    target = Path(path)
    if not isinstance(item, Problem):
        write_atomically(target, export(item, output_format(target, RESULT_FORMATS)))
    elif not target.suffix or os.fspath(path).endswith(("/", os.sep)) or target.is_dir():
        _write_folder(item, target)
    else:
        advice = ", or give a folder's name for CSV files"
        write_atomically(target, export(item, output_format(target, PROBLEM_FORMATS, advice)))


def output_format(path: Path, formats: tuple[str, ...], advice: str = "") -> str:
    """The format of a file that is about to be written. Refuses a path that cannot take it."""
    format = path.suffix[1:].lower()
    if format not in formats:
        remedy = f"End it in {' or '.join(f'.{name}' for name in formats)}{advice}"
        raise InputError(Fault("this name has no extension that fits", remedy, str(path)))
    with reporting(path):
        if path.is_dir():
            raise InputError(Fault("this is a folder", "Give a file's name", str(path)))
        if not path.parent.is_dir():
            raise InputError(Fault("its folder does not exist", "Create it first", str(path)))
    return format


def _check_format(format: str, formats: tuple[str, ...]) -> None:
    if format not in formats:
        raise InputError(Fault(f"there is no format {quote(format)}", f"Use {', '.join(formats)}"))


def _csv(listing: listings.Listing) -> bytes:
    return write_csv([listing.headings, *listing.rows])


def _csv_files(problem: Problem) -> dict[str, bytes]:
    """Empty tables too: they show their columns, and replace what an earlier export left."""
    return {f"{table.title}.csv": _csv(table) for table in listings.input_tables(problem)}


def _write_folder(problem: Problem, folder: Path) -> None:
    files = {folder / name: data for name, data in _csv_files(problem).items()}
    with reporting(folder):
        folder.mkdir(parents=True, exist_ok=True)
        present = (file.name for file in {*folder.iterdir(), *files})
        for name in table_files(str(folder), present):
            if folder / name not in files and table_named(name):
                message = "this file would be read along with the new tables"
                remedy = "Move it, or choose another folder"
                raise InputError(Fault(message, remedy, str(folder / name)))
    write_together(files)


def _image(result: Result, format: str) -> bytes:
    from sched_core.charts.gantt.data import gantt_data
    from sched_core.io.exports.gantt_drawing import draw
    from sched_core.io.exports.images import to_png, to_svg

    drawing = draw(gantt_data(result), result.problem.name)
    return to_png(drawing) if format == "png" else to_svg(drawing).encode()
