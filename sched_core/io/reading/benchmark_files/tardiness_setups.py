"""One machine: labelled lists of times, weights and due dates, then `from to setup` (Cicirello).

Jobs count from 0, and a setup from -1 is that of the first job.
"""

from collections import defaultdict

from sched_core.io.reading.benchmark_files.instance_text import (
    NUMBER,
    NUMBER_WORDS,
    Benchmark,
    InstanceText,
    Tables,
    job_name,
    stage_name,
)
from sched_core.model.faults import Fault, InputError, quote

_WIDTHS = {"process times": 1, "weights": 1, "duedates": 1, "setup times": 3}
_END = "end problem specification"


def read(instance: InstanceText) -> Benchmark | None:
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
