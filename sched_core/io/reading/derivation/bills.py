"""Bills of materials as exports have them: indented by level, and with repeated lines."""

import re
from fractions import Fraction

from sched_core.io.reading.derivation.source_lines import (
    LinesByTable,
    SourceLine,
    grouped,
    names_in,
    note_rows,
)
from sched_core.io.reading.findings import Findings
from sched_core.model.cells import plain_number
from sched_core.model.faults import quote

_OUTLINE = re.compile(r"\d+(\.\d+)+\.?")
_LEVEL = re.compile(r"[.*\s_-]*(?:l|level ?)?(\d{1,3})", re.IGNORECASE)


def settle_bom(tables: LinesByTable, log: Findings) -> None:
    """Leaves one row for each product and part, with the quantity for one unit."""
    lines = tables["bom"]
    if any(line["level"] is not None for line in lines):
        lines = _by_level(lines, log)
    for line in (line for line in lines if line["per"] and line["per"] != 1):
        line.cells["quantity"] = plain_number(float(_amount(line) / Fraction(str(line["per"]))))
        heading = quote(line.header("per").text)
        log.note(
            line.raw.sheet.label, f"quantities are for as many units as column {heading} says."
        )
    kept, added = [], []
    for pair, same in grouped(lines, "product", "part").items():
        if len(same) > 1 and None not in pair:
            same[0].cells["quantity"] = plain_number(float(sum(map(_amount, same))))
            added += same
        kept += same if None in pair else same[:1]
    tables["bom"] = kept
    note_rows(log, added, "the quantities of a part that is listed again add up")


def _amount(line: SourceLine) -> Fraction:
    return Fraction(str(line["quantity"] or 1))


def _by_level(lines: list[SourceLine], log: Findings) -> list[SourceLine]:
    """A row goes into the nearest row above with a lower level, unless it names its own parent.

    Such a list spells a sub-assembly out wherever it is used, and only the first time counts.
    """
    is_outline = any(_OUTLINE.fullmatch(line["level"] or "") for line in lines)
    components = names_in((line for line in lines if line["part"] != line["product"]), "part")
    above: list[tuple[int, SourceLine]] = []
    bills: dict[str, dict[SourceLine | None, list[SourceLine]]] = {}
    for line in lines:
        if (level := _depth(line["level"] or "", is_outline)) is None:
            log.faults.append(line.fault("level", "this is no level", "Enter 0, 1, 2 and so on"))
            continue
        while above and above[-1][0] >= level:
            above.pop()
        holder = above[-1][1] if above else None
        if holder and (
            line["product"] in (None, holder["part"])
            or (line["product"] == holder["product"] and line["product"] not in components)
        ):
            parent = holder["part"]
        else:
            parent, holder = line["product"], None
        above.append((level, line))
        if parent not in (None, line["part"]):
            bills.setdefault(parent, {}).setdefault(holder, []).append(line.changed(product=parent))
    log.note(
        lines[0].raw.sheet.label,
        "read as an indented list, with quantities for one of the row above.",
    )
    return [line for parent, own in bills.items() for line in _first_bill(parent, own, log)]


def _depth(text: str, is_outline: bool) -> int | None:
    if is_outline and re.fullmatch(r"[\d.]+", text):
        return 0 if text == "0" else text.strip(".").count(".") + 1
    return int(found[1]) if (found := _LEVEL.fullmatch(text)) else None


def _first_bill(
    parent: str, bills: dict[SourceLine | None, list[SourceLine]], log: Findings
) -> list[SourceLine]:
    """One bill of an item, from its bills by the row that they stand under."""
    first, *others = bills.values()
    differing = [other for other in others if _content(other) != _content(first)]
    if differing and None in bills:  # its rows name it themselves, in whatever order
        return [line for bill in bills.values() for line in bill]
    for other in differing:
        message = f"{quote(parent)} has other components or quantities here than further up"
        remedy = "List them alike in both places, with the quantities for one piece"
        log.faults.append(other[0].fault("part", message, remedy))
    return first


def _content(bill: list[SourceLine]) -> list[tuple[str, Fraction]]:
    return sorted((line["part"] or "", _amount(line)) for line in bill)
