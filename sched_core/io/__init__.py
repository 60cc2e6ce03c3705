"""Files in and out. Every function raises `InputError` for a file that it cannot use."""

from sched_core.io.exports.writing import export, template, write
from sched_core.io.reading.building import Imported
from sched_core.io.reading.failures import FileFaults
from sched_core.io.reading.layouts.instances import SeveralInstances
from sched_core.io.reading.reader import load, read, read_files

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
