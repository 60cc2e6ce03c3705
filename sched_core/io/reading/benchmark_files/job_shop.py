"""Jobs and machines, then pairs of machine and time, or all times and all machines (Taillard)."""

from sched_core.io.reading.benchmark_files.instance_text import (
    Benchmark,
    InstanceText,
    cut,
    fixed_routes,
)


def read(instance: InstanceText) -> Benchmark | None:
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
