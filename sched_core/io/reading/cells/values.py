"""What one cell says, whatever program stored it: a blank, a name, yes or no, a choice, a total."""

import re
import unicodedata

from sched_core.model.cells import plain_number

SETTINGS_SHEET = "settings"

# A step's number with a label: Op 10, O3, J1-O2.
STEP = re.compile(
    r"(?:j\w*?\d+\W?)?(?:o|op|oper|operation|s|step|t|task)[\W_]*(?:\d+[,_])?(\d+)", re.I
)
_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "null"}
_TICKS = ("✓", "✔", "☑")
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "gesamtsumme")


def words(text: object) -> list[str]:
    """The text's words and numbers in lower case: `SetupTime_2` is setup, time, 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(text)))
    return re.findall(r"[^\W_]+", spaced.casefold())


def key(text: object) -> str:
    """What is left of a name without letter case, spaces and punctuation."""
    return "".join(words(text))


def _lookup(**synonyms: str) -> dict[str, str]:
    """Each name under its own key and those of its comma-separated synonyms."""
    return {
        key(spelling): name
        for name, others in synonyms.items()
        for spelling in (name, *others.split(","))
        if spelling
    }


FLAGS = _lookup(
    yes="y, true, t, 1, on, x, ja, j, wahr, oui, vrai, si, sí, verdadero, 是",
    no="n, false, f, 0, off, nein, falsch, non, faux, falso, 否",
)
CHOICES = {
    "transfer": _lookup(piece="pieces, by piece, per piece", lot="lots, by lot, whole lot, batch"),
    "buffer": _lookup(unlimited="infinite, yes, true", none="no, no buffer, false, 0, blocking"),
    "setup": _lookup(ahead="in advance, anticipatory", on_arrival="arrival, non-anticipatory"),
    "kind": _lookup(tool="tools, mould, mold, die, fixture", crew="crews, people, staff"),
    "during": _lookup(run="running, processing", setup="setups", both="setup and run, always"),
    "objective": _lookup(makespan="", tardiness="weighted tardiness, lateness, due dates"),
    "block_order": _lookup(keep="kept", free="any"),
}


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
