"""Writes files so that a reader, or a crash, finds the old content or the new, never a part."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from sched_core.model.faults import Fault, InputError


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replaces the file in one step. Raises `InputError` if it cannot be written."""
    write_together({Path(path): data})


def write_together(files: Mapping[Path, bytes]) -> None:
    """Replaces several files, and only once all of them are safely on disk."""
    spares: dict[Path, Path] = {}
    try:
        for path, data in files.items():
            with reporting(path):
                if path.exists() and not path.is_file():  # a pipe or device is not replaced
                    path.write_bytes(data)
                    continue
                target = path.resolve()  # a link keeps pointing at its file
                spares[target] = target.with_name(f".{uuid.uuid4().hex}.tmp")
                _write_spare(spares[target], target, data)
        for target, spare in spares.items():
            with reporting(target):
                spare.replace(target)
    finally:
        for spare in spares.values():
            if os.path.lexists(spare):
                spare.unlink()


def _write_spare(spare: Path, target: Path, data: bytes) -> None:
    with spare.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, spare)


@contextmanager
def reporting(path: Path) -> Iterator[None]:
    """Turns the system's refusal to write into a message."""
    try:
        yield
    except OSError as error:
        message = f"it cannot be written ({error.strerror or error})"
        remedy = "Check that its folder exists and is writable, and close it in other programs"
        raise InputError(Fault(message, remedy, str(path))) from None
