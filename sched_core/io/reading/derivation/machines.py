"""Machines from a list of work centres or from the routes, and the stage of each step."""

import re
from collections import defaultdict
from collections.abc import Iterator

from sched_core.io.reading.derivation.source_lines import (
    LinesByTable,
    SourceLine,
    grouped,
    names_in,
)
from sched_core.io.reading.findings import Findings, named
from sched_core.io.reading.recognition.fields import STAGE_RULES
from sched_core.model.faults import quote
from sched_core.model.limits import MAX_MACHINES
from sched_core.model.words import counted


def list_machines(tables: LinesByTable, log: Findings) -> None:
    """A row for each machine, where a row stands for a work centre or for several."""
    given, routes = tables["machines"], tables["routes"]
    if not given:
        return
    first, label = given[0], given[0].raw.sheet.label
    if (total := sum(line["count"] or 0 for line in given)) > MAX_MACHINES:
        largest = max(given, key=lambda line: line["count"] or 0)
        message, remedy = f"this makes {total:,} machines in all", f"Keep it to {MAX_MACHINES:,}"
        log.refuse("machines", largest.fault("count", message, remedy))
        tables["machines"] = []
        return
    if not first.has("stage"):
        _find_stages(given, routes, log)
    if not first.has("machine") and not first.has("count"):
        log.note(label, "each work centre is one machine, as no column names or counts them.")
    elif not first.has("count") and _may_be_counts(given):
        heading = quote(first.header("machine").text)
        log.note(label, f"column {heading} is read as names. If it counts machines, name it count.")
    tables["machines"] = [machine for line in given for machine in _machines_in(line)]
    if not tables["machines"]:
        log.refuse("machines", first.fault("count", "no row has a machine", "Enter 1 or more"))
    elif first.has("count"):
        machines, heading = counted(len(tables["machines"]), "machine"), first.header("count").text
        log.note(label, f"column {quote(heading)} is read as a count, which makes {machines}.")
    for stage, (line, *_) in grouped(tables["machines"], "stage").items():
        if rules := {name: line[name] for name in STAGE_RULES if line[name] is not None}:
            tables["stages"].append(line.derive({"stage": stage, **rules}))


def _may_be_counts(lines: list[SourceLine]) -> bool:
    numbers = all(
        (line["machine"] or "").isdecimal() and len(line["machine"]) < 3 for line in lines
    )
    return numbers and lines[0].has("stage") and len(names_in(lines, "stage")) == len(lines)


def _find_stages(machines: list[SourceLine], routes: list[SourceLine], log: Findings) -> None:
    """The stage under which the routes name a machine, or that of `Lathe 2`, or one of its own."""
    stage_of = {name: line["stage"] for line in routes for name in line["machines"] or ()}
    stages, alike = names_in(routes, "stage"), []
    for line in machines:
        name = line["machine"]
        stem = re.sub(r"[\s_#-]*\d+$|\s[A-Z]$", "", name or "")
        stage = stage_of.get(name) or (stem if stem in stages and name not in stages else name)
        alike += [name] if stage == stem != name else []
        line.cells["stage"], line.sources = stage, {"stage": "machine"}
    if alike:
        log.note(machines[0].raw.sheet.label, f"put in the stage of their name: {named(alike)}.")


def _machines_in(line: SourceLine) -> Iterator[SourceLine]:
    name, count = line["machine"], line["count"]
    if (name is None and not line.raw.is_own and line["stage"]) or not line.has("machine"):
        name, line.sources = line["stage"], {"machine": "stage"}
    if name and "machines" in line.header("machine").ideas and re.search("[,;]", name):
        yield from (line.changed(machine=n.strip()) for n in re.split("[,;]", name) if n.strip())
    elif count is None or count == 1 or name is None:
        yield line.changed(machine=name)
    else:
        yield from (line.changed(machine=f"{name} {n}", group=name) for n in range(1, count + 1))


def place_steps(tables: LinesByTable, log: Findings) -> None:
    """Gives a stage to each step that names only machines. Several stages are alternatives."""
    routes = tables["routes"]
    stage_of = {line["machine"]: line["stage"] for line in tables["machines"]}
    members, groups = (_machines_by(tables["machines"], column) for column in ("stage", "group"))
    shares = not stage_of and _shares_machines(routes)
    if shares:
        log.note("routes", "a machine serves several work centres, so each is a stage of its own.")
    choices: dict[SourceLine, list[SourceLine]] = {}
    for line in routes:
        stage, names = line["stage"], line["machines"]
        if not line.has("stage") and not line.has("machines") and line["operation"]:
            line.cells["stage"], line.sources = line["operation"], {"stage": "operation"}
        elif stage in stage_of and stage not in members and not names:
            line.cells |= {"stage": stage_of[stage], "machines": (stage,)}
        elif names and (shares or not stage) and not line.is_faulty("stage"):
            by_stage: dict[str, list[str]] = defaultdict(list)
            for name in (one for n in names for one in groups.get(n, [n])):
                by_stage[stage_of.get(name, name)] += [name] if name in stage_of else []
            line.sources = {"stage": "machines"}
            choices[line] = [
                line.changed(
                    stage=s, machines=tuple(own) if own and own != members.get(s) else None
                )
                for s, own in by_stage.items()
            ]
        elif names and groups.keys() & set(names):
            line.cells["machines"] = tuple(one for n in names for one in groups.get(n, [n]))
    _number_steps(routes, choices)
    tables["routes"] = [choice for line in routes for choice in choices.get(line, [line])]


def _machines_by(machines: list[SourceLine], column: str) -> dict[str, list[str]]:
    return {key: [m["machine"] for m in own] for key, own in grouped(machines, column).items()}


def _shares_machines(routes: list[SourceLine]) -> bool:
    pairs = {
        (name, line["stage"]) for line in routes if line["stage"] for name in line["machines"] or ()
    }
    return len(pairs) > len({name for name, _ in pairs})


def _number_steps(routes: list[SourceLine], choices: dict[SourceLine, list[SourceLine]]) -> None:
    """Alternatives need a number to share."""
    if all(len(own) == 1 for own in choices.values()):
        return
    for lines in grouped(routes, "part").values():
        if all(line["step"] is None for line in lines):
            for number, line in enumerate(lines, 1):
                for choice in choices.get(line, [line]):
                    choice.cells["step"] = number


def machines_of_routes(tables: LinesByTable, assembly_stage: str, log: Findings) -> None:
    """Without a table of machines, they are those that the routes name, or one for each stage."""
    if tables["machines"] or "machines" in log.broken or not tables["routes"]:
        return
    made: dict[str, SourceLine] = {}
    for stage, lines in grouped(tables["routes"], "stage").items():
        users = {name: line for line in lines for name in line["machines"] or ()}
        for name, line in (users or {stage: lines[0]}).items() if stage else ():
            source = line.sources.get("stage", "stage")
            made[name] = line.derive(
                {"machine": name, "stage": stage}, machine=source, stage=source
            )
    assembled = [line for line in tables["products"] if line["assembly_time"] is not None]
    if assembled and assembly_stage not in names_in(made.values(), "stage"):
        cells = dict.fromkeys(("machine", "stage"), assembly_stage)
        made[assembly_stage] = assembled[0].derive(cells, machine="assembly_time")
    tables["machines"] = list(made.values())
    count = counted(len(made), "machine")
    log.note("machines", f"there is no such table, so the routes give {count}: {named(made)}.")
