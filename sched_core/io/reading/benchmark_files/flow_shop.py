"""Jobs and machines, then the times: a row for each machine (Taillard) or for each job."""

from sched_core.io.reading.benchmark_files.instance_text import (
    Benchmark,
    InstanceText,
    cut,
    flow_routes,
)


def read(instance: InstanceText) -> Benchmark | None:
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
