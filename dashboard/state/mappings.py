"""The mappings that one person has made, so that next week's export needs none."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from dashboard.state.storage import DamagedFileError, SavedFile, UnavailableError
from sched_core import Fault, InputError
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.sheets import Sheet

_MOST_KEPT = 50


class MappingShelf:
    """One file in the folder of the saved work, with the latest mapping first."""

    def __init__(self, folder: Path) -> None:
        self._file = SavedFile(folder / "mappings.json")
        self._documents: list[Any] = []

    def find(self, sheets: Sequence[Sheet]) -> FileMapping | None:
        """One that cannot be read is passed over: its files then get their questions again."""
        with suppress(UnavailableError):
            self._read()
        return next(filter(None, (_fitting(own, sheets) for own in self._documents)), None)

    def keep(self, mapping: FileMapping | None, sheets: Sequence[Sheet]) -> None:
        """In place of those for the same files. Raises `InputError` if it cannot be saved."""
        try:
            others = [other for other in self._read() if not _fitting(other, sheets)]
            self._write([mapping.to_dict(), *others] if mapping else others)
        except UnavailableError as error:
            raise InputError(Fault(str(error), "Open the files again later")) from None

    def take_from(self, other: "MappingShelf") -> None:
        own = self._read()
        if new := [document for document in other._read() if document not in own]:
            self._write(own + new)

    def _read(self) -> list[Any]:
        with suppress(DamagedFileError):
            if (news := self._file.news(lambda data: list(json.loads(data)))) is not None:
                self._documents = news
        return self._documents

    def _write(self, documents: list[Any]) -> None:
        self._file.write(json.dumps(documents[:_MOST_KEPT]).encode())
        self._documents = documents[:_MOST_KEPT]


def _fitting(document: Any, sheets: Sequence[Sheet]) -> FileMapping | None:
    try:
        mapping = FileMapping.from_dict(document)
    except (InputError, ValueError, TypeError, RecursionError):
        return None
    return mapping if mapping.fits(sheets) else None
