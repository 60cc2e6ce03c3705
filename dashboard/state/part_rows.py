"""Routes as one row per part, with a setup and a time column for each stage."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from dashboard.state.cells import Row, Rows

FIELDS = ("setup", "time")
_HELD = {"part", "stage", "step", *FIELDS}


def column(field: str, stage: str) -> str:
    return f"{field}:{stage}"


def stages_with_cells(rows: Rows) -> set[str]:
    return {name.partition(":")[2] for row in rows for name in row if name != "part"}


def shared_route(steps: Rows) -> tuple[str, ...] | None:
    """The stages that every part visits in the same order, if there are such."""
    routes = {tuple(step.get("stage", "") for step in route) for route in _routes(steps).values()}
    return routes.pop() if len(routes) == 1 else None


def from_steps(steps: Rows, stages: Sequence[str]) -> Rows | None:
    """One row per part, or None if that would lose something."""
    rows = []
    for part, route in _routes(steps).items():
        visited = [step.get("stage") for step in route]
        in_order = visited == [stage for stage in stages if stage in visited]
        if not part or not in_order or not _is_plain(route):
            return None
        cells = {column(f, step["stage"]): step[f] for step in route for f in FIELDS if f in step}
        rows.append({"part": part} | cells)
    return tuple(rows)


def to_steps(rows: Rows, stages: Sequence[str]) -> Iterator[tuple[int, Row]]:
    """Each step with the number of its part's row. A stage with both cells blank is skipped."""
    for number, row in enumerate(rows, 1):
        name = {"part": row["part"]} if "part" in row else {}
        steps = [
            {"stage": stage} | cells
            for stage in stages
            if (cells := {f: row[column(f, stage)] for f in FIELDS if column(f, stage) in row})
        ]
        if name and not steps:  # half typed: the first stage asks for its time
            steps = [{"stage": stage} for stage in stages[:1]]
        for step in steps:
            yield number, name | step


def _is_plain(route: list[Row]) -> bool:
    """Whether its stages, setups and times tell all. Alternatives and steps 10, 20 do not."""
    numbers = [step.get("step") for step in route]
    counted = not any(numbers) or numbers == [str(n) for n in range(1, len(route) + 1)]
    return counted and all("time" in step and step.keys() <= _HELD for step in route)


def _routes(steps: Rows) -> dict[str, list[Row]]:
    routes = defaultdict(list)
    for step in filter(None, steps):
        routes[step.get("part", "")].append(step)
    return {part: sorted(route, key=_position) for part, route in routes.items()}


def _position(step: Row) -> int:
    text = step.get("step", "")
    return int(text) if text.isdecimal() and len(text) < 12 else 0
