"""CSV text to rows, whatever its separator."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import PurePath

from sched_core.io.reading.cells.values import words
from sched_core.io.reading.recognition.heading_words import TAGS
from sched_core.io.reading.sheets import Sheet
from sched_core.model import limits
from sched_core.model.faults import Fault, InputError

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_KNOWN_WORDS = frozenset(word for word in TAGS if len(word) > 1)
_SPARE_ROWS = 1_000  # for titles and the header

# An apostrophe keeps a spreadsheet from running a cell. One set to semicolons starts a cell
# after each of them, so those places get one too. Reading takes exactly these away again.
FORMULA_START = r"""(?=['"\s]*[=+\-@])"""
_GUARDED = re.compile(f"(^|;)'{FORMULA_START}")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exporters keep 007 from becoming 7


def read_csv(file: str, text: str) -> Sheet:
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared and declared[1] in _DELIMITERS else _delimiter(text)
    rows = _rows(file, text, delimiter)
    if "'" in text or "=" in text:
        rows = [[_unguard(cell) for cell in row] for row in rows]
    return Sheet(PurePath(file).stem, file, rows, "csv", decimal_point=delimiter == ",")


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterable[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The one that lays bare the most column names, or else cuts the most rows to one length."""

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = [row for row in islice(_reader(text[:100_000], delimiter), 60) if len(row) > 1]
        firsts = ([(words(cell[:50]) or [""])[0] for cell in row] for row in rows[:30])
        named = max((len(_KNOWN_WORDS.intersection(row)) for row in firsts), default=0)
        lengths = [len(row) for row in rows]
        even = max(map(lengths.count, lengths), default=0)
        return named if named > 1 else 0, even, max(lengths, default=0)

    return max(_DELIMITERS, key=merit)


def _rows(file: str, text: str, delimiter: str) -> list[list[str]]:
    if max(text.count("\n"), text.count("\r")) > 2 * limits.MAX_ROWS + _SPARE_ROWS:
        remedy = f"Keep it to {limits.MAX_ROWS:,} rows"
        raise InputError(Fault("there are too many rows", remedy, file))
    rows: list[list[str]] = []
    # A space after a closing quote is harmless. Any other slip with quotes can swallow rows.
    tidy = re.sub(rf'(?<=[^\s"{delimiter}]") +(?=[\r\n]|$)', "", text) if '" ' in text else text
    try:
        rows.extend(_reader(tidy, delimiter, strict=True))
    except csv.Error as error:
        if "expected after" in str(error):
            lenient = _one_row_per_line(text, delimiter)
            if lenient is not None:
                return lenient
        message = "a quotation mark opens a cell here that does not end properly"
        if "field limit" in str(error):  # an open quotation mark can make a cell so long, too
            too_long = f"a cell has more than the limit of {csv.field_size_limit():,} characters"
            message = f"{message}, or {too_long}" if '"' in text else too_long
        remedy = "Correct the cell, or save the file again from a spreadsheet"
        raise InputError(Fault(message, remedy, file, len(rows) + 1)) from None
    return rows


def _one_row_per_line(text: str, delimiter: str) -> list[list[str]] | None:
    try:
        rows = list(_reader(text, delimiter))
    except csv.Error:
        return None
    return None if any("\n" in cell or "\r" in cell for row in rows for cell in row) else rows


def _unguard(cell: str) -> str:
    if formula := _TEXT_FORMULA.fullmatch(cell):
        return formula[1]
    return _GUARDED.sub(r"\1", cell) if "'" in cell else cell
