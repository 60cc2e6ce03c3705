"""The layouts of the public benchmarks. Each gives None for numbers that are not of its kind."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from sched_core.io.reading.benchmark_files.instance_text import (
    NUMBER,
    NUMBER_WORDS,
    Benchmark,
    InstanceText,
    Tables,
    Visit,
    cut,
    fixed_routes,
    flow_routes,
    holds_numbers,
    job_name,
    one_of_each,
    stage_name,
)
from sched_core.model.faults import Fault, InputError, quote

_OPEN_SHOP = re.compile(r"(?<![a-z])open[\s_-]?shop", re.IGNORECASE)
_OTHER_SHOP = re.compile(r"(job|flow)[\s_-]?shop", re.IGNORECASE)
_PROJECT = re.compile(r"^\s*(precedence relations|resourceavailabilities):", re.I | re.MULTILINE)
_FACT = re.compile(r"\s*(test|embedded_board|resource|testsetup)\((.*)\)\.\s*")
_ATOM, _ATOMS = r"\s*'([^']+)'\s*", r"\s*\[([^\]]*)\]\s*"
_ARGUMENTS = {
    "test": re.compile(rf"{_ATOM},\s*(\d+)\s*,{_ATOMS},{_ATOMS},.*"),
    "embedded_board": re.compile(_ATOM),
    "resource": re.compile(rf"{_ATOM},\s*(\d+)\s*"),
    "testsetup": re.compile(rf"{_ATOM},\s*0\s*"),
}


Choices = list[Visit]


_WIDTHS = {"process times": 1, "weights": 1, "duedates": 1, "setup times": 3}
_END = "end problem specification"


def recognised(instance: InstanceText) -> Benchmark:
    _refuse_unschedulable(instance)
    if labelled := _tests_with_tools(instance) or _shared_crew(instance):
        return labelled
    # Those that check their own structure come before those that only count the numbers.
    structured = _tardiness_with_setups, _assembly_trees, _flexible_job_shop
    for layout in (*structured, _hybrid_flow_shop, _flow_shop_with_setups, _flow_shop, _job_shop):
        if found := layout(instance):
            return found
    sizes = "{} jobs and {} machines".format(*instance.sizes)
    raise instance.misfit(f"{len(instance.values):,} numbers fit no layout of {sizes}")


def is_project(text: str) -> bool:
    return _PROJECT.search(text) is not None


def is_test_suite(text: str) -> bool:
    return re.search(r"^test\(\s*'", text, re.MULTILINE) is not None


def _refuse_unschedulable(instance: InstanceText) -> None:
    """Known problems outside the model. Some would pass for a job shop or a flow shop."""
    prose = "\n".join([instance.file, *(t for _, t in instance.lines if not holds_numbers(t))])
    # Taillard's open shops differ from his job shops only in the label above the times.
    taillard = instance.has_label("processing times") and instance.has_label("machines")
    if (taillard or _OPEN_SHOP.search(prose)) and not _OTHER_SHOP.search(prose):
        reason = "its jobs visit the machines in any order, and a route has a fixed one"
        raise instance.unschedulable("an open shop", reason)
    if is_project(prose):
        reason = "its activities share amounts of several resources"
        raise instance.unschedulable("a project schedule (PSPLIB)", reason)


def _flow_shop(instance: InstanceText) -> Benchmark | None:
    """Jobs and machines, then the times: a row for each machine (Taillard) or for each job."""
    (jobs, stages), values = instance.sizes, instance.values
    ragged = len(instance.head) == 3 and len(set(map(len, instance.body))) > 1  # a cut flexible one
    if len(values) != jobs * stages or ragged:
        return None
    by_machine = _has_row_per_machine(instance)
    times = list(zip(*cut(values, jobs), strict=True)) if by_machine else cut(values, stages)
    kind = f"a flow shop (a row for each {'machine' if by_machine else 'job'})"
    machines = instance.single_machines(stages)
    return Benchmark(kind, jobs, flow_routes(times) | {"machines": machines})


def _has_row_per_machine(instance: InstanceText) -> bool:
    jobs, body = instance.sizes[0], instance.body
    if len(instance.head) > 2 or instance.sizes_apart:
        return not instance.sizes_apart
    if len(body) == len(body[0]) == jobs > 1:
        reason = "with as many jobs as machines, nothing tells which of them the rows are"
        raise instance.misfit(reason)
    return len(body) != jobs


def _hybrid_flow_shop(instance: InstanceText) -> Benchmark | None:
    """Jobs; stages; the machines in each stage; a row of times for each job."""
    (jobs, stages), values = instance.sizes, instance.values
    if not instance.sizes_apart or len(values) != stages + jobs * stages:
        return None
    machines = instance.machines(values[:stages])
    tables = flow_routes(cut(values[stages:], stages)) | {"machines": machines}
    return Benchmark("a hybrid flow shop", jobs, tables)


def _flow_shop_with_setups(instance: InstanceText) -> Benchmark | None:
    """Jobs; machines; a row of times for each job; a from x to matrix for each machine."""
    (jobs, stages), values = instance.sizes, instance.values
    steps = jobs * stages
    if not instance.sizes_apart or len(values) != steps + steps * jobs:
        return None
    tables = flow_routes(cut(values[:steps], stages))
    tables["machines"] = instance.single_machines(stages)
    tables["changeovers"] = [
        {"stage": stage_name(stage), "from": job_name(before), "to": job_name(after), "setup": time}
        for stage, grid in enumerate(cut(cut(values[steps:], jobs), jobs))
        for before, row in enumerate(grid)
        for after, time in enumerate(row)
        if before != after
    ]
    return Benchmark("a flow shop with setups", jobs, tables)


def _job_shop(instance: InstanceText) -> Benchmark | None:
    """Jobs and machines; pairs of machine and time, or all times and all machines (Taillard)."""
    (jobs, stages), values = instance.sizes, instance.values
    steps = jobs * stages
    if instance.sizes_apart or len(values) != 2 * steps:
        return None
    two_blocks = instance.has_label("machines")
    machines = values[steps:] if two_blocks else values[::2]
    times = values[:steps] if two_blocks else values[1::2]
    first = 1 if max(machines) == stages else 0
    if any(not first <= number < stages + first or number % 1 for number in machines):
        numbering = f"neither 0 to {stages - 1} nor 1 to {stages}"
        raise instance.misfit(f"its machines are numbered {numbering}")
    visits = [(int(machine) - first, time) for machine, time in zip(machines, times, strict=True)]
    tables = fixed_routes(cut(visits, stages)) | {"machines": instance.single_machines(stages)}
    return Benchmark("a job shop", jobs, tables)


def _flexible_job_shop(instance: InstanceText) -> Benchmark | None:
    """Jobs and machines; for each job its number of steps; for each step its choices.

    A step's choices are their number, then that many pairs of machine and time. Each machine is a
    stage of its own, and the choices become alternatives.
    """
    jobs, machines = instance.sizes
    if instance.sizes_apart or len(instance.head) > 3 or _is_plain_shop(instance):
        return None
    numbers = iter(instance.values)
    routes = []
    for _ in range(jobs):
        count = next(numbers, 0)
        if count < 1 or count % 1 or not (steps := _take_steps(numbers, int(count))):
            return None
        routes.append(steps)
    used = {machine for steps in routes for choices in steps for machine, _ in choices}
    first = min(1, *used)  # some collections count from 0
    if next(numbers, None) is not None or max(used) >= machines + first:
        return None
    rows = [row for job, own in enumerate(routes) for row in _route_rows(job_name(job), own, first)]
    tables = {"machines": instance.single_machines(machines), "products": one_of_each(jobs)}
    return Benchmark("a flexible job shop", jobs, tables | {"routes": rows})


def _is_plain_shop(instance: InstanceText) -> bool:
    """A tiny flow shop or job shop can pass for a flexible one by chance."""
    machines, body = instance.sizes[1], instance.body
    flows = all(len(row) == machines for row in body)
    visits_all = all(len(row) == 2 * machines == 2 * len(set(row[::2])) for row in body)
    return len(instance.head) == 2 and (flows or visits_all)


def _take_steps(numbers: Iterator[float], count: int) -> list[Choices] | None:
    """The choices of the next `count` steps, or None if the numbers are no such thing."""
    steps = []
    for _ in range(count):
        size = next(numbers, 0)
        pairs = list(islice(numbers, 2 * int(size)))
        if size < 1 or len(pairs) != 2 * size or any(machine % 1 for machine in pairs[::2]):
            return None
        steps.append(list(zip(map(int, pairs[::2]), pairs[1::2], strict=True)))
    return steps


def _route_rows(part: str, steps: Sequence[Choices], first: int = 0) -> Iterator[dict[str, Any]]:
    """`first` is the number of the first machine. One that is listed twice takes its best time."""
    for step, choices in enumerate(steps, 1):
        times: dict[int, float] = {}
        for machine, time in choices:
            times[machine] = min(time, times.get(machine, time))
        for machine, time in times.items():
            yield {"part": part, "stage": stage_name(machine - first), "time": time, "step": step}


def _assembly_trees(instance: InstanceText) -> Benchmark | None:
    """Steps, arcs and machines; a line for each arc; each step's choices of machine.

    Each tree is a job. Its last run of steps is the product's own route, and each branch is a
    component: `Job 2.1` goes into `Job 2`.
    """
    if not instance.rows or len(instance.rows[0]) != 3:
        return None
    count, arc_count, machines = map(int, instance.rows[0])
    arcs, rest = instance.body[:arc_count], instance.body[arc_count:]
    if len(rest) != count or any(len(arc) != 2 or max(arc) >= count for arc in arcs):
        return None
    numbers = (number for row in rest for number in row)
    steps = _take_steps(numbers, count)
    if not steps or next(numbers, None) is not None:
        return None
    if any(machine >= machines for choices in steps for machine, _ in choices):
        return None
    feeders, last_steps = _forest(instance, arcs, count)
    tables: Tables = {"machines": instance.single_machines(machines), "routes": [], "bom": []}
    placed = 0
    for job, last in enumerate(last_steps):
        for name, parent, chain in _branches(job_name(job), last, feeders):
            tables["routes"] += _route_rows(name, [steps[step] for step in chain])
            tables["bom"] += [{"product": parent, "part": name}] if parent else []
            placed += len(chain)
    if placed < count:
        raise instance.misfit("its arcs run in a circle")
    tables["products"] = one_of_each(len(last_steps))
    return Benchmark("a flexible job shop with assembly trees", len(last_steps), tables)


def _forest(
    instance: InstanceText, arcs: list[list[float]], count: int
) -> tuple[dict[int, list[int]], list[int]]:
    """The steps right before each step, and those that nothing follows."""
    successors: dict[int, int] = {}
    feeders = defaultdict(list)
    for before, after in dict.fromkeys((int(before), int(after)) for before, after in arcs):
        if successors.setdefault(before, after) != after:
            reason = f"step {before} has several successors, and a piece goes into only one item"
            raise instance.unschedulable("a job shop with branching precedences", reason)
        feeders[after].append(before)
    return feeders, [step for step in range(count) if step not in successors]


def _branches(
    job: str, last: int, feeders: dict[int, list[int]]
) -> Iterator[tuple[str, str | None, list[int]]]:
    """Each item of a job: its name, the item that it goes into, and its steps."""
    items: list[tuple[str | None, int]] = [(None, last)]
    for number, (parent, end) in enumerate(items):  # grows as branches are met
        name, chain = f"{job}.{number}" if parent else job, [end]
        while len(before := feeders[chain[-1]]) == 1:
            chain += before
        items += [(name, step) for step in before]
        yield name, parent, chain[::-1]


def _tardiness_with_setups(instance: InstanceText) -> Benchmark | None:
    """One machine: lists of times, weights and due dates, then `from to setup` (Cicirello).

    Jobs count from 0, and a setup from -1 is that of the first job.
    """
    if not instance.has_label("begin problem specification"):
        return None
    lists = _labelled_lists(instance)
    times, weights, dues = ([row[0] for row in lists[label]] for label in list(_WIDTHS)[:3])
    jobs, stage = len(times), stage_name(0)
    if not jobs == len(weights) == len(dues) > 0:
        counts = f"{jobs} times, {len(weights)} weights and {len(dues)} due dates"
        raise instance.misfit(f"it has {counts}")
    setups = {(int(i), int(j)): time for i, j, time in lists["setup times"] if i != j}
    if len(setups) != jobs**2 or any(not (-1 <= i < jobs > j >= 0) for i, j in setups):
        raise instance.misfit(f"its setups are not one for each pair of {jobs} jobs")
    names = list(map(job_name, range(jobs)))
    tables: Tables = {"machines": instance.single_machines(1)}
    tables["routes"] = [
        {"part": name, "stage": stage, "time": times[job], "setup": setups[-1, job]}
        for job, name in enumerate(names)
    ]
    tables["orders"] = [
        {"order": name, "product": name, "quantity": 1, "due": due, "weight": weight}
        for name, due, weight in zip(names, dues, weights, strict=True)
    ]
    tables["changeovers"] = [
        {"stage": stage, "from": names[before], "to": names[after], "setup": time}
        for (before, after), time in setups.items()
        if before >= 0
    ]
    return Benchmark("weighted tardiness with setups", jobs, tables)


def _labelled_lists(instance: InstanceText) -> dict[str, list[list[float]]]:
    lists, label = defaultdict(list), None
    for number, line in instance.lines:
        text, words = line.strip(" \t:").casefold(), line.split()
        if text == _END:
            break
        if text in _WIDTHS:
            label = text
        elif label and words:
            if len(words) != _WIDTHS[label] or not all(map(NUMBER.fullmatch, words)):
                jobs = "from, to and " if _WIDTHS[label] > 1 else ""
                remedy = f"Enter {jobs}{NUMBER_WORDS}"
                message = f"{quote(line.strip())} is not allowed here"
                raise InputError(Fault(message, remedy, instance.file, number))
            lists[label].append([float(word) for word in words])
    return lists


def _tests_with_tools(instance: InstanceText) -> Benchmark | None:
    """Prolog facts: each test with its time, machines and tools; the machines; the tools."""
    if not any(is_test_suite(line) for _, line in instance.lines):
        return None
    facts = defaultdict(list)
    for number, line in instance.lines:
        if (fact := _FACT.fullmatch(line)) and (found := _ARGUMENTS[fact[1]].fullmatch(fact[2])):
            facts[fact[1]].append(found.groups())
        elif line.strip()[:1] not in ("", "%"):
            raise instance.misfit(f"line {number} is no test, machine, resource or setup of 0")
    stage, tests = stage_name(0), facts["test"]
    tables: Tables = {
        "machines": [{"machine": name, "stage": stage} for [name] in facts["embedded_board"]],
        "routes": [
            {"part": name, "stage": stage, "time": time, "machines": re.findall(_ATOM, machines)}
            for name, time, machines, _ in tests
        ],
        "products": [{"product": name, "demand": 1} for name, *_ in tests],
        "resources": [{"resource": r, "kind": "tool", "count": n} for r, n in facts["resource"]],
        "needs": [
            {"resource": tool, "part": name}
            for name, _, _, tools in tests
            for tool in dict.fromkeys(re.findall(_ATOM, tools))
        ],
    }
    return Benchmark("parallel machines with tools", len(tests), tables)


def _shared_crew(instance: InstanceText) -> Benchmark | None:
    """Jobs, machines and 1; machines; pairs of machine and time; the crew; pairs with people."""
    if not instance.has_label("resources") or len(instance.head) != 3:
        return None
    (jobs, machines), body = instance.sizes, instance.body
    times, people = body[1 : jobs + 1], body[jobs + 3 :]
    if [len(times), len(people)] != [jobs, jobs] or body[jobs + 1] != [1]:
        raise instance.misfit(f"it does not have the times and the people of {jobs} jobs")
    for row in (*times, *people):
        if len(row) != 2 * machines or sorted(row[::2]) != list(range(machines)):
            raise instance.misfit(f"a job does not list each of its {machines} machines once")
    choices = [[(int(machine), value) for machine, value in cut(row, 2)] for row in times]
    tables: Tables = {
        "machines": instance.single_machines(machines),
        "routes": [r for job, own in enumerate(choices) for r in _route_rows(job_name(job), [own])],
        "products": one_of_each(jobs),
        "resources": [{"resource": "Crew", "kind": "crew", "count": body[jobs + 2][0]}],
        "needs": [
            {"resource": "Crew", "part": job_name(job), "stage": stage_name(int(at)), "amount": n}
            for job, row in enumerate(people)
            for at, n in cut(row, 2)
            if n
        ],
    }
    return Benchmark("unrelated machines with a shared crew", jobs, tables)
