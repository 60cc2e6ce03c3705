"""How large a file may be. The limits on the problem itself are in `model.limits`."""

from sched_core.model.faults import Fault, InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE  # all files of one import together
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_FILES = 200
MAX_NESTING = 20
MAX_SHEET_CELLS = 20_000_000  # the rectangle from A1 to the last filled row and column
MAX_FAULTS = 1_000  # reading a table stops after this many


def check_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        message = f"this is more than the limit of {MAX_FILE_BYTES // MEGABYTE} MB"
        raise InputError(Fault(message, "Leave out what the plan does not need", name))
