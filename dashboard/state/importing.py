"""An import that is under way: the uploaded files, and what the person has said about them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from sched_core import InputError
from sched_core.io import Imported
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.mappings import ColumnChoice, FileMapping, SheetChoice
from sched_core.io.reading.reader import read_upload
from sched_core.io.reading.recognition.fields import MATRIX
from sched_core.io.reading.recognition.proposals import choice_of, proposal, propose
from sched_core.io.reading.recognition.sheet_matching import recognise
from sched_core.io.reading.recognition.sheet_reading import SheetReading
from sched_core.io.reading.sheets import Sheet
from sched_core.io.reading.uploads import Upload


class Attempt(NamedTuple):
    outcome: Imported | InputError
    log: Findings


@dataclass(frozen=True, eq=False)
class Import:
    """Each answer gives a new one, so what is worked out from it stays true."""

    upload: Upload
    options: FileMapping = field(default_factory=FileMapping)  # all but the sheets
    choices: dict[Sheet, SheetChoice] = field(default_factory=dict)
    unchecked: tuple[Sheet, ...] = ()  # guessed from their cells, and waiting for a look
    is_remembered: bool = False

    @classmethod
    def begin(cls, upload: Upload, stored: FileMapping | None) -> "Import":
        """With last time's mapping if there is one, and with guesses if the reader is at a loss."""
        begun = cls(upload)
        if stored:
            choices = stored.for_sheets(upload.sheets, Findings())
            begun = cls(upload, replace(stored, sheets=()), choices, is_remembered=True)
        if "mapping" not in begun.first_attempt.log.questions:
            return begun
        guesses = propose(begun.readings)
        unchecked = tuple(sheet for sheet in upload.sheets if sheet in guesses)
        return replace(begun, choices=begun.choices | guesses, unchecked=unchecked)

    @cached_property
    def mapping(self) -> FileMapping:
        """In the order of the sheets, which tells apart two of one name."""
        sheets = (self.choices[sheet] for sheet in self.upload.sheets if sheet in self.choices)
        return replace(self.options, sheets=tuple(sheets))

    @cached_property
    def readings(self) -> Sequence[SheetReading]:
        return recognise(self.upload.sheets, self.mapping, Findings())

    @cached_property
    def first_attempt(self) -> Attempt:
        """Without a start, which tells whether one is needed."""
        return self.attempt()

    def attempt(self, start: str | None = None, instance: str | None = None) -> Attempt:
        log = Findings()
        try:
            found = read_upload(self.upload, self.mapping, log, start=start, instance=instance)
        except InputError as error:
            return Attempt(error, log)
        return Attempt(found, log)

    @property
    def has_answers(self) -> bool:
        return self.mapping != FileMapping()

    def whole_mapping(self) -> FileMapping:
        """Also with the sheets that needed no help, by which these files are known again."""
        sheets = []
        for reading in (
            reading for reading in self.readings if reading.table or reading.sheet in self.choices
        ):
            choice = self.choices.get(reading.sheet)
            used = {k: c for k, c in choice_of(reading).columns.items() if c.column}
            sheets.append(choice or SheetChoice(reading.sheet.name, reading.table, used))
        return replace(self.options, sheets=tuple(sheets))

    def choice(self, sheet: Sheet) -> SheetChoice:
        return choice_of(self.readings[self.upload.sheets.index(sheet)])

    def with_table(self, sheet: Sheet, table: str | None) -> "Import":
        return self._with(sheet, proposal(table, sheet, self.readings))

    def with_column(self, sheet: Sheet, heading: str, column: str | None) -> "Import":
        """The column that had this meaning before is ignored from now on."""
        choice = self.choice(sheet)
        is_shared = column is None or (choice.table == MATRIX and column == "time")
        rivals = (
            k for k, other in choice.columns.items() if other.column == column and not is_shared
        )
        changed = dict.fromkeys(rivals, ColumnChoice(None)) | {heading: ColumnChoice(column)}
        return self._with(sheet, replace(choice, columns=choice.columns | changed))

    def with_unit(self, sheet: Sheet, heading: str, unit: str | None) -> "Import":
        choice = self.choice(sheet)
        changed = {heading: choice.columns[heading]._replace(unit=unit)}
        return self._with(sheet, replace(choice, columns=choice.columns | changed))

    def confirmed(self, sheet: Sheet) -> "Import":
        waiting = tuple(other for other in self.unchecked if other is not sheet)
        return replace(self._with(sheet, self.choice(sheet)), unchecked=waiting)

    def _with(self, sheet: Sheet, choice: SheetChoice) -> "Import":
        return replace(self, choices=self.choices | {sheet: choice})
