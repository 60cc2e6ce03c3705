"""The mappings that one person has made, so that next week's export needs none."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from sched_core import InputError
from sched_core.io.exports.atomic import reporting, write_atomically
from sched_core.io.reading.mappings import Mapping
from sched_core.io.reading.sheets import Sheet

_MOST_KEPT = 50


class MappingShelf:
    """One file in the folder of the saved work, with the latest mapping first."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "mappings.json"

    def find(self, sheets: Sequence[Sheet]) -> Mapping | None:
        return next((mapping for mapping in self._all() if mapping.fits(sheets)), None)

    def keep(self, mapping: Mapping | None, sheets: Sequence[Sheet]) -> None:
        """In place of those for the same files. Raises `InputError` if it cannot be written."""
        others = [other for other in self._all() if not other.fits(sheets)]
        kept = [*filter(None, [mapping]), *others][:_MOST_KEPT]
        with reporting(self._path):
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(self._path, json.dumps([own.to_dict() for own in kept]).encode())

    def _all(self) -> list[Mapping]:
        """One that cannot be read is passed over: its files then get their questions again."""
        mappings = []
        with suppress(OSError, ValueError, TypeError, RecursionError):
            for document in json.loads(self._path.read_bytes()):
                with suppress(InputError):
                    mappings.append(Mapping.from_dict(document))
        return mappings
