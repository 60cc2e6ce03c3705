"""Jobs and machines; for each job its number of steps; for each step its choices.

A step's choices are their number, then that many pairs of machine and time. Each machine is a
stage of its own, and the choices become alternatives.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from sched_core.io.reading.benchmark_files.instance_text import (
    Benchmark,
    InstanceText,
    Visit,
    job_name,
    one_of_each,
    stage_name,
)

Choices = list[Visit]


def read(instance: InstanceText) -> Benchmark | None:
    jobs, machines = instance.sizes
    if instance.sizes_apart or len(instance.head) > 3 or _is_plain_shop(instance):
        return None
    numbers = iter(instance.values)
    routes = []
    for _ in range(jobs):
        count = next(numbers, 0)
        if count < 1 or count % 1 or not (steps := take_steps(numbers, int(count))):
            return None
        routes.append(steps)
    used = {machine for steps in routes for choices in steps for machine, _ in choices}
    first = min(1, *used)  # some collections count from 0
    if next(numbers, None) is not None or max(used) >= machines + first:
        return None
    rows = [row for job, own in enumerate(routes) for row in route_rows(job_name(job), own, first)]
    tables = {"machines": instance.single_machines(machines), "products": one_of_each(jobs)}
    return Benchmark("a flexible job shop", jobs, tables | {"routes": rows})


def _is_plain_shop(instance: InstanceText) -> bool:
    """A tiny flow shop or job shop can pass for a flexible one by chance."""
    machines, body = instance.sizes[1], instance.body
    flows = all(len(row) == machines for row in body)
    visits_all = all(len(row) == 2 * machines == 2 * len(set(row[::2])) for row in body)
    return len(instance.head) == 2 and (flows or visits_all)


def take_steps(numbers: Iterator[float], count: int) -> list[Choices] | None:
    """The choices of the next `count` steps, or None if the numbers are no such thing."""
    steps = []
    for _ in range(count):
        size = next(numbers, 0)
        pairs = list(islice(numbers, 2 * int(size)))
        if size < 1 or len(pairs) != 2 * size or any(machine % 1 for machine in pairs[::2]):
            return None
        steps.append(list(zip(map(int, pairs[::2]), pairs[1::2], strict=True)))
    return steps


def route_rows(part: str, steps: Sequence[Choices], first: int = 0) -> Iterator[dict[str, Any]]:
    """`first` is the number of the first machine. One that is listed twice takes its best time."""
    for step, choices in enumerate(steps, 1):
        times: dict[int, float] = {}
        for machine, time in choices:
            times[machine] = min(time, times.get(machine, time))
        for machine, time in times.items():
            yield {"part": part, "stage": stage_name(machine - first), "time": time, "step": step}
