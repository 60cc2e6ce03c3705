"""Files in and out. Every function raises `InputError` for a file that it cannot use."""

from sched_core.io.exports.writer import export, template, write
from sched_core.io.reading.benchmark_files.benchmark_reader import SeveralInstances
from sched_core.io.reading.findings import FileFaults
from sched_core.io.reading.reader import load, read, read_files
from sched_core.io.reading.tables_to_problem import Imported

__all__ = [
    "FileFaults",
    "Imported",
    "SeveralInstances",
    "export",
    "load",
    "read",
    "read_files",
    "template",
    "write",
]
