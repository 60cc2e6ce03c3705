"""Steps, arcs and machines; a line for each arc; each step's choices, as in `flexible.py`.

Each tree is a job. Its last run of steps is the product's own route, and each branch is a
component: `Job 2.1` goes into `Job 2`.
"""

from collections import defaultdict
from collections.abc import Iterator

from sched_core.io.reading.benchmark_files.flexible import route_rows, take_steps
from sched_core.io.reading.benchmark_files.instance_text import (
    Benchmark,
    InstanceText,
    Tables,
    job_name,
    one_of_each,
)


def read(instance: InstanceText) -> Benchmark | None:
    if not instance.rows or len(instance.rows[0]) != 3:
        return None
    count, arc_count, machines = map(int, instance.rows[0])
    arcs, rest = instance.body[:arc_count], instance.body[arc_count:]
    if len(rest) != count or any(len(arc) != 2 or max(arc) >= count for arc in arcs):
        return None
    numbers = (number for row in rest for number in row)
    steps = take_steps(numbers, count)
    if not steps or next(numbers, None) is not None:
        return None
    if any(machine >= machines for choices in steps for machine, _ in choices):
        return None
    feeders, last_steps = _forest(instance, arcs, count)
    tables: Tables = {"machines": instance.single_machines(machines), "routes": [], "bom": []}
    placed = 0
    for job, last in enumerate(last_steps):
        for name, parent, chain in _branches(job_name(job), last, feeders):
            tables["routes"] += route_rows(name, [steps[step] for step in chain])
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
