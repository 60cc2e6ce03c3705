"""Gives a draft another time unit, with all its times meaning what they meant."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import partial

from dashboard.state.cells import Row, as_text, as_value
from dashboard.state.draft import Draft
from sched_core.model.clock import unit_seconds
from sched_core.model.faults import InputError
from sched_core.model.tables import TABLES, Column


def with_unit(draft: Draft, unit: str) -> Draft:
    """The same numbers under another unit."""
    settings = draft.settings | {"time_unit": unit}
    return replace(draft, settings={name: text for name, text in settings.items() if text})


def converted(draft: Draft, unit: str) -> Draft | None:
    """None if either unit is only a label, such as `beats`."""
    changed = with_unit(draft, unit)
    old, new = unit_seconds(draft.time_unit), unit_seconds(changed.time_unit)
    if not old or not new:
        return None

    def cell(text: str, column: Column) -> str:
        try:
            value = as_value(text, column, draft.time_unit)
        except InputError:
            return text
        if isinstance(value, str) or old == new:
            return text
        seconds = Fraction(str(value)) * Fraction(str(old))
        if math.isclose(round(seconds, 3), seconds, rel_tol=1e-14):
            seconds = round(seconds, 3)  # 5.333333333333333 min are 320 s
        return as_text(float(seconds / Fraction(str(new))), column, changed.time_unit)

    def row(cells: Row, times: dict[str, Column]) -> Row:
        columns = {name: times.get(name.partition(":")[0]) for name in cells}
        return {n: cell(text, own) if (own := columns[n]) else text for n, text in cells.items()}

    for table in draft.tables:
        times = {c.name: c for c in TABLES[table].columns if c.kind in ("time", "moment")}
        changed = changed.with_each_row(table, partial(row, times=times))
    return changed


def has_times(draft: Draft) -> bool:
    return any(
        name.partition(":")[0] in ("time", "setup") for row in draft.rows("routes") for name in row
    )
