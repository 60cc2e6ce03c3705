"""Jobs; stages; the machines in each stage; a row of times for each job."""

from sched_core.io.reading.benchmark_files.instance_text import (
    Benchmark,
    InstanceText,
    cut,
    flow_routes,
)


def read(instance: InstanceText) -> Benchmark | None:
    (jobs, stages), values = instance.sizes, instance.values
    if not instance.sizes_apart or len(values) != stages + jobs * stages:
        return None
    machines = instance.machines(values[:stages])
    tables = flow_routes(cut(values[stages:], stages)) | {"machines": machines}
    return Benchmark("a hybrid flow shop", jobs, tables)
