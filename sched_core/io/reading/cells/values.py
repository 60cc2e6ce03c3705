"""Small questions about one cell, whatever program has stored it."""

import re

from sched_core.io.reading.cells.keywords import FLAGS, key, words
from sched_core.model.cells import plain_number

# A step's number with a label: Op 10, O3, J1-O2.
STEP = re.compile(
    r"(?:j\w*?\d+\W?)?(?:o|op|oper|operation|s|step|t|task)[\W_]*(?:\d+[,_])?(\d+)", re.I
)
_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "null"}
_TICKS = ("✓", "✔", "☑")
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "gesamtsumme")


def means_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _BLANKS)


def as_name(cell: object) -> str:
    """A cell as the text that the user sees: the number 7.0 is 7."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and abs(cell) < 10**15:
        return str(plain_number(cell))
    return "" if cell is None else str(cell).strip()


def read_flag(cell: object) -> bool | None:
    text = as_name(cell)
    word = "yes" if text in _TICKS else FLAGS.get(key(text))
    return None if word is None or text[0] == "-" else word == "yes"


def is_bare_total(cell: object) -> bool:
    """`Subtotal`, but not `Total Care Kit`."""
    return isinstance(cell, str) and key(cell) in _TOTALS


def is_total(cell: object) -> bool:
    """`Total`, `Grand total`, `Total (min)` or `Week 2 total`."""
    said = words(cell) if isinstance(cell, str) and len(cell) < 60 else []
    return bool(said) and (said[0] in _TOTALS or said[-1] in _TOTALS)
