"""Files in and out. Every function raises `InputError` for a file that it cannot use."""

from sched_core.io.assembling import FileFaults, Imported, ImportedTable
from sched_core.io.atomic import write_atomically
from sched_core.io.layouts import SeveralInstances
from sched_core.io.numbers import parse_number
from sched_core.io.reading import UPLOAD_TYPES, load, read, read_files, read_table, table_named
from sched_core.io.text import CODE_PAGES
from sched_core.io.writing import MEDIA_TYPES, export, template, write

__all__ = [
    "CODE_PAGES",
    "MEDIA_TYPES",
    "UPLOAD_TYPES",
    "FileFaults",
    "Imported",
    "ImportedTable",
    "SeveralInstances",
    "export",
    "load",
    "parse_number",
    "read",
    "read_files",
    "read_table",
    "table_named",
    "template",
    "write",
    "write_atomically",
]
