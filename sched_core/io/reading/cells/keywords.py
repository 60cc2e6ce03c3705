"""What planners write for yes and no and for choices, and how names are compared."""

import re
import unicodedata

SETTINGS_SHEET = "settings"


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
    "objective": _lookup(makespan="", tardiness="weighted tardiness, lateness, due dates"),
    "block_order": _lookup(keep="kept", free="any"),
}
