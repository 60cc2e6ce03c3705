"""Files in and out. Every function raises `InputError` for a file that it cannot use."""

from sched_core.io.assembling import FileFaults, Imported
from sched_core.io.layouts import SeveralInstances
from sched_core.io.reading import load, read, read_files
from sched_core.io.writing import export, template, write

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
