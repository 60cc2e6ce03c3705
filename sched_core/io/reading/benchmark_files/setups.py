"""Jobs; machines; a row of times for each job; a from x to matrix for each machine."""

from sched_core.io.reading.benchmark_files.instance_text import (
    Benchmark,
    InstanceText,
    cut,
    flow_routes,
    job_name,
    stage_name,
)


def read(instance: InstanceText) -> Benchmark | None:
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
