"""Zip archives, which workbooks are too, opened within the limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from sched_core.io.reading import limits
from sched_core.model.faults import Fault, InputError

SIGNATURE = b"PK\x03\x04"


def damaged(file: str) -> InputError:
    message = "the file is damaged or incomplete, or it is no workbook"
    return InputError(Fault(message, "Save or copy it again, as .xlsx, .xls or .ods", file))


@contextmanager
def open_archive(file: str, data: bytes) -> Iterator[zipfile.ZipFile]:
    """An archive whose members will not unpack to more than the limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                most = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
                message = f"it unpacks to more than the limit of {most} MB"
                raise InputError(Fault(message, "Leave out what the plan does not need", file))
            yield archive
    except InputError:
        raise
    # A cut, encrypted or oddly packed archive fails in one of these ways, as does broken XML.
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError):
        raise damaged(file) from None
    except (RuntimeError, SyntaxError):
        raise damaged(file) from None
